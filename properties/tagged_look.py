"""How a tagged object looks in Solid shading, and the look that it gets back when untagged."""

from typing import Literal

import bpy

# An Empty's own outline is what a click selects. Other shapes get axes, inside the wireframe overlay.
EMPTY_OUTLINES: dict[str, Literal["CUBE", "SPHERE"]] = {"BOX": "CUBE", "ELLIPSOID": "SPHERE"}


class FogbankUntaggedLook(bpy.types.PropertyGroup):
    """Empty strings while the object has its own look."""

    display_type: bpy.props.StringProperty(options={"HIDDEN"})
    empty_display_type: bpy.props.StringProperty(options={"HIDDEN"})
    empty_display_size: bpy.props.FloatProperty(options={"HIDDEN"})


def update(obj: bpy.types.Object) -> None:
    if obj.fogbank.enabled:
        _show_as_fog(obj, obj.fogbank.untagged_look)
    else:
        _restore(obj, obj.fogbank.untagged_look)


def _show_as_fog(obj: bpy.types.Object, saved: FogbankUntaggedLook) -> None:
    if not saved.display_type:
        saved.display_type = obj.display_type
        obj.display_type = "WIRE"
    if obj.type != "EMPTY" or obj.empty_display_type == "IMAGE":
        return
    if not saved.empty_display_type:
        saved.empty_display_type, saved.empty_display_size = obj.empty_display_type, obj.empty_display_size
    obj.empty_display_type = EMPTY_OUTLINES.get(obj.fogbank.shape, "PLAIN_AXES")
    obj.empty_display_size = 1.0


def _restore(obj: bpy.types.Object, saved: FogbankUntaggedLook) -> None:
    if saved.display_type:
        obj.display_type = saved.display_type
    if saved.empty_display_type:
        obj.empty_display_type, obj.empty_display_size = saved.empty_display_type, saved.empty_display_size
    saved.display_type = saved.empty_display_type = ""
