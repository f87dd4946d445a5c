"""The light that thick fog scatters along any ray. The patches of bounced light are far too wide for a cloud."""

import numpy as np

from ....scene.arrays import Floats
from .ordinates import DIRECTIONS
from .transport import Solution

_THIN, _THICK = 0.1, 0.3  # a cell's optical depths, between which the grid takes over
_MOST_G2 = 0.8  # a narrower lobe would be found by too few rays


def thick_source(solutions: list[Solution], places: Floats, ways: Floats) -> tuple[Floats, Floats]:
    """What a unit of scattering sends back along each ray, and the share in which that holds."""
    radiance, shares = np.zeros_like(places), np.zeros(len(places), np.float32)
    for solution in solutions:  # the finest stays
        grid, cells = solution.grid, solution.cells
        depths = cells.extinction.mean(axis=-1) * grid.cell.mean()
        # A node may lie on the other side of a wall.
        trust = ((depths - _THIN) / (_THICK - _THIN)).clip(0, 1) * ~solution.walls.blocked.any(axis=(3, 4))
        if not trust.any():
            continue
        own = np.flatnonzero(grid.holds(places))
        index = np.ravel_multi_index(((places[own] - grid.box[0]) / grid.cell).astype(np.int64).T, grid.shape, "clip")
        own, index = own[trust.flat[index] > 0], index[trust.flat[index] > 0]
        direct = (cells.scattered / (cells.scattering[..., None] + 1e-30)).reshape(-1, 3, 4)[index]
        moments = solution.light.reshape(-1, len(DIRECTIONS), 3).swapaxes(1, 2) @ np.pad(
            DIRECTIONS, ((0, 0), (0, 1)), constant_values=1
        )
        g, back = cells.anisotropy.flat[index][:, None], -ways[own]
        radiance[own] = (_in_lobe(direct, g, back) + _in_lobe(moments[index], g, back)) / (4 * np.pi)
        shares[own] = np.maximum(shares[own], trust.flat[index])
    return radiance, shares


def _in_lobe(light: Floats, g: Floats, ways: Floats) -> Floats:
    """Of a flux and a fluence for each colour, by Henyey-Greenstein: wider where the light comes from many sides."""
    fluence = light[..., 3]
    lobes = light[..., :3] * (g / (np.abs(fluence) + 1e-30))[..., None]
    squares = np.einsum("nca,nca->nc", lobes, lobes)
    g2 = np.minimum(squares, _MOST_G2)
    base = 1 + g2 - 2 * np.einsum("nca,na->nc", lobes, ways) * np.sqrt(g2 / (squares + 1e-30))
    return np.asarray(fluence * (1 - g2) / (base * np.sqrt(base)))
