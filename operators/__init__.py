"""What the user's clicks do: `bpy.ops.fogbank`."""

import bpy

from . import composite, engine, fog_scene, layers, outdoors, presets, shaders, tint, to_cycles, volumes, water

MODULES = (engine, volumes, fog_scene, layers, outdoors, water, shaders, tint, presets, composite, to_cycles)

register, unregister = bpy.utils.register_classes_factory([cls for module in MODULES for cls in module.CLASSES])
