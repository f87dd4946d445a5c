"""The FOGBANK render engine: final renders, the viewport and the passes."""

import bpy

from . import final, motion_blur, pass_panels, status, viewport
from .engine import FogbankEngine


@bpy.app.handlers.persistent
def _forget_status(*_: object) -> None:
    status.latest.forget_scene()


def register() -> None:
    bpy.utils.register_class(FogbankEngine)
    bpy.app.handlers.load_pre.append(_forget_status)
    # Before the composite's, which hides the fog.
    bpy.app.handlers.frame_change_post.append(motion_blur.note_host_time)
    for panel in pass_panels.CLASSES:
        bpy.utils.register_class(panel)


def unregister() -> None:
    for panel in reversed(pass_panels.CLASSES):
        bpy.utils.unregister_class(panel)
    bpy.app.handlers.frame_change_post.remove(motion_blur.note_host_time)
    bpy.app.handlers.load_pre.remove(_forget_status)
    bpy.utils.unregister_class(FogbankEngine)
    viewport.close_all()
    final.client.close()
    status.latest.forget_scene()
