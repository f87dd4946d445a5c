"""Evenly spread samples of the pixel filter, the lens and the sphere, and the blue-noise mask."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import pi, sqrt

import numpy as np

from ...scene.arrays import Floats
from ...scene.view import Lens, PixelFilter

GOLDEN = (sqrt(5) - 1) / 2
MASK_SIDE = 64
_PER_STRATUM = 65  # points that stand for the pixel filter; odd, so that one is in the middle
_VOID_RADIUS = 1.7  # texels; Ulichney's Gaussian, a little widened


@dataclass(frozen=True)
class Sample:
    """One of a pixel's samples."""

    index: int = 0
    count: int = 1
    first_pixel: tuple[int, int] = (0, 0)  # of its tile in the whole frame, which noise is laid over
    offset: tuple[float, float] = (0.0, 0.0)  # from the pixel's centre


def pixel_filter(places: Floats, kind: PixelFilter) -> Floats:
    """Cycles' weights, for places that count in the filter's width."""
    if kind is PixelFilter.BLACKMAN_HARRIS:
        terms = np.cos(pi * np.multiply.outer(places.clip(-1, 1), np.arange(4)))
        return np.asarray(terms @ (0.35875, 0.48829, 0.14128, 0.01168))
    return np.asarray(np.exp(-8 * places**2) if kind is PixelFilter.GAUSSIAN else (np.abs(places) <= 0.5) + 1e-9)


@lru_cache(maxsize=8)
def pixel_offsets(count: int, filter_width: float, kind: PixelFilter = PixelFilter.BLACKMAN_HARRIS) -> Floats:
    """(count, 2), distributed like the filter."""
    places = np.linspace(-1, 1, 257)
    window = pixel_filter(places, kind)
    cumulative = (np.cumsum(window) - window / 2) / window.sum()
    dense = np.interp((np.arange(count * _PER_STRATUM) + 0.5) / (count * _PER_STRATUM), cumulative, places)
    wholes, middles = np.round(dense * filter_width), slice(_PER_STRATUM // 2, None, _PER_STRATUM)
    fractions, offsets = dense * filter_width - wholes, wholes[middles]
    # Stratified within a pixel too, so that the samples of neighbours fill each other's gaps.
    offsets[np.argsort(fractions[middles], kind="stable")] += np.sort(fractions)[middles]
    return np.stack([offsets, offsets[np.argsort(np.argsort((np.arange(count) * GOLDEN + 0.3) % 1))]], axis=1)


def lens_offsets(count: int, lens: Lens) -> Floats:
    """(count, 2) points of the aperture, in Blender units."""
    # The radii come in an order of their own, or they would follow the pixel offsets.
    index = np.argsort((np.arange(count) * sqrt(2)) % 1)
    radius, angle = np.sqrt((index + 0.5) / count), 2 * pi * GOLDEN * index
    if lens.blades >= 3:
        # Evenly along each blade. As in Cycles, the rotation points at the middle of one.
        half = pi / lens.blades
        blade, share = np.divmod(angle / (2 * half), 1)
        aside = np.arctan((2 * share - 1) * np.tan(half))
        radius, angle = radius * np.cos(half) / np.cos(aside), lens.rotation + 2 * half * blade + aside
    points = np.stack([radius * np.cos(angle) / lens.ratio, radius * np.sin(angle)], axis=1)
    return (points - points.mean(axis=0)) * lens.aperture_radius


@cache
def sphere_directions(groups: int, members: int) -> Floats:
    """(groups, members, 3). Each group is a Fibonacci spiral, turned so that together they keep farthest apart."""
    group, member = np.indices((groups, members))
    z = 1 - 2 * (member + (group + 0.5) / groups) / members

    def turned(step: float) -> Floats:
        angle, radius = 2 * pi * (GOLDEN * member + step * group), np.sqrt(1 - z * z)
        return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)

    def crowding(directions: Floats) -> float:
        flat = directions.reshape(-1, 3)
        return float(np.exp(8 * flat @ flat.T).sum())

    return min(map(turned, np.linspace(0, 1, 97)), key=crowding)


def basis_along(z: Floats) -> Floats:
    """Rows of an orthonormal basis whose third axis is the unit vector z."""
    a, b, c = z.tolist()
    crossed = np.array([[0, -c, b], [c, 0, -a], [-b, a, 0]])  # z cross a vector, at a tenth of np.cross's time
    x = -crossed[:, 2 if abs(c) < 0.999 else 1]
    x /= sqrt(x @ x)
    return np.array([x, crossed @ x, z])


@cache
def blue_noise() -> Floats:
    """A tiling mask of the values 0..1, each put in the largest void that the lower ones leave (Ulichney 1993)."""
    offsets = np.minimum(np.arange(MASK_SIDE), MASK_SIDE - np.arange(MASK_SIDE))
    kernel = np.tile(np.exp(-(offsets[:, None] ** 2 + offsets**2) / (2 * _VOID_RADIUS**2)), (2, 2))
    crowding = np.random.default_rng(1).random((MASK_SIDE, MASK_SIDE)) * 1e-3
    mask = np.zeros_like(crowding, np.float32)
    for rank in range(mask.size):
        y, x = divmod(int(crowding.argmin()), MASK_SIDE)
        mask[y, x] = (rank + 0.5) / mask.size
        crowding += kernel[MASK_SIDE - y : 2 * MASK_SIDE - y, MASK_SIDE - x : 2 * MASK_SIDE - x]
        crowding[y, x] = np.inf
    return mask
