"""Art direction: where the camera sees less fog than there is, and its tint."""

import bpy
from bpy.types import Context

from ..operators.volumes import HAVE_SURFACES
from .common import SidebarPanel, split_layout


class FOGBANK_PT_direction(SidebarPanel, bpy.types.Panel):
    bl_label = "Art Direction"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = split_layout(self), context.scene.fogbank
        column = layout.column()
        column.prop(settings, "start_distance")
        column.prop(settings, "max_opacity")

        layout.label(text="Tint")
        layout.template_ID(settings, "tint_ramp", new="fogbank.new_tint")
        if ramp := settings.tint_ramp:
            if ramp.use_color_ramp:
                box = layout.box()
                box.use_property_split = False
                box.template_color_ramp(ramp, "color_ramp", expand=True)
            else:
                layout.prop(ramp, "use_color_ramp")
            column = layout.column(align=True)
            for name in ("tint_by", "tint_start", "tint_end"):
                column.prop(settings, name)

        obj = context.object
        if obj and (obj.type in HAVE_SURFACES or obj.is_instancer) and not obj.fogbank.enabled:
            layout.label(text="Receive Fog")
            column = layout.column()
            column.prop(obj.fogbank, "receive", text=obj.name, translate=False)
            for collection in (each for each in obj.users_collection if not each.is_embedded_data):
                column.prop(collection.fogbank, "receive", text=collection.name, translate=False)


class FOGBANK_PT_collection(bpy.types.Panel):
    bl_label = "Fog"
    bl_space_type, bl_region_type, bl_context = "PROPERTIES", "WINDOW", "collection"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.collection and not context.collection.is_embedded_data)

    def draw(self, context: Context) -> None:
        split_layout(self).prop(context.collection.fogbank, "receive")


CLASSES = (FOGBANK_PT_direction, FOGBANK_PT_collection)
