"""The sidebar's Composite panel."""

from collections.abc import Iterator

import bpy

from .. import compat
from ..compositing import live, preview, proxy, taps, wiring
from ..operators.composite import has_parts
from .common import SidebarPanel, note, view_3d

_PROGRESS_ICONS = {live.Progress.FAILED: "CANCEL", live.Progress.WORKING: "SORTTIME", live.Progress.DONE: "CHECKMARK"}


def needs_repair(scene: bpy.types.Scene) -> str:
    """What running the operator again would put right, if anything."""
    fog_nodes = wiring.fog_nodes(scene)
    if not (fog_nodes and all(map(wiring.proxy_node_of, fog_nodes))):
        return "Part of the set-up was deleted, so renders have no fog"
    if not any(wiring.render_node_of(node, scene) for node in fog_nodes):
        return "The fog group is not fed by this scene's Render Layers node"
    if not compat.uses_compositor(scene):
        return "Compositing is off, so renders have no fog"
    if unfogged := taps.unfogged(scene):
        return f'View layer "{unfogged[0].layers[0]}" gets no fog'
    if taps.uncaught(scene):
        return "The Shadow Catcher pass gets no shadow from fog"
    if wiring.needs_upgrade(scene):
        return wiring.OUTDATED
    return ""


def cautions(scene: bpy.types.Scene, space: bpy.types.SpaceView3D) -> Iterator[str]:
    if obstacle := proxy.obstacle(scene):
        yield obstacle
    if space.use_local_camera and space.camera != scene.camera:
        yield "The fog is seen from the scene's camera. Turn off Local Camera before rendering from this view"


def draw_state(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """For the top of the sidebar: what is wrong with a set-up, and how far this view's live fog is."""
    scene, space = context.scene, view_3d(context)
    if wiring.is_proxy(scene) or not has_parts(scene):
        return
    if fault := needs_repair(scene):
        note(layout, context, fault, "ERROR")
        layout.operator("fogbank.composite", text="Repair", icon="FILE_REFRESH")
    for caution in cautions(scene, space):
        note(layout, context, caution, "ERROR")
    if progress := live.progress_in(context.area):
        layout.label(text=progress.value, icon=_PROGRESS_ICONS[progress])  # type: ignore[arg-type]


class FOGBANK_PT_composite(SidebarPanel, bpy.types.Panel):
    bl_label = "Composite"

    def draw(self, context: bpy.types.Context) -> None:
        layout, scene = self.layout, context.scene
        host = wiring.HOSTS.get(preview.host_engine(scene) or scene.render.engine)
        if wiring.is_proxy(scene):
            note(layout, context, "This empty scene carries another scene's fog. Edit and render that one")
        elif has_parts(scene):
            self._draw_set_up(context, host)
        elif host:
            row = layout.row()
            row.scale_y = 1.4
            row.operator("fogbank.composite", text=f"Composite over {host}", icon="NODE_COMPOSITING")
        else:
            note(layout, context, "To keep the surfaces of Cycles or EEVEE, choose it as the render engine")
        if not wiring.is_proxy(scene):
            layout.operator("fogbank.to_cycles", icon="EXPORT")

    def _draw_set_up(self, context: bpy.types.Context, host: str | None) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row()
        row.scale_y = 1.4
        if preview.host_engine(scene):
            row.operator("fogbank.preview_composite", text=f"Back to {host}", icon="LOOP_BACK", depress=True)
            note(layout, context, "Until then Fogbank draws the surfaces too, also in renders")
        elif host:
            row.operator("fogbank.preview_composite", icon="SHADING_RENDERED")
            if not (needs_repair(scene) or proxy.obstacle(scene)):
                note(layout, context, f"Renders put the fog over {host}", "CHECKMARK")
        else:
            note(layout, context, "Choose Cycles or EEVEE as the render engine to composite again")
        layout.prop(scene.fogbank, "live_composite")
        layout.prop(scene.fogbank, "surface_dimming", text="Fog Dims Surfaces")
        layout.operator("fogbank.write_passes", icon="RENDERLAYERS")
        for node in wiring.delivery_nodes(scene):
            compat.draw_file_output_path(layout.column(align=True), node)
        layout.operator("fogbank.remove_composite", text="Remove", icon="X")


CLASSES = (FOGBANK_PT_composite,)
