"""Reads the World's Ray Visibility, and names the switches of Cycles that Fogbank does not follow.

Those that only steer Cycles' sampling do not change the picture that it converges to, and are passed over.
"""

from collections.abc import Iterator

from bpy.types import Light, Material, Object, Scene, World

from ..compat import cycles_setting
from ..scene.lamps import ANY_BOUNCES
from ..scene.materials import Opacity, Sky
from .interning import changed

_USE_CYCLES = "or composite the fog over Cycles."


def with_ray_visibility(sky: Sky, world: World | None) -> Sky:
    """The same object where every ray sees it."""
    if world is None or (seen := getattr(world, "cycles_visibility", None)) is None:
        return sky
    rays = {"diffuse": seen.diffuse, "specular": seen.glossy, "transmission": seen.transmission, "fog": seen.scatter}
    switches = {f"{ray}_factor": float(is_on) for ray, is_on in rays.items()}
    switches["max_bounces"] = cycles_setting(world, "max_bounces", ANY_BOUNCES)
    if seen.camera and all(getattr(sky, name) == value for name, value in switches.items()):
        return sky
    return changed(sky, visible=seen.camera, suns=tuple(changed(sun, **switches) for sun in sky.suns), **switches)


def of_world(world: World | None) -> Iterator[str]:
    if world is not None and not cycles_setting(world, "use_shadows", True):
        yield f'World "{world.name}" has Cast Shadow off, and still casts them. Turn it on, {_USE_CYCLES}'


def of_lamp(obj: Object, light: Light) -> Iterator[str]:
    if obj.visible_camera and (light.type in {"AREA", "SUN"} or getattr(light, "shadow_soft_size", 0) > 0):
        yield f'Light "{obj.name}" is visible to the camera, and Fogbank draws only its light. Add a glowing mesh.'


def caster_name(obj: Object) -> str:
    """Empty unless it casts Shadow Caustics."""
    return obj.name if cycles_setting(obj, "is_caustics_caster", False) else ""


def of_object(obj: Object, scene: Scene) -> Iterator[str]:
    """Of one that has surfaces or fog."""
    is_culled = scene.render.use_simplify and any(
        cycles_setting(scene, cull, False) and cycles_setting(obj, cull, False)
        for cull in ("use_camera_cull", "use_distance_cull")
    )
    left_out = {
        "Culling": is_culled,
        "Shading Offset": getattr(
            obj, "shadow_terminator_shading_offset", cycles_setting(obj, "shadow_terminator_offset", 0)
        ),
    }
    for label in (label for label, is_on in left_out.items() if is_on):
        yield f'Object "{obj.name}" has {label}, which Fogbank leaves out. Turn it off, {_USE_CYCLES}'


def of_fog(obj: Object) -> Iterator[str]:
    if hidden := [ray.title() for ray in ("diffuse", "glossy", "transmission") if not getattr(obj, f"visible_{ray}")]:
        yield (
            f'Fog "{obj.name}" has {" and ".join(hidden)} visibility off, and bounced light and reflections still meet '
            f"it. Turn it on, {_USE_CYCLES}"
        )


def of_material(material: Material, opacity: Opacity) -> Iterator[str]:
    if opacity is not Opacity.OPAQUE and not material.use_transparent_shadow:
        owner = f'Material "{material.name}"'
        yield f"{owner} has Transparent Shadows off, and still lets light through. Turn it on, {_USE_CYCLES}"
