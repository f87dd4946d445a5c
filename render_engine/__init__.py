"""The FOGBANK render engine: final renders, the viewport and the passes."""

import bpy

from ..sync import files
from . import final, motion_blur, pass_panels, status, viewport
from .engine import FogbankEngine


@bpy.app.handlers.persistent
def _before_opening(*_: object) -> None:
    status.latest.forget_scene()
    files.note_opening()


def register() -> None:
    bpy.utils.register_class(FogbankEngine)
    bpy.app.handlers.load_pre.append(_before_opening)
    # Before the composite's, which hides the fog.
    bpy.app.handlers.frame_change_post.append(motion_blur.note_host_time)
    for panel in pass_panels.CLASSES:
        bpy.utils.register_class(panel)


def unregister() -> None:
    for panel in reversed(pass_panels.CLASSES):
        bpy.utils.unregister_class(panel)
    bpy.app.handlers.frame_change_post.remove(motion_blur.note_host_time)
    bpy.app.handlers.load_pre.remove(_before_opening)
    bpy.utils.unregister_class(FogbankEngine)
    viewport.close_all()
    final.client.close()
    status.latest.forget_scene()
