"""Shares out the light of small bright spots, such as the sun's patch in a room, which too few rays find by chance.

All rays together do tell how much light comes from there. Some of their ends become virtual point lights (Keller 1997),
and each one's share of that sum goes to the rays' origins by how well they see it.
"""

from collections.abc import Callable

import numpy as np

from ....scene.arrays import Floats
from . import directions
from .hierarchy import curve_order
from .lists import dots, sums, take
from .rays import Rays

_BRIGHT = 3.0  # times the mean ray's light
_LEAST_SHARE = 0.1  # of all the rays' light, below which their own noise is faint enough
_NEAR = 0.1  # in scales: from nearer than this a spot is large, and left to the rays
_RAYS_PER_LOOK, _LOOKS_PER_LIGHT = 3, 300


def share_out(
    rays: Rays,
    light: Floats,
    distances: Floats,
    facings: Floats,
    scale: float,
    unblocked: Callable[[Floats, Floats, Floats], Floats],
) -> Floats:
    """The `light` of the diffuse rays, with the same sum and less noise. `facings` are the normals at their ends."""
    brightness, near2 = light @ np.ones(3, np.float32), np.float32((_NEAR * scale) ** 2)
    limit = _BRIGHT * float(brightness.sum()) / max(len(light), 1)
    bright = np.flatnonzero(brightness > max(limit, 0))
    away2 = distances[bright] ** 2
    excess = light[bright] * ((1 - limit / brightness[bright]) * away2 / (away2 + near2))[:, None]
    if not excess.sum() > _LEAST_SHARE * abs(brightness.sum()):
        return light
    ends = rays.origins[bright] + rays.ways[bright] * distances[bright, None]
    order, looking = curve_order(ends), np.arange(0, len(light), _RAYS_PER_LOOK)
    count = len(looking) // _LOOKS_PER_LIGHT + 1
    running = np.cumsum(excess[order].sum(axis=1), dtype=np.float64)
    chosen = order[np.searchsorted(running, (np.arange(count) + 0.5) * running[-1] / count)]
    finders, places, colors = bright[chosen], ends[chosen], excess[chosen]
    powers = colors / colors.sum(axis=1, keepdims=True) * np.float32(running[-1] / count)

    def form_factors(takers: np.ndarray, lights: np.ndarray) -> tuple[Floats, Floats, Floats]:
        offsets, normals = take(places, lights) - take(rays.origins, takers), take(rays.normals, takers)
        lengths = np.sqrt(dots(offsets, offsets)) + 1e-20
        ways = offsets / lengths[:, None]
        taken = np.where(dots(normals, normals) > 0, np.maximum(dots(normals, ways), 0), np.float32(0.25))
        return taken * np.maximum(-dots(take(facings, finders[lights]), ways), 0) / (lengths**2 + near2), ways, lengths

    lights = (directions.chances(rays.numbers[looking] // _RAYS_PER_LOOK, 2) * count).astype(np.int64)
    factors, ways, lengths = form_factors(looking, lights)
    facing = np.flatnonzero(factors > 0)
    looking, lights = looking[facing], lights[facing]
    seen = unblocked(take(rays.origins, looking), take(ways, facing), lengths[facing] * 0.995) * factors[facing, None]
    # The ray that found a light counts as one more look, or a lone glimpse from afar would get all its power.
    totals = sums(lights, seen, count) + form_factors(finders, np.arange(count))[0][:, None] + 1e-30
    light = light.copy()
    light[bright] -= excess
    light[looking] += seen * take(powers / totals, lights)
    return light
