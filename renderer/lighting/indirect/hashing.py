"""Groups places by the cell of space that holds them."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ..region import Region, stepped
from .lists import dots

_NEAREST = 0.7  # in scales: nearer cells are no smaller
_SHIFT = 0.37  # of a cell, since walls and floors tend to lie on round numbers
_ODD = 0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x27D4EB2F165667C5  # with well mixed bits
_PARTS = 3  # of a cell, each way


def cell_keys(region: Region, places: Floats, widths: Floats | float, kinds: Ints | int) -> Ints:
    """Cells lie still in the world, and are about `widths` times as wide as they are far from the region's centre."""
    return _cells(region, places, widths, kinds)[0]


def one_per_cell(region: Region, places: Floats, widths: Floats, kinds: Ints) -> tuple[Ints, Ints]:
    """One row for each cell, and which of these stands for each row.

    The parts of a cell have fixed, random ranks, and it lies in the highest that has any. So its light stands still
    while a camera moves, and unlike the row nearest to the centre it does not favour the edges of thin things.
    """
    keys, within = _cells(region, places, widths, kinds)
    mixed, rows, bits = keys * _ODD[0], np.arange(len(keys), dtype=np.int64), len(keys).bit_length() + 3
    parts = (np.floor(within * _PARTS) @ _PARTS ** np.arange(3, dtype=np.float32)).astype(np.int64)
    order = np.argsort((((mixed >> 20 ^ parts * _ODD[1]) * _ODD[2]) >> 56).astype(np.uint8), kind="stable")
    slots, table = mixed >> 62 - bits & (1 << bits) - 1, np.empty(1 << bits, np.int32)
    table[slots[order]] = order  # the last one stays
    chosen = table[slots]
    chosen = np.where(keys[chosen] == keys, chosen, rows)  # where another key took the slot, a row stands for itself
    is_kept = chosen == rows
    return np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[chosen]


def cell_levels(region: Region, places: Floats, widths: Floats | float) -> Floats:
    """The binary logarithms of their cells' widths."""
    offsets = places - region.centre.astype(np.float32)
    away2 = np.maximum(dots(offsets, offsets), np.float32(stepped(_NEAREST * region.scale) ** 2))
    return np.asarray(np.rint(np.log2(away2 * widths * widths) / 2))


def _cells(region: Region, places: Floats, widths: Floats | float, kinds: Ints | int) -> tuple[Ints, Floats]:
    """Their keys, and where in them the places lie."""
    levels = cell_levels(region, places, widths)
    scaled = places * np.exp2(-levels)[:, None] + _SHIFT
    corners = np.floor(scaled)
    x, y, z = corners.astype(np.int64).T
    return x * _ODD[0] + y * _ODD[1] + z * _ODD[2] + levels.astype(np.int64) * _ODD[3] + kinds, scaled - corners
