"""The FOGBANK render engine: final renders, the viewport and the passes."""

from contextlib import suppress

import bpy
import gpu

from ..scene.cards import BLENDERS_CARD
from ..sync import files
from ..worker import process
from . import final, motion_blur, pass_panels, status, viewport
from .engine import FogbankEngine


@bpy.app.handlers.persistent
def _before_opening(*_: object) -> None:
    status.latest.forget_scene()
    files.note_opening()


def _note_blenders_card() -> None:
    """Without a window Blender has none. macOS gives no choice, and Metal's name is not the card's."""
    with suppress(SystemError):  # its drawing has not started
        if not bpy.app.background and gpu.platform.backend_type_get() != "METAL":
            process.variables[BLENDERS_CARD] = gpu.platform.renderer_get()


def register() -> None:
    _note_blenders_card()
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
