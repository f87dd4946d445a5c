"""During a render: reads the host's view layers before its engine does, and draws their fog in the proxy scene."""

from dataclasses import dataclass, field
from functools import partial

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, RenderEngine, Scene, ViewLayer

from ..render_engine import final, passes, status
from ..render_engine.switches import switched_on
from ..scene.composite import FOG_BOUNCE, FOG_CATCHER
from ..scene.errors import FogbankError
from ..scene.frame import CHANNELS, Frame
from ..sync import camera_view
from ..worker.failures import explain
from . import delivery, extra_passes, hiding, proxy, raising, snapshots, wiring
from .snapshots import Snapshot

_OWN_PASSES = FOG_BOUNCE, FOG_CATCHER


@dataclass
class Job:
    """One frame of one host."""

    layers: dict[str, str]  # the host's, by the proxy scene's
    extras: dict[str, tuple[str, ...]]  # passes, by the host's layer
    warnings: list[str]
    taken: dict[str, Snapshot | Frame | Exception | None] = field(default_factory=dict)  # by the host's layer


# By the host's session_uid, innermost last: the sequencer renders scenes within a render. Baking and exporters also
# evaluate a scene for rendering, but start no job.
_jobs: dict[int, Job] = {}
_muted: list[tuple[int, str]] = []


@persistent
def _start_frame(host: Scene, *_: object) -> None:
    if not wiring.proxy_of(host):
        return
    if obstacle := proxy.obstacle(host):
        print(f'Warning: Fogbank, scene "{host.name}": {obstacle}')
        for node in wiring.fog_nodes(host):  # which would apply the fog of an earlier render
            if not node.mute:
                node.mute = True
                _muted.append((host.session_uid, node.name))
    if wiring.needs_upgrade(host):
        print(f'Warning: Fogbank, scene "{host.name}": {wiring.OUTDATED}. Click Repair in the sidebar')
    if host.render.engine != "FOGBANK":  # whose own picture has the fog already
        layers = wiring.layers(host) if host.render.use_compositing else {}
        job = _jobs[host.session_uid] = Job(layers, extra_passes.linked(host), list(delivery.gaps(host)))
        for warning in job.warnings:
            print(f'Warning: Fogbank, scene "{host.name}": {warning}')


@persistent
def _finish_frame(host: Scene, *_: object) -> None:
    if _jobs.pop(host.session_uid, None):
        hiding.undo()
    for node in wiring.fog_nodes(host) if _muted else ():
        if (entry := (host.session_uid, node.name)) in _muted:
            node.mute = False
            _muted.remove(entry)


@persistent
def _before_evaluation(host: Scene, *_: object) -> None:
    # The user may change frame while a render runs. The render's own thread has no window.
    if host.session_uid in _jobs and not (bpy.context.window and bpy.app.is_job_running("RENDER")):
        hiding.undo()
        if host.render.use_multiview and (fog_scene := wiring.proxy_of(host)) and fog_scene.camera:
            proxy.follow(fog_scene, host)


@persistent
def _after_evaluation(_scene: Scene, depsgraph: Depsgraph) -> None:
    job = _jobs.get(depsgraph.scene.session_uid) if depsgraph.mode == "RENDER" else None
    if job is None:
        return
    layer = depsgraph.view_layer.name
    if layer in job.layers.values() and layer not in job.taken:  # motion blur comes back for other moments
        job.taken[layer] = _take(depsgraph, job.extras.get(layer, ()), job.warnings)
    hiding.hide_fog(depsgraph)


