"""Which lights reach the fog and the surfaces that the camera sees by shadow maps, and which by rays.

A shadow map is exact only for a light that is nearly a point. It has no noise, and so serves those.
"""

from dataclasses import replace

from ....scene.lamps import Lamp, LampKind
from ....scene.settings import Settings
from ..lamps import is_narrow
from ..suns import WIDE_SUN

_WIDE_LAMP = 0.02  # its radius in scales, from which its penumbrae are wider than a few pixels


def is_wide(lamp: Lamp, scale: float) -> bool:
    if lamp.kind is LampKind.SUN:
        return lamp.radius > WIDE_SUN
    radius = max(lamp.size) / 2 if lamp.kind is LampKind.AREA else lamp.radius
    is_beam = is_narrow(lamp) or (lamp.pattern and lamp.kind is not LampKind.AREA)
    return radius > _WIDE_LAMP * scale and not is_beam


def is_sampled(settings: Settings, lamp: Lamp, scale: float) -> bool:
    """Over another engine's picture glowing fog always is, since a path's tags keep its light apart."""
    if lamp.is_fog:
        return settings.bounces or settings.over_host
    return settings.bounces and (lamp.is_mesh or is_wide(lamp, scale))


def for_shadow_maps(settings: Settings, lamps: list[Lamp], scale: float) -> list[Lamp]:
    """Those that are sampled light only the fog."""
    return [
        replace(it, diffuse_factor=0.0, specular_factor=0.0, is_traced=settings.bounces)
        if is_sampled(settings, it, scale)
        else it
        for it in lamps
    ]
