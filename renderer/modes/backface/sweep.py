"""Sweeps the rays of one G-buffer through the volumes, from front to back.

Fog of one colour takes a single round. Otherwise each round ends at the pixel's next boundary, which puts every
colour in its exact place. Where too many volumes overlap for that, rounds end on planes of depth instead: the
transmittance is still exact, and colours mix between two planes.
"""

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ...device import Area, Binding, Blend, Inputs, Program, Texture, bind, defined
from ...resources import GOLDEN, Camera, FrameContext, areas, not_empty
from ...resources.media import Media
from ...surfaces.gbuffer import GBuffer
from ..tint import tint_binding
from .instances import STYLE, Group, Instances

GATHER, SUM_FACES, ADVANCE = (Program(f"modes/backface/{name}.glsl") for name in ("gather", "sum_faces", "advance"))
STAY, TO_NEXT_STOP, TO_LIMIT = range(3)  # as in interval.glsl
ENDLESS = 1e18  # as in common/math.glsl
MAX_ROUNDS = 64
MOST_OVERLAP = 12  # of volumes that are put in exact order
PLANES = 16
MEDIUM_STEPS = 64  # through fog that has no closed form, by all of a pixel's samples together

_STATE = ("swept_depths", "swept_light", "swept_transmittance", "swept_bare_light", "swept_bare_transmittance")
_SUMS = ("tau_sums", "source_sums", "thirds_sums", "uncarved_sums")
_FACE_SUMS = ("face_amounts", "face_colors", "face_alphas")
_NO_STOP = (0, 0, 0, ENDLESS)
_LAST_MARGIN = 1.002  # keeps the farthest back face within the last round