def _take(depsgraph: Depsgraph, extras: tuple[str, ...], warnings: list[str]) -> Snapshot | Frame | Exception | None:
    host = depsgraph.scene
    try:
        hiding.hide_glass_interiors(depsgraph)
        snapshot = snapshots.read(depsgraph, extras)
        snapshot.warnings.extend(warnings)
        if not bpy.app.background:
            return snapshot
        # With no window there is no progress to show and no Esc to heed, and a failure now still stops the frame.
        if not (host.render.use_multiview or snapshot.motion):
            return snapshots.render(snapshot)
        snapshots.try_out(snapshot)  # the eyes of a stereo render, and the moments of a blurred one, are not known yet
        return snapshot
    except Exception as error:
        if bpy.app.background:
            status.latest.error = explain(error)
            print(f"Error: {status.latest.error}", flush=True)
            raising.note(status.latest.error)
            if fog_scene := wiring.proxy_of(host):
                proxy.stop_render(fog_scene)
        return error
    finally:
        hiding.undo()


def _declare_passes(engine: RenderEngine, scene: Scene, layer: ViewLayer) -> None:
    for name in _OWN_PASSES if wiring.is_proxy(scene) else ():
        engine.register_pass(scene, layer, name, 4, "RGBA", "COLOR")


def _render_proxy(engine: RenderEngine, depsgraph: Depsgraph) -> bool:
    """Whether the scene was a proxy scene."""
    if not wiring.is_proxy(depsgraph.scene):
        return False
    layer = depsgraph.view_layer.name
    passes.add(engine, layer, (*CHANNELS, *switched_on(depsgraph.scene, depsgraph.view_layer)))
    for name in _OWN_PASSES:
        engine.add_pass(name, 4, "RGBA", layer=layer)
    job = next(reversed(_jobs.values()), None)
    taken = job.taken.get(job.layers.get(layer, "")) if job else None
    if taken is None:  # the passes stay empty, and the group lets the picture through
        return True
    eyes = final.view_names(engine, depsgraph.scene)
    try:
        for eye in eyes:
            engine.active_view_set(eye)
            if (frame := _frame(taken, engine, depsgraph)) is None:
                break
            passes.write(engine, layer, eye, frame)
            for warning in frame.warnings:
                engine.report({"WARNING"}, warning)
    except Exception as error:
        raising.note(reason := explain(error))
        # Blender ignores a second scene's error, and would save the picture as if nothing were missing.
        result = engine.get_result()
        for eye in eyes:
            passes.write(engine, layer, eye, snapshots.failure(result.resolution_x, result.resolution_y))
        proxy.stop_render(depsgraph.scene)
        raise FogbankError(reason) from error
    return True


def _frame(taken: Snapshot | Frame | Exception, engine: RenderEngine, depsgraph: Depsgraph) -> Frame | None:
    if isinstance(taken, Exception):
        raise taken
    if isinstance(taken, Frame):
        return taken
    if depsgraph.scene.render.use_multiview:  # only an engine can tell where an eye is
        taken = snapshots.through_eye(taken, camera_view(depsgraph, engine))
    return snapshots.render(taken, partial(final.keep_going, engine))


@persistent
def _update_proxy(host: Scene, *_: object, edit: Depsgraph | None = None) -> None:
    if fog_scene := wiring.proxy_of(host):
        proxy.follow(fog_scene, host)
        extra_passes.offer_volumes(fog_scene, host, edit)


@persistent
def _after_edit(host: Scene, depsgraph: Depsgraph) -> None:
    if not (_jobs or bpy.app.is_job_running("RENDER")):
        _update_proxy(host, edit=depsgraph)


@persistent
def _forget(*_: object) -> None:
    _jobs.clear()
    _muted.clear()


HANDLERS = (
    ("render_init", _update_proxy),
    ("render_pre", _start_frame),
    ("frame_change_pre", _before_evaluation),
    ("frame_change_post", _after_evaluation),
    ("render_post", _finish_frame),
    *((end, handler) for end in ("render_complete", "render_cancel") for handler in (_finish_frame, _update_proxy)),
    ("depsgraph_update_post", _after_edit),
    ("load_pre", _forget),
)


def register() -> None:
    final.overrides.append(_render_proxy)
    final.declarations.append(_declare_passes)


def unregister() -> None:
    final.overrides.remove(_render_proxy)
    final.declarations.remove(_declare_passes)
    hiding.undo()
    _forget()
