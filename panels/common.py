"""What the panels share."""

import textwrap
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, cast

import bpy
from bpy.types import Context, Object, PropertyGroup, Scene, UILayout

from . import modes

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

CHARACTER_WIDTH = 6.3  # pixels, on average, at a resolution scale of 1
NOTE_INSET = 75  # the tabs, the margins and the icon
VISIBILITY_STEP = 2 ** (1 / 4)  # four clicks double it


class SidebarPanel:
    """They show under every engine, because fog can be composited over Cycles and EEVEE."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Fog"


def split_layout(panel: bpy.types.Panel) -> UILayout:
    """Labels on the left, values and keyframe dots on the right."""
    panel.layout.use_property_split = True
    return panel.layout


def view_3d(context: Context) -> bpy.types.SpaceView3D:
    """For code that only a 3D View calls."""
    return cast(bpy.types.SpaceView3D, context.space_data)


def note(layout: UILayout, context: Context, text: str, icon: "IconItems" = "INFO") -> None:
    """A label that wraps, which Blender's own do not."""
    width = context.region.width / context.preferences.system.ui_scale if context.region else 300
    characters = max(int((width - NOTE_INSET) / CHARACTER_WIDTH), 12)
    lines = [line for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, characters)]
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if number else icon, translate=False)


def error_note(layout: UILayout, context: Context, text: str) -> None:
    box = layout.box()
    box.alert = True
    note(box, context, text, "CANCEL")


def used_settings(layout: UILayout, context: Context, group: PropertyGroup, names: Iterable[str]) -> None:
    """Those of `names` that the scene's mode uses."""
    for name in names:
        if modes.uses(context.scene, name, group):
            layout.prop(group, name)


def density_settings(layout: UILayout, group: PropertyGroup, path: str, prefix: str = "") -> None:
    """A density and its visibility. `path` leads from the context to `group`.

    A field's own arrows have one step for all sizes, so two buttons step by a ratio.
    """
    column = layout.column(align=True)
    column.prop(group, f"{prefix}density")
    row = column.row(align=True)
    row.prop(group, f"{prefix}visibility")
    for icon, ratio in (("REMOVE", 1 / VISIBILITY_STEP), ("ADD", VISIBILITY_STEP)):
        step = row.operator("wm.context_scale_float", text="", icon=icon)  # type: ignore[arg-type]
        step.data_path, step.value = f"{path}.{prefix}visibility", ratio


def ignored_note(layout: UILayout, context: Context, group: PropertyGroup) -> None:
    if labels := modes.ignored(context.scene, group):
        note(layout, context, f"{modes.label(context.scene)} mode ignores: {', '.join(labels)}")


def noise_settings(layout: UILayout, context: Context, group: PropertyGroup, name: str = "noise") -> None:
    if not modes.uses(context.scene, name, group):
        return
    noise = getattr(group, name)
    header, body = layout.panel("fogbank_noise", default_closed=True)
    header.use_property_split = False
    header.prop(noise, "enabled")
    if body:
        column = body.column()
        column.active = noise.enabled
        for setting in ("scale", "detail", "contrast", "seed", "evolution", "wind"):
            column.prop(noise, setting)


class ItemList(bpy.types.UIList):
    def draw_item(
        self, _context: Context, layout: UILayout, _data: object, item: object, _icon: int, _owner: object, _name: str
    ) -> None:
        self.draw_row(layout, item)  # type: ignore[attr-defined]

    def only(self, scene: Scene, belongs: Callable[[Object], bool]) -> tuple[list[int], list[int]]:
        """What `filter_items` returns for a list of some of the scene's objects."""
        shown, wanted, objects = self.bitflag_filter_item, self.filter_name.lower(), scene.objects[:]
        # Blender inverts the flags afterwards, which must not bring in the other objects.
        left_out = shown * self.use_filter_invert
        flags = [shown * (wanted in obj.name.lower()) if belongs(obj) else left_out for obj in objects]
        return flags, bpy.types.UI_UL_list.sort_items_by_name(objects) if self.use_filter_sort_alpha else []
