"""Lists of rays, and what they find."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats, Ints

ENDLESS = 1e18
POINT_WIDTH = 1 / 48  # rays share a point if they end this close, as a share of the distance from the region's centre


@dataclass(frozen=True, eq=False)
class Rays:
    """A row for each ray."""

    origins: Floats
    ways: Floats  # unit vectors
    numbers: Ints  # which pick its chances
    widths: Floats  # of the point that it ends in
    rooms: Ints  # rays from different ones share nothing, since a wall may stand between their ends
    # The first rays are diffuse, and spread by the cosine to these, or evenly where one is zero.
    normals: Floats
    # The others leave out what is a direct light too, the sky and all that glows, but for this many at the end.
    glossy: int = 0

    @property
    def is_glossy(self) -> Bools:
        return np.arange(len(self.origins)) >= len(self.origins) - self.glossy


@dataclass(frozen=True, eq=False)
class Stops:
    """Where rays end, on a surface or in fog. Each brings back its weight times the light of its patch."""

    rays: Ints
    weights: Floats
    points: Ints


@dataclass(frozen=True, eq=False)
class Points:
    positions: Floats
    normals: Floats  # zero in fog
    rooms: Ints
    patches: Ints  # keys
    widths: Floats  # of the fog that each stands for, and zero on surfaces
