"""During a render: reads each of the host's view layers before its engine does, and draws their fog in the carrier."""

from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..render_engine import final, passes, status
from ..scene.frame import CHANNELS, Frame
from ..sync import camera_view
from ..worker.failures import explain
from . import carrier, hiding, shots, wiring
from .shots import Shot


@dataclass
class Job:
    """One frame of one host."""

    layers: dict[str, str]  # the carrier's, and the host's for each
    taken: dict[str, Shot | Frame | Exception | None] = field(default_factory=dict)  # by the host's layer


# By the host's session_uid, innermost last: the sequencer renders scenes within a render. Baking and exporters also
# evaluate a scene for rendering, but start no job.
_jobs: dict[int, Job] = {}
_muted: list[tuple[int, str]] = []


@persistent
def _start_frame(host: Any, *_: object) -> None:
    if not wiring.carrier_of(host):
        return
    if obstacle := carrier.obstacle(host):
        print(f'Warning: Fogbank, scene "{host.name}": {obstacle}')
        for node in wiring.fog_nodes(host):  # which would apply the fog of an earlier render
            if not node.mute:
                node.mute = True
                _muted.append((host.session_uid, node.name))
    if host.render.engine != "FOGBANK":  # whose own picture has the fog already
        _jobs[host.session_uid] = Job(wiring.layers(host) if host.render.use_compositing else {})


@persistent
def _finish_frame(host: Any, *_: object) -> None:
    if _jobs.pop(host.session_uid, None):
        hiding.undo()
    for node in wiring.fog_nodes(host) if _muted else ():
        if (entry := (host.session_uid, node.name)) in _muted:
            node.mute = False
            _muted.remove(entry)


@persistent
def _before_evaluation(host: Any, *_: object) -> None:
    # The user may change frame while a render runs. The render's own thread has no window.
    if host.session_uid in _jobs and not (bpy.context.window and bpy.app.is_job_running("RENDER")):
        hiding.undo()
        if host.render.use_multiview and (fog_scene := wiring.carrier_of(host)) and fog_scene.camera:
            carrier.follow(fog_scene, host)


@persistent
def _after_evaluation(_scene: Any, depsgraph: Any) -> None:
    job = _jobs.get(depsgraph.scene.session_uid) if depsgraph.mode == "RENDER" else None
    if job is None:
        return
    layer = depsgraph.view_layer.name
    if layer in job.layers.values() and layer not in job.taken:  # motion blur comes back for other moments
        job.taken[layer] = _take(depsgraph)
    hiding.hide_fog(depsgraph)


def _take(depsgraph: Any) -> Shot | Frame | Exception | None:
    host = depsgraph.scene
    try:
        hiding.hide_glass_interiors(depsgraph)
        shot = shots.read(depsgraph)
        # With no window there is no progress to show and no Esc to heed, and a failure now still stops the frame.
        return shots.develop(shot) if bpy.app.background and not host.render.use_multiview else shot
    except Exception as error:
        if bpy.app.background:
            status.latest.error = explain(error)
            print(f"Error: {status.latest.error}", flush=True)
            carrier.stop_render(wiring.carrier_of(host))
        return error
    finally:
        hiding.undo()


def _render_carrier(engine: Any, depsgraph: Any) -> bool:
    """Whether the scene was a carrier."""
    if not wiring.is_carrier(depsgraph.scene):
        return False
    layer = depsgraph.view_layer.name
    passes.add(engine, layer, tuple(CHANNELS))
    job = next(reversed(_jobs.values()), None)
    taken = job.taken.get(job.layers.get(layer, "")) if job else None
    if taken is None:  # the passes stay empty, and the group lets the picture through
        return True
    eyes = [each.name for each in engine.get_result().views] if depsgraph.scene.render.use_multiview else [""]
    try:
        for eye in eyes:
            engine.active_view_set(eye)
            if (frame := _frame(taken, engine, depsgraph)) is None:
                break
            passes.write(engine, layer, eye, frame)
            for warning in frame.warnings:
                engine.report({"WARNING"}, warning)
    except Exception:
        # Blender ignores a second scene's error, and would save the picture as if nothing were missing.
        result = engine.get_result()
        for eye in eyes:
            passes.write(engine, layer, eye, shots.failure(result.resolution_x, result.resolution_y))
        carrier.stop_render(depsgraph.scene)
        raise
    return True


def _frame(taken: Shot | Frame | Exception, engine: Any, depsgraph: Any) -> Frame | None:
    def keep_going(progress: float) -> bool:
        engine.update_progress(progress)
        return not engine.test_break()

    if isinstance(taken, Exception):
        raise taken
    if isinstance(taken, Frame):
        return taken
    if depsgraph.scene.render.use_multiview:  # only an engine can tell where an eye is
        taken = shots.through_eye(taken, camera_view(depsgraph, engine))
    return shots.develop(taken, keep_going)


@persistent
def _ready_carrier(host: Any, *_: object) -> None:
    if fog_scene := wiring.carrier_of(host):
        carrier.follow(fog_scene, host)


@persistent
def _after_edit(host: Any, *_: object) -> None:
    if not (_jobs or bpy.app.is_job_running("RENDER")):
        _ready_carrier(host)


@persistent
def _forget(*_: object) -> None:
    _jobs.clear()
    _muted.clear()


HANDLERS = (
    ("render_init", _ready_carrier),
    ("render_pre", _start_frame),
    ("frame_change_pre", _before_evaluation),
    ("frame_change_post", _after_evaluation),
    ("render_post", _finish_frame),
    *((end, handler) for end in ("render_complete", "render_cancel") for handler in (_finish_frame, _ready_carrier)),
    ("depsgraph_update_post", _after_edit),
    ("load_pre", _forget),
)


def register() -> None:
    final.stand_ins.append(_render_carrier)


def unregister() -> None:
    final.stand_ins.remove(_render_carrier)
    hiding.undo()
    _forget()
