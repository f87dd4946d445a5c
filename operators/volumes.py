"""Tagging, untagging and hiding fog volumes."""

from collections.abc import Callable

import bpy
from bpy import props
from bpy.types import Material, Object

from ..sync.nodes.cursor import active_output

HAVE_SURFACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def has_volume_output(material: Material | None) -> bool:
    output = active_output(material.node_tree) if material and material.node_tree else None
    return bool(output and output.inputs["Volume"].is_linked)


def is_fog(obj: Object, is_fog_material: Callable[[Material | None], bool] = has_volume_output) -> bool:
    if obj.fogbank.enabled or obj.type == "VOLUME":
        return True
    return any(is_fog_material(slot.material) for slot in obj.material_slots)


class InObjectMode(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"


def _editable_selection(context: bpy.types.Context) -> list[Object]:
    return [obj for obj in context.view_layer.objects.selected if obj.is_editable]


class OnSelection(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select an object that is not linked from another file")
        return bool(_editable_selection(context))


class FOGBANK_OT_tag(OnSelection):
    """Render the selected objects as fog"""

    bl_idname = "fogbank.tag"
    bl_label = "Tag as Fog"

    def execute(self, context: bpy.types.Context) -> set[str]:
        selection = _editable_selection(context)
        # Lamps and cameras get into a selection by accident, unless they are all of it.
        chosen = [obj for obj in selection if obj.type not in {"LIGHT", "CAMERA"}] or selection
        for obj in chosen:
            has_inside = obj.type in {*HAVE_SURFACES, "VOLUME"} or obj.instance_collection
            if obj.fogbank.shape == "MESH" and not has_inside:
                obj.fogbank.shape = "BOX"
            obj.fogbank.enabled = True
        if left := len(context.view_layer.objects.selected) - len(chosen):
            self.report({"INFO"}, f"Tagged {len(chosen)}; left out {left} (lamps, cameras or linked objects)")
        return {"FINISHED"}


class FOGBANK_OT_untag(OnSelection):
    """Render the selected objects as surfaces again. They keep their fog settings"""

    bl_idname = "fogbank.untag"
    bl_label = "Untag"

    def execute(self, context: bpy.types.Context) -> set[str]:
        for obj in _editable_selection(context):
            obj.fogbank.enabled = False
        return {"FINISHED"}


class FOGBANK_OT_toggle_hidden(bpy.types.Operator):
    """Hide or show this volume in the viewport"""

    bl_idname = "fogbank.toggle_hidden"
    bl_label = "Hide in Viewport"
    bl_options = {"UNDO", "INTERNAL"}

    name: props.StringProperty(name="Object")

    def execute(self, context: bpy.types.Context) -> set[str]:
        obj = context.view_layer.objects.get(self.name)
        if obj is None:
            self.report({"WARNING"}, f'"{self.name}" is not in this view layer. Include its collection in the Outliner')
            return {"CANCELLED"}
        obj.hide_set(not obj.hide_get())
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_tag, FOGBANK_OT_untag, FOGBANK_OT_toggle_hidden)
