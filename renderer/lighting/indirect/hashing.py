"""Groups places by the cell of space that holds them."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ..region import Region, stepped
from .lists import dots

_NEAREST = 0.7  # in scales: nearer cells are no smaller
_SHIFT = 0.37  # of a cell, since walls and floors tend to lie on round numbers
_ODD = 0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x27D4EB2F165667C5  # with well mixed bits
_PRIME = 2_147_483_647


def cell_keys(region: Region, places: Floats, widths: Floats | float, kinds: Ints | int) -> Ints:
    """Cells lie still in the world, and are about `widths` times as wide as they are far from the region's centre."""
    offsets = places - region.centre.astype(np.float32)
    away2 = np.maximum(dots(offsets, offsets), np.float32(stepped(_NEAREST * region.scale) ** 2))
    levels = np.rint(np.log2(away2 * widths * widths) / 2)
    x, y, z = np.floor(places * np.exp2(-levels)[:, None] + _SHIFT).astype(np.int64).T
    return np.asarray(x * _ODD[0] + y * _ODD[1] + z * _ODD[2] + levels.astype(np.int64) * _ODD[3] + kinds)


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """One row for each key, picked evenly among those that share it, and which of these stands for each row."""
    rows, bits = np.arange(len(keys), dtype=np.int64), len(keys).bit_length() + 3
    slots, table = keys * _ODD[0] >> 62 - bits & (1 << bits) - 1, np.empty(1 << bits, np.int32)
    shuffled = rows * _PRIME % max(len(rows), 1)
    table[slots[shuffled]] = shuffled
    chosen = table[slots]
    chosen = np.where(keys[chosen] == keys, chosen, rows)  # where another key took the slot, a row stands for itself
    is_kept = chosen == rows
    return np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[chosen]
