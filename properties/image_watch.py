"""Notices when an image of the fog's own settings is reloaded. Blender tells that only to node trees."""

from contextlib import suppress

import bpy

from ..render_engine import viewport
from ..sync.nodes.images import ImageProblem, Picture, read_picture

WATCH_SECONDS = 0.5

_pictures: dict[int, Picture] = {}  # by the image's session_uid


def watch() -> float:
    """A timer."""
    if not viewport.running:
        _pictures.clear()
    elif not bpy.app.is_job_running("RENDER"):
        look_at(bpy.context.scene)
    return WATCH_SECONDS


def look_at(scene: bpy.types.Scene) -> None:
    settings, before = scene.fogbank, _pictures.copy()
    images = {settings.sprite_image} if settings.mode == "DEPTH_BUFFER" else set()
    if settings.mode == "BACKFACE":
        images = {obj.fogbank.image for obj in bpy.data.objects if obj.fogbank.enabled}
    images |= {layer.image for layer in settings.cloud_layers}
    _pictures.clear()
    for image in (each for each in images if each and not each.is_dirty):  # Blender does report strokes
        with suppress(ImageProblem):
            picture = _pictures[image.session_uid] = read_picture(image, premultiplied=False)
            if (old := before.get(image.session_uid)) is None or old.key != picture.key:
                image.update_tag()
                viewport.redraw_views(only_sidebars=False)


def register() -> None:
    bpy.app.timers.register(watch, first_interval=WATCH_SECONDS, persistent=True)


def unregister() -> None:
    if bpy.app.timers.is_registered(watch):
        bpy.app.timers.unregister(watch)
    _pictures.clear()
