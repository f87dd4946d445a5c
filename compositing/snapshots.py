"""One view layer at one frame, as the host engine was given it, and the passes that Fogbank makes of it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, overload

import numpy as np
from bpy.types import Depsgraph

from ..render_engine import final, motion_blur, passes, status
from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.frame import CHANNELS, COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, Frame
from ..scene.view import View
from ..sync import Motion, SceneReader, camera_view

# Times the usual samples: an edge sparkles where two engines disagree on how much of a pixel it covers.
_EDGE_SAMPLES = 2
_BOUNCED_SHARE = 0.1  # of the surfaces' mean brightness: below it, the host's light is taken to have bounced
_SKY_DEPTH = 1e9
_DARKEST = 1e-3  # transmittance that is divided by


@dataclass(frozen=True)
class Snapshot:
    scene: Scene
    view: View
    exposure: float
    has_bounces: bool
    warnings: list[str]
    seconds: float  # that the reading took
    motion: Motion | None = None  # fills up while the host goes through its shutter


def read(depsgraph: Depsgraph) -> Snapshot:
    started = time.perf_counter()
    final.client.start()  # gets ready in the meantime
    host, reader = depsgraph.scene_eval, SceneReader()
    scene, view, exposure = reader.read(depsgraph), camera_view(depsgraph), 1.0
    if motion := Motion.start(depsgraph, reader, scene, host.camera):
        motion_blur.follow_host(motion)
    has_bounces = host.render.engine != "CYCLES" or host.cycles.max_bounces > 0
    if host.fogbank.quality != "CUSTOM":
        quality = replace(scene.settings.quality, samples=scene.settings.quality.samples * _EDGE_SAMPLES)
        scene = replace(scene, settings=replace(scene.settings, quality=quality))
    if host.render.engine == "CYCLES":
        width = 1.0 if host.cycles.pixel_filter_type == "BOX" else host.cycles.filter_width
        view, exposure = replace(view, filter_width=width), host.cycles.film_exposure
    return Snapshot(scene, view, exposure, has_bounces, reader.warnings, time.perf_counter() - started, motion)


def through_eye(snapshot: Snapshot, eye: View) -> Snapshot:
    view = snapshot.view
    if eye.panorama and not view.panorama:  # the host draws no panoramas
        eye = replace(eye, window=view.window, lens=view.lens, panorama=None)
    return replace(snapshot, view=replace(eye, filter_width=view.filter_width, transparent=view.transparent))


if TYPE_CHECKING:  # Python keeps overloads to the very end, and with them bpy, which in 4.5 then hangs at exit

    @overload
    def render(snapshot: Snapshot) -> Frame | Snapshot | None: ...
    @overload
    def render(snapshot: Snapshot, keep_going: Callable[[float], bool]) -> Frame | None: ...


def render(snapshot: Snapshot, keep_going: Callable[[float], bool] | None = None) -> Frame | Snapshot | None:
    """Every pass that the group reads, in memory of its own. None if cancelled.

    With no `keep_going` the host has yet to start, so a snapshot that needs its shutter is handed back for later.
    """
    if snapshot.motion and not keep_going:
        return snapshot
    started = time.perf_counter() - snapshot.seconds
    names = passes.names(snapshot.scene.settings.surface_dimming)
    keep_going = keep_going or (lambda _progress: True)
    frame = motion_blur.render(final.client, snapshot.scene, snapshot.view, snapshot.motion, names, keep_going)
    if frame is None:
        return None
    status.latest.record(frame, final.client.device, time.perf_counter() - started, snapshot.warnings)
    pixels = {name: array.copy() for name, array in frame.passes.items()}
    if FOG_SHADOW not in pixels:
        pixels[FOG_SHADOW] = np.ones_like(pixels[FOG_LIGHT])
    elif snapshot.has_bounces:
        _dim_bounced_light(pixels)
    pixels[FOG_LIGHT][..., :3] *= snapshot.exposure
    return replace(frame, passes=pixels, warnings=status.latest.warnings)


def _dim_bounced_light(pixels: dict[str, Floats]) -> None:
    """Where no lamp reaches, Fog Shadow is 1, and would leave bright patches on what the host lights by bounces.

    That light comes from the lit surfaces, so it is dimmed as they are on average.
    """
    on_surface = pixels[DEPTH][..., 0] < _SKY_DEPTH
    combined, light, transmittance, shadow = (
        pixels[name][on_surface][:, :3] for name in (COMBINED, FOG_LIGHT, FOG_TRANSMITTANCE, FOG_SHADOW)
    )
    undimmed = np.maximum(combined - light, 0) / np.maximum(transmittance * shadow, _DARKEST)
    if not undimmed.any():
        return
    brightness = undimmed.mean(axis=1, keepdims=True)
    mean_shadow = (brightness * shadow).sum(axis=0, dtype=np.float64) / brightness.sum(dtype=np.float64)
    bounced = 1 - np.minimum(brightness / (_BOUNCED_SHARE * brightness.mean()), 1)
    pixels[FOG_SHADOW][on_surface, :3] = shadow + bounced * (mean_shadow - shadow)


def failure(width: int, height: int) -> Frame:
    """Pink, as for a missing texture, so that nobody takes it for a finished picture."""
    colors = {FOG_LIGHT: (0.5, 0, 0.5, 1), FOG_TRANSMITTANCE: (0.2, 0.2, 0.2, 1)}
    return Frame(
        {name: np.full((height, width, depth), colors.get(name, 1), np.float32) for name, depth in CHANNELS.items()}
    )
