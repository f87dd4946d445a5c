"""Switching to Fogbank."""

import bpy


def show_fog(context: bpy.types.Context) -> None:
    """Selects the engine, and Rendered shading where the click came from a 3D View."""
    context.scene.render.engine = "FOGBANK"
    if isinstance(context.space_data, bpy.types.SpaceView3D):
        context.space_data.shading.type = "RENDERED"


class FOGBANK_OT_use_engine(bpy.types.Operator):
    """Make Fogbank the render engine, and show this view in Rendered shading"""

    bl_idname = "fogbank.use_engine"
    bl_label = "Switch to Fogbank"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        show_fog(context)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_use_engine,)
