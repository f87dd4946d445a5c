"""Blender's lights in Cycles' units."""

from dataclasses import dataclass
from math import hypot, pi, sin, tan
from typing import Any

import numpy as np

from ..scene.arrays import Floats, Vec3
from ..scene.lamps import Lamp, LampKind
from .checked import Checked, Warn, scaled
from .memory import changed
from .transforms import IDENTITY, without_scale


@dataclass(frozen=True, eq=False)
class LampSource:
    """A light before its object's transform, whose scale can change its size and brightness."""

    lamp: Lamp
    spreads_power: bool  # an area lamp's strength is still its power over pi, to be divided by its area

    def placed(self, matrix: Floats) -> Lamp | None:
        lamp = self.lamp
        x, y, z = (hypot(*axis) for axis in matrix[:3, :3].T.tolist())
        if lamp.kind is LampKind.AREA:
            size = lamp.size[0] * x, lamp.size[1] * y
            area = size[0] * size[1] * (pi / 4 if lamp.elliptical else 1.0)
            if area < 1e-18:
                return None
            strength = scaled(lamp.strength, 1 / area) if self.spreads_power else lamp.strength
            return changed(lamp, matrix=without_scale(matrix), size=size, strength=strength)
        if lamp.kind is LampKind.SPOT and min(x, y, z) > 1e-6 * max(x, y, z):
            return changed(lamp, matrix=without_scale(matrix), spot_stretch=(x / z, y / z))
        return changed(lamp, matrix=without_scale(matrix))


def ray_factors(obj: Any, instancer: Any) -> dict[str, Any]:
    """Lamp fields for the Ray Visibility switches of an object that gives light."""
    return {
        "fog_factor": float(obj.visible_volume_scatter and instancer.visible_volume_scatter),
        "diffuse_factor": float(obj.visible_diffuse and instancer.visible_diffuse),
        "specular_factor": float(obj.visible_glossy and instancer.visible_glossy),
    }


def read_lamp(obj: Any, instancer: Any, node_color: Vec3, warn: Warn) -> LampSource | None:
    """None for a light that lights nothing."""
    light, owner = obj.data, f'Light "{obj.name}"'
    kind = LampKind[light.type]
    if kind is LampKind.AREA and getattr(getattr(light, "cycles", None), "is_portal", False):
        return None
    numbers = Checked(light, owner, warn)
    # Exposure, temperature and Normalize came with Blender 4.5.
    power = numbers.number("energy") * 2 ** (numbers.number("exposure", -64, 64) if hasattr(light, "exposure") else 0)
    color = np.multiply(numbers.color("color"), node_color)
    if getattr(light, "use_temperature", False):
        color *= numbers.color("temperature_color")
    normalize = getattr(light, "normalize", True)

    factors = ray_factors(obj, instancer)
    factors["fog_factor"] *= numbers.number("volume_factor", 0) * Checked(light.fogbank, owner, warn).number("strength")
    factors["diffuse_factor"] *= numbers.number("diffuse_factor", 0)
    factors["specular_factor"] *= numbers.number("specular_factor", 0)
    if not (power and color.any() and any(factors.values())):
        return None
    linking = obj.light_linking
    if linking.receiver_collection or linking.blocker_collection:
        warn(f"{owner} uses light linking, which Fogbank ignores: it lights every object. Use view layers instead.")

    shape, per_watt = _SHAPES[kind](light, numbers, normalize)
    if kind is not LampKind.SUN and light.use_custom_distance:
        shape["reach"] = numbers.number("cutoff_distance", 1e-6)
    lamp = Lamp(
        obj.name,
        kind,
        IDENTITY,
        scaled(color.tolist(), power * per_watt),
        casts_shadow=light.use_shadow and light.fogbank.shadow,
        **shape,
        **factors,
    )
    return LampSource(lamp, normalize)


# Each gives the Lamp's fields, and its strength for a power of 1.
def _sun(light: Any, numbers: Checked, normalize: bool) -> tuple[dict[str, Any], float]:
    half_angle = numbers.number("angle", 0, pi) / 2
    disc = pi * sin(half_angle) ** 2
    return {"radius": tan(min(half_angle, 1.5))}, 1.0 if normalize or not disc else disc


def _point(light: Any, numbers: Checked, normalize: bool) -> tuple[dict[str, Any], float]:
    radius = numbers.number("shadow_soft_size", 0)
    surface = 1.0 if normalize else (4 * pi * radius**2 or 4.0)
    return {"radius": radius, "is_ball": not light.use_soft_falloff}, surface / (4 * pi)


def _spot(light: Any, numbers: Checked, normalize: bool) -> tuple[dict[str, Any], float]:
    shape, per_watt = _point(light, numbers, normalize)
    cone = {"spot_size": numbers.number("spot_size", 1e-3, pi), "spot_blend": numbers.number("spot_blend", 0, 1)}
    return shape | cone, per_watt


def _area(light: Any, numbers: Checked, normalize: bool) -> tuple[dict[str, Any], float]:
    width = numbers.number("size", 0)
    height = numbers.number("size_y", 0) if light.shape in {"RECTANGLE", "ELLIPSE"} else width
    elliptical = light.shape in {"DISK", "ELLIPSE"}
    return {"size": (width, height), "elliptical": elliptical, "spread": numbers.number("spread", 1e-3, pi)}, 1 / pi


_SHAPES = {LampKind.SUN: _sun, LampKind.POINT: _point, LampKind.SPOT: _spot, LampKind.AREA: _area}
