"""Where the grids lie: one over all the fog, and finer ones within it, before the camera and around dense volumes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ....scene.arrays import Bools, Floats
from ... import boxes
from ...camera import not_empty
from ...media.records import EXTINCTION

if TYPE_CHECKING:
    from ...stage import Stage

MAX_SIDE = 32  # as many as multiple_scattering/walls.glsl has outputs
MAX_GRIDS = 6
_FINER = 0.45  # a grid is worth its time if it is at most this much of the one around it
_MOST_ZOOM = 24.0


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays on it are indexed by x, y and z."""

    box: Floats
    shape: tuple[int, int, int]

    @property
    def cell(self) -> Floats:
        return (self.box[1] - self.box[0]) / self.shape

    @cached_property
    def nodes(self) -> Floats:
        """The cells' centres."""
        return self.box[0] + (np.moveaxis(np.indices(self.shape), 0, -1) + 0.5) * self.cell

    def holds(self, points: Floats) -> Bools:
        return np.asarray(((points >= self.box[0]) & (points < self.box[1])).all(axis=-1))


def scatters(stage: "Stage") -> Bools:
    """Fog that casts no shadow takes no light away, so what it passed on would grow with every bounce."""
    return stage.media.visible & stage.media.casting


def choose_grids(stage: "Stage") -> list[Grid]:
    """From coarse to fine."""
    media, quality = stage.media, stage.quality
    extinctions = media.records[:, EXTINCTION, :3].mean(axis=1)
    bounded = scatters(stage) & ~media.endless & ((extinctions > 0) | ~media.uniform)
    parts = list(boxes.around(media.corners[bounded]))
    views = _around_view(stage)
    if (scatters(stage) & media.endless).any():
        parts.append(_within_layers(stage, views[0]))
    if not parts:
        return []
    chosen = [boxes.union(np.array(parts))]
    for view in views:
        box = boxes.intersection(view, chosen[0])
        if (box[1] > box[0]).all() and _size(box) < _FINER * _size(chosen[-1]):
            chosen.append(box)
    dense = bounded & ((extinctions * _size(boxes.around(media.corners)) > 1) | ~media.uniform)
    _add_volumes(stage, chosen, media.corners[dense])
    cells = float(np.clip(quality.grid_size**2 * quality.slices / 115, 1000, MAX_SIDE**3))
    return [_divided(box, cells / len(chosen) ** 0.5) for box in chosen]


def _size(box: Floats) -> Floats:
    return np.ptp(box, axis=-2).max(axis=-1)


def _around_view(stage: "Stage") -> list[Floats]:
    """Cubes, the widest first. They grow and move in steps, so that the light stands still while the camera moves."""
    camera = stage.camera
    haze = sum(max(np.mean(layer.medium.extinction), 0) for layer in stage.media.layers if not layer.falloff)
    sight = min(2 / max(float(haze), 1e-30), camera.far)
    reach = 2 ** (np.ceil(2 * np.log2(min(stage.scale, sight))) / 2)
    depth = 0.6 * reach
    if camera.orthographic:
        hits = stage.surveyed_depths[np.isfinite(stage.surveyed_depths)]
        depth = min(float(np.median(hits)), camera.near + sight / 2) if len(hits) else camera.near + depth
    centre = camera.frustum(depth, depth).mean(axis=0)
    # Light is lost at the widest cube's faces, so where it can, that one follows the fog and not the view.
    widest = min(3 * sight, _MOST_ZOOM * reach)
    reaches = np.geomspace(widest, reach, 3 if widest > 8 * reach else 2)
    return [boxes.grown(np.round(centre / each * 8) * each / 8, each) for each in reaches]


def _within_layers(stage: "Stage", cube: Floats) -> Floats:
    """Height layers matter from where they are opaque, or the ground, up to where next to nothing is left of them."""
    layers = [layer for layer in stage.media.layers if max(layer.medium.extinction) > 0]
    if not layers or any(layer.falloff <= 0 for layer in layers):
        return cube
    base, falloff, density = np.array([(it.base_height, it.falloff, max(it.medium.extinction)) for it in layers]).T
    opaque = (base - stage.origin[2] + np.log(density / falloff / 8) / falloff).max()
    solids = stage.solids.boxes[stage.solids.casting]
    wide = solids[np.ptp(solids, axis=1)[:, :2].min(axis=1) > stage.scale]
    bottom = max(opaque, wide[:, 0, 2].min() if len(wide) else -np.inf)
    top = (np.maximum(base - stage.origin[2], bottom) + 4 / falloff).max()
    box, height = cube.copy(), min(top - bottom, _size(cube))
    box[:, 2] = np.clip(cube[0, 2], bottom, top - height) + np.array([0, height])
    return box


def _add_volumes(stage: "Stage", chosen: list[Floats], corners: Floats) -> None:
    """Those that are largest in the picture first, each with the others that it touches."""
    camera, around = stage.camera, boxes.around(corners)
    rectangles = camera.rectangles(corners, boxes.EDGES, camera.near, camera.far)
    areas = np.prod(rectangles[:, 2:] - rectangles[:, :2], axis=1) * not_empty(rectangles)
    for index in np.argsort(-areas, kind="stable")[: min(np.count_nonzero(areas), 4 * MAX_GRIDS)]:
        box = around[index]
        touches = ((around[:, 0] <= box[1]) & (around[:, 1] >= box[0])).all(axis=1)
        box = boxes.union(around[touches & (_size(around) < 1.5 * _size(box))])
        outer = [each for each in chosen if (each[0] <= box[0]).all() and (each[1] >= box[1]).all()]
        if len(chosen) < MAX_GRIDS and _size(box) < _FINER * min(map(_size, outer)):
            chosen.append(box)
    chosen.sort(key=lambda box: -float(_size(box)))


def _divided(box: Floats, cells: float) -> Grid:
    """Between cubic cells and equally many each way: thin fog varies most across its thickness."""
    box = boxes.grown(box, 1e-4 * _size(box))
    extents = np.ptp(box, axis=0) ** 0.5
    x, y, z = np.clip(extents * (cells / extents.prod()) ** (1 / 3), 4, MAX_SIDE)
    return Grid(box, (round(x), round(y), 4 * round(z / 4)))  # the halves of the cells fill whole slabs
