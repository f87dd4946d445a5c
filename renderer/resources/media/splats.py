"""Rectangles of froxels, and the two ways to work on them: as quads, or by a kernel over each tile's list."""

from typing import NamedTuple

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import KERNEL_TILE, Binding, Device, Inputs, Program, Record, Rows, Target, bind
from ..camera import areas, not_empty
from .columns import SLAB

SPLAT = Record("splat", rectangle="vec4", slice="float")
_LIST_LENGTH = 32  # as in tile_list.glsl


class SplatPrograms(NamedTuple):
    quads: Program
    kernel: Program

    @classmethod
    def of(cls, path: str) -> "SplatPrograms":
        return cls(Program(path), Program(path, compute=True))


class Splats:
    """For splat.glsl, in groups that are drawn apart. Each may have a row of its `own` beside its SPLAT."""

    def __init__(
        self, device: Device, rectangles: Floats, slices: Ints, groups: Ints, own: tuple[Record, Rows] | None = None
    ) -> None:
        kept = np.flatnonzero(not_empty(rectangles))
        kept = kept[np.lexsort([slices[kept], groups[kept], slices[kept] // SLAB])]
        self._device, self._rectangles, self._slices = device, rectangles[kept], slices[kept]
        rows = SPLAT.rows(len(kept), rectangle=self._rectangles, slice=self._slices)
        self._tables = {**device.records(SPLAT, rows), **(device.records(own[0], own[1][kept]) if own else {})}
        self._pixels = areas(self._rectangles)
        keys = np.column_stack([self._slices // SLAB, groups[kept]])
        starts = np.flatnonzero(np.diff(keys, axis=0, prepend=-1, append=-1).any(axis=1)).tolist()
        self._runs: dict[int, dict[int, range]] = {}
        for (slab, group), start, end in zip(keys[starts[:-1]].tolist(), starts, starts[1:], strict=False):
            self._runs.setdefault(slab, {})[group] = range(start, end)

    def groups(self, slab: int) -> list[int]:
        return list(self._runs.get(slab, ()))

    def draw(
        self, target: Target, program: Program, slab: int, group: int, *parts: Binding | Inputs, cost: float = 1
    ) -> None:
        run = self._runs[slab][group]
        target.draw(program, *parts, self._tables, instances=run, pixels=self._pixels[run.start : run.stop], cost=cost)

    def dispatch(
        self,
        kernel: Program,
        slab: int,
        group: int,
        *parts: Binding | Inputs,
        later: Inputs | None = None,
        cost: float = 1,
    ) -> None:
        """More splats than a list holds take several dispatches. All but the first are also given `later`."""
        run, binding = self._runs[slab][group], bind(*parts, self._tables)
        edges = run.start + np.searchsorted(self._slices[run.start : run.stop], slab * SLAB + np.arange(SLAB + 1))
        for done in range(0, np.diff(edges).max(), _LIST_LENGTH):
            firsts = np.minimum(edges[:-1] + done, edges[1:])
            counts = np.minimum(edges[1:] - firsts, _LIST_LENGTH)
            places = np.arange(_LIST_LENGTH)
            rectangles = self._rectangles[(firsts[:, None] + places)[places < counts[:, None]]]
            # Tiles keep their places, so that a render region gives the whole frame's pixels.
            left, bottom = (rectangles[:, :2].min(axis=0) // KERNEL_TILE * KERNEL_TILE).astype(np.int64).tolist()
            right, top = np.ceil(rectangles[:, 2:].max(axis=0)).astype(np.int64).tolist()
            own = {"splat_ranges": np.column_stack([firsts, counts]), **(later if later and done else {})}
            overdraw = max(_fullest_row(rectangles) / (right - left), 1)
            area = left, bottom, right - left, top - bottom
            self._device.dispatch(kernel, area, binding, own, layers=SLAB, cost=cost * overdraw)


def _fullest_row(rectangles: Floats) -> float:
    """The most that they cover of any row, all added up."""
    left, bottom, right, top = rectangles.T
    crosses = (bottom <= bottom[:, None]) & (bottom[:, None] < top)
    return float((crosses @ (right - left)).max())
