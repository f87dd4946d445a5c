"""The scene's volumes as a list."""

from functools import cache
from typing import Literal

import bpy
from bpy.types import Context, Object, UILayout

from ..operators.volumes import has_volume_output, is_fog
from ..properties.object import SHAPES
from . import modes
from .common import ItemList, SidebarPanel, note

SHAPE_ICONS = {name: icon for name, _, _, icon, _ in SHAPES}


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
