"""Blender's lights in Cycles' units."""

from dataclasses import dataclass
from math import hypot, pi, prod, sin, tan
from typing import TypedDict

from bpy.types import AreaLight, Light, Object, PointLight, SpotLight

from ..compat import cycles_setting
from ..scene.arrays import BLACK, WHITE, Floats, Vec3
from ..scene.lamps import ANY_BOUNCES, Lamp, LampKind, Pattern
from .checked import Checked, Warn, scaled
from .direction import LampInFog
from .interning import changed
from .transforms import IDENTITY, without_scale

_LEAST_AREA = 1e-18
_WIDEST_SUN = 1.5  # radians of half-angle, short of where the tangent is infinite


@dataclass(frozen=True, eq=False)
class LampSource:
    """A light before its object's transform, whose scale can change its size and brightness."""

    lamp: Lamp
    spreads_power: bool  # an area lamp's strength is still its power over pi, to be divided by its area
    in_fog: LampInFog

    def placed(self, matrix: Floats) -> Lamp | None:
        lamp = self.lamp
        if lamp.pattern:
            lamp = changed(lamp, pattern=changed(lamp.pattern, object_matrix=matrix, object_size=lamp.size))
        x, y, z = (hypot(*axis) for axis in matrix[:3, :3].T.tolist())
        if lamp.kind is LampKind.AREA:
            size = lamp.size[0] * x, lamp.size[1] * y
            area = size[0] * size[1] * (pi / 4 if lamp.elliptical else 1.0)
            if area < _LEAST_AREA:
                return None
            strength = scaled(lamp.strength, 1 / area) if self.spreads_power else lamp.strength
            return changed(lamp, matrix=without_scale(matrix), size=size, strength=strength)
        if lamp.kind is LampKind.SPOT and min(x, y, z) > 1e-6 * max(x, y, z):
            return changed(lamp, matrix=without_scale(matrix), spot_stretch=(x / z, y / z))
        return changed(lamp, matrix=without_scale(matrix))


class RayFactors(TypedDict):
    fog_factor: float
    diffuse_factor: float
    specular_factor: float
    transmission_factor: float


def ray_factors(obj: Object, instancer: Object) -> RayFactors:
    """Lamp fields for the Ray Visibility switches of an object that gives light."""
    return {
        "fog_factor": float(obj.visible_volume_scatter and instancer.visible_volume_scatter),
        "diffuse_factor": float(obj.visible_diffuse and instancer.visible_diffuse),
        "specular_factor": float(obj.visible_glossy and instancer.visible_glossy),
        "transmission_factor": float(obj.visible_transmission and instancer.visible_transmission),
    }


def read_lamp(obj: Object, light: Light, instancer: Object, nodes: Vec3 | Pattern, warn: Warn) -> LampSource | None:
    """None for a light that lights nothing."""
    owner, kind = f'Light "{obj.name}"', LampKind[light.type]
    if kind is LampKind.AREA and cycles_setting(light, "is_portal", False):
        return None
    numbers = Checked(light, owner, warn)
    # Exposure, temperature and Normalize came with Blender 4.5.
    power = numbers.number("energy") * 2 ** (numbers.number("exposure", -64, 64) if hasattr(light, "exposure") else 0)
    pattern, node_color = (nodes, WHITE) if isinstance(nodes, Pattern) else (None, nodes)
    heat = numbers.color("temperature_color") if getattr(light, "use_temperature", False) else WHITE
    red, green, blue = map(prod, zip(numbers.color("color"), node_color, heat, strict=True))
    normalize = getattr(light, "normalize", True)

    factors = ray_factors(obj, instancer)
    factors["fog_factor"] *= numbers.number("volume_factor", 0) * Checked(light.fogbank, owner, warn).number("strength")
    factors["diffuse_factor"] *= numbers.number("diffuse_factor", 0)
    factors["specular_factor"] *= numbers.number("specular_factor", 0)
    if not (power and (red or green or blue) and any(factors.values())):
        return None

    shadow, bounces = light.use_shadow and light.fogbank.shadow, cycles_setting(light, "max_bounces", ANY_BOUNCES)
    lamp = Lamp(obj.name, kind, IDENTITY, BLACK, casts_shadow=shadow, max_bounces=bounces, **factors)
    if kind is not LampKind.SUN and light.use_custom_distance:
        lamp = changed(lamp, reach=numbers.number("cutoff_distance", 1e-6))
    lamp, per_watt = _shaped(lamp, light, numbers, normalize)
    lamp = changed(lamp, strength=scaled((red, green, blue), power * per_watt), pattern=pattern)
    return LampSource(lamp, normalize, LampInFog.read(light, owner, warn))


def _shaped(lamp: Lamp, light: Light, numbers: Checked, normalize: bool) -> tuple[Lamp, float]:
    """The lamp with the light's size and cone, and its strength for a power of 1."""
    if isinstance(light, AreaLight):
        width = numbers.number("size", 0)
        height = numbers.number("size_y", 0) if light.shape in {"RECTANGLE", "ELLIPSE"} else width
        elliptical, spread = light.shape in {"DISK", "ELLIPSE"}, numbers.number("spread", 1e-3, pi)
        return changed(lamp, size=(width, height), elliptical=elliptical, spread=spread), 1 / pi
    if isinstance(light, SpotLight):
        size, blend = numbers.number("spot_size", 1e-3, pi), numbers.number("spot_blend", 0, 1)
        lamp = changed(lamp, spot_size=size, spot_blend=blend)
    if isinstance(light, PointLight | SpotLight):
        radius = numbers.number("shadow_soft_size", 0)
        surface = 1.0 if normalize else (4 * pi * radius**2 or 4.0)
        return changed(lamp, radius=radius, is_ball=not light.use_soft_falloff), surface / (4 * pi)
    half_angle = numbers.number("angle", 0, pi) / 2
    disc = pi * sin(half_angle) ** 2
    return changed(lamp, radius=tan(min(half_angle, _WIDEST_SUN))), 1.0 if normalize or not disc else disc
