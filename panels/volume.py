"""The active object's fog."""

from typing import cast

import bpy

from ..operators.volumes import is_fog
from ..render_engine import status
from ..sync.fog_shader import ShaderTextError, parse
from . import modes
from .common import (
    SidebarPanel,
    density_settings,
    error_note,
    ignored_note,
    noise_settings,
    note,
    split_layout,
    used_settings,
)
from .water import absorption_settings


class FOGBANK_PT_volume(SidebarPanel, bpy.types.Panel):
    bl_label = "Active Volume"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.object and modes.draws_volumes(context.scene) and is_fog(context.object))

    def draw(self, context: bpy.types.Context) -> None:
        layout, fog = split_layout(self), cast(bpy.types.Object, context.object).fogbank
        if not fog.enabled:
            note(layout, context, "Its material shapes this fog. Edit that, or tag the object to set the fog here")
            if remark := modes.MATERIAL_NOTES.get(context.scene.fogbank.mode):
                note(layout, context, remark)
            used_settings(layout, context, fog, ("own_passes",))
            return
        column = layout.column()
        density_settings(column, fog, "object.fogbank")
        used_settings(column, context, fog, ("albedo", "anisotropy", "blend", "opacity", "fogs_transparent"))
        if modes.uses(context.scene, "image") and fog.shape == "MESH":
            layout.template_ID(fog, "image", open="image.open")
        if modes.uses(context.scene, "sprites", fog):
            used_settings(layout.column(), context, fog.sprites, ("count", "size", "tint", "seed", "drift"))
        ignored_note(layout, context, fog)
        absorption_settings(layout, fog)
        header, body = layout.panel("fogbank_shape", default_closed=True)
        header.label(text="Shape and Glow")
        if body:
            _draw_shape(body.column(), context, fog)
        noise_settings(layout, context, fog)
        if modes.uses(context.scene, "shader"):
            header, body = layout.panel("fogbank_shader", default_closed=True)
            header.label(text="Fog Shader", icon="ERROR" if shader_error(fog.shader) else "NONE")
            if body:
                _draw_shader(body, context, fog)
        used_settings(layout, context, fog, ("own_passes",))


def _draw_shape(column: bpy.types.UILayout, context: bpy.types.Context, fog: bpy.types.PropertyGroup) -> None:
    column.prop(fog, "shape")
    if fog.shape != "WORLD":
        used_settings(column, context, fog, ("edge_fade",))
    used_settings(column, context, fog, ("height_falloff", "profile"))
    if modes.uses(context.scene, "profile") and fog.profile != "CONSTANT":
        column.prop(fog, "anchor")
    used_settings(column, context, fog, ("emission",))


def shader_error(text: bpy.types.Text | None) -> str:
    if text is None:
        return ""
    try:
        parse(text.name, text.as_string())
    except ShaderTextError as error:
        return str(error)
    return status.latest.shader_errors.get(text.name, "")


def _draw_shader(layout: bpy.types.UILayout, context: bpy.types.Context, fog: bpy.types.PropertyGroup) -> None:
    row = layout.row(align=True)
    row.use_property_split = False
    row.prop(fog, "shader", text="")
    row.menu("FOGBANK_MT_new_shader", text="", icon="ADD")
    if not fog.shader:
        return
    if error := shader_error(fog.shader):
        error_note(layout, context, error)
    column = layout.column()
    for control in sorted((each for each in fog.uniforms if each.order >= 0), key=lambda each: each.order):
        column.prop(control, control.field, text=bpy.path.display_name(control.name), translate=False)


CLASSES = (FOGBANK_PT_volume,)
