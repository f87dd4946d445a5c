"""`fogbank capture`."""

from argparse import Namespace

import bpy

from ..render_engine import final
from ..scene import Scene, capture
from ..scene.errors import FogbankError
from ..scene.view import View
from ..sync import SceneReader, camera_view
from .render import opened, render_scene


def run(options: Namespace) -> None:
    scene, read = opened(options), list[tuple[Scene, View]]()
    scene.render.engine, scene.render.use_compositing, scene.render.use_sequencer = "FOGBANK", False, False

    def read_layer(engine: bpy.types.RenderEngine, depsgraph: bpy.types.Depsgraph) -> bool:
        """Only an engine is given the scene as a final render sees it."""
        if not read:
            read.append((SceneReader().read(depsgraph), camera_view(depsgraph, engine)))
        return True

    final.overrides.insert(0, read_layer)
    try:
        render_scene(scene)
    finally:
        final.overrides.remove(read_layer)
    if not read:
        raise FogbankError(f'Scene "{scene.name}" renders no view layer. Turn on Use for Rendering for one')
    capture.save(options.output, *read[0])
    print(options.output.resolve())
