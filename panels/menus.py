"""Add > Fog Volume in the 3D View, and Templates > Fog Shader in the Text Editor."""

import bpy

from ..operators.shaders import TEMPLATES
from ..properties.object import SHAPES


class FOGBANK_MT_add(bpy.types.Menu):
    """Add a fog volume at the 3D cursor"""

    bl_label = "Fog Volume"

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.operator_context = "EXEC_REGION_WIN"
        for shape, label, _, icon, _ in sorted(SHAPES, key=lambda item: item[0] == "MESH"):
            button = self.layout.operator("fogbank.add_volume", text=label, icon=icon)  # type: ignore[arg-type]
            button.shape, button.fit = shape, True
        self.layout.separator()
        self.layout.operator("fogbank.fog_scene", icon="OUTLINER_OB_VOLUME").show = False


class TemplateMenu:
    layout: bpy.types.UILayout
    assigns = False

    def draw(self, _context: bpy.types.Context) -> None:
        for name in TEMPLATES:
            button = self.layout.operator("fogbank.new_shader", text=bpy.path.display_name(name))
            button.template, button.assign = name, self.assigns


class FOGBANK_MT_templates(TemplateMenu, bpy.types.Menu):
    bl_label = "Fog Shader"


class FOGBANK_MT_new_shader(TemplateMenu, bpy.types.Menu):
    """Give this volume a new fog shader, from a template"""

    bl_label = "New Fog Shader"
    assigns = True


def _add_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.menu("FOGBANK_MT_add", icon="OUTLINER_OB_VOLUME")


def _templates_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.menu("FOGBANK_MT_templates")


CLASSES = (FOGBANK_MT_add, FOGBANK_MT_templates, FOGBANK_MT_new_shader)
ENTRIES = {"VIEW3D_MT_add": _add_entry, "TEXT_MT_templates": _templates_entry}


def register() -> None:
    for menu, entry in ENTRIES.items():
        getattr(bpy.types, menu).append(entry)


def unregister() -> None:
    for menu, entry in ENTRIES.items():
        getattr(bpy.types, menu).remove(entry)
