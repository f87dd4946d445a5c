"""Air and cloud layers."""

import bpy
from bpy.types import Context

from .common import SidebarPanel, density_settings, split_layout
from .scene_fog import layer_list


class FOGBANK_PT_outdoors(SidebarPanel, bpy.types.Panel):
    bl_label = "Air and Clouds"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = split_layout(self), context.scene.fogbank
        column = layout.column()
        column.prop(settings.atmosphere, "enabled")
        if settings.atmosphere.enabled or settings.cloud_layers:
            column.prop(settings.atmosphere, "scale")
        if not settings.cloud_layers:
            layout.operator_menu_enum("fogbank.add_cloud_layer", "weather", text="Add Cloud Layer", icon="ADD")
            return
        buttons = layer_list(layout, settings, "cloud_layers", "active_cloud_index")
        buttons.operator_menu_enum("fogbank.add_cloud_layer", "weather", text="", icon="ADD")
        buttons.operator("fogbank.remove_cloud_layer", text="", icon="REMOVE")
        if settings.active_cloud_index >= len(settings.cloud_layers):
            return
        layer, column = settings.cloud_layers[settings.active_cloud_index], layout.column()
        column.active = layer.enabled
        for name in ("coverage", "kind", "base_height", "thickness", "size"):
            column.prop(layer, name)
        density_settings(column, layer, f"scene.{layer.path_from_id()}")
        column.prop(layer, "seed")
        column.prop(layer, "wind")
        column.label(text="Coverage Image")
        column.template_ID(layer, "image", new="image.new", open="image.open")
        if layer.image:
            column.prop(layer, "image_width")
            column.prop(layer, "image_center")


CLASSES = (FOGBANK_PT_outdoors,)
