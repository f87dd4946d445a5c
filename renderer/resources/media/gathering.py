"""Sums the volumes in every froxel, a slab of slices at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....scene.arrays import Bools, Floats
from ...device import GRID_SIZE, Binding, Blend, Depth, Program, Record, Texture, bind, defined
from .. import boxes
from ..camera import not_empty
from ..frame import FrameContext
from . import Media
from .columns import SLAB, Columns
from .peeling import peel_meshes
from .splats import SplatPrograms, Splats

GATHER = SplatPrograms.of("resources/media/gather.glsl")
RESOLVE = Program("resources/media/resolve.glsl")
SKIN = Program("resources/media/skin.glsl")
BESIDE_SKINS = Program("resources/media/beside_skins.glsl", few_fragments=True)
# The offset leads from a column to its texel in the tile of a mesh's intervals.
GATHERED = Record("gathered", volume="int", tile_offset="vec2", least_path="float")
_ENDLESS = 1e18  # as in math.glsl
_SUMS = ("extinction_sums", "scattering_sums", "emission_sums", "carving_sums")
_SPANS = ("filled_spans", "light_spans")
# In fragments. A march through thick fog takes tens of steps in a froxel, and hundreds on its way to a skin.
_FROXEL_COSTS, _SKIN_COST = (1, 8), 64


@dataclass(frozen=True, eq=False)
class Sums:
    textures: dict[str, Texture]  # as froxels.glsl describes them
    # A depth buffer, drawn on where there is fog, so that later quads skip all other froxels. Kernels need none.
    marks: Texture | None


class Gathering:
    def __init__(
        self,
        frame: FrameContext,
        media: Media,
        columns: Columns,
        chosen: Bools,
        least_paths: Floats | None = None,
        skins: Binding | None = None,
    ) -> None:
        """Instances that have a least path are thick: they give what is seen of them, and end where they are opaque.

        With the `skins` of another gathering, the froxels end where that one's do.
        """
        self._device, self._media, self._columns = frame.device, media, columns
        most_samples = 1 if columns.dither else 2 * frame.quality.light_steps
        self._binding, self._samples = bind(columns.binding(), media.inputs), {"most_samples": most_samples}
        # A user's shader may use what only fragments have.
        has_shaders = any("FOG_SHADER" in batch.binding.defines for batch in media.batches)
        self._by_kernel = self._device.splat_kernels and not has_shaders
        camera, breaks, instances = columns.camera, columns.slices.breaks, np.flatnonzero(chosen)
        rectangles = camera.rectangles(media.corners[instances], boxes.EDGES, breaks[0], breaks[-1])
        rectangles[media.endless[instances]] = (0, 0, *camera.size)
        instances, rectangles = instances[not_empty(rectangles)], rectangles[not_empty(rectangles)]

        offsets = np.zeros((len(instances), 2))
        is_mesh = media.where(lambda volume: volume.mesh)[instances]
        if is_mesh.any():
            with self._device.timed("fog meshes"):
                offsets[is_mesh], self._peels = peel_meshes(
                    frame, media, camera, instances[is_mesh], rectangles[is_mesh]
                )

        depths, endless = camera.depths(media.corners[instances]), media.endless[instances]
        near, far = np.where(endless, -np.inf, depths.min(axis=1)), np.where(endless, np.inf, depths.max(axis=1))
        paths = 0 if least_paths is None else least_paths[instances]
        rows = GATHERED.rows(len(instances), volume=instances, tile_offset=offsets, least_path=paths)
        thick = rows["least_path"] > 0
        groups, wanted = 2 * media.batch_of[instances] + thick, columns.clipped(rectangles)
        self.skins = Binding() if skins is None else skins  # for skins.glsl
        if thick.any() and skins is None:
            quads = Splats(self._device, wanted[thick], 0 * groups[thick], groups[thick], (GATHERED, rows[thick]))
            self.skins = self._find_skins(quads)
        owners, slices = columns.slices_between(near, far)
        self._splats = Splats(self._device, wanted[owners], slices, groups[owners], (GATHERED, rows[owners]))
        # For each slice, a rectangle around all its fog.
        self.filled: Floats = np.tile([*camera.size, 0.0, 0.0], (columns.slices.count, 1))
        np.minimum.at(self.filled[:, :2], slices, rectangles[owners, :2])
        np.maximum.at(self.filled[:, 2:], slices, rectangles[owners, 2:])

    @cached_property
    def around_fog(self) -> Splats:
        """One for each slice."""
        slices = np.arange(self._columns.slices.count)
        return Splats(self._device, self._columns.clipped(self.filled), slices, 0 * slices)

    def gather(self, slab: int, with_spans: bool = False) -> Sums:
        device, size, carves = self._device, self._columns.slab_size, self._media.carves
        sums = {name: device.texture(size, cure=GRID_SIZE) for name in _SUMS[: 4 if carves else 3]}
        spans = {name: device.texture(size, cure=GRID_SIZE) for name in _SPANS if with_spans or self._by_kernel}
        shared, marks = bind(self.skins, defined(CARVING=carves)), None
        if self._by_kernel:
            device.target([*sums.values(), *spans.values()], clear=(0,))
            for turn, (group, binding) in enumerate(self._bindings(self._splats, slab)):
                own = {**self._samples, **sums, **spans, "has_sums": turn > 0}
                later, cost = {"has_sums": True}, _FROXEL_COSTS[group % 2]
                self._splats.dispatch(GATHER.kernel, slab, group, binding, shared, own, later=later, cost=cost)
        else:
            marks = device.texture(size, dtype="depth", cure=GRID_SIZE)
            target = device.target(list(sums.values()), marks, blend=Blend.ADD, depth=Depth.MARK, clear=(0,))
            for group, binding in self._bindings(self._splats, slab):
                cost = _FROXEL_COSTS[group % 2]
                self._splats.draw(target, GATHER.quads, slab, group, binding, self._samples, self.skins, cost=cost)
            if with_spans:
                target = device.target(list(spans.values()), marks, depth=Depth.WHERE_MARKED, clear=(0,))
                for group in self.around_fog.groups(slab):
                    self.around_fog.draw(target, RESOLVE, slab, group, self._columns.binding(), sums, shared)
        return Sums({**sums, **spans} if with_spans else sums, marks)

    def _find_skins(self, quads: Splats) -> Binding:
        device, (width, height) = self._device, self._columns.camera.size
        skins = device.texture((2 * width, height), cure=GRID_SIZE)
        target = device.target([skins], blend=Blend.MIN, clear=(_ENDLESS,) * 4, area=(0, 0, width, height))
        for group, binding in self._bindings(quads, 0):
            quads.draw(target, SKIN, 0, group, binding, defined(ONE_PICTURE=1), cost=_SKIN_COST)
        device.target([skins], area=(width, 0, width, height)).draw(BESIDE_SKINS, {"columns": self._columns.ends})
        return Binding({"columns": skins}, {"SKINS": 1})

    def _bindings(self, splats: Splats, slab: int) -> Iterator[tuple[int, Binding]]:
        """Each group's, and for a mesh each peel's."""
        for group in splats.groups(slab):
            index, is_thick = divmod(group, 2)
            batch = self._media.batches[index]
            for peel in self._peels[index] if batch.mesh else [{}]:
                yield group, bind(self._binding, batch.binding, defined(THICK=is_thick), peel)


def read_sums(frame: FrameContext, media: Media, columns: Columns, chosen: Bools) -> Floats:
    """As an array (sums, slices, rows, columns, 4)."""
    gathering, (width, height) = Gathering(frame, media, columns, chosen), columns.camera.size
    slabs = [
        [frame.device.read(it) for it in gathering.gather(slab).textures.values()] for slab in range(columns.slabs)
    ]
    return np.concatenate(slabs, axis=1).reshape(-1, columns.slabs * SLAB, height, width, 4)
