"""What the user sees: the sidebar, the menus, the Properties editor's panels and the wireframes."""

import bpy

from . import (
    camera,
    composite,
    direction,
    lamps,
    main,
    menus,
    outdoors,
    presets,
    properties_editor,
    scene_fog,
    stock,
    volume,
    volume_list,
    water,
    wireframes,
)

# A panel's place in the sidebar follows this order.
MODULES = (
    presets,
    main,
    volume_list,
    volume,
    water,
    scene_fog,
    outdoors,
    direction,
    lamps,
    composite,
    menus,
    properties_editor,
    camera,
)
HOOKS = (presets, menus, stock, wireframes)

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    [cls for module in MODULES for cls in module.CLASSES]
)


def register() -> None:
    _register_classes()
    for hook in HOOKS:
        hook.register()


def unregister() -> None:
    for hook in reversed(HOOKS):
        hook.unregister()
    _unregister_classes()
