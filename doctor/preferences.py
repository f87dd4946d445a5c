"""The add-on's preferences: the doctor as a button. A timer drives it, so Blender stays free."""

import bpy

from ..panels.common import error_note, note
from .checkup import Checkup

POLL_SECONDS = 0.01
LABEL_SHARE = 0.4  # of the panel's width

checkup: Checkup | None = None  # the newest


class FOGBANK_OT_doctor(bpy.types.Operator):
    """Render small scenes whose pixels are known on paper, in every mode, and time a standard scene"""

    bl_idname = "fogbank.doctor"
    bl_label = "Check This Machine"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not bpy.app.timers.is_registered(_advance)

    def execute(self, context: bpy.types.Context) -> set[str]:
        global checkup
        checkup = Checkup()
        bpy.app.timers.register(_advance, persistent=True)
        return {"FINISHED"}


class FOGBANK_OT_copy_report(bpy.types.Operator):
    """Copy the result of the check to the clipboard"""

    bl_idname = "fogbank.copy_report"
    bl_label = "Copy Report"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(checkup and checkup.lines)

    def execute(self, context: bpy.types.Context) -> set[str]:
        assert checkup
        context.window_manager.clipboard = checkup.report()
        return {"FINISHED"}


class FogbankPreferences(bpy.types.AddonPreferences):
    bl_idname = __name__.removesuffix(".doctor.preferences")

    def draw(self, context: bpy.types.Context) -> None:
        buttons = self.layout.row()
        running = bpy.app.timers.is_registered(_advance)
        buttons.operator("fogbank.doctor", text="Checking..." if running else FOGBANK_OT_doctor.bl_label, icon="SYSTEM")
        buttons.operator("fogbank.copy_report", icon="COPYDOWN")
        if not checkup:
            return
        if checkup.problem:
            error_note(self.layout, context, checkup.problem)
        elif checkup.finished:
            note(self.layout, context, "Every test render is right", "CHECKMARK")
        table = self.layout.column(align=True)
        table.scale_y = 0.8
        for label, text in checkup.lines[: -1 if checkup.finished else None]:
            row = table.split(factor=LABEL_SHARE)
            row.alert = text.startswith("WRONG")
            row.label(text=label, translate=False)
            row.label(text=text, translate=False)


def _advance() -> float | None:
    assert checkup
    shown = len(checkup.lines)
    next(checkup.steps, None)
    if len(checkup.lines) > shown:
        for window in bpy.context.window_manager.windows:
            for area in window.screen.areas:
                if area.type == "PREFERENCES":
                    area.tag_redraw()
    return None if checkup.finished else POLL_SECONDS


CLASSES = (FOGBANK_OT_doctor, FOGBANK_OT_copy_report, FogbankPreferences)
register, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def unregister() -> None:
    global checkup
    if bpy.app.timers.is_registered(_advance):
        bpy.app.timers.unregister(_advance)
    if checkup:
        checkup.steps.close()  # which ends its process
    checkup = None
    _unregister_classes()
