"""Fits rods to a mesh whose faces wrap around it: tubes, bars, slabs, and rings and letters made of them."""

import numpy as np

from ..scene.arrays import Floats
from ..scene.lamps import rod_area
from .patches import Patch

MAX_RODS = 24  # of one mesh
_POINTS, _FEWEST_POINTS = 8192, 32
_R2 = np.array([0.7548777, 0.5698403])  # steps that spread points evenly over a square
_SOLID, _HOLLOW = 0.88, 1.5  # a rod's faces have between these shares of its area, unless it stands for gaps or layers
_CLOSE_ENOUGH = 0.004  # of the mesh's length: a rod may be this much wider than its faces
_ONE_SIDED = 0.35  # the length of the mean normal, above which faces are a sheet
_SLENDER = 5  # the length over the width that an open mesh needs, or it may be a wall around the scene
_THINNEST = 1e-3  # of a rod's width


def find_rods(corners: Floats, facings: Floats, is_closed: bool) -> list[list[Patch]]:
    """Ever finer fits, each with one more rod; none for a mesh of another kind."""
    areas = np.linalg.norm(facings, axis=1)
    if np.linalg.norm(facings.sum(axis=0)) > _ONE_SIDED * areas.sum():
        return []
    points, share = _scattered(corners, facings, areas), float(areas.sum()) / _POINTS
    groups, fits = [points], [[_fitted(points, share, is_closed)]]
    tolerance = _CLOSE_ENOUGH * 2 * _half_sizes(fits[0][0])[0]
    while len(groups) < MAX_RODS:
        rods = fits[-1].copy()
        misfits = [
            _misfit(rod, tolerance) * (len(group) > _FEWEST_POINTS) for rod, group in zip(rods, groups, strict=True)
        ]
        worst = int(np.argmax(misfits))
        if not misfits[worst]:
            break
        groups[worst : worst + 1], rods[worst : worst + 1] = _halved(groups[worst], rods[worst], share)
        fits.append(rods)

    sizes, weights = np.array([_half_sizes(rod) for rod in fits[-1]]), [len(group) for group in groups]
    one_sided = np.average([np.linalg.norm(group[:, 3:].mean(axis=0)) for group in groups], weights=weights)
    is_slender = sizes[:, 0].sum() > _SLENDER * sizes[:, 1].mean() * len(sizes) ** 0.5
    is_hollow = len(groups) == 1 and _fill(fits[0][0]) > _HOLLOW
    return fits if one_sided < _ONE_SIDED and (is_closed or is_slender) and not is_hollow else []


def _scattered(corners: Floats, facings: Floats, areas: Floats) -> Floats:
    """Points with equal shares of the area, each with its normal. A tube's faces may be as long as all of it."""
    order = np.arange(_POINTS) + 0.5
    triangles = np.searchsorted(np.cumsum(areas), order / _POINTS * areas.sum())
    across = order[:, None] * _R2 % 1
    across = np.where(across.sum(axis=1, keepdims=True) > 1, 1 - across, across)
    first, *others = corners[triangles].swapaxes(0, 1)
    points = first + (others[0] - first) * across[:, :1] + (others[1] - first) * across[:, 1:]
    return np.hstack([points, facings[triangles] / areas[triangles, None]])


def _fitted(points: Floats, share: float, is_capped: bool = False) -> Patch:
    """The rod with the points' centre and second moments."""
    centre = points[:, :3].mean(axis=0)
    offsets = points[:, :3] - centre
    variances, directions = np.linalg.eigh(offsets.T @ offsets / len(points))
    thin, wide, long = np.maximum(variances, 1e-12 * variances[2] + 1e-30)
    # Half a length squared is three variances along a flat side, and two around a circle.
    across = 3 - (thin / wide) ** 0.5
    sizes = np.sqrt([3 * long, across * wide, max(2 * thin, _THINNEST**2 * wide)])
    # Caps add to the variance, but a rod must not reach past its faces.
    sizes[0] = max(min(sizes[0], np.abs(offsets @ directions[:, 2]).max()), sizes[1])
    return Patch(centre, directions[:, ::-1] * sizes, np.zeros(3), share * len(points), True, is_capped)


def _halved(points: Floats, rod: Patch, share: float) -> tuple[list[Floats], list[Patch]]:
    """Across its length, or along it where that parts two strokes."""
    ways = []
    for axis in rod.axes.T[:2]:
        is_low = (points[:, :3] - rod.centre) @ axis < 0
        halves = [points[is_low], points[~is_low]] if 0 < is_low.sum() < len(points) else np.array_split(points, 2)
        ways.append((halves, [_fitted(half, share) for half in halves]))
    return min(ways, key=lambda way: sum(half.area / min(_fill(half), 1) for half in way[1]))


def _half_sizes(rod: Patch) -> Floats:
    return np.asarray(np.linalg.norm(rod.axes, axis=0))


def _fill(rod: Patch) -> float:
    return rod.area / float(rod_area(_half_sizes(rod), rod.is_capped))


def _misfit(rod: Patch, tolerance: float) -> float:
    """How much light a rod moves how far; 0 if it will do."""
    fill, (long, wide, _) = _fill(rod), _half_sizes(rod)
    # One that is mostly empty may have its gaps along its length.
    gap = (1 - fill) * (wide if fill > 0.5 else (long * wide) ** 0.5)
    return float(rod.area * gap) if fill < _SOLID and gap > tolerance else 0.0
