"""Fits rectangles or a ball to a mesh's faces, given their corners and their normals times their areas."""

from dataclasses import dataclass, replace

import numpy as np

from ..scene.arrays import Floats

_MAX_PATCHES = 8  # of one mesh, besides those that its faces' directions call for
_BALL_FILL, _BALL_ASPECT = 0.3, 1.5  # a ball fills at least this share of its bounds, and is at most this elongated
_SQUARE = 0.999  # the ratio of a rectangle's variances above which it has no long side
AXES = np.concatenate([np.eye(3), -np.eye(3)])


@dataclass(frozen=True, eq=False)
class Patch:
    """Some of a mesh's faces as one rectangle, ball or rod."""

    centre: Floats
    axes: Floats  # columns: two half-sides, and how far the faces reach out of that plane
    facing: Floats  # the sum of the faces' normals times their areas; zero for a ball or a rod
    area: float
    is_rod: bool = False
    is_capped: bool = False
    backdrop: float = 0.0  # how far behind a rectangle the faces may lie

    @property
    def is_ball(self) -> bool:
        return not (self.is_rod or self.facing.any())


def find_panels(corners: Floats, facings: Floats, volume: float) -> list[Patch]:
    """`volume` is signed, and 0 for an open mesh."""
    if volume < 0:
        facings = -facings

    # Faces shine from both sides, so those of an open mesh need not be sorted by their sign.
    sides = np.argmax(facings @ AXES.T, axis=1)
    if not volume:
        facings, sides = np.where(sides[:, None] < 3, facings, -facings), sides % 3
    groups = [np.flatnonzero(sides == side) for side in np.unique(sides)]
    patches = [_as_rectangle(corners[group], facings[group]) for group in groups]
    for _ in range(_MAX_PATCHES):
        worst = max(range(len(groups)), key=lambda index: _misfit(patches[index]))
        halves = _halves(groups[worst], corners) if _misfit(patches[worst]) else []
        if not halves:
            break
        groups[worst : worst + 1] = halves
        patches[worst : worst + 1] = [_as_rectangle(corners[half], facings[half]) for half in halves]
    return patches if volume else patches + [replace(patch, facing=-patch.facing) for patch in patches]


def find_ball(corners: Floats, facings: Floats, volume: float) -> Patch | None:
    """For a closed mesh that is about as wide as it is long and fills its bounds like a ball or a cube."""
    points = corners.reshape(-1, 3)
    extent = np.ptp(points, axis=0)
    if volume < _BALL_FILL * extent.prod() or extent.max() > _BALL_ASPECT * extent.min():
        return None
    centre = points.min(axis=0) + extent / 2
    radius = np.linalg.norm(points - centre, axis=1).max()
    return Patch(centre, radius * np.eye(3), np.zeros(3), float(np.linalg.norm(facings, axis=1).sum()))


def _as_rectangle(corners: Floats, facings: Floats) -> Patch:
    """The rectangle with the faces' centre of area and second moments."""
    areas = np.linalg.norm(facings, axis=1)
    shares = areas / areas.sum()
    centre = shares @ corners.mean(axis=1)
    facing = facings.sum(axis=0)
    normal = facing / np.linalg.norm(facing)
    heights = (corners - centre) @ normal
    flat = corners - centre - heights[..., None] * normal
    weighted = np.concatenate([flat, flat.sum(axis=1, keepdims=True)], axis=1) * np.sqrt(shares / 12)[:, None, None]
    variances, directions = np.linalg.eigh(weighted.reshape(-1, 3).T @ weighted.reshape(-1, 3))
    if variances[1] > _SQUARE * variances[2]:  # follow the mesh's shortest edge
        edges = flat[areas.argmax()] - flat[areas.argmax(), [1, 2, 0]]
        edge = edges[np.linalg.norm(edges, axis=1).argmin()]
        directions[:, 2] = edge / np.linalg.norm(edge)
    long, short = np.sqrt(3 * np.maximum(variances[:0:-1], 1e-8 * variances[2]))
    along = directions[:, 2]
    axes = np.stack([long * along, short * np.cross(normal, along), np.abs(heights).max() * normal], axis=1)
    return Patch(centre, axes, facing, float(areas.sum()))


def _misfit(patch: Patch) -> float:
    """How badly a rectangle stands in for faces that are far apart or not in one plane; 0 if it will do."""
    long, short, depth = np.linalg.norm(patch.axes, axis=0)
    is_sparse = 4 * long * short > 2 * np.linalg.norm(patch.facing)
    return float(patch.area * max(long, depth)) if is_sparse or depth > 0.5 * long else 0.0


def _halves(group: np.ndarray, corners: Floats) -> list[np.ndarray]:
    centres = corners[group].mean(axis=1)
    along = centres[:, np.ptp(centres, axis=0).argmax()]
    is_low = along < (along.min() + along.max()) / 2
    return [group[is_low], group[~is_low]] if is_low.any() else []
