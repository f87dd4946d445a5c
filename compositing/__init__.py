"""Fogbank's fog over a Cycles or EEVEE render.

The user's scene is the host. Blender renders any other scene that its compositor reads, so the set-up adds an empty
proxy scene whose engine is Fogbank. Just before the host engine starts on a view layer, `rendering` takes a snapshot of
that layer, and `hiding` takes the fog out of the render's own copy. The proxy scene then draws the snapshot's fog.
"""

import bpy

from . import live, preview, raising, rendering

HANDLERS = (*rendering.HANDLERS, *preview.HANDLERS, *live.HANDLERS)


def register() -> None:
    rendering.register()
    raising.register()
    live.register()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)


def unregister() -> None:
    live.unregister()
    raising.unregister()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    rendering.unregister()
