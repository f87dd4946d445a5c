"""Cuts an OpenVDB grid into bricks, and reads only the parts of it that its tree says are in use."""

from collections.abc import Iterator
from itertools import product
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..scene.arrays import Floats, Ints
from ..scene.limits import MAX_SPARSE_VALUES, require_at_most
from ..scene.voxels import BRICK, Bricks

SMALLER = "Resample it with larger voxels, or split it into several files."
_UPPER_NODE, _LOWER_NODE = 4096, 128  # voxels along a side, in OpenVDB's standard tree
Coordinates = tuple[int, ...]


class Accessor(Protocol):
    def getValueDepth(self, ijk: Coordinates) -> int: ...
    def isValueOn(self, ijk: Coordinates) -> bool: ...


class VdbGrid(Protocol):
    background: float | tuple[float, ...]

    def getConstAccessor(self) -> Accessor: ...
    def copyToArray(self, array: Floats, ijk: Coordinates) -> None: ...


def read_bricks(grid: VdbGrid, low: Ints, size: Ints, what: str) -> tuple[Floats, Bricks]:
    """Of the box of `size` voxels from `low` on."""
    background = np.array(grid.background, np.float32)
    block = np.empty((_LOWER_NODE + 1,) * 3 + background.shape, np.float32)
    parts: list[Floats] = []
    places, count = [np.zeros((0, 3), np.int32)], 0
    for start in _blocks(grid.getConstAccessor(), low, size):
        grid.copyToArray(block, ijk=tuple((low + start).tolist()))
        values = block.reshape(*block.shape[:3], -1)
        used = np.argwhere(_windows((values != background).any(axis=3)).any(axis=(3, 4, 5)))
        used = used[(start + used * BRICK < size).all(axis=1)]
        parts.append(_windows(values)[tuple(used.T)].transpose(0, 4, 3, 2, 1))
        places.append((start // BRICK + used).astype(np.int32))
        count += parts[-1].size
        require_at_most(MAX_SPARSE_VALUES, count, what + " needs more than {} values", SMALLER)
    # Each part is freed as it is copied, so that the grid is never in memory twice.
    end = sum(map(len, parts))
    bricks = np.empty((end, *(BRICK + 1,) * 3, background.size), np.float32)
    while parts:
        part = parts.pop()
        bricks[end - len(part) : end], end = part, end - len(part)
    x, y, z = size.tolist()
    return bricks, Bricks((x, y, z), np.concatenate(places), tuple(np.nan_to_num(background).ravel().tolist()))


def _windows(block: np.ndarray) -> np.ndarray:
    return sliding_window_view(block, (BRICK + 1,) * 3, (0, 1, 2))[::BRICK, ::BRICK, ::BRICK]


def _blocks(tree: Accessor, low: Ints, size: Ints) -> Ints:
    """Where each block that touches a lower node starts, counted from `low`."""
    nodes = [
        node
        for upper in _in_use(tree, low, low + size, _UPPER_NODE, depth=1)
        for node in _in_use(tree, np.maximum(upper, low), np.minimum(upper + _UPPER_NODE, low + size), _LOWER_NODE, 2)
    ]
    first = (np.array(nodes, np.int64).reshape(-1, 1, 3) - low - 1) // _LOWER_NODE
    starts = np.unique((first + list(product((0, 1), repeat=3))).reshape(-1, 3), axis=0) * _LOWER_NODE
    return np.asarray(starts[((starts >= 0) & (starts < size)).all(axis=1)])


def _in_use(tree: Accessor, low: Ints, high: Ints, side: int, depth: int) -> Iterator[Ints]:
    """The corners of the tree's nodes, or active tiles, of that side within a box."""
    for corner in product(*map(range, (low // side * side).tolist(), high.tolist(), [side] * 3)):
        if tree.getValueDepth(corner) >= depth or tree.isValueOn(corner):
            yield np.array(corner, np.int64)
