"""`bpy.ops.fogbank.to_cycles()`."""

import bpy

from ..compositing import setup, wiring
from ..conversion import to_cycles
from .composite import EditsComposite, can_edit, end_preview, has_parts


class FOGBANK_OT_to_cycles(EditsComposite):
    """Turn all of Fogbank's fog into objects with volume materials, so that Cycles renders it without the add-on"""

    bl_idname = "fogbank.to_cycles"
    bl_label = "Convert Fog to Cycles"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if wiring.is_proxy(context.scene):
            cls.poll_message_set("This empty scene carries another scene's fog. Convert that one")
            return False
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT" and can_edit(cls, context.scene)

    def edit(self, context: bpy.types.Context) -> None:
        scene = context.scene
        outcome = to_cycles(scene, context.evaluated_depsgraph_get())
        if has_parts(scene):  # which would hide the new volumes from Cycles
            end_preview(context)
            setup.remove(scene)
            outcome.changes.append("The fog composite is removed")
        for change in outcome.changes:
            self.report({"INFO"}, change)
        for loss in outcome.losses:
            self.report({"WARNING"}, loss)
        summary = f"Made {len(outcome.objects)} Cycles volume{'s' * (len(outcome.objects) != 1)}"
        if outcome.losses:  # the status bar shows only the last report
            self.report({"WARNING"}, f"{summary}. Click here for what could not be carried over")
        else:
            self.report({"INFO"}, ". ".join([summary, *outcome.changes]))


CLASSES = (FOGBANK_OT_to_cycles,)
