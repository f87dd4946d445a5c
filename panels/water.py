"""Making the active object a water surface."""

from typing import cast

import bpy

from ..operators.volumes import HAVE_SURFACES
from ..operators.water import KINDS
from .common import SidebarPanel


class FOGBANK_PT_water(SidebarPanel, bpy.types.Panel):
    bl_label = "Water"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.object and context.object.type in HAVE_SURFACES and not context.object.fogbank.enabled)

    def draw(self, context: bpy.types.Context) -> None:
        buttons = self.layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for name, kind in KINDS.items():
            buttons.operator("fogbank.add_water", text=kind.label).kind = name
        if cycles := getattr(cast(bpy.types.Object, context.object), "cycles", None):
            self.layout.prop(cycles, "is_caustics_caster")


def absorption_settings(layout: bpy.types.UILayout, group: bpy.types.PropertyGroup, prefix: str = "") -> None:
    header, body = layout.panel(f"fogbank_{prefix}absorption", default_closed=True)
    header.label(text="Absorption")
    if body:
        column = body.column()
        column.prop(group, f"{prefix}absorption_color")
        column.prop(group, f"{prefix}absorption_distance")
        column.prop(group, f"{prefix}absorption", text="Per Unit")


CLASSES = (FOGBANK_PT_water,)
