"""A colour ramp for the fog. A texture holds it, since an add-on's settings cannot."""

import bpy

from .survey import survey

_WARM = 1.0, 0.72, 0.45, 1.0


class FOGBANK_OT_new_tint(bpy.types.Operator):
    """Tint the fog with a new colour ramp, which spans what the camera sees"""

    bl_idname = "fogbank.new_tint"
    bl_label = "New Tint Ramp"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings, texture = context.scene.fogbank, bpy.data.textures.new("Fog Tint", "BLEND")
        texture.use_color_ramp = True
        near, far = texture.color_ramp.elements  # type: ignore[union-attr]  # the switch has made it
        near.color, far.color = (1, 1, 1, 1), _WARM
        settings.tint_ramp = texture
        if not (settings.is_property_set("tint_start") or settings.is_property_set("tint_end")):
            found = survey(context)
            heights = found.floor, found.floor + found.height
            settings.tint_start, settings.tint_end = heights if settings.tint_by == "HEIGHT" else (0.0, found.depth)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_new_tint,)
