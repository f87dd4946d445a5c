"""The scene's volumes as a list."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import bpy
from bpy.types import Context, Material, Object, UILayout

from ..properties.object import SHAPES
from ..sync.nodes.cursor import active_output
from . import modes
from .common import ItemList, SidebarPanel, note

SHAPE_ICONS = {name: icon for name, _, _, icon, _ in SHAPES}


def has_volume_output(material: Material | None) -> bool:
    output = active_output(material.node_tree) if material and material.node_tree else None
    return bool(output and output.inputs["Volume"].is_linked)


def is_fog(obj: Object, is_fog_material: Callable[[Material | None], bool] = has_volume_output) -> bool:
    if obj.fogbank.enabled or obj.type == "VOLUME":
        return True
    return any(is_fog_material(slot.material) for slot in obj.material_slots)


class FOGBANK_UL_volumes(ItemList):
    def draw_row(self, layout: UILayout, obj: Object) -> None:
        untagged_icon = "VOLUME_DATA" if obj.type == "VOLUME" else "MATERIAL"
        icon = SHAPE_ICONS[obj.fogbank.shape] if obj.fogbank.enabled else untagged_icon
        row = layout.row(align=True)
        row.prop(obj, "name", text="", emboss=False, icon=icon)  # type: ignore[arg-type]
        eye: Literal["HIDE_OFF", "HIDE_ON"] = "HIDE_OFF" if obj.visible_get() else "HIDE_ON"
        row.operator("fogbank.toggle_hidden", text="", icon=eye, emboss=False).name = obj.name
        row.prop(obj, "hide_render", text="", emboss=False)

    def filter_items(self, _context: Context, scene: bpy.types.Scene, _name: str) -> tuple[list[int], list[int]]:
        is_fog_material = cache(has_volume_output)
        return self.only(scene, lambda obj: is_fog(obj, is_fog_material))


class FOGBANK_PT_volumes(SidebarPanel, bpy.types.Panel):
    bl_label = "Volumes"

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        if not modes.draws_volumes(scene):
            note(layout, context, f"{modes.label(scene)} mode ignores volumes. It draws global fog and height layers")
        layout.template_list("FOGBANK_UL_volumes", "", scene, "objects", scene.fogbank, "active_object_index", rows=2)
        row = layout.row(align=True)
        row.menu("FOGBANK_MT_add", text="Add")
        row.operator("fogbank.tag", text="Tag")
        row.operator("fogbank.untag")


CLASSES = (FOGBANK_UL_volumes, FOGBANK_PT_volumes)
