"""Adding and removing layers."""

import re
from itertools import count

import bpy

from .. import compat
from ..properties.fields import mark_changed
from .presets import fit_layer
from .survey import survey


def _close_gap_in_animation(scene: bpy.types.Scene, layers: str, removed: int) -> None:
    """Keyframes and drivers address a layer by its index, and would pass to the layer that moves up."""
    if not (animation := scene.animation_data):
        return
    for curves in (compat.keyframe_curves(animation), animation.drivers):
        for curve in list(curves):
            if not (path := re.fullmatch(rf"fogbank\.{layers}\[(\d+)\](.*)", curve.data_path)):
                continue
            if (index := int(path[1])) == removed:
                curves.remove(curve)  # type: ignore[attr-defined]  # both kinds have it
            elif index > removed:
                curve.data_path = f"fogbank.{layers}[{index - 1}]{path[2]}"


def new_layer(layers: bpy.types.bpy_prop_collection, stem: str) -> bpy.types.PropertyGroup:
    layer: bpy.types.PropertyGroup = layers.add()  # type: ignore[attr-defined]  # that of a CollectionProperty has it
    layer.name = next(name for number in count(1) if (name := f"{stem} {number}") not in layers)
    return layer


class FOGBANK_OT_add_layer(bpy.types.Operator):
    """Add a layer of fog that has no edge and thins with height"""

    bl_idname = "fogbank.add_layer"
    bl_label = "Add Height Layer"
    bl_options = {"UNDO"}

    fit: bpy.props.BoolProperty(
        name="Fit to Scene",
        description="Start at the scene's floor, in a size that suits the view",
        options={"SKIP_SAVE"},
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        layer = new_layer(settings.height_layers, "Layer")
        if self.fit:
            fit_layer(layer, survey(context))
        settings.active_layer_index = len(settings.height_layers) - 1
        mark_changed(settings)
        return {"FINISHED"}


class RemoveLayer(bpy.types.Operator):
    bl_options = {"UNDO"}
    layers, index = "height_layers", "active_layer_index"  # the names of the list and of its selection

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        settings = context.scene.fogbank
        return bool(getattr(settings, cls.index) < len(getattr(settings, cls.layers)))

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        layers, index = getattr(settings, self.layers), getattr(settings, self.index)
        layers.remove(index)
        _close_gap_in_animation(context.scene, self.layers, index)
        setattr(settings, self.index, min(index, len(layers) - 1))
        mark_changed(settings)
        return {"FINISHED"}


class FOGBANK_OT_remove_layer(RemoveLayer):
    """Remove the selected height layer, with its keyframes and drivers"""

    bl_idname = "fogbank.remove_layer"
    bl_label = "Remove Height Layer"


CLASSES = (FOGBANK_OT_add_layer, FOGBANK_OT_remove_layer)
