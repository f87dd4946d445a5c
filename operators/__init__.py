"""What the user's clicks do: `bpy.ops.fogbank`."""

import bpy

from . import (
    add_volume,
    composite,
    engine,
    fog_scene,
    layers,
    outdoors,
    presets,
    shaders,
    tint,
    to_cycles,
    volumes,
    water,
)

MODULES = (
    engine,
    add_volume,
    volumes,
    fog_scene,
    layers,
    outdoors,
    water,
    shaders,
    tint,
    presets,
    composite,
    to_cycles,
)

register, unregister = bpy.utils.register_classes_factory([cls for module in MODULES for cls in module.CLASSES])
