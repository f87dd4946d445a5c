"""A camera's rays cut into slices, and the quads that draw into those."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats, Ints
from ..camera import Camera, not_empty
from ..gpu import Gpu, Size, Texture
from ..shader import Inputs, Shader
from ..surfaces import Layer

if TYPE_CHECKING:
    from ..stage import Stage

SLAB, KNOTS = 8, 16  # as in froxel/slices.glsl


@dataclass(frozen=True, eq=False)
class Columns:
    camera: Camera
    knots: Floats
    count: int  # of slices
    spread_over: int  # how many of them the knots span; a spare one takes what a moved boundary pushes out
    is_marched: bool
    texture: Texture
    sample_inputs: Inputs

    @classmethod
    def open(cls, stage: "Stage", camera: Camera, count: int) -> "Columns":
        """Even slices that no surface stops."""
        texture = stage.gpu.texture("open columns", camera.size)
        stage.gpu.draw_into([texture], clear=(camera.far, camera.far, count, 0))
        return cls(camera, np.linspace(camera.near, camera.far, KNOTS + 1), count, count, False, texture, {})

    @classmethod
    def to_surfaces(
        cls, stage: "Stage", camera: Camera, knots: Floats, count: int, depths: Texture, scale: int
    ) -> "Columns":
        """`depths` has `scale` texels to a column each way."""
        columns = cls(camera, knots, count, count - 1, False, stage.gpu.texture("columns", camera.size), {})
        columns._end(stage.gpu, {"geometry": depths, "probe_scale": scale, "skip_sky": False})
        return columns

    @classmethod
    def marched(cls, stage: "Stage", layer: Layer, knots: Floats, steps: int) -> "Columns":
        texture = stage.gpu.texture("columns", layer.camera.size)
        columns = cls(layer.camera, knots, steps, steps, True, texture, stage.sample_inputs(*layer.sample))
        columns._end(stage.gpu, {"geometry": layer.planes["geometry"], "probe_scale": 1, "skip_sky": layer.transparent})
        return columns

    def _end(self, gpu: Gpu, inputs: Inputs) -> None:
        with gpu.timed("columns"):
            gpu.draw_into([self.texture])
            gpu.draw_quads(gpu.shader("froxel/columns.glsl"), {**self.inputs, **inputs})

    @cached_property
    def inputs(self) -> Inputs:
        slicing: dict[str, object] = {
            "columns": self.texture,
            "slice_knots": self.knots,
            "slice_count": self.spread_over,
        }
        slicing |= {"knot_starts": self.knots[:-1], "sampled_range": self.knots[[0, -1]]}
        slicing["knots_per_depth"] = 1 / np.maximum(np.diff(self.knots), 1e-20)
        return {**self.camera.inputs(), **slicing, **self.sample_inputs}

    @property
    def slabs(self) -> int:
        return -(-self.count // SLAB)

    @property
    def slab_size(self) -> Size:
        return self.camera.size[0], self.camera.size[1] * SLAB

    def depth_spans(self, slices: Ints) -> tuple[Floats, Floats]:
        """Between which depths each slice may lie, in any column."""
        steps = np.linspace(0, self.spread_over, KNOTS + 1)
        first = np.zeros(len(slices)) if self.is_marched else slices - 1
        return np.interp(first, steps, self.knots), np.interp(slices + 1, steps, self.knots)

    def slices_between(self, near: Floats, far: Floats) -> tuple[Ints, Ints]:
        """For each range of depths, every slice that it may touch: the range's index, and the slice's."""
        steps = np.linspace(0, self.spread_over, KNOTS + 1)
        first = np.interp(near, self.knots, steps - 1e-3).astype(int)
        last = np.minimum(
            np.interp(far, self.knots, steps + 1e-3).astype(int) + self.count - self.spread_over, self.count - 1
        )
        if self.is_marched:
            last[:] = self.count - 1
        counts = np.where((far > self.knots[0]) & (near < self.knots[-1]), last - first + 1, 0)
        owners = np.repeat(np.arange(len(counts)), counts)
        return owners, np.arange(len(owners)) + (first + counts - np.cumsum(counts))[owners]


def looking_down(box: Floats, size: Size) -> Camera:
    """Its rays fill a box."""
    matrix, height = np.eye(4), box[1, 2] - box[0, 2]
    matrix[2, 3] = box[1, 2] + height
    return Camera(matrix, (box[0, 0], box[1, 0], box[0, 1], box[1, 1]), size, True, height, 2 * height)


class Splats:
    """Quads for froxel/splat.glsl, in groups that are drawn apart."""

    def __init__(self, gpu: Gpu, name: str, rectangles: Floats, entries: np.ndarray, groups: Ints) -> None:
        """An entry is a record's index, a slice, and two numbers for the shader."""
        kept = np.flatnonzero(not_empty(rectangles))
        keys = (entries[kept, 1].astype(np.int64) // SLAB << 32) + groups[kept]
        order = np.argsort(keys, kind="stable")
        self._gpu = gpu
        self._table = gpu.table(name, np.hstack([rectangles, entries])[kept[order]])
        self._runs: dict[int, dict[int, tuple[int, int]]] = {}
        for key, first, count in zip(*np.unique(keys[order], return_index=True, return_counts=True), strict=True):
            self._runs.setdefault(int(key >> 32), {})[int(key & 0xFFFFFFFF)] = int(first), int(count)

    def groups(self, slab: int) -> list[int]:
        return list(self._runs.get(slab, ()))

    def draw(self, slab: int, group: int, shader: Shader, inputs: Inputs) -> None:
        first, count = self._runs[slab][group]
        self._gpu.draw_quads(shader, {**inputs, "splats": self._table, "first_splat": first}, count)
