"""A camera's rays cut into slices, and the quads that draw into those."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import GRID_SIZE, Binding, Device, Inputs, Program, Record, Rows, Size, Target, Texture, bind
from ..camera import Camera, areas, not_empty, overlap

SLAB, SEGMENTS = 8, 16  # as in slices.glsl
SPLAT = Record("splat", rectangle="vec4", slice="float")


@dataclass(frozen=True, eq=False)
class Slices:
    """A slice distribution: piecewise linear, with equally many slices between each two of its breaks."""

    breaks: Floats  # SEGMENTS + 1 depths
    count: int
    spare: int = 0  # slices past the last break, which take what a boundary that is moved onto a surface pushes out

    def inputs(self) -> Inputs:
        """For slices.glsl."""
        return {
            "slice_breaks": self.breaks,
            "slice_count": self.count - self.spare,
            "segment_starts": self.breaks[:-1],
            "segments_per_depth": 1 / np.maximum(np.diff(self.breaks), 1e-20),
            "sampled_range": self.breaks[[0, -1]],
        }

    def start_of(self, slices: Ints) -> Floats:
        return np.interp(slices, np.linspace(0, self.count - self.spare, SEGMENTS + 1), self.breaks)

    def at(self, depths: Floats) -> Floats:
        return np.interp(depths, self.breaks, np.linspace(0, self.count - self.spare, SEGMENTS + 1))


@dataclass(frozen=True, eq=False)
class Columns:
    camera: Camera
    slices: Slices
    ends: Texture  # as slices.glsl describes it
    # Where given, each ray spreads all its slices over the way to its own surface, and offsets its samples by this.
    dither: Inputs | None = None
    wanted: Floats | None = None  # a rectangle of columns; the others stay empty
    follows_skins: bool = False  # the boundaries around thick fog's skin move onto it, as skins.glsl describes
    spread_over_skin: bool = False  # with the above: each ray spends all its slices there

    @classmethod
    def open(cls, device: Device, camera: Camera, count: int) -> "Columns":
        """Even slices that no surface stops."""
        ends = device.texture(camera.size, cure=GRID_SIZE)
        device.target([ends], clear=(camera.far, camera.far, count, 0))
        return cls(camera, Slices(np.linspace(camera.near, camera.far, SEGMENTS + 1), count), ends)

    def binding(self) -> Binding:
        """For splat.glsl."""
        inputs = {**self.camera.inputs(), **self.slices.inputs(), "columns": self.ends, **(self.dither or {})}
        return Binding(inputs, {"JITTERED": bool(self.dither), "SPREAD_OVER_SKIN": self.spread_over_skin})

    def clipped(self, rectangles: Floats) -> Floats:
        return rectangles if self.wanted is None else overlap(rectangles, self.wanted)

    @property
    def slabs(self) -> int:
        return -(-self.slices.count // SLAB)

    @property
    def slab_size(self) -> Size:
        return self.camera.size[0], self.camera.size[1] * SLAB

    def depth_spans(self, slices: Ints) -> tuple[Floats, Floats]:
        """Between which depths each slice may lie, in any column."""
        first, last = 0 * slices if self.dither else slices - 1, slices + 1 + self.follows_skins
        return self.slices.start_of(first), self.slices.start_of(last)

    def slices_between(self, near: Floats, far: Floats) -> tuple[Ints, Ints]:
        """For each range of depths, every slice that it may touch: the range's index, and the slice's."""
        slices, rounding = self.slices, 1e-3 + self.follows_skins
        first = np.maximum(slices.at(near) - rounding, 0).astype(np.int64)
        last = np.minimum((slices.at(far) + rounding).astype(np.int64) + slices.spare, slices.count - 1)
        if self.dither or self.spread_over_skin:
            last[:] = slices.count - 1
        if self.spread_over_skin:
            first[:] = 0
        counts = np.where((far > slices.breaks[0]) & (near < slices.breaks[-1]), last - first + 1, 0)
        owners = np.repeat(np.arange(len(counts)), counts)
        return owners, np.arange(len(owners)) + (first + counts - np.cumsum(counts))[owners]


def looking_down(box: Floats, size: Size) -> Camera:
    """Its rays fill a box."""
    matrix, height = np.eye(4), box[1, 2] - box[0, 2]
    matrix[2, 3] = box[1, 2] + height
    return Camera(matrix, (box[0, 0], box[1, 0], box[0, 1], box[1, 1]), size, True, height, 2 * height)


class Splats:
    """Quads for splat.glsl, in groups that are drawn apart. Each may have a row of its `own` beside its SPLAT."""

    def __init__(
        self, device: Device, rectangles: Floats, slices: Ints, groups: Ints, own: tuple[Record, Rows] | None = None
    ) -> None:
        kept = np.flatnonzero(not_empty(rectangles))
        kept = kept[np.lexsort([groups[kept], slices[kept] // SLAB])]
        rows = SPLAT.rows(len(kept), rectangle=rectangles[kept], slice=slices[kept])
        self._tables = {**device.records(SPLAT, rows), **(device.records(own[0], own[1][kept]) if own else {})}
        self._pixels = areas(rectangles[kept])
        keys = np.column_stack([slices[kept] // SLAB, groups[kept]])
        starts = np.flatnonzero(np.diff(keys, axis=0, prepend=-1, append=-1).any(axis=1)).tolist()
        self._runs: dict[int, dict[int, range]] = {}
        for (slab, group), start, end in zip(keys[starts[:-1]].tolist(), starts, starts[1:], strict=False):
            self._runs.setdefault(slab, {})[group] = range(start, end)

    def groups(self, slab: int) -> list[int]:
        return list(self._runs.get(slab, ()))

    def draw(self, target: Target, program: Program, slab: int, group: int, *parts: Binding | Inputs) -> None:
        run = self._runs[slab][group]
        target.draw(program, bind(*parts, self._tables), instances=run, pixels=self._pixels[run.start : run.stop])
