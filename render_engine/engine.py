"""The class that Blender calls."""

import bpy

from . import final, passes
from .viewport import Viewport


class FogbankEngine(bpy.types.RenderEngine):
    bl_idname = "FOGBANK"
    bl_label = "Fogbank"
    bl_use_postprocess = True  # the compositor and the sequencer
    bl_use_eevee_viewport = True  # Material Preview
    bl_use_shading_nodes_custom = False

    # A class default spares an __init__, whose signature differs between Blender's versions.
    viewport: Viewport | None = None

    def render(self, depsgraph: bpy.types.Depsgraph) -> None:
        final.render(self, depsgraph)

    def update_render_passes(self, scene: bpy.types.Scene, renderlayer: bpy.types.ViewLayer) -> None:
        passes.declare(self, scene, renderlayer)
        for declare in final.declarations:
            declare(self, scene, renderlayer)

    def view_update(self, context: bpy.types.Context, depsgraph: bpy.types.Depsgraph) -> None:
        self._live_viewport().read_scene(context, depsgraph)

    def view_draw(self, context: bpy.types.Context, depsgraph: bpy.types.Depsgraph) -> None:
        self._live_viewport().draw(context, depsgraph)

    def _live_viewport(self) -> Viewport:
        if self.viewport is None:
            self.viewport = Viewport(self)
        return self.viewport
