"""`bpy.ops.fogbank.composite()`, its removal and its preview."""

from typing import Literal

import bpy

from ..compositing import preview, proxy, setup, wiring
from ..scene.errors import FogbankError

HOSTS = {"CYCLES": "Cycles", "BLENDER_EEVEE": "EEVEE", "BLENDER_EEVEE_NEXT": "EEVEE"}

# By the address of the 3D View that a preview was started in.
_shading_before: dict[int, Literal["WIREFRAME", "SOLID", "MATERIAL", "RENDERED"]] = {}


def has_parts(scene: bpy.types.Scene) -> bool:
    """Of a set-up, even one that the user has broken."""
    return bool(wiring.proxy_of(scene) or wiring.fog_nodes(scene) or proxy.left_behind(scene))


def _can_edit(operator: type[bpy.types.Operator], scene: bpy.types.Scene) -> bool:
    operator.poll_message_set(f'Scene "{scene.name}" is linked from another file. Make it local first')
    return bool(scene.is_editable and not scene.override_library)


def _must_wait(operator: bpy.types.Operator) -> bool:
    """Not for `poll`: the sidebar is not drawn again when a render ends, so its buttons would stay grey."""
    if rendering := bpy.app.is_job_running("RENDER"):
        operator.report({"WARNING"}, "Wait for the render to finish, or cancel it")
    return bool(rendering)


def _end_preview(context: bpy.types.Context) -> None:
    if isinstance(space := context.space_data, bpy.types.SpaceView3D):
        shading = _shading_before.pop(space.as_pointer(), None)
        if shading and space.shading.type == "RENDERED" and preview.host_engine(context.scene):
            space.shading.type = shading
    preview.end(context.scene)


class FOGBANK_OT_composite(bpy.types.Operator):
    """Render the surfaces with Cycles or EEVEE and the fog with Fogbank, and join them in the compositor"""

    bl_idname = "fogbank.composite"
    bl_label = "Composite Fog"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.scene.render.engine not in HOSTS and not wiring.proxy_of(context.scene):
            cls.poll_message_set("Choose Cycles or EEVEE as the render engine first")
            return False
        return _can_edit(cls, context.scene)

    def execute(self, context: bpy.types.Context) -> set[str]:
        if _must_wait(self):
            return {"CANCELLED"}
        try:
            notes = setup.install(context.scene)
        except FogbankError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        for note in notes:
            self.report({"WARNING"}, note)
        return {"FINISHED"}


class FOGBANK_OT_remove_composite(bpy.types.Operator):
    """Take the fog out of the compositor, and put back what was there. The fog and its settings stay"""

    bl_idname = "fogbank.remove_composite"
    bl_label = "Remove Composite"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("This scene has no fog composite")
        return has_parts(context.scene) and _can_edit(cls, context.scene)

    def execute(self, context: bpy.types.Context) -> set[str]:
        if _must_wait(self):
            return {"CANCELLED"}
        _end_preview(context)
        setup.remove(context.scene)
        return {"FINISHED"}


class FOGBANK_OT_preview_composite(bpy.types.Operator):
    """Tune the fog live: let Fogbank draw this view, or go back to Cycles or EEVEE. The composite stays set up"""

    bl_idname = "fogbank.preview_composite"
    bl_label = "Preview Fog"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("This scene has no fog composite")
        return bool(wiring.proxy_of(context.scene)) and _can_edit(cls, context.scene)

    def execute(self, context: bpy.types.Context) -> set[str]:
        if _must_wait(self):
            return {"CANCELLED"}
        if preview.host_engine(context.scene):
            _end_preview(context)
            return {"FINISHED"}
        preview.begin(context.scene)
        if isinstance(space := context.space_data, bpy.types.SpaceView3D):
            _shading_before[space.as_pointer()] = space.shading.type
            space.shading.type = "RENDERED"
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_composite, FOGBANK_OT_remove_composite, FOGBANK_OT_preview_composite)
