"""Follows light from bounce to bounce by discrete ordinates (Carlson and Lathrop 1968).

Light is kept by cell, direction and colour, in parts that sum to the fluence. The upwind scheme neither gains nor
loses any, however thick a cell, and its blur hides how few the directions are.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from ....scene.arrays import Floats
from .cells import Cells
from .grids import Grid
from .inflow import Radiance, add_from_surfaces, inflow_rates
from .ordinates import DIRECTIONS, OCTANT, SIGNS, lobes, turning
from .walls import Walls

_NEGLIGIBLE = 0.005  # of the light so far
_ANISOTROPY_RANGES = 0.02, 0.6  # that one matrix of scattering can stand for, and a blend of two


@dataclass(frozen=True, eq=False)
class Solution:
    grid: Grid
    cells: Cells
    walls: Walls
    light: Floats  # that has scattered at least once


def scatter(
    grid: Grid, cells: Cells, walls: Walls, around: Solution | None, radiance: Radiance | None, bounces: int
) -> Solution:
    source = _first_source(cells)
    add_from_surfaces(source, grid, cells, walls, bool(around), radiance)
    _add_from_around(source, grid, walls, around)
    sweep, turns = _Sweep(grid, cells, walls), _turns(cells)
    total = np.zeros_like(source)
    for _ in range(bounces):
        light = sweep(source)
        total += light
        if light.sum() <= _NEGLIGIBLE * total.sum():
            break
        flat = light.reshape(-1, len(DIRECTIONS) * 3)
        source = reduce(np.add, (weights * (flat @ matrix) for weights, matrix in turns)).reshape(light.shape)
    return Solution(grid, cells, walls, np.nan_to_num(total, posinf=0))


def shine(grid: Grid, cells: Cells, walls: Walls, around: Solution | None) -> Solution:
    """Only the fog's own glow, before it scatters."""
    source = np.repeat(cells.emission[..., None, :] * np.float32(4 * np.pi / len(DIRECTIONS)), len(DIRECTIONS), axis=-2)
    _add_from_around(source, grid, walls, around)
    return Solution(grid, cells, walls, np.nan_to_num(_Sweep(grid, cells, walls)(source), posinf=0))


def _first_source(cells: Cells) -> Floats:
    flux, fluence = cells.scattered[..., :3], cells.scattered[..., 3]
    # Light from many sides leaves in a wider lobe around its mean direction.
    focus = np.linalg.norm(flux, axis=-1) / (np.abs(fluence) + 1e-30)
    shares = lobes(flux, cells.anisotropy[..., None] * focus)
    source = shares * fluence[..., None] + cells.emission[..., None] * (4 * np.pi / len(DIRECTIONS))
    return np.ascontiguousarray(source.swapaxes(-1, -2), np.float32)


def _add_from_around(source: Floats, grid: Grid, walls: Walls, around: Solution | None) -> None:
    """What enters the outermost cells from the coarser grid around this one."""
    for axis, side in product(range(3), range(2)) if around else ():
        assert around
        # From a whole coarse cell away, or this grid's own light would come back in.
        outer, on_edge = around.grid, np.indices(grid.shape)[axis] == side * (grid.shape[axis] - 1)
        beyond = grid.nodes + (2 * side - 1) * np.eye(3)[axis] * (grid.cell / 2 + outer.cell)
        index = ((beyond - outer.box[0]) / outer.cell).astype(np.int64).clip(0, np.subtract(outer.shape, 1))
        offsets = (outer.box[0] + (index + 0.5) * outer.cell - grid.nodes) / grid.cell
        entering = on_edge & outer.holds(beyond) & (walls.share_of_way(offsets) < 1)
        source[entering] += around.light[tuple(index[entering].T)] * inflow_rates(grid, axis, side)


def _turns(cells: Cells) -> list[tuple[Floats, Floats]]:
    """Scattering as a blend of a few anisotropies: each one's weight in every cell, and its matrix."""
    scattering = np.tile(cells.scattering.reshape(-1, 3), len(DIRECTIONS))
    anisotropy = cells.anisotropy.ravel()
    present = anisotropy[scattering.any(axis=1)]
    low, high = (present.min(), present.max()) if len(present) else (0, 0)
    steps = np.linspace(low, high, 1 + int(np.searchsorted(_ANISOTROPY_RANGES, high - low)))
    return [
        (
            scattering * np.interp(anisotropy, steps, share).astype(np.float32)[:, None],
            np.kron(turning(g), np.eye(3, dtype=np.float32)),
        )
        for g, share in zip(steps, np.eye(len(steps)), strict=True)
    ]


class _Sweep:
    """Carries a source downwind. Cells on one diagonal plane do not depend on each other, so a plane is one step."""

    def __init__(self, grid: Grid, cells: Cells, walls: Walls) -> None:
        # A row is one octant's light in one cell. Every octant counts its cells from its own upwind corner.
        steps = np.indices(grid.shape).reshape(3, -1).T
        steps = steps[np.argsort(steps.sum(axis=1), kind="stable")]
        places = np.where(SIGNS > 0, steps[:, None], np.subtract(grid.shape, 1) - steps[:, None])
        strides = np.array([grid.shape[1] * grid.shape[2], grid.shape[2], 1])
        cell = places @ strides
        self._order = (cell * 8 + np.arange(8)).ravel()
        self._back = np.empty_like(self._order)
        self._back[self._order] = np.arange(len(self._order))
        self._ends = 8 * np.cumsum(np.bincount(steps.sum(axis=1)))

        self._upwind = np.empty((3, len(self._order)), np.int64)
        for axis in range(3):
            is_open = (steps[:, axis, None] > 0) & ~walls.blocked.reshape(-1, 3, 2)[
                cell, axis, (1 - SIGNS[:, axis]) // 2
            ]
            row = (cell - SIGNS[:, axis] * strides[axis]) * 8 + np.arange(8)
            self._upwind[axis] = np.where(is_open, self._back[row * is_open], -1).ravel()

        rates = np.repeat(OCTANT / grid.cell, 3, axis=0).astype(np.float32)
        extinction = np.tile(cells.extinction.reshape(-1, 3), len(OCTANT))
        self._kept = (1 / (extinction + rates.sum(axis=1)))[cell.ravel()]
        self._rates = [np.tile(each, (int(np.diff(self._ends).max()), 1)) for each in rates.T]

    def __call__(self, source: Floats) -> Floats:
        light = np.zeros((len(self._order) + 1, self._kept.shape[1]), np.float32)  # the last row stays dark
        light[:-1] = source.reshape(len(self._order), -1).take(self._order, axis=0)
        for start, end in zip([0, *self._ends], self._ends, strict=False):
            plane = light[start:end]
            for upwind, rates in zip(self._upwind, self._rates, strict=True):
                plane += light.take(upwind[start:end], axis=0) * rates[: end - start]
            plane *= self._kept[start:end]
        return light.take(self._back, axis=0).reshape(source.shape)
