"""Reads the World's Ray Visibility, and names the switches of Cycles that Fogbank does not follow.

Those that only steer Cycles' sampling do not change the picture that it converges to, and are passed over.
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from bpy.types import ID, Light, Material, Object, World
from bpy.types import Scene as BlenderScene

from ..compat import cycles_setting
from ..scene import Scene
from ..scene.materials import Opacity, Sky
from ..scene.settings import Settings
from .interning import changed


class When(Enum):
    """What must be drawn for a switch to show."""

    ALWAYS = 0
    BOUNCES = 1
    REFLECTIONS = 2
    GLASS = 3
    BOUNCES_INTO_FOG = 4


class Unfollowed(NamedTuple):
    when: When
    warning: str


# An object's Ray Visibility, and what it still does with that off.
_RAYS = {
    "diffuse": (When.BOUNCES, "takes part in bounced light"),
    "glossy": (When.REFLECTIONS, "shows in curved or rough reflections"),
    "transmission": (When.GLASS, "shows behind glass"),
    "volume_scatter": (When.BOUNCES_INTO_FOG, "bounces light into fog"),
}
_USE_CYCLES = "or composite the fog over Cycles."


def warnings_for(scene: Scene, switches: list[Unfollowed]) -> list[str]:
    settings = scene.settings
    shows = {
        When.ALWAYS: True,
        When.BOUNCES: settings.bounced_light,
        When.REFLECTIONS: settings.reflections,
        When.GLASS: any(material.glass for material in scene.materials.values()),
        When.BOUNCES_INTO_FOG: settings.bounced_light and settings.multiple_scattering > 0,
    }
    return [each.warning for each in switches if shows[each.when]]


def with_ray_visibility(sky: Sky, world: World | None) -> Sky:
    """The same object where every ray sees it."""
    seen = getattr(world, "cycles_visibility", None)
    if seen is None or (seen.camera and seen.diffuse and seen.glossy and seen.scatter):
        return sky
    factors = {"diffuse_factor": seen.diffuse, "specular_factor": seen.glossy, "fog_factor": seen.scatter}
    factors = {name: float(is_on) for name, is_on in factors.items()}
    return changed(sky, visible=seen.camera, suns=tuple(changed(sun, **factors) for sun in sky.suns), **factors)


def of_world(world: World | None) -> Iterator[Unfollowed]:
    if world is None or (seen := getattr(world, "cycles_visibility", None)) is None:
        return
    owner = f'World "{world.name}"'
    if len({seen.camera, seen.glossy, seen.transmission}) > 1:
        yield Unfollowed(
            When.GLASS,
            f"{owner} shows behind glass by its Camera and Glossy visibility, not by Transmission. Make the three "
            f"alike, {_USE_CYCLES}",
        )
    if not cycles_setting(world, "use_shadows", True):
        yield Unfollowed(When.ALWAYS, f"{owner} has Cast Shadow off, and still casts them. Turn it on, {_USE_CYCLES}")
    yield from _of_light(world, owner)


def of_lamp(obj: Object, light: Light) -> Iterator[Unfollowed]:
    owner = f'Light "{obj.name}"'
    if obj.visible_camera and (light.type in {"AREA", "SUN"} or getattr(light, "shadow_soft_size", 0) > 0):
        yield Unfollowed(
            When.ALWAYS, f"{owner} is visible to the camera, and Fogbank draws only its light. Add a glowing mesh."
        )
    yield from _of_light(light, owner)


def of_object(obj: Object, instancer: Object, scene: BlenderScene, stops_rays: bool) -> Iterator[Unfollowed]:
    """Of one that has surfaces or fog. Rays pass through it only if neither the camera nor shadows see it."""
    owner = f'Object "{obj.name}"'
    for ray, (when, effect) in _RAYS.items():
        if stops_rays and not (getattr(obj, f"visible_{ray}") and getattr(instancer, f"visible_{ray}")):
            label = ray.replace("_", " ").title()
            yield Unfollowed(
                when,
                f"{owner} has {label} visibility off, and still {effect}. "
                f"Turn off Camera and Shadow too, {_USE_CYCLES}",
            )
    is_culled = scene.render.use_simplify and any(
        cycles_setting(scene, cull, False) and cycles_setting(obj, cull, False)
        for cull in ("use_camera_cull", "use_distance_cull")
    )
    left_out = {
        "Culling": is_culled,
        "Shadow Caustics": cycles_setting(obj, "is_caustics_caster", False),
        "Shading Offset": getattr(
            obj, "shadow_terminator_shading_offset", cycles_setting(obj, "shadow_terminator_offset", 0)
        ),
    }
    for label in (label for label, is_on in left_out.items() if is_on):
        yield Unfollowed(When.ALWAYS, f"{owner} has {label}, which Fogbank leaves out. Turn it off, {_USE_CYCLES}")


def of_material(material: Material, opacity: Opacity) -> Iterator[Unfollowed]:
    owner = f'Material "{material.name}"'
    if opacity is not Opacity.OPAQUE and not material.use_transparent_shadow:
        yield Unfollowed(
            When.ALWAYS, f"{owner} has Transparent Shadows off, and still lets light through. Turn it on, {_USE_CYCLES}"
        )


def _of_light(block: ID, owner: str) -> Iterator[Unfollowed]:
    if cycles_setting(block, "max_bounces", Settings.bounces) < Settings.bounces:
        yield Unfollowed(
            When.BOUNCES, f"{owner} has few Max Bounces, and bounces like all other light. Raise them, {_USE_CYCLES}"
        )
