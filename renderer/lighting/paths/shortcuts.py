"""Which lights reach the fog and the surfaces that the camera sees by shadow maps, and which by rays.

A shadow map is exact only for a light that is nearly a point. It has no noise, and so serves those, unless there are
very many: each map costs as much as the last, and rays cost the same for any number.
"""

from collections.abc import Iterable, Sequence
from math import hypot, pi, prod

import numpy as np

from ....scene.changing import changed
from ....scene.clusters import MOST_HALOS, Cluster, merged
from ....scene.lamps import Lamp, LampKind
from ....scene.settings import Settings
from ..lamps import is_narrow
from ..suns import WIDE_SUN

_MOST_MAPS = 32
_OPEN_SPREAD = 3.0  # radians, past which an area lamp shines by the cosine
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
    return [changed(it, is_traced=True) if id(it) in weak else it for it in lamps]


def _strongest_first(lamps: Iterable[Lamp]) -> list[Lamp]:
    return sorted(lamps, key=lambda it: -abs(sum(it.strength)) * (prod(it.size) if it.kind is LampKind.AREA else 1))


def is_sampled(settings: Settings, lamp: Lamp, scale: float) -> bool:
    """Over another engine's picture glowing fog always is, since a path's tags keep its light apart."""
    if lamp.ceiling is not None:
        return False
    if lamp.is_fog:
        return settings.bounces or settings.over_host
    return settings.bounces and (lamp.is_mesh or lamp.is_traced or is_wide(lamp, scale))


def for_shadow_maps(settings: Settings, lamps: list[Lamp], scale: float, growth: float) -> list[Lamp]:
    """Those that are sampled light only the fog. A small picture, by its `growth`, has room for fewer halos."""
    mapped = [
        changed(it, diffuse_factor=0.0, specular_factor=0.0, is_traced=settings.bounces)
        if is_sampled(settings, it, scale)
        else it
        for it in lamps
    ]
    many = _strongest_first(filter(_can_merge, mapped))
    if len(many) <= MOST_HALOS:
        return mapped
    left_out = many[int(MOST_HALOS * min(growth, 1) ** 2) :]
    weak = [_as_spot(it) if it.kind is LampKind.AREA else it for it in left_out]
    places, intensities, radii = map(
        np.array, zip(*((it.matrix[:3, 3], it.strength, it.radius) for it in weak), strict=True)
    )
    balls = merged(weak, np.arange(len(weak)), Cluster(places, intensities, radii**2))
    gone = set(map(id, left_out))
    return [it for it in mapped if id(it) not in gone] + balls


def _as_spot(area: Lamp) -> Lamp:
    """From afar. This spot's fade is close to a cosine, and has the same integral."""
    size = prod(area.size) * (pi / 4 if area.elliptical else 1)
    strength, radius = tuple(each * size for each in area.strength), hypot(*area.size) / 12**0.5
    return changed(area, kind=LampKind.SPOT, spot_size=pi, spot_blend=1.0, strength=strength, radius=radius)


def _can_merge(lamp: Lamp) -> bool:
    is_plain = lamp.kind is not LampKind.SUN and lamp.spread > _OPEN_SPREAD
    is_plain &= not (lamp.is_mesh or lamp.is_fog or lamp.pattern or lamp.reach)
    return lamp.is_traced and is_plain and min(lamp.strength) >= 0 < max(lamp.strength)
