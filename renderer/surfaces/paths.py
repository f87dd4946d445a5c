"""Starts paths from one tile's G-buffers, and sums the light that they find."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..device import Blend, Depth, Program, Size, Texture, bind, defined
from ..lighting.paths import Integrator, Starts, Sums, Tags
from ..resources import FrameContext
from .gbuffer import GBuffer

GUIDES, START = Program("surfaces/path_guides.glsl"), Program("surfaces/path_start.glsl")
_STARTS = {
    "hits": "u4",
    "path_origins": "f4",
    "path_directions": "u4",
    "path_throughputs": "f4",
    **dict.fromkeys(("diffuse_roughness", "specular_f90", "normal_opacity", "layers"), "f4"),
}
_SEEDS_PER_MOMENT = 1 << 16


@dataclass(frozen=True)
class PathPlan:
    """A pixel's paths are traced in runs, each of which holds the tile so many times over."""

    runs: int
    copies: int
    moment: int  # of a motion-blurred frame


class PathTracer:
    """The tile's samples are shared out among the runs, so that every surface in a pixel has its chance."""

    def __init__(
        self,
        frame: FrameContext,
        integrator: Integrator,
        size: Size,
        samples: int,
        plan: PathPlan,
        parts: Mapping[str, Tags],
        passes: bool,
        unfogged: bool,
    ) -> None:
        """Sums the light of each of the `parts`, and if `unfogged` also all that there would be with no fog."""
        self._device, self._integrator, self._plan, self._samples = frame.device, integrator, plan, samples
        self._list_size = size[0], size[1] * plan.copies
        self._groups, self._offers = min(plan.runs, samples), 0
        self.guides = {
            name: self._device.black(size)
            for name in ("albedo_sum", "normal_sum", "fogged_sum", "unfogged_sum")[: 2 + 2 * passes]
        }
        self.light = {name: self._device.black(self._list_size) for name in parts}
        self.shown = {name: self._device.black(self._list_size) for name in ("shown_albedo", "shown_normal")}
        self._sums = Sums([(tags, self.light[name]) for name, tags in parts.items()], list(self.shown.values()))
        self.unfogged = self._device.black(self._list_size) if unfogged else None
        self._start_group(size)

    def offer(self, gbuffer: GBuffer, weights: Texture) -> None:
        device, self._offers = self._device, self._offers + 1
        shared = bind(
            gbuffer.inputs(),
            {"weights": weights},
            defined(LAYERED="layers" in gbuffer.planes, PASSES=len(self.guides) > 2),
        )
        with device.timed("paths: start"):
            device.target([self._weights, *self.guides.values()], blend=Blend.ADD).draw(GUIDES, shared)
            inputs = {"weight_sum": self._weights, "seed": self._offers, "sample_count": self._samples}
            target = device.target(list(self._starts.values()), self._marks, depth=Depth.MARK)
            target.draw(START, shared, inputs, {"first_pixel": gbuffer.sample.first_pixel})
        camera = gbuffer.camera
        self._place = {
            "first_pixel": gbuffer.sample.first_pixel,
            "camera_spread": max(camera.pitch) * (not camera.orthographic),
        }

    def end_sample(self, turn: int) -> None:
        """Traces the runs whose samples have all been offered."""
        group, plan = turn * self._groups // self._samples, self._plan
        if (turn + 1) * self._groups // self._samples == group:
            return
        runs, size = range(group, plan.runs, self._groups), self._weights.size
        for run in runs:
            inputs = {
                "tile_rows": size[1],
                "first_path": run * plan.copies,
                "path_bits": (plan.runs * plan.copies - 1).bit_length(),
            }
            weight, seed = 1 / (len(runs) * plan.copies), plan.moment * _SEEDS_PER_MOMENT
            starts = Starts(self._starts, self._marks, self._weights, {**inputs, **self._place}, weight, seed)
            self._integrator.trace(starts, self._sums)
            if self.unfogged:
                self._integrator.without_fog().trace(starts, Sums([(Tags(), self.unfogged)]))
        self._start_group(size)

    def _start_group(self, size: Size) -> None:
        device = self._device
        self._weights, self._marks = self._device.black(size), device.texture(self._list_size, dtype="depth")
        self._starts = {name: device.texture(self._list_size, dtype=dtype) for name, dtype in _STARTS.items()}
        device.target([], self._marks, depth=Depth.MARK, clear=())
