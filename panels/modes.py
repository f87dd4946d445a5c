"""Which modes use which setting. A setting that is not listed is used by all."""

import bpy

from ..properties.scene import MODES

LIT = {"FROXEL", "RAYMARCH"}
WITH_VOLUMES = LIT | {"BACKFACE", "DEPTH_BUFFER"}

USED_BY = {
    # scene.fogbank
    "grid_size": LIT,
    "slices": {"FROXEL"},
    "slice_distribution": {"FROXEL"},
    "light_steps": LIT,
    "march_steps": {"RAYMARCH"},
    "auto_depth_range": LIT,
    "global_noise": LIT,
    "multiple_scattering": LIT,
    "bounced_light": LIT,
    "reflections": LIT,
    "paths": LIT,
    "noise_threshold": LIT,
    "denoise": LIT,
    "sprite_color": {"DEPTH_BUFFER"},
    "sprite_softness": {"DEPTH_BUFFER"},
    "sprite_image": {"DEPTH_BUFFER"},
    "soft_particles": {"DEPTH_BUFFER"},
    # height layers
    "layer_noise": LIT,
    "ground": LIT,
    "pooling": LIT,
    # object.fogbank
    "own_passes": LIT,
    "albedo": LIT | {"BACKFACE"},
    "emission": LIT | {"BACKFACE"},
    "anisotropy": LIT,
    "blend": {"BACKFACE"},
    "opacity": {"BACKFACE"},
    "image": {"BACKFACE"},
    "fogs_transparent": {"BACKFACE"},
    "sprites": {"DEPTH_BUFFER"},
}
# These tune one technique, so that nothing is lost when another mode leaves them out.
TUNING = {
    *("grid_size", "slices", "slice_distribution", "light_steps", "march_steps", "auto_depth_range"),
    *("sprite_softness", "soft_particles", "sprites"),
    *("paths", "noise_threshold", "denoise"),
}
_NOTED_WITH_THE_MODE = {"bounced_light", "reflections"}
# Sprites cannot fill the World shape, so Depth Buffer mode draws it as a height layer.
_OF_A_LAYER = {"albedo": True, "emission": True, "anisotropy": True, "sprites": False}
# What becomes of a material's fog.
MATERIAL_NOTES = {
    "BACKFACE": "Back-Face mode draws it unlit, in the colour that it would scatter",
    "DEPTH_BUFFER": "Depth Buffer mode fills it with sprites of about its density and brightness",
}


def label(scene: bpy.types.Scene) -> str:
    return next(name for mode, name, *_ in MODES if mode == scene.fogbank.mode)


def uses(scene: bpy.types.Scene, name: str, group: bpy.types.PropertyGroup | None = None) -> bool:
    """`group` holds the setting. The World shape is drawn like a height layer, and so uses a layer's settings."""
    mode, shape = scene.fogbank.mode, getattr(group, "shape", None)
    if name == "noise" and shape in {None, "WORLD"}:
        name = "layer_noise"
    if shape == "WORLD" and mode == "DEPTH_BUFFER" and name in _OF_A_LAYER:
        return _OF_A_LAYER[name]
    return name not in USED_BY or mode in USED_BY[name]


def draws_volumes(scene: bpy.types.Scene) -> bool:
    return scene.fogbank.mode in WITH_VOLUMES


def ignored(scene: bpy.types.Scene, group: bpy.types.PropertyGroup) -> list[str]:
    """The labels of the settings in `group` that the user has changed and the mode cannot honour."""
    return [
        definition.name
        for name, definition in group.bl_rna.properties.items()
        if not uses(scene, name, group) and name not in TUNING | _NOTED_WITH_THE_MODE and _is_changed(group, definition)
    ]


def _is_changed(group: bpy.types.PropertyGroup, definition: bpy.types.Property) -> bool:
    value = getattr(group, definition.identifier)
    if definition.type == "POINTER":
        return bool(getattr(value, "enabled", value))
    if isinstance(definition, bpy.types.FloatProperty) and definition.is_array:
        return tuple(value) != tuple(definition.default_array)
    return bool(value != definition.default)  # type: ignore[attr-defined]
