"""The fog that belongs to the scene: global fog, height layers, and the look of all fog."""

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from . import modes
from .common import ItemList, SidebarPanel, density_settings, ignored_note, noise_settings, split_layout, used_settings
from .water import absorption_settings
from .world_volume import has_world_volume


def _has_global_fog(settings: PropertyGroup) -> bool:
    return bool(settings.global_density or any(settings.global_absorption))


class FOGBANK_PT_global(SidebarPanel, bpy.types.Panel):
    bl_label = "Global Fog"

    def draw(self, context: Context) -> None:
        layout, settings = split_layout(self), context.scene.fogbank
        density_settings(layout, settings, "scene.fogbank", "global_")
        if _has_global_fog(settings):
            used_settings(layout.column(), context, settings, ("global_albedo", "global_anisotropy", "sky_affect"))
            noise_settings(layout, context, settings, "global_noise")
        absorption_settings(layout, settings, "global_")
        ignored_note(layout, context, settings)


class FOGBANK_UL_layers(ItemList):
    def draw_row(self, layout: UILayout, layer: PropertyGroup) -> None:
        layout.prop(layer, "name", text="", emboss=False, icon="ALIGN_BOTTOM", placeholder="Layer")
        layout.prop(layer, "enabled", text="", emboss=False, icon="CHECKBOX_HLT" if layer.enabled else "CHECKBOX_DEHLT")


def layer_list(layout: UILayout, settings: PropertyGroup, layers: str, index: str) -> UILayout:
    """Gives the column for its buttons."""
    row = layout.row()
    row.template_list("FOGBANK_UL_layers", layers, settings, layers, settings, index, rows=2)
    return row.column(align=True)


class FOGBANK_PT_layers(SidebarPanel, bpy.types.Panel):
    bl_label = "Height Layers"

    def draw(self, context: Context) -> None:
        layout, settings = split_layout(self), context.scene.fogbank
        if not settings.height_layers:
            column = layout.column(align=True)
            column.operator("fogbank.add_layer", icon="ADD").fit = True
            column.operator("fogbank.add_ground_mist", icon="RNDCURVE")
            return
        buttons = layer_list(layout, settings, "height_layers", "active_layer_index")
        buttons.operator("fogbank.add_layer", text="", icon="ADD").fit = True
        buttons.operator("fogbank.add_ground_mist", text="", icon="RNDCURVE")
        buttons.operator("fogbank.remove_layer", text="", icon="REMOVE")
        if settings.active_layer_index >= len(settings.height_layers):
            return
        layer = settings.height_layers[settings.active_layer_index]
        column = layout.column()
        column.active = layer.enabled
        density_settings(column, layer, f"scene.{layer.path_from_id()}")
        used_settings(column, context, layer, ("base_height", "falloff", "color", "sun_scatter", "ground"))
        if layer.ground:
            used_settings(column, context, layer, ("pooling",))
        if not _has_global_fog(settings):  # which shows it otherwise
            column.prop(settings, "sky_affect")
        noise_settings(layout, context, layer)
        ignored_note(layout, context, layer)


class FOGBANK_PT_scattering(SidebarPanel, bpy.types.Panel):
    bl_label = "Scattering"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1

    def draw(self, context: Context) -> None:
        column, settings = split_layout(self).column(), context.scene.fogbank
        if modes.uses(context.scene, "multiple_scattering"):
            column.column(heading="Multiple").prop(settings, "auto_scattering")
            if not settings.auto_scattering:
                column.prop(settings, "multiple_scattering", text="Amount")
            elif cycles := getattr(context.scene, "cycles", None):
                bounces = column.row()
                bounces.active = settings.bounced_light
                bounces.prop(cycles, "volume_bounces", text="Bounces")
        column.prop(settings, "droplet_size")
        if has_world_volume(context.scene):
            column.column(heading="World Volume").prop(settings, "world_volume_blocks", text="Blocks Light")


class FOGBANK_PT_sprite_look(SidebarPanel, bpy.types.Panel):
    bl_label = "Sprites"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return modes.uses(context.scene, "sprites")

    def draw(self, context: Context) -> None:
        layout, settings = split_layout(self), context.scene.fogbank
        used_settings(layout.column(), context, settings, ("sprite_color", "sprite_softness", "soft_particles"))
        layout.template_ID(settings, "sprite_image", open="image.open")


CLASSES = (FOGBANK_PT_global, FOGBANK_UL_layers, FOGBANK_PT_layers, FOGBANK_PT_sprite_look, FOGBANK_PT_scattering)
