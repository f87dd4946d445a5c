"""Shows Blender's own panels under this engine."""

import bpy

ENGINE = "FOGBANK"
# Panels for any engine name BLENDER_RENDER. These are EEVEE's, and hold only settings that Fogbank reads too.
BORROWED = {
    "DATA_PT_EEVEE_light",
    "DATA_PT_EEVEE_light_distance",
    "DATA_PT_EEVEE_light_influence",
    "DATA_PT_camera_dof",
    "DATA_PT_camera_dof_aperture",
    "EEVEE_MATERIAL_PT_context_material",
    "EEVEE_MATERIAL_PT_surface",
    "EEVEE_MATERIAL_PT_volume",
    "EEVEE_WORLD_PT_surface",
    "EEVEE_WORLD_PT_volume",
}
# A twin of a borrowed panel, and what Fogbank does not render.
LEFT_OUT = ("DATA_PT_light", "NODE_DATA_PT_light", "DATA_PT_preview")
LEFT_OUT_FAMILIES = ("freestyle", "lightprobe")


def _engine_sets() -> list[tuple[str, set[str]]]:
    """Each panel's name, and the engines that it shows under."""
    panels = ((panel.__name__, getattr(panel, "COMPAT_ENGINES", None)) for panel in bpy.types.Panel.__subclasses__())
    return [(name, engines) for name, engines in panels if isinstance(engines, set)]


def register() -> None:
    for name, engines in _engine_sets():
        if name in LEFT_OUT or any(family in name.lower() for family in LEFT_OUT_FAMILIES):
            continue
        if name in BORROWED or "BLENDER_RENDER" in engines:
            engines.add(ENGINE)


def unregister() -> None:
    for _, engines in _engine_sets():
        engines.discard(ENGINE)
