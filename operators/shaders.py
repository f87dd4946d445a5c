"""Starting a fog shader from a template."""

from pathlib import Path

import bpy
from bpy import props

TEMPLATES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "templates").glob("*.glsl"))}


class FOGBANK_OT_new_shader(bpy.types.Operator):
    """Make a Text that holds a fog shader"""

    bl_idname = "fogbank.new_shader"
    bl_label = "New Fog Shader"
    bl_options = {"UNDO"}

    template: props.EnumProperty(
        name="Template", items=[(name, bpy.path.display_name(name), "") for name in TEMPLATES], default="basic"
    )
    assign: props.BoolProperty(name="Assign", description="Use it on the active object", options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        obj = context.object if self.assign else None
        if self.assign and not (obj and obj.is_editable):
            self.report({"ERROR"}, "Select the object that is to get the fog shader")
            return {"CANCELLED"}
        path = TEMPLATES[self.template]
        text = bpy.data.texts.new(path.name)
        text.from_string(path.read_text(encoding="utf-8"))
        text.cursor_set(0)
        if obj:
            obj.fogbank.shader = text
        # From the sidebar, it shows in a Text Editor that is open and empty.
        for area in context.screen.areas if context.screen else ():
            space = area.spaces.active
            if isinstance(space, bpy.types.SpaceTextEditor) and (area == context.area or not space.text):
                space.text = text
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_new_shader,)
