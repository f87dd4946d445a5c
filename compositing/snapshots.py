"""One view layer at one frame, as the host engine was given it, and the passes that Fogbank makes of it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Depsgraph

from ..render_engine import final, motion_blur, status
from ..scene import Scene
from ..scene.frame import CHANNELS, FOG_LIGHT, FOG_TRANSMITTANCE, Frame
from ..scene.materials import Sky
from ..scene.view import View
from ..sync import Motion, SceneReader, camera_view
from .host import Host

# Times the usual samples: an edge sparkles where two engines disagree on how much of a pixel it covers. More than the
# host takes would do little against that.
_EDGE_SAMPLES = 2
_TRIAL_SIDE = 8  # pixels; what is tried is whether anything can be drawn


@dataclass(frozen=True)
class Snapshot:
    scene: Scene
    view: View
    host: Host
    passes: tuple[str, ...]
    warnings: list[str]
    seconds: float  # that the reading took
    motion: Motion | None = None  # fills up while the host goes through its shutter


def read(depsgraph: Depsgraph, extra_passes: tuple[str, ...] = ()) -> Snapshot:
    started = time.perf_counter()
    final.client.start()  # gets ready in the meantime
    evaluated, reader = depsgraph.scene_eval, SceneReader()
    host = Host.of(depsgraph)
    scene = host.scene(reader.read(depsgraph))
    if motion := Motion.start(depsgraph, reader, scene, evaluated.camera):
        motion_blur.follow_host(motion)
    if evaluated.fogbank.quality != "CUSTOM":
        usual = scene.settings.quality.samples
        quality = replace(scene.settings.quality, samples=min(max(host.samples, usual), usual * _EDGE_SAMPLES))
        scene = replace(scene, settings=replace(scene.settings, quality=quality))
    view = host.view(camera_view(depsgraph))
    names = (*host.pass_names(scene), *extra_passes)
    return Snapshot(scene, view, host, names, reader.warnings, time.perf_counter() - started, motion)


def through_eye(snapshot: Snapshot, eye: View) -> Snapshot:
    view = snapshot.view
    if eye.panorama and not view.panorama:  # the host draws no panoramas
        eye = replace(eye, window=view.window, lens=view.lens, panorama=None)
    return replace(snapshot, view=replace(eye, filter_width=view.filter_width, transparent=view.transparent))


def render(snapshot: Snapshot, keep_going: Callable[[float], bool] = lambda _progress: True) -> Frame | None:
    """Every pass that the group reads, in memory of its own. None if cancelled."""
    started = time.perf_counter() - snapshot.seconds
    frame = motion_blur.render(
        final.client, snapshot.scene, snapshot.view, snapshot.motion, snapshot.passes, keep_going
    )
    if frame is None:
        return None
    status.latest.record(frame, final.client.device, time.perf_counter() - started, snapshot.warnings)
    pixels = {name: array.copy() for name, array in frame.passes.items()}
    snapshot.host.finish(pixels, snapshot.scene.settings)
    return replace(frame, passes=pixels, warnings=status.latest.warnings)


def try_out(snapshot: Snapshot) -> None:
    """Draws the fog alone, unlit and tiny, which raises for a broken shader or a dead device."""
    scene = replace(snapshot.scene, models=(), lamps=(), sky=Sky())
    view = View(snapshot.view.matrix, (-1, 1, -1, 1), _TRIAL_SIDE, _TRIAL_SIDE)
    final.client.render(scene, view, (FOG_TRANSMITTANCE,))


def failure(width: int, height: int) -> Frame:
    """Pink, as for a missing texture, so that nobody takes it for a finished picture."""
    colors = {FOG_LIGHT: (0.5, 0, 0.5, 1), FOG_TRANSMITTANCE: (0.2, 0.2, 0.2, 1)}
    shapes = {name: (height, width, depth) for name, depth in CHANNELS.items()}
    return Frame({name: np.full(shape, colors.get(name, 1), np.float32) for name, shape in shapes.items()})
