"""Draws the outlines of fog volumes over the 3D View."""

from collections import defaultdict

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from . import outlines
from .common import view_3d

CHANGES = ("depsgraph_update_post", "frame_change_post", "load_post", "undo_post", "redo_post")

# By view, then by theme colour. Orbiting a large scene must not look at every object for every frame.
_lines: dict[tuple[int, int], dict[str, np.ndarray]] = {}
_draw_handlers: list[object] = []


@bpy.app.handlers.persistent
def _forget(*_args: object) -> None:
    _lines.clear()


def _gather(context: bpy.types.Context) -> dict[str, np.ndarray]:
    by_color: dict[str, list[np.ndarray]] = defaultdict(list)
    for obj in context.visible_objects:
        if obj.fogbank.enabled:
            selected = "object_active" if obj == context.object else "object_selected"
            by_color[selected if obj.select_get() else "empty"] += outlines.of_object(obj)
    return {color: np.concatenate(lines) for color, lines in by_color.items() if lines}


def _draw() -> None:
    context = bpy.context
    overlay = view_3d(context).overlay
    if not (overlay.show_overlays and overlay.show_extras):
        return
    view = view_3d(context).as_pointer(), context.view_layer.as_pointer()
    if view not in _lines:
        _lines[view] = _gather(context)
    if not _lines[view]:
        return
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", context.preferences.system.pixel_size)
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("LESS_EQUAL")
    for color, lines in _lines[view].items():
        shader.uniform_float("color", (*getattr(context.preferences.themes[0].view_3d, color)[:3], 1.0))
        batch_for_shader(shader, "LINES", {"pos": lines}).draw(shader)  # type: ignore[dict-item]  # takes arrays
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


def register() -> None:
    for change in CHANGES:
        getattr(bpy.app.handlers, change).append(_forget)
    _draw_handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_draw_handlers.pop(), "WINDOW")
    for change in CHANGES:
        getattr(bpy.app.handlers, change).remove(_forget)
    _forget()
