"""The top of the sidebar: engine, mode, quality, and how the newest render went."""

import bpy

from ..compositing.wiring import proxy_of
from ..properties import versioning
from ..render_engine import status
from . import modes
from .common import SidebarPanel, error_note, note, split_layout, used_settings, view_3d
from .composite import draw_state
from .presets import FOGBANK_PT_presets
from .world_volume import world_volume_note


def path_settings(layout: bpy.types.UILayout, context: bpy.types.Context, names: tuple[str, ...]) -> None:
    settings, column = context.scene.fogbank, layout.column()
    column.active = settings.bounced_light or settings.reflections
    used_settings(column, context, settings, names)


def draw_mode_and_quality(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    used_settings(layout.column(), context, context.scene.fogbank, ("amount", "mode", "quality"))
    header, body = layout.panel("fogbank_sampling", default_closed=True)
    header.label(text="Light and Sampling")
    if body:
        _draw_sampling(body, context)


def _draw_sampling(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    settings, column = context.scene.fogbank, layout.column()
    used_settings(column, context, settings, ("bounced_light", "reflections"))
    if not modes.uses(context.scene, "bounced_light") and (settings.bounced_light or settings.reflections):
        note(column, context, f"{modes.label(context.scene)} mode has no bounced light or reflections")
    path_settings(column, context, ("denoise",))
    if settings.quality != "CUSTOM":
        return
    column = layout.column()
    used_settings(column, context, settings, ("samples",))
    path_settings(column, context, ("paths", "noise_threshold"))
    used_settings(column, context, settings, ("grid_size", "slices", "slice_distribution"))
    used_settings(column, context, settings, ("light_steps", "march_steps", "shadow_size", "sky_directions"))
    used_settings(column, context, settings, ("auto_depth_range",))
    if modes.uses(context.scene, "auto_depth_range") and not settings.auto_depth_range:
        used_settings(column.column(align=True), context, settings, ("depth_start", "depth_end"))


def draw_status(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    latest = status.latest
    if versioning.is_newer(context.scene):
        note(layout, context, "A newer Fogbank saved this scene. Update the add-on to get all its settings", "ERROR")
    for error in dict.fromkeys(filter(None, (latest.error, *latest.shader_errors.values()))):
        error_note(layout, context, error)
    if latest.device:
        # On a line of its own: if the wrapping changed, the sliders below would move in mid-drag.
        took = duration(latest.frame_seconds) if latest.frame_seconds else "..."
        note(layout, context, f"Frame time {took}\n{latest.device}", "TIME")
    if latest.device_warning:
        header, body = layout.panel("fogbank_device", default_closed=True)  # it may stay true for good
        header.label(text="Check the Graphics Card", icon="ERROR")
        if body:
            note(body, context, latest.device_warning, "DOT")
    if count := len(latest.warnings):
        header, body = layout.panel("fogbank_warnings")
        header.label(text=f"{count} Warning{'s' * (count > 1)}", icon="ERROR")
        for warning in latest.warnings if body else ():
            note(body, context, warning, "DOT")


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


class FOGBANK_PT_main(SidebarPanel, bpy.types.Panel):
    bl_label = "Fogbank"

    def draw(self, context: bpy.types.Context) -> None:
        layout = split_layout(self)
        is_composited = bool(proxy_of(context.scene))  # whose own panel previews the fog
        if context.engine != "FOGBANK":
            if not is_composited:
                layout.operator("fogbank.use_engine", icon="SCENE")
        elif view_3d(context).shading.type != "RENDERED":
            layout.operator("fogbank.use_engine", text="Show Fog in This View", icon="SHADING_RENDERED")
        row = layout.row()
        row.scale_y = 1.4
        # Whoever has chosen Cycles keeps it. EEVEE is just what a new file has.
        button, keeps_engine = row.operator("fogbank.fog_scene", icon="OUTLINER_OB_VOLUME"), context.engine == "CYCLES"
        button.show, button.composite = not (is_composited or keeps_engine), keeps_engine
        button.air = True
        FOGBANK_PT_presets.draw_menu(layout, text="Presets")
        draw_mode_and_quality(layout, context)
        draw_state(layout, context)
        world_volume_note(layout, context)
        draw_status(layout, context)


CLASSES = (FOGBANK_PT_main,)
