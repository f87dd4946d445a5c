"""Lets library overrides keep every setting."""

import bpy
from bpy import props
from bpy.app.handlers import persistent


def allow(definition: object) -> None:
    """Before a property is registered. One with a getter is a view of other data, and stores nothing."""
    function, keywords = definition.function, definition.keywords  # type: ignore[attr-defined]  # a private type
    if "get" not in keywords:
        keywords["override"] = {"LIBRARY_OVERRIDABLE", *["USE_INSERTION"] * (function is props.CollectionProperty)}


def match_groups(block: bpy.types.ID) -> None:
    """Blender makes a group of settings when it is first read.

    Since 5.0, where only an override or only its reference has one, it records no change within the group.
    """
    if (override := block.override_library) and override.reference:
        for each in (block, override.reference):
            _read_groups(each.fogbank)  # type: ignore[attr-defined]


def _read_groups(group: bpy.types.PropertyGroup) -> None:
    for name, definition in type(group).__annotations__.items():
        if issubclass(definition.keywords.get("type", object), bpy.types.PropertyGroup):
            value = getattr(group, name)
            for inner in value if definition.function is props.CollectionProperty else [value]:
                _read_groups(inner)


@persistent
def match_all(*_args: object) -> None:
    """Before saving, and whenever references are read anew from their library."""
    for block in (*bpy.data.objects, *bpy.data.lights, *bpy.data.collections) if bpy.data.libraries else ():
        if block.override_library and block.is_property_set("fogbank"):  # or it has no setting to lose
            match_groups(block)
