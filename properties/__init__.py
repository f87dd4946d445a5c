"""What a .blend stores: the `fogbank` settings of scenes, objects and lights."""

import bpy

from . import fields, shader_watch, versioning
from .light import FogbankLight
from .noise import FogbankNoise
from .object import FogbankObject, FogbankSprites
from .scene import FogbankHeightLayer, FogbankScene
from .tagged_look import FogbankUntaggedLook
from .uniforms import FogbankUniform

CLASSES = (
    FogbankNoise,
    FogbankHeightLayer,
    FogbankScene,
    FogbankSprites,
    FogbankUniform,
    FogbankUntaggedLook,
    FogbankObject,
    FogbankLight,
)
OWNERS = ((bpy.types.Scene, FogbankScene), (bpy.types.Object, FogbankObject), (bpy.types.Light, FogbankLight))
HANDLERS = (
    (bpy.app.handlers.load_post, versioning.upgrade_scenes),
    (bpy.app.handlers.save_pre, versioning.upgrade_scenes),
)

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def register() -> None:
    _register_classes()
    for owner, settings in OWNERS:
        owner.fogbank = fields.group(settings, "Fogbank")  # type: ignore[assignment]
    for handlers, handler in HANDLERS:
        handlers.append(handler)
    shader_watch.register()


def unregister() -> None:
    shader_watch.unregister()
    for handlers, handler in HANDLERS:
        handlers.remove(handler)
    for owner, _ in OWNERS:
        delattr(owner, "fogbank")
    _unregister_classes()
