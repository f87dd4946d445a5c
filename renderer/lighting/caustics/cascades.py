"""The parts of the water's level that a light's maps cover, and the depths that they hold."""

from typing import NamedTuple

import numpy as np

from ....scene.arrays import Floats
from ...resources import boxes
from ..region import Region, stepped
from .optics import map_depth, on_level

MAX_CASCADES = 3  # as in caustics.glsl
_FADE = 0.12  # likewise: the share of a cascade, at each edge, across which the next one takes over
_REACHES = 0.65, 2.0, 6.0  # in scales. Farther off, the water is taken to be flat
_DRIFT = 0.07  # for each unit of depth: how far aside a slope of 15 degrees sends light
_SMALLEST = 0.01  # in scales
_STEPS = 4  # of size, for each doubling
_LEAST_GAIN = 1.2  # in area, for which a finer cascade is drawn


class Cascade(NamedTuple):
    area: Floats  # the low and the high corner
    used: Floats  # the share of each side that serves. So its edges move evenly, though its size steps
    top: float  # as `map_depth` measures them
    bottom: float
    rim: float  # the share of the way to its centre that lacks the photons from beside it
    is_deepest: bool

    @property
    def size(self) -> Floats:
        return np.asarray(self.area[1] - self.area[0])

    @property
    def coarseness(self) -> Floats:
        """Its blur on each axis, over that of its texels. The pattern's contrast then does not step with those."""
        return self.used * 2.0 ** (1 / _STEPS)

    def tiles(self, side: int, most: int) -> int:
        """Each spans three steps of depth, over each of which light drifts about a texel. So coarse maps need few."""
        texels = (self.bottom - self.top) * _DRIFT * side / self.size.min()
        return int(np.clip(np.ceil(texels / 3), 1, most))


def fit_cascades(
    region: Region, water: Floats, level: float, image: Floats, spread: float, side: int, reaches_all: bool
) -> list[Cascade]:
    """From the finest, over what is lit below the box `water`. `spread` is the blur for each unit of depth.

    With `reaches_all` there is just one.
    """
    lit = region.bounds.copy()
    if lit[0, 2] >= water[1, 2]:
        return []
    lit[1, 2] = min(lit[1, 2], water[1, 2])
    smallest, deepest = _SMALLEST * region.scale, map_depth(lit[0, 2], image, level)
    top, wet = map_depth(water[1, 2], image, level), boxes.around(on_level(boxes.corners(water), image, level))
    scale = region.exact_scale or region.scale
    is_even = reaches_all or not len(region.spread)
    hulls = [region.outline] if is_even else [region.within(reach * scale) for reach in _REACHES]
    cascades: list[Cascade] = []
    for hull in reversed(hulls):
        box = boxes.intersection(lit, boxes.around(hull))
        if hull[:, 2].min() >= water[1, 2]:
            break
        # In steps, and with corners on texels, so that the pattern stands still while a camera moves.
        bottom = float(stepped(max(map_depth(box[0, 2], image, level), smallest) / (1 - _FADE), _STEPS))
        bottom = max(min(bottom, deepest), top + smallest)
        rim = max(bottom, 0) * (_DRIFT + 2 * spread)
        seen = boxes.around(on_level(boxes.corners(box), image, level))
        if not image[3]:
            seen = boxes.intersection(seen, boxes.around(on_level(hull, image, level)))
        seen = boxes.intersection(seen, boxes.grown(wet, rim))
        if not np.ptp(seen, axis=0).all():
            break
        wanted = np.maximum(np.ptp(seen, axis=0) + 2 * rim, smallest) / (1 - 2 * _FADE)
        size = stepped(wanted, _STEPS)
        low = np.round((seen.mean(axis=0) - size / 2) / (size / side)) * (size / side)
        if not cascades or _LEAST_GAIN * wanted.prod() < (cascades[0].size * cascades[0].used).prod():
            area = np.array([low, low + size])
            cascades.insert(0, Cascade(area, wanted / size, top, bottom, 2 * rim / wanted.max(), bottom >= deepest))
    return cascades
