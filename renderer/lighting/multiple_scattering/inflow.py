"""The light that surfaces send into a grid: from walls that border a cell, and from all around the outermost grid."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from .cells import Cells
from .grids import Grid
from .ordinates import DIRECTIONS
from .walls import Walls

# The mean radiance of the surfaces that points see along directions, within 30 degrees.
Radiance = Callable[[Floats, Floats], Floats]

_QUADRANT_SLOPE = 2 / np.pi  # of the mean direction, by the cosine, in a quarter of a half space


def inflow_rates(grid: Grid, axis: int, side: int) -> Floats:
    """(directions, 1): the source in a cell for a unit of light at one of its faces."""
    return (np.maximum((1 - 2 * side) * DIRECTIONS[:, axis], 0) / grid.cell[axis]).astype(np.float32)[:, None]


def add_from_surfaces(
    source: Floats, grid: Grid, cells: Cells, walls: Walls, is_inner: bool, radiance: Radiance | None
) -> None:
    """Without `radiance`, surfaces reflect the direct light of the cell beside them."""
    indices = np.moveaxis(np.indices(grid.shape), 0, -1)[..., None]
    is_open = (indices == np.outer(np.subtract(grid.shape, 1), (0, 1))) & (not is_inner) & ~walls.blocked
    reflected = np.zeros((*walls.free.shape, 3), np.float32)
    if not radiance:
        # The ground under floating fog is taken to be lit like the fog's underside.
        is_open &= walls.free < np.divide(grid.shape, 2)[:, None]
    x, y, z, axes, sides = faces = np.nonzero(walls.blocked | is_open)
    outward = np.eye(3, dtype=np.float32)[axes] * (2 * sides - 1).astype(np.float32)[:, None]
    if radiance:
        # The ground's light must not come from above, so four open faces each look into one quadrant for all.
        aside = (np.column_stack([x, y, z]) % 2 * 2 - 1) * (outward == 0) * is_open[faces][:, None]
        ways, rooms = outward + _QUADRANT_SLOPE * aside, walls.rooms()
        ways = (ways / np.linalg.norm(ways, axis=1, keepdims=True)).astype(np.float32)
        reflected[faces] = radiance(grid.nodes[x, y, z].astype(np.float32), ways)
    else:
        flux, fluence = cells.arriving[x, y, z, :, :3], cells.arriving[x, y, z, :, 3]
        irradiance = np.einsum("nca,na->nc", flux, outward).clip(0) + (fluence - np.linalg.norm(flux, axis=-1)) / 4
        reflected[faces] = walls.colors[faces] * irradiance / np.pi
    for axis, side in product(range(3), range(2)):
        light, opens = reflected[..., axis, side, :], is_open[..., axis, side]
        rates = inflow_rates(grid, axis, side) * np.float32(4 * np.pi / len(DIRECTIONS))
        even = light.any(axis=-1) & ~(opens & bool(radiance))
        source[even] += light[even][:, None] * rates
        if radiance:
            source[opens] += _by_quadrant(light, opens, rooms, axis) * rates


def _by_quadrant(light: Floats, opens: Bools, rooms: Ints, axis: int) -> Floats:
    """(open faces, directions, colours), each from the neighbour that looked that way, unless a wall parts them."""
    own = np.argwhere(opens)[:, None]
    mates = np.where(np.arange(3) == axis, own, own // 2 * 2 + (DIRECTIONS < 0))
    mates = np.where(mates < opens.shape, mates, mates - 2)
    at = tuple(np.moveaxis(mates, -1, 0))
    is_near = opens[at] & (rooms[at] // 2 == rooms[opens][:, None] // 2)
    return np.where(is_near[..., None], light[at], light[opens][:, None])
