"""The few directions that scattered light is followed along, and the phase function between them."""

from functools import cache
from itertools import permutations, product

import numpy as np

from ....scene.arrays import Floats
from ...resources import sphere_directions

# The level-symmetric S4 set: equal weights, and exact for the flux and for diffusion.
OCTANT = np.array(sorted(set(permutations((0.3500212, 0.3500212, 0.8688903)))), np.float32)
SIGNS = np.array(list(product((1, -1), repeat=3)))
DIRECTIONS = (SIGNS[:, None] * OCTANT).reshape(-1, 3).astype(np.float32)


def lobes(ways: Floats, mean_cosines: Floats) -> Floats:
    """The shares (..., directions) in which light that travels along `ways` (..., 3) is scattered."""
    units = ways / (np.linalg.norm(ways, axis=-1, keepdims=True) + 1e-30)
    return _shares(units.astype(np.float32), np.interp(mean_cosines, *_calibration(False)).astype(np.float32))


def turning(mean_cosine: float) -> Floats:
    """The shares (from, to) between the directions themselves."""
    return _shares(DIRECTIONS, np.array(np.interp(mean_cosine, *_calibration(True)), np.float32))


def _shares(units: Floats, g: Floats) -> Floats:
    g = g[..., None]
    base = 1 + g * g - 2 * g * (units @ DIRECTIONS.T)
    shares = 1 / (base * np.sqrt(base))
    return shares / shares.sum(axis=-1, keepdims=True)


@cache
def _calibration(on_directions: bool) -> tuple[Floats, Floats]:
    """So few directions do not give Henyey-Greenstein's mean cosine. These are the ones that each g does give."""
    units = DIRECTIONS if on_directions else sphere_directions(16, 8).reshape(-1, 3)
    g = np.linspace(-0.95, 0.95, 39)
    return (_shares(units, g[:, None]) * (units @ DIRECTIONS.T)).sum(axis=-1).mean(axis=-1), g
