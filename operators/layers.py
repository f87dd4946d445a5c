"""Adding and removing height layers."""

import re
from itertools import count

import bpy

from .. import compat
from ..properties.fields import mark_changed

_LAYER_PATH = re.compile(r"fogbank\.height_layers\[(\d+)\](.*)")


def _close_gap_in_animation(scene: bpy.types.Scene, removed: int) -> None:
    """Keyframes and drivers address a layer by its index, and would pass to the layer that moves up."""
    if not (animation := scene.animation_data):
        return
    for curves in (compat.keyframe_curves(animation), animation.drivers):
        for curve in list(curves):
            if not (path := _LAYER_PATH.fullmatch(curve.data_path)):
                continue
            if (index := int(path[1])) == removed:
                curves.remove(curve)  # type: ignore[attr-defined]  # both kinds have it
            elif index > removed:
                curve.data_path = f"fogbank.height_layers[{index - 1}]{path[2]}"


class FOGBANK_OT_add_layer(bpy.types.Operator):
    """Add a layer of fog that has no edge and thins with height"""

    bl_idname = "fogbank.add_layer"
    bl_label = "Add Height Layer"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        layers = settings.height_layers
        layers.add().name = next(name for number in count(1) if (name := f"Layer {number}") not in layers)
        settings.active_layer_index = len(layers) - 1
        mark_changed(settings)
        return {"FINISHED"}


class FOGBANK_OT_remove_layer(bpy.types.Operator):
    """Remove the selected height layer, with its keyframes and drivers"""

    bl_idname = "fogbank.remove_layer"
    bl_label = "Remove Height Layer"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        settings = context.scene.fogbank
        return bool(settings.active_layer_index < len(settings.height_layers))

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        index = settings.active_layer_index
        settings.height_layers.remove(index)
        _close_gap_in_animation(context.scene, index)
        settings.active_layer_index = min(index, len(settings.height_layers) - 1)
        mark_changed(settings)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_add_layer, FOGBANK_OT_remove_layer)