class Sweep:
    def __init__(
        self, frame: FrameContext, media: Media, instances: Instances, layers: Binding, whole: Camera, gbuffer: GBuffer
    ) -> None:
        """The G-buffer is a tile of the `whole` picture. `layers` is for closed_form.glsl."""
        self._device, self._instances, self._gbuffer = frame.device, instances, gbuffer
        camera, sample = gbuffer.camera, gbuffer.sample
        self._rectangles, in_whole = instances.rectangles(camera), instances.rectangles(whole)
        # Rounds are planned for the whole picture, so that its tiles agree.
        self._in_view = not_empty(in_whole) & (instances.fog_transparent | (not gbuffer.transparent))
        self._in_exact_order = instances.order_shows and _most_overlap(in_whole[self._in_view]) <= MOST_OVERLAP
        self._seen = self._in_view & not_empty(self._rectangles)
        depths = camera.depths(instances.corners)
        self._depths = np.clip(np.column_stack([depths.min(axis=1), depths.max(axis=1)]), camera.near, camera.far)
        inputs = {"geometry": gbuffer.planes["geometry"], "transparent_peel": gbuffer.transparent}
        self._rays, self._layers = bind(camera.inputs(), inputs, defined(CARVING=instances.carve)), layers
        self._volumes, self._tint = media.inputs, tint_binding(frame)
        self._sampling = {
            "sky_affect": frame.scene.settings.sky_affect,
            "medium_steps": np.clip(MEDIUM_STEPS // sample.count, 8, 24),
            "medium_offset": (sample.index + 0.5) / sample.count,
        }
        self._state: Inputs = {**self._new_state(), "swept_area": (0, 0, 0, 0)}

    def run(self) -> Inputs:
        """For sweep.glsl."""
        instances, start = self._instances, 0.0
        stops = self._seen if self._in_exact_order else instances.carved
        for limit in self._limits(planes=instances.order_shows and not self._in_exact_order):
            between = instances.endless | ((self._depths[:, 0] <= limit) & (self._depths[:, 1] >= start))
            if (self._seen & between).any():
                self._sweep_to(limit, self._seen & between, stops)
            start = limit
        return self._state

    def _limits(self, planes: bool) -> list[float]:
        bounded = self._depths[self._in_view & ~self._instances.endless]
        limits = []
        if len(bounded):
            # Other planes for each sample, so that none shows.
            shares = (np.arange(PLANES * planes) + (0.5 + self._gbuffer.sample.index * GOLDEN) % 1) / PLANES
            depths = (np.quantile(bounded, shares) + np.interp(shares, (0, 1), (bounded.min(), bounded.max()))) / 2
            limits = [*depths, bounded.max() * _LAST_MARGIN]
        return limits + [ENDLESS] * bool((self._in_view & self._instances.endless).any())

    def _sweep_to(self, limit: float, chosen: Bools, stops: Bools) -> None:
        device, instances = self._device, self._instances
        order = np.flatnonzero(chosen)
        order = order[np.argsort(instances.group_of[order], kind="stable")]
        rows = instances.styles[order]
        rows["rectangle"] = self._rectangles[order]
        rows["parts"] *= stops[order]
        rows["winding"] *= np.sign(np.linalg.det(self._gbuffer.camera.matrix))
        volumes = {**self._volumes, **device.records(STYLE, rows)}
        around = np.concatenate([self._rectangles[self._seen, :2].min(0), self._rectangles[self._seen, 2:].max(0)])
        for goal in [STAY, *[TO_NEXT_STOP] * MAX_ROUNDS, TO_LIMIT] if stops[order].any() else [TO_LIMIT]:
            with device.timed("back faces"):
                rays = bind(self._rays, self._state, {"sweep_limit": limit, "sweep_goal": goal})
                sums, state = self._textures(_SUMS[: 4 if instances.carve else 2]), self._new_state()
                if not self._gather(order, list(sums.values()), bind(rays, volumes)):
                    return
                device.target(list(state.values()), area=_area(around)).draw(ADVANCE, rays, self._layers, sums)
                self._state = {**state, "swept_area": around}

    def _gather(self, order: Ints, sums: list[Texture], binding: Binding) -> bool:
        """Fills the sums. False if no ray has any fog left before it."""
        device, instances, pixels = self._device, self._instances, areas(self._rectangles[order])
        target, drawn = device.target(sums, blend=Blend.ADD_MIN_ALPHA, clear=_NO_STOP), False
        for index, first, count in zip(*np.unique(instances.group_of[order], True, return_counts=True), strict=True):
            group, run = instances.groups[index], range(first, first + count)
            own = bind(binding, self._sampling, self._tint, group.binding)
            cost = 1 if own.defines["CLOSED_FORM"] else float(self._sampling["medium_steps"]) / 4
            one_by_one = group.mesh and not group.is_linear
            for some in [range(each, each + 1) for each in run] if one_by_one else [run]:
                faces = self._sum_faces(group, order[some.start], some, binding) if one_by_one else {}
                with device.query as query:
                    if group.mesh and group.is_linear:
                        shader = device.shader(GATHER, bind(own, defined(FACES=1)))
                        shader.use(own.inputs)
                        target.draw_triangles(
                            shader, group.mesh.vertices(shader), group.mesh.triangles, some, pixels[some]
                        )
                    else:
                        target.draw(GATHER, own, faces, instances=some, pixels=pixels[some], cost=cost)
                drawn = drawn or query.samples > 0
        return drawn

    def _sum_faces(self, group: Group, instance: int, row: range, binding: Binding) -> Inputs:
        assert group.mesh
        device, sums = self._device, self._textures(_FACE_SUMS[: 3 if group.image else 1])
        device.target(list(sums.values()), clear=_NO_STOP, area=_area(self._rectangles[instance]))
        binding = bind(binding, defined(**group.binding.defines), {"image": group.image} if group.image else {})
        shader = device.shader(SUM_FACES, binding)
        shader.use(binding.inputs)
        vertices = group.mesh.vertices(shader, ("uv",) if group.image else ())
        device.target(list(sums.values()), blend=Blend.ADD_MIN_ALPHA).draw_triangles(
            shader, vertices, group.mesh.triangles, row
        )
        return sums

    def _new_state(self) -> dict[str, Texture]:
        return self._textures(_STATE[: 5 if self._layers.defines.get("SOFT_SKY") else 3])

    def _textures(self, names: tuple[str, ...]) -> dict[str, Texture]:
        return {name: self._device.texture(self._gbuffer.camera.size) for name in names}


def _area(rectangle: Floats) -> Area:
    left, bottom, right, top = map(int, rectangle)
    return left, bottom, right - left, top - bottom


def _most_overlap(rectangles: Floats) -> int:
    """The most rectangles over any cell of a coarse grid."""
    if len(rectangles) <= MOST_OVERLAP:
        return len(rectangles)
    cells = rectangles * (63 / rectangles.max())
    (left, bottom), (right, top) = np.floor(cells[:, :2]).astype(np.int64).T, np.ceil(cells[:, 2:]).astype(np.int64).T
    steps = np.zeros((65, 65), np.int64)
    for x, y, sign in ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)):
        np.add.at(steps, (x, y), sign)
    return int(steps.cumsum(axis=0).cumsum(axis=1).max())
