"""Panels of the Properties editor that Blender has only for its own engines."""

import bpy

from .common import split_layout
from .lamps import draw_lamp
from .main import draw_mode_and_quality, draw_status


class EnginePanel:
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.engine == "FOGBANK")


class FOGBANK_PT_render(EnginePanel, bpy.types.Panel):
    bl_label = "Fog"
    bl_context = "render"

    def draw(self, context: bpy.types.Context) -> None:
        draw_mode_and_quality(split_layout(self), context)
        draw_status(self.layout, context)


class FOGBANK_PT_film(EnginePanel, bpy.types.Panel):
    bl_label = "Film"
    bl_context = "render"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        column = split_layout(self).column()
        column.prop(context.scene.render, "filter_size")
        column.prop(context.scene.render, "film_transparent", text="Transparent")


class FOGBANK_PT_light(EnginePanel, bpy.types.Panel):
    bl_label = "Fog"
    bl_context = "data"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(super().poll(context) and context.light)

    def draw(self, context: bpy.types.Context) -> None:
        if context.light:
            draw_lamp(split_layout(self), context.light)
        if isinstance(context.light, bpy.types.AreaLight):
            self.layout.prop(context.light, "spread")


class FOGBANK_PT_ray_visibility(EnginePanel, bpy.types.Panel):
    bl_label = "Ray Visibility"
    bl_context = "object"
    bl_parent_id = "OBJECT_PT_visibility"

    def draw(self, context: bpy.types.Context) -> None:
        column, obj = split_layout(self).column(), context.object
        own = () if obj and obj.type == "LIGHT" else ("camera", "shadow")
        for ray in (*own, "diffuse", "glossy", "volume_scatter"):
            column.prop(obj, f"visible_{ray}", text=bpy.path.display_name(ray))


class FOGBANK_PT_world_visibility(EnginePanel, bpy.types.Panel):
    bl_label = "Ray Visibility"
    bl_context = "world"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(super().poll(context) and hasattr(context.scene.world, "cycles_visibility"))

    def draw(self, context: bpy.types.Context) -> None:
        column, seen = split_layout(self).column(), getattr(context.scene.world, "cycles_visibility", None)
        for ray in ("camera", "diffuse", "glossy", "scatter"):
            column.prop(seen, ray)


CLASSES = (FOGBANK_PT_render, FOGBANK_PT_film, FOGBANK_PT_light, FOGBANK_PT_ray_visibility, FOGBANK_PT_world_visibility)
