"""Where the voxels of the fog on paths lie: a grid over all of it, and finer ones at the core and on dense volumes."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats
from ...resources import FrameContext, boxes
from ...resources.media import Media
from ...resources.media.columns import SLAB
from ...resources.media.occupancy import occupied_boxes
from ...resources.media.records import flatness
from ...resources.media.thickness import thick_fog
from ..region import Region, stepped

_MOST_SIDE, _LEAST_VOXELS, _MOST_VOXELS = 192, 8000, 640_000
_MOST_DECK_SIDE, _MOST_DECK_VOXELS, _DECK_EVENNESS = 448, 2_000_000, 0.9
_MOST_GRIDS = 6
_FINER = 0.45  # a grid is worth its time if it is at most this much of the one around it
_MOST_ZOOM = 24.0
_FROXELS_PER_VOXEL = 14
_MORE_IF_SCATTERING = 3.0  # a cloud owes most of its light and shape to multiple scattering
_FINEST_AT = 0.6  # how far into the region the finest cube's centre lies, in its half widths


@dataclass(frozen=True, eq=False)
class Grid:
    box: Floats
    shape: tuple[int, int, int]

    @property
    def voxel(self) -> Floats:
        return (self.box[1] - self.box[0]) / self.shape


def choose_grids(frame: FrameContext, media: Media, region: Region, wanted: Bools) -> list[Grid]:
    """For the `wanted` fog, which has an edge, from coarse to fine."""
    quality, extinctions = frame.quality, media.records["sigma_t"].mean(axis=1)
    wanted = wanted & ((extinctions > 0) | ~media.uniform | media.glows)
    if not wanted.any():
        return []
    around = occupied_boxes(frame, media)
    chosen = [boxes.union(around[wanted])]
    for cube in _around_core(region):
        box = boxes.intersection(cube, chosen[0])
        if (box[1] > box[0]).all() and _size(box) < _FINER * _size(chosen[-1]):
            chosen.append(box)
    dense = wanted & ((extinctions * _size(around) > 1) | ~media.uniform)
    _add_volumes(region, chosen, around[dense])
    voxels = float(np.clip(quality.grid_size**2 * quality.slices / _FROXELS_PER_VOXEL, _LEAST_VOXELS, _MOST_VOXELS))
    if frame.scene.settings.multiple_scattering:
        voxels *= _MORE_IF_SCATTERING
    grids = [_divided(box, voxels / len(chosen) ** 0.5) for box in chosen]
    if (decks := wanted & thick_fog(frame, media).decks).any():
        # In the others its clouds would blur into a sheet.
        voxels = min(voxels * float(flatness(media.records[decks]).max()), _MOST_DECK_VOXELS)
        deck = _divided(boxes.union(around[decks]), voxels, _DECK_EVENNESS, _MOST_DECK_SIDE)
        grids.insert(1 + sum(bool(grid.voxel.prod() > deck.voxel.prod()) for grid in grids[1:]), deck)
    return grids


def _size(box: Floats) -> Floats:
    return np.ptp(box, axis=-2).max(axis=-1)


def _around_core(region: Region) -> list[Floats]:
    """Cubes, the widest first. They grow and move in steps, so that the light stands still while a camera moves."""
    sight = float(np.linalg.norm(np.ptp(region.outline, axis=0)))
    reach = float(stepped(min(region.scale, sight)))
    centre = region.centre + region.spread.sum(axis=0) / max(len(region.spread), 1) * _FINEST_AT * reach
    widest = float(stepped(min(3 * sight, _MOST_ZOOM * reach)))
    reaches = np.geomspace(widest, reach, 3 if widest > 8 * reach else 2)
    return [boxes.grown(np.round(centre / each * 8) * each / 8, each) for each in reaches]


def _add_volumes(region: Region, chosen: list[Floats], around: Floats) -> None:
    """Those that look largest from the region's centre first, each with the others that it touches."""
    away = np.linalg.norm(around.mean(axis=1) - region.centre, axis=1)
    lit = np.ptp(boxes.intersection(around, region.bounds), axis=1).all(axis=1)
    angles = _size(around) / (away + _size(around)) * lit
    for index in np.argsort(-angles, kind="stable")[: min(np.count_nonzero(angles), 4 * _MOST_GRIDS)]:
        box = around[index]
        touches = ((around[:, 0] <= box[1]) & (around[:, 1] >= box[0])).all(axis=1)
        box = boxes.union(around[touches & (_size(around) < 1.5 * _size(box))])
        outer = [each for each in chosen if (each[0] <= box[0]).all() and (each[1] >= box[1]).all()]
        if len(chosen) < _MOST_GRIDS and _size(box) < _FINER * min(map(_size, outer)):
            chosen.append(box)
    chosen.sort(key=lambda box: -float(_size(box)))


def _divided(box: Floats, voxels: float, evenness: float = 0.5, most_side: int = _MOST_SIDE) -> Grid:
    """Between cubic voxels and equally many each way: thin fog varies most across its thickness."""
    box = boxes.grown(box, 1e-4 * _size(box))
    extents = np.ptp(box, axis=0) ** evenness
    x, y, z = np.clip(extents * (voxels / extents.prod()) ** (1 / 3), SLAB, most_side)
    return Grid(box, (round(x), round(y), SLAB * round(z / SLAB)))
