"""Where the grids lie: one over all the fog, and finer ones within it, at the region's core and on dense volumes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....scene.arrays import Bools, Floats
from ....scene.fog import HeightLayer
from ...device import atlas_side
from ...resources import FrameContext, Models, boxes
from ...resources.media import Media
from ...resources.media.occupancy import occupied_boxes
from ...resources.media.thickness import thick_fog
from ..region import Region, stepped

_SIDES = 32, 64  # the most cells along a grid: the second where it has more than a cube of the first
_MOST_CELLS = 80_000
MAX_GRIDS = 6
_FINER = 0.45  # a grid is worth its time if it is at most this much of the one around it
_MOST_ZOOM = 24.0
_FROXELS_PER_CELL = 115  # at which solving takes about as long as the rest of a frame
_MORE_IF_THICK = 2.0  # a cloud owes most of its light and shape to the grid
_FINEST_AT = 0.6  # how far into the region the finest cube's centre lies, in its half widths


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays on it are indexed by x, y and z."""

    box: Floats
    shape: tuple[int, int, int]
    index: int  # among those of a frame

    @property
    def cell(self) -> Floats:
        return (self.box[1] - self.box[0]) / self.shape

    @cached_property
    def nodes(self) -> Floats:
        """The cells' centres."""
        return self.box[0] + (np.moveaxis(np.indices(self.shape), 0, -1) + 0.5) * self.cell

    def holds(self, points: Floats) -> Bools:
        return np.asarray(((points >= self.box[0]) & (points < self.box[1])).all(axis=-1))


def side_for(grids: list[Grid]) -> int:
    """Of a cube in a texture that holds any of them."""
    return atlas_side(_SIDES[any(max(grid.shape) > _SIDES[0] for grid in grids)])


def scatters(media: Media) -> Bools:
    """Fog that casts no shadow takes no light away, so what it passed on would grow with every bounce."""
    return media.visible & media.where(lambda it: it.casts_shadow if it.scatters_again is None else it.scatters_again)


def choose_grids(
    frame: FrameContext, casters: Models | None, media: Media, layers: list[HeightLayer], region: Region, wanted: Bools
) -> list[Grid]:
    """For the `wanted` fog, from coarse to fine."""
    quality, extinctions = frame.quality, media.records["sigma_t"].mean(axis=1)
    bounded = wanted & ~media.endless & ((extinctions > 0) | ~media.uniform | media.glows)
    around = occupied_boxes(frame, media)
    parts = list(around[bounded])
    cubes = _around_core(layers, region)
    if (wanted & media.endless).any():
        parts.append(_within_layers(frame, casters, layers, region.scale, cubes[0]))
    if not parts:
        return []
    chosen = [boxes.union(np.array(parts))]
    for cube in cubes:
        box = boxes.intersection(cube, chosen[0])
        if (box[1] > box[0]).all() and _size(box) < _FINER * _size(chosen[-1]):
            chosen.append(box)
    dense = bounded & ((extinctions * _size(around) > 1) | ~media.uniform)
    _add_volumes(region, chosen, around[dense])
    cells = float(np.clip(quality.grid_size**2 * quality.slices / _FROXELS_PER_CELL, 1000, _MOST_CELLS))
    if frame.scene.settings.multiple_scattering and thick_fog(frame, media).clusters:
        cells *= _MORE_IF_THICK
    return [_divided(box, cells / len(chosen) ** 0.5, index) for index, box in enumerate(chosen)]


def _size(box: Floats) -> Floats:
    return np.ptp(box, axis=-2).max(axis=-1)


def _around_core(layers: list[HeightLayer], region: Region) -> list[Floats]:
    """Cubes, the widest first. They grow and move in steps, so that the light stands still while a camera moves."""
    haze = sum(max(np.mean(layer.medium.extinction), 0) for layer in layers if not layer.falloff)
    sight = min(2 / max(float(haze), 1e-30), float(np.linalg.norm(np.ptp(region.outline, axis=0))))
    reach = float(stepped(min(region.scale, sight)))
    centre = region.centre + region.spread.sum(axis=0) / max(len(region.spread), 1) * _FINEST_AT * reach
    # Light is lost at the widest cube's faces, so where it can, that one follows the fog and not the view.
    widest = min(3 * sight, _MOST_ZOOM * reach)
    reaches = np.geomspace(widest, reach, 3 if widest > 8 * reach else 2)
    return [boxes.grown(np.round(centre / each * 8) * each / 8, each) for each in reaches]


def _within_layers(
    frame: FrameContext, casters: Models | None, layers: list[HeightLayer], scale: float, cube: Floats
) -> Floats:
    """Height layers matter from where they are opaque, or the ground, up to where next to nothing is left of them."""
    layers = [layer for layer in layers if max(layer.medium.extinction) > 0]
    if not layers or any(layer.falloff <= 0 for layer in layers):
        return cube
    base, falloff, density = np.array([(it.base_height, it.falloff, max(it.medium.extinction)) for it in layers]).T
    opaque = (base - frame.origin[2] + np.log(density / falloff / 8) / falloff).max()
    models = casters.boxes[casters.casting] if casters else np.zeros((0, 2, 3))
    wide = models[np.ptp(models, axis=1)[:, :2].min(axis=1) > scale]
    bottom = max(opaque, wide[:, 0, 2].min() if len(wide) else -np.inf)
    top = (np.maximum(base - frame.origin[2], bottom) + 4 / falloff).max()
    box, height = cube.copy(), min(top - bottom, _size(cube))
    box[:, 2] = np.clip(cube[0, 2], bottom, top - height) + np.array([0, height])
    return box


def _add_volumes(region: Region, chosen: list[Floats], around: Floats) -> None:
    """Those that look largest from the region's centre first, each with the others that it touches."""
    away = np.linalg.norm(around.mean(axis=1) - region.centre, axis=1)
    lit = np.ptp(boxes.intersection(around, region.bounds), axis=1).all(axis=1)
    angles = _size(around) / (away + _size(around)) * lit
    for index in np.argsort(-angles, kind="stable")[: min(np.count_nonzero(angles), 4 * MAX_GRIDS)]:
        box = around[index]
        touches = ((around[:, 0] <= box[1]) & (around[:, 1] >= box[0])).all(axis=1)
        box = boxes.union(around[touches & (_size(around) < 1.5 * _size(box))])
        outer = [each for each in chosen if (each[0] <= box[0]).all() and (each[1] >= box[1]).all()]
        if len(chosen) < MAX_GRIDS and _size(box) < _FINER * min(map(_size, outer)):
            chosen.append(box)
    chosen.sort(key=lambda box: -float(_size(box)))


def _divided(box: Floats, cells: float, index: int) -> Grid:
    """Between cubic cells and equally many each way: thin fog varies most across its thickness."""
    box = boxes.grown(box, 1e-4 * _size(box))
    extents = np.ptp(box, axis=0) ** 0.5
    x, y, z = np.clip(extents * (cells / extents.prod()) ** (1 / 3), 4, _SIDES[int(cells > _SIDES[0] ** 3)])
    return Grid(box, (round(x), round(y), 4 * round(z / 4)), index)  # the halves of the cells fill whole slabs
