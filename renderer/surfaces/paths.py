"""Starts paths from one tile's G-buffers, more where they are noisy, and sums the light that they find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..device import Blend, Depth, Program, Size, Texture, bind, defined
from ..lighting.paths import Integrator, Starts, Sums, Tags
from ..resources import FrameContext
from .gbuffer import GBuffer

GUIDES, START, MARK = (Program(f"surfaces/path_{name}.glsl") for name in ("guides", "start", "mark"))
NOISE, NEED = (Program(f"surfaces/path_{name}.glsl", few_fragments=True) for name in ("noise", "need"))
_STARTS = {
    "hits": "u4",
    "path_origins": "f4",
    "path_directions": "u4",
    "path_throughputs": "f4",
    **dict.fromkeys(("diffuse_roughness", "specular_f90", "normal_opacity", "layers"), "f4"),
}
_SEEDS_PER_MOMENT = 1 << 16
_EVERY_PATH = 1e9
_BLOCK = 8  # pixels, as in path_noise.glsl
_FIRST_SHARE = 16  # one in so many runs goes to every pixel, and tells where more are needed
_RUNS_PER_GROUP = 4  # that start from the same samples


@dataclass(frozen=True)
class PathPlan:
    """A pixel's paths are traced in runs, each of which holds the tile so many times over."""

    runs: int
    copies: int
    samples: int  # of the surfaces
    moment: int  # of a motion-blurred frame

    @property
    def first_runs(self) -> int:
        return -(-self.runs // _FIRST_SHARE)

    def groups(self) -> list[Sequence[int]]:
        """The samples come in groups, and these are each one's runs. The first few of any pixel span all the groups."""
        count = min(self.samples, 1 + self.runs // _RUNS_PER_GROUP)
        if count == 1:
            return [range(self.runs)]
        early = min(self.first_runs, max(count // 3, 1))
        late = [range(self.first_runs + group, self.runs, count - early) for group in range(count - early)]
        return [*(range(group, self.first_runs, early) for group in range(early)), *late]


class PathTracer:
    """Each path starts from one of the surfaces that a group of its pixel's samples has seen."""

    def __init__(
        self,
        frame: FrameContext,
        integrator: Integrator,
        size: Size,
        plan: PathPlan,
        parts: Mapping[str, Tags],
        film: Mapping[str, Texture],
    ) -> None:
        """Sums the light of each of the `parts`, the whole first. The `film`'s sums say what else is wanted."""
        self._device, self._integrator, self._plan, self._size = (device := frame.device), integrator, plan, size
        self._list_size, self._threshold = (size[0], size[1] * plan.copies), frame.quality.noise_threshold
        self._groups, self._film = plan.groups(), film
        self._group = self._offers = self._traced = 0
        names = ("albedo_sum", "normal_sum", "fogged_sum", "unfogged_sum")[: 4 if len(film) > 1 else 2]
        self.guides = {name: device.black(size) for name in names}
        self.light = {name: device.black(self._list_size) for name in parts}
        self.shown = {name: device.black(self._list_size) for name in ("shown_albedo", "shown_normal")}
        self.unfogged = device.black(self._list_size) if "unattenuated_sum" in film else None
        # Over a host, the light without fog has no caustics, and so needs guides that have none.
        is_focused = self.unfogged and frame.scene.water and frame.scene.settings.over_host
        self.shown_unfogged = {name: device.black(self._list_size) for name in self.shown if is_focused}
        self._sums = Sums([(tags, self.light[name]) for name, tags in parts.items()], list(self.shown.values()))
        self._starts = {name: device.texture(self._list_size, dtype=dtype) for name, dtype in _STARTS.items()}
        self._need = device.texture((-(-size[0] // _BLOCK), -(-size[1] // _BLOCK)), smooth=True)
        device.target([self._need], clear=(_EVERY_PATH,))
        self._start_group()

    def _start_group(self) -> None:
        self._weights, self._samples = self._device.black(self._size), 0
        self._wanted = self._marks(self._groups[self._group][0], any_weight=True)

    def offer(self, gbuffer: GBuffer, weights: Texture) -> None:
        device, camera, self._offers = self._device, gbuffer.camera, self._offers + 1
        self._place = {
            "first_pixel": gbuffer.sample.first_pixel,
            "camera_spread": max(camera.pitch) * (not camera.orthographic),
        }
        shared = bind(
            gbuffer.inputs(),
            {"weights": weights},
            defined(LAYERED="layers" in gbuffer.planes, PASSES=len(self.guides) > 2),
        )
        with device.timed("paths: start"):
            device.target([self._weights, *self.guides.values()], blend=Blend.ADD).draw(GUIDES, shared)
            inputs = {"weight_sum": self._weights, "seed": self._offers, "sample_count": self._plan.samples}
            target = device.target(list(self._starts.values()), self._wanted, depth=Depth.WHERE_MARKED)
            target.draw(START, shared, inputs, {"first_pixel": gbuffer.sample.first_pixel})

    def end_sample(self, turn: int) -> None:
        """Traces the runs whose samples have all been offered."""
        plan, count, self._samples = self._plan, len(self._groups), self._samples + 1
        if (turn + 1) * count // plan.samples == self._group:
            return
        for run in self._groups[self._group]:
            with self._device.query as query:
                marks = self._marks(run, any_weight=False)
            if run >= plan.first_runs and not query.samples:
                break
            bits = ((plan.first_runs if self._threshold else plan.runs) * plan.copies - 1).bit_length()
            inputs = {"tile_rows": self._size[1], "first_path": run * plan.copies, "path_bits": bits, **self._place}
            starts = Starts(self._starts, marks, self._weights, inputs, plan.moment * _SEEDS_PER_MOMENT)
            self._integrator.trace(starts, self._sums)
            if self.unfogged:
                unfogged = Sums([(Tags(), self.unfogged)], list(self.shown_unfogged.values()))
                self._integrator.without_fog().trace(starts, unfogged)
            self._traced += 1
            if self._traced == plan.first_runs < plan.runs and self._threshold:
                self._estimate_need(turn)
        self._group += 1
        if self._group < count:
            self._start_group()

    def _marks(self, run: int, any_weight: bool) -> Texture:
        marks, light = self._device.texture(self._list_size, dtype="depth"), self._sums.light[0][1]
        inputs = {"need": self._need, "light": light, "weight_sum": self._weights, "any_weight": any_weight}
        with self._device.timed("paths: start"):
            self._device.target([], marks, depth=Depth.MARK, clear=()).draw(
                MARK, inputs, {"paths": run * self._plan.copies}
            )
        return marks

    def _estimate_need(self, turn: int) -> None:
        device, plan, film = self._device, self._plan, self._film
        moments, fog = device.texture(self._need.size), {"fog_light": film["light_sum"]} if "light_sum" in film else {}
        inputs = {"light": self._sums.light[0][1], "weight_sum": self._weights, "film_light": film["fogged_sum"], **fog}
        scales = {"scales": (plan.samples / self._samples, plan.samples / (turn + 1))}
        with device.timed("paths: start"):
            device.target([moments]).draw(NOISE, inputs, scales, defined(PASSES=bool(fog)))
            # The noise is that of the first copy, and a run is needed where one path of it would be.
            own = {"first_paths": plan.first_runs, "noise_threshold": self._threshold / plan.copies}
            device.target([self._need]).draw(NEED, {"moments": moments}, own)
