"""Follows light from bounce to bounce by discrete ordinates (Carlson and Lathrop 1968).

Light is kept by cell, direction and colour, in parts that sum to the fluence. The upwind scheme neither gains nor
loses any, however thick a cell, and its blur hides how few the directions are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from .cells import Cells
from .grids import Grid
from .ordinates import DIRECTIONS, OCTANT, SIGNS, lobes, turning
from .walls import Walls

# The mean radiance of the surfaces that points see along directions: straight on, or else in the whole half space.
# Each point has the number of its room.
Radiance = Callable[[Floats, Floats, Bools, Ints], Floats]

BOUNCES = 16
_NEGLIGIBLE = 0.005  # of the light so far
_ANISOTROPY_RANGES = 0.02, 0.6  # that one matrix of scattering can stand for, and a blend of two


@dataclass(frozen=True, eq=False)
class Solution:
    grid: Grid
    cells: Cells
    walls: Walls
    light: Floats  # that has scattered at least once


def scatter(grid: Grid, cells: Cells, walls: Walls, around: Solution | None, radiance: Radiance | None) -> Solution:
    source = _first_source(cells)
    reflected = _wall_radiance(grid, cells, walls, bool(around), radiance)
    for axis in range(3):
        for side in range(2):
            _add_inflow(source, grid, reflected, walls, around, axis, side)
    sweep, turns = _Sweep(grid, cells, walls), _turns(cells)
    total = np.zeros_like(source)
    for _ in range(BOUNCES):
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
    for axis in range(3):
        for side in range(2):
            _add_inflow(source, grid, np.zeros((*walls.free.shape, 3)), walls, around, axis, side)
    return Solution(grid, cells, walls, np.nan_to_num(_Sweep(grid, cells, walls)(source), posinf=0))


def _first_source(cells: Cells) -> Floats:
    flux, fluence = cells.scattered[..., :3], cells.scattered[..., 3]
    # Light from many sides leaves in a wider lobe around its mean direction.
    focus = np.linalg.norm(flux, axis=-1) / (np.abs(fluence) + 1e-30)
    shares = lobes(flux, cells.anisotropy[..., None] * focus)
    source = shares * fluence[..., None] + cells.emission[..., None] * (4 * np.pi / len(DIRECTIONS))
    return np.ascontiguousarray(source.swapaxes(-1, -2), np.float32)


def _wall_radiance(grid: Grid, cells: Cells, walls: Walls, is_inner: bool, radiance: Radiance | None) -> Floats:
    """Indexed like the walls: the light of those that border a cell, and of all that surrounds the outermost grid."""
    indices = np.moveaxis(np.indices(grid.shape), 0, -1)[..., None]
    on_edge = (indices == np.outer(np.subtract(grid.shape, 1), (0, 1))) & (not is_inner)
    reflected = np.zeros((*walls.free.shape, 3), np.float32)
    if not radiance:
        # The ground under floating fog is taken to be lit like the fog's underside.
        on_edge &= walls.free < np.divide(grid.shape, 2)[:, None]
    x, y, z, axes, sides = faces = np.nonzero(walls.blocked | on_edge)
    outward = np.eye(3, dtype=np.float32)[axes] * (2 * sides - 1).astype(np.float32)[:, None]
    if radiance:
        reflected[faces] = radiance(
            grid.nodes[x, y, z].astype(np.float32), outward, walls.blocked[faces], walls.rooms()[x, y, z]
        )
    else:
        flux, fluence = cells.arriving[x, y, z, :, :3], cells.arriving[x, y, z, :, 3]
        irradiance = np.einsum("nca,na->nc", flux, outward).clip(0) + (fluence - np.linalg.norm(flux, axis=-1)) / 4
        reflected[faces] = walls.colors[faces] * irradiance / np.pi
    return reflected


def _add_inflow(
    source: Floats, grid: Grid, reflected: Floats, walls: Walls, around: Solution | None, axis: int, side: int
) -> None:
    """What enters cells through one of their faces: from a lit wall, or from the coarser grid around this one."""
    outward = 2 * side - 1
    rates = (np.maximum(-outward * DIRECTIONS[:, axis], 0) / grid.cell[axis]).astype(np.float32)[:, None]
    on_edge = np.indices(grid.shape)[axis] == side * (grid.shape[axis] - 1)
    walled = reflected[..., axis, side, :].any(axis=-1)
    source[walled] += (reflected[walled, axis, side] * (4 * np.pi / len(DIRECTIONS)))[:, None] * rates
    if around:
        # From a whole coarse cell away, or this grid's own light would come back in.
        outer = around.grid
        beyond = grid.nodes + outward * np.eye(3)[axis] * (grid.cell / 2 + outer.cell)
        index = ((beyond - outer.box[0]) / outer.cell).astype(np.int64).clip(0, np.subtract(outer.shape, 1))
        offsets = (outer.box[0] + (index + 0.5) * outer.cell - grid.nodes) / grid.cell
        entering = on_edge & outer.holds(beyond) & (walls.share_of_way(offsets) < 1)
        source[entering] += around.light[tuple(index[entering].T)] * rates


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
