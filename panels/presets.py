"""The presets' menu. Blender lists the files in presets/fogbank, ours and the user's."""

import bpy
from bl_ui.utils import PresetPanel

from ..operators.presets import ROOT, SETTINGS, SUBFOLDER, fit_to_scene, is_shipped
from ..properties.fields import mark_changed


class FOGBANK_PT_presets(PresetPanel, bpy.types.Panel):
    bl_label = "Fog Presets"
    preset_subdir = SUBFOLDER
    preset_operator = "script.execute_preset"
    preset_add_operator = "fogbank.add_preset"

    @staticmethod
    def reset_cb(context: bpy.types.Context, _filepath: str) -> None:
        """So that a preset need only list what differs from the defaults."""
        for name in SETTINGS:
            context.scene.fogbank.property_unset(name)

    @staticmethod
    def post_cb(context: bpy.types.Context, filepath: str) -> None:
        if is_shipped(filepath):
            fit_to_scene(context)
        context.scene.fogbank.active_layer_index = 0
        mark_changed(context.scene.fogbank)
        if not bpy.app.background:  # Blender's preset operator makes no undo step
            bpy.ops.ed.undo_push(message="Fog Preset")


CLASSES = (FOGBANK_PT_presets,)


def register() -> None:
    if hasattr(bpy.utils, "register_preset_path"):  # Blender 4.2.0 lacks it
        bpy.utils.register_preset_path(str(ROOT))


def unregister() -> None:
    if hasattr(bpy.utils, "unregister_preset_path"):
        bpy.utils.unregister_preset_path(str(ROOT))
