"""A camera's rays cut into slices."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import GRID_SIZE, Binding, Device, Inputs, Size, Texture, no_power_of_two
from ..camera import Camera, overlap

SLAB, SEGMENTS = 8, 16  # as in slices.glsl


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
        ends = device.texture((no_power_of_two(camera.size[0]), no_power_of_two(camera.size[1])), cure=GRID_SIZE)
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
