"""What a .blend stores: the `fogbank` settings of scenes, objects, lights and collections."""

import bpy

from . import fields, image_watch, overrides, shader_watch, versioning
from .collection import FogbankCollection
from .light import FogbankLight
from .noise import FogbankNoise
from .object import FogbankObject, FogbankSprites
from .outdoors import FogbankAtmosphere, FogbankCloudLayer
from .scene import FogbankHeightLayer, FogbankScene
from .tagged_look import FogbankUntaggedLook
from .uniforms import FogbankUniform

CLASSES = (
    FogbankNoise,
    FogbankHeightLayer,
    FogbankAtmosphere,
    FogbankCloudLayer,
    FogbankScene,
    FogbankSprites,
    FogbankUniform,
    FogbankUntaggedLook,
    FogbankObject,
    FogbankLight,
    FogbankCollection,
)
OWNERS = (
    (bpy.types.Scene, FogbankScene),
    (bpy.types.Object, FogbankObject),
    (bpy.types.Light, FogbankLight),
    (bpy.types.Collection, FogbankCollection),
)
HANDLERS = (
    (bpy.app.handlers.load_post, versioning.upgrade_scenes),
    (bpy.app.handlers.save_pre, versioning.upgrade_scenes),
    *(
        (getattr(bpy.app.handlers, event), overrides.match_all)
        for event in ("load_post", "blend_import_post", "save_pre")
        if hasattr(bpy.app.handlers, event)
    ),
)

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def register() -> None:
    for group in CLASSES:
        for definition in group.__annotations__.values():
            overrides.allow(definition)
    _register_classes()
    for owner, settings in OWNERS:
        overrides.allow(definition := fields.group(settings, "Fogbank"))
        owner.fogbank = definition  # type: ignore[assignment]
    for handlers, handler in HANDLERS:
        handlers.append(handler)
    shader_watch.register()
    image_watch.register()


def unregister() -> None:
    image_watch.unregister()
    shader_watch.unregister()
    for handlers, handler in HANDLERS:
        handlers.remove(handler)
    for owner, _ in OWNERS:
        delattr(owner, "fogbank")
    _unregister_classes()
