"""The FOGBANK render engine: final renders, the viewport and the passes."""

import bpy

from . import camera_panels, final, motion_blur, pass_panels, status, viewport
from .engine import FogbankEngine

_PANELS = (*camera_panels.CLASSES, *pass_panels.CLASSES)


@bpy.app.handlers.persistent
def _forget_status(*_: object) -> None:
    status.latest.forget_scene()


def register() -> None:
    bpy.utils.register_class(FogbankEngine)
    bpy.app.handlers.load_pre.append(_forget_status)
    # Before the composite's, which hides the fog.
    bpy.app.handlers.frame_change_post.append(motion_blur.note_host_time)
    for panel in _PANELS:
        bpy.utils.register_class(panel)


def unregister() -> None:
    for panel in reversed(_PANELS):
        bpy.utils.unregister_class(panel)
    bpy.app.handlers.frame_change_post.remove(motion_blur.note_host_time)
    bpy.app.handlers.load_pre.remove(_forget_status)
    bpy.utils.unregister_class(FogbankEngine)
    viewport.close_all()
    final.client.close()
    status.latest.forget_scene()
