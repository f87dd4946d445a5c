"""Which lights reach the fog and the surfaces that the camera sees by shadow maps, and which by rays.

A shadow map is exact only for a light that is nearly a point. It has no noise, and so serves those, unless there are
very many: each map costs as much as the last, and rays cost the same for any number.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from ....scene.clusters import MOST_HALOS, Cluster, merged
from ....scene.lamps import Lamp, LampKind
from ....scene.settings import Settings
from ..lamps import is_narrow
from ..suns import WIDE_SUN

_MOST_MAPS = 32
_WIDE_LAMP = 0.02  # its radius in scales, from which its penumbrae are wider than a few pixels


def _is_beam(lamp: Lamp) -> bool:
    return is_narrow(lamp) or bool(lamp.pattern and lamp.kind is not LampKind.AREA)


def is_wide(lamp: Lamp, scale: float) -> bool:
    if lamp.kind is LampKind.SUN:
        return lamp.radius > WIDE_SUN
    radius = max(lamp.size) / 2 if lamp.kind is LampKind.AREA else lamp.radius
    return radius > _WIDE_LAMP * scale and not _is_beam(lamp)


def with_few_maps(settings: Settings, lamps: Sequence[Lamp]) -> list[Lamp]:
    """All but the strongest are left to rays. The camera has no say, so that no lamp changes over as it moves."""
    mapped = (it for it in lamps if not (it.kind is LampKind.SUN or _is_beam(it) or it.is_mesh or it.is_fog))
    weak = set(map(id, _strongest_first(mapped)[_MOST_MAPS:])) if settings.bounces else set()
    return [replace(it, is_traced=True) if id(it) in weak else it for it in lamps]


def _strongest_first(lamps: Iterable[Lamp]) -> list[Lamp]:
    return sorted(lamps, key=lambda it: -abs(sum(it.strength)) * (prod(it.size) if it.kind is LampKind.AREA else 1))


def is_sampled(settings: Settings, lamp: Lamp, scale: float) -> bool:
    """Over another engine's picture glowing fog always is, since a path's tags keep its light apart."""
    if lamp.ceiling is not None:
        return False
    if lamp.is_fog:
        return settings.bounces or settings.over_host
    return settings.bounces and (lamp.is_mesh or lamp.is_traced or is_wide(lamp, scale))


def for_shadow_maps(settings: Settings, lamps: list[Lamp], scale: float) -> list[Lamp]:
    """Those that are sampled light only the fog."""
    mapped = [
        replace(it, diffuse_factor=0.0, specular_factor=0.0, is_traced=settings.bounces)
        if is_sampled(settings, it, scale)
        else it
        for it in lamps
    ]
    weak = _strongest_first(filter(_can_merge, mapped))[MOST_HALOS:]
    if not weak:
        return mapped
    places, intensities, radii = map(
        np.array, zip(*((it.matrix[:3, 3], it.strength, it.radius) for it in weak), strict=True)
    )
    left_out = set(map(id, weak))
    balls = merged(weak, np.arange(len(weak)), Cluster(places, intensities, radii**2))
    return [it for it in mapped if id(it) not in left_out] + balls


def _can_merge(lamp: Lamp) -> bool:
    is_plain = lamp.kind is LampKind.POINT and not (lamp.is_mesh or lamp.is_fog or lamp.pattern or lamp.reach)
    return lamp.is_traced and is_plain and min(lamp.strength) >= 0 < max(lamp.strength)
