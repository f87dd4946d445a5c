"""The settings of passes, light groups and shadow catchers, which Blender shows only under its own engines."""

import bpy
from bpy.types import Context, Panel, UILayout

from ..scene import frame as names
from .switches import CRYPTOMATTE, switch_of, unwritten

_LOBES = "Diffuse", "Glossy", "Transmission"
# Under each heading, the passes with their labels.
_DATA = {
    "Include": {
        **{name: name for name in (names.MIST, names.POSITION, names.NORMAL, names.VECTOR)},
        names.DENOISING_ALBEDO: "Denoising Data",
    },
    "Indexes": {name: name for name in (names.OBJECT_INDEX, names.MATERIAL_INDEX)},
}
_LIGHT = {
    **{lobe: {f"{lobe} {part}": part for part in ("Direct", "Indirect", "Color")} for lobe in _LOBES},
    "Volume": {names.VOLUME_DIRECT: "Direct", names.VOLUME_INDIRECT: "Indirect"},
    "Other": {
        name: name for name in (names.EMISSION, names.ENVIRONMENT, names.AMBIENT_OCCLUSION, names.SHADOW_CATCHER)
    },
}


class _Panel:
    bl_space_type, bl_region_type = "PROPERTIES", "WINDOW"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.engine == "FOGBANK"


def _split(layout: UILayout) -> UILayout:
    layout.use_property_split, layout.use_property_decorate = True, False
    return layout


def _draw_switches(layout: UILayout, context: Context, headings: dict[str, dict[str, str]]) -> None:
    for heading, labels in headings.items():
        column = layout.column(heading=heading, align=True)
        for name, label in labels.items():
            owner, switch = switch_of(context.view_layer, name)
            if owner:
                column.prop(owner, switch, text=label)
            else:
                column.label(text=f"{label} needs the Cycles add-on")


def _draw_light_group(layout: UILayout, context: Context, owner: bpy.types.ID) -> None:
    layout.prop_search(owner, "lightgroup", context.view_layer, "lightgroups", results_are_suggestions=True)


class FOGBANK_PT_passes(_Panel, Panel):
    bl_label, bl_context = "Passes", "view_layer"

    def draw(self, context: Context) -> None:
        layout = _split(self.layout)
        layout.prop(context.scene.fogbank, "surface_dimming")
        _draw_switches(layout, context, _DATA)
        layout.prop(context.view_layer, "pass_alpha_threshold")
        _draw_switches(layout, context, _LIGHT)
        layer, column = context.view_layer, layout.column(heading="Cryptomatte", align=True)
        for kind, switch in CRYPTOMATTE.items():
            column.prop(layer, switch, text=kind.removeprefix("Crypto"))
        layout.prop(layer, "pass_cryptomatte_depth", text="Levels")
        # Another engine's, so that they can be switched off here.
        _draw_switches(layout, context, {"Not Written": {name: name for name in unwritten(layer)}})
        if layer.aovs:
            row = layout.row()
            row.template_list("UI_UL_list", "aovs", layer, "aovs", layer, "active_aov_index", rows=2)
            row.operator("scene.view_layer_remove_aov", icon="REMOVE", text="")


class FOGBANK_PT_light_groups(_Panel, Panel):
    bl_label, bl_context, bl_parent_id = "Light Groups", "view_layer", "FOGBANK_PT_passes"

    def draw(self, context: Context) -> None:
        row, layer = self.layout.row(), context.view_layer
        row.template_list("UI_UL_list", "lightgroups", layer, "lightgroups", layer, "active_lightgroup_index", rows=3)
        column = row.column(align=True)
        column.operator("scene.view_layer_add_lightgroup", icon="ADD", text="")
        column.operator("scene.view_layer_remove_lightgroup", icon="REMOVE", text="")
        column.menu("VIEWLAYER_MT_lightgroup_sync", icon="DOWNARROW_HLT", text="")


class FOGBANK_PT_object_passes(_Panel, Panel):
    bl_label, bl_context, bl_options = "Passes", "object", {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        if obj := context.object:
            layout = _split(self.layout)
            _draw_light_group(layout, context, obj)
            layout.prop(obj, "is_shadow_catcher")
            if obj.active_material:
                layout.prop(obj.active_material, "pass_index", text="Material Index")


class FOGBANK_PT_world_passes(_Panel, Panel):
    bl_label, bl_context, bl_options = "Passes", "world", {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        if world := context.scene.world:
            layout = _split(self.layout)
            _draw_light_group(layout, context, world)
            for name in ("start", "depth", "falloff"):
                layout.prop(world.mist_settings, name, text=f"Mist {name.title()}")
            layout.prop(world.light_settings, "distance", text="Occlusion Distance")


CLASSES = (FOGBANK_PT_passes, FOGBANK_PT_light_groups, FOGBANK_PT_object_passes, FOGBANK_PT_world_passes)
