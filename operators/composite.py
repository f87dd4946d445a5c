"""`bpy.ops.fogbank.composite()`, its removal and its preview."""

from typing import Literal

import bpy

from .. import compat
from ..compositing import preview, proxy, setup, wiring
from ..scene.errors import FogbankError

# By the address of the 3D View that a preview was started in.
_shading_before: dict[int, Literal["WIREFRAME", "SOLID", "MATERIAL", "RENDERED"]] = {}


def has_parts(scene: bpy.types.Scene) -> bool:
    """Of a set-up, even one that the user has broken."""
    return bool(wiring.proxy_of(scene) or wiring.fog_nodes(scene) or proxy.left_behind(scene))


def can_edit(operator: type[bpy.types.Operator], scene: bpy.types.Scene) -> bool:
    operator.poll_message_set(f'Scene "{scene.name}" is linked from another file. Make it local first')
    return bool(scene.is_editable and not scene.override_library)


def end_preview(context: bpy.types.Context) -> None:
    if isinstance(space := context.space_data, bpy.types.SpaceView3D):
        shading = _shading_before.pop(space.as_pointer(), None)
        if shading and space.shading.type == "RENDERED" and preview.host_engine(context.scene):
            space.shading.type = shading
    preview.end(context.scene)


def show_live_fog(context: bpy.types.Context) -> list[str]:
    """Sets the composite up, and Rendered shading where the click came from a 3D View. Returns warnings."""
    scene = context.scene
    if scene.render.engine not in wiring.HOSTS:
        return ["The fog is not composited. Choose Cycles or EEVEE as the render engine first"]
    if bpy.app.is_job_running("RENDER") or not scene.is_editable or scene.override_library:
        return ["The fog is not composited while the scene is rendering, or linked from another file"]
    try:
        notes = setup.install(scene)
    except FogbankError as error:
        return [f"The fog is not composited. {error}"]
    scene.fogbank.live_composite = True
    if isinstance(context.space_data, bpy.types.SpaceView3D):
        context.space_data.shading.type = "RENDERED"
    return notes


class EditsComposite(bpy.types.Operator):
    bl_options = {"UNDO"}

    def edit(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        # Not in `poll`: the sidebar is not drawn again when a render ends, so its buttons would stay grey.
        if bpy.app.is_job_running("RENDER"):
            self.report({"WARNING"}, "Wait for the render to finish, or cancel it")
            return {"CANCELLED"}
        try:
            self.edit(context)
        except FogbankError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class SetsUp(EditsComposite):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.scene.render.engine not in wiring.HOSTS and not wiring.proxy_of(context.scene):
            cls.poll_message_set("Choose Cycles or EEVEE as the render engine first")
            return False
        return can_edit(cls, context.scene)


class FOGBANK_OT_composite(SetsUp):
    """Render the surfaces with Cycles or EEVEE and the fog with Fogbank, and join them in the compositor"""

    bl_idname = "fogbank.composite"
    bl_label = "Composite Fog"

    def edit(self, context: bpy.types.Context) -> None:
        for note in setup.install(context.scene):
            self.report({"WARNING"}, note)


class FOGBANK_OT_write_passes(SetsUp):
    """Have every render write a multilayer EXR with the picture, the picture without fog, and all passes"""

    bl_idname = "fogbank.write_passes"
    bl_label = "Write Passes to EXR"

    def edit(self, context: bpy.types.Context) -> None:
        for note in setup.install(context.scene, delivers=True):
            self.report({"WARNING"}, note)
        if paths := [compat.file_output_path(node) for node in wiring.delivery_nodes(context.scene)]:
            self.report({"INFO"}, f"Renders write {', '.join(paths)}")
        else:
            self.report({"WARNING"}, "There is no fog to write, because its group is muted in the compositor")


class FOGBANK_OT_remove_composite(EditsComposite):
    """Take the fog out of the compositor, and put back what was there. The fog and its settings stay"""

    bl_idname = "fogbank.remove_composite"
    bl_label = "Remove Composite"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("This scene has no fog composite")
        return has_parts(context.scene) and can_edit(cls, context.scene)

    def edit(self, context: bpy.types.Context) -> None:
        end_preview(context)
        setup.remove(context.scene)


class FOGBANK_OT_preview_composite(EditsComposite):
    """Tune the fog live: let Fogbank draw this view, or go back to Cycles or EEVEE. The composite stays set up"""

    bl_idname = "fogbank.preview_composite"
    bl_label = "Preview Fog"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("This scene has no fog composite")
        return bool(wiring.proxy_of(context.scene)) and can_edit(cls, context.scene)

    def edit(self, context: bpy.types.Context) -> None:
        if preview.host_engine(context.scene):
            end_preview(context)
            return
        preview.begin(context.scene)
        if isinstance(space := context.space_data, bpy.types.SpaceView3D):
            _shading_before[space.as_pointer()] = space.shading.type
            space.shading.type = "RENDERED"


CLASSES = (FOGBANK_OT_composite, FOGBANK_OT_write_passes, FOGBANK_OT_remove_composite, FOGBANK_OT_preview_composite)
