"""Each lamp's part in the fog."""

import bpy
from bpy.types import Context, Object, UILayout

from .common import ItemList, SidebarPanel, note, split_layout


class FOGBANK_UL_lamps(ItemList):
    def draw_row(self, layout: UILayout, obj: Object) -> None:
        layout.prop(obj, "name", text="", emboss=False, icon=f"LIGHT_{obj.data.type}")  # type: ignore[arg-type, union-attr]

    def filter_items(self, _context: Context, scene: bpy.types.Scene, _name: str) -> tuple[list[int], list[int]]:
        return self.only(scene, lambda obj: obj.type == "LIGHT")


class FOGBANK_PT_lamps(SidebarPanel, bpy.types.Panel):
    bl_label = "Lamps"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, scene, obj = split_layout(self), context.scene, context.object
        layout.template_list("FOGBANK_UL_lamps", "", scene, "objects", scene.fogbank, "active_object_index", rows=2)
        if obj and isinstance(obj.data, bpy.types.Light):
            draw_lamp(layout, obj.data)
        else:
            note(layout, context, "Select a lamp to set its light in fog")


def draw_lamp(layout: UILayout, light: bpy.types.Light) -> None:
    column = layout.column()
    column.prop(light.fogbank, "strength")
    column.prop(light.fogbank, "tint")
    column.prop(light.fogbank, "shadow")
    row = column.row()
    row.active = light.fogbank.shadow and light.use_shadow
    row.prop(light.fogbank, "shadow_strength")
    if not light.use_shadow:  # Blender's own switch, which has the last word
        column.prop(light, "use_shadow", text="Cast Shadow")


CLASSES = (FOGBANK_UL_lamps, FOGBANK_PT_lamps)
