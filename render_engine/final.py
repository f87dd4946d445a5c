"""F12, Render Animation and the command line."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import bpy
import numpy as np

from ..scene.frame import VECTOR
from ..sync import Motion, SceneReader, Tracking, camera_view
from ..worker.client import Client
from ..worker.failures import explain
from . import cryptomatte, motion_blur, pass_links, passes, status

# Blender makes a new engine for each frame and runs one final render at a time. The process outlives them all,
# with its compiled shaders and uploaded meshes.
client = Client()
_shown_activity = ""
_QUICK_SECONDS = 0.2  # a shader that is done sooner is not worth a line in a farm's log

# Each may render a view layer in its own way, and says whether it did. The composite adds one.
overrides: list[Callable[[bpy.types.RenderEngine, bpy.types.Depsgraph], bool]] = []
# And each of these may give a view layer more passes.
declarations: list[Callable[[bpy.types.RenderEngine, bpy.types.Scene, bpy.types.ViewLayer], None]] = []


def render(engine: bpy.types.RenderEngine, depsgraph: bpy.types.Depsgraph) -> None:
    """Renders one view layer."""
    try:
        if not any(override(engine, depsgraph) for override in overrides):
            _render_views(engine, depsgraph)
    except Exception as error:  # Blender would only print it, and go on to save a black picture
        status.latest.error = message = explain(error)
        engine.error_set(message)
        engine.report({"ERROR"}, message)


def _render_views(engine: bpy.types.RenderEngine, depsgraph: bpy.types.Depsgraph) -> None:
    started, told = time.perf_counter(), client.device
    client.start()
    reader = SceneReader()
    scene = reader.read(depsgraph)
    layer = depsgraph.view_layer.name
    names = passes.of_layer(depsgraph.scene, depsgraph.view_layer, scene.settings.surface_dimming)
    reader.warnings += pass_links.missing(depsgraph.scene, depsgraph.view_layer, names, scene.volumes)
    motion = Motion.start(depsgraph, reader, scene, engine.camera_override)
    # As in Cycles, a picture that is blurred already has no vectors to blur it by.
    tracking = Tracking(depsgraph, reader, engine.camera_override) if VECTOR in names and not motion else None
    if keys := motion or tracking:
        motion_blur.visit_keys(engine, depsgraph, keys)
    passes.add(engine, layer, names)
    drawn, going = tuple(name for name in names if name != VECTOR), partial(keep_going, engine)
    for view_name in view_names(engine, depsgraph.scene):
        engine.active_view_set(view_name)
        view = camera_view(depsgraph, engine)
        vectors = {VECTOR: np.zeros((*view.size[::-1], 4), np.float32)} if VECTOR in names else {}
        if tracking:
            if (places := client.render(tracking.tracked(scene), view, tracking.PASSES, lambda _: going(0))) is None:
                return
            vectors[VECTOR] = tracking.vectors(places.passes, view)
        if (frame := motion_blur.render(client, scene, view, motion, drawn, going)) is None:
            return
        frame = replace(frame, passes=frame.passes | vectors)
        passes.write(engine, layer, view_name, frame)
        status.latest.record(frame, client.device, time.perf_counter() - started, reader.warnings)
    cryptomatte.describe(engine, layer, names, scene, reader.table.rows)
    if client.device.warning and client.device != told:  # once, and not for every frame
        print(f"Warning: {client.device.warning}", file=sys.stderr, flush=True)
    for warning in status.latest.warnings:
        engine.report({"WARNING"}, warning)


def keep_going(engine: bpy.types.RenderEngine, progress: float) -> bool:
    """Shows the progress, and says whether the user has not cancelled."""
    global _shown_activity
    engine.update_progress(progress)
    if client.activity != _shown_activity and (client.silence > _QUICK_SECONDS or _shown_activity):
        _shown_activity = client.activity
        engine.update_stats("", _shown_activity)
    return not engine.test_break()


def view_names(engine: bpy.types.RenderEngine, scene: bpy.types.Scene) -> list[str]:
    """The eyes of a stereo render, or the one nameless view."""
    return [view.name for view in engine.get_result().views] if scene.render.use_multiview else [""]
