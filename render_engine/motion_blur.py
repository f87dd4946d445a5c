"""Takes a render through its shutter, and renders a blurred frame as the mean of its moments."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from math import floor

import bpy
import numpy as np
from bpy.types import Depsgraph, RenderEngine

from ..scene import Scene, cryptomatte
from ..scene.arrays import Floats
from ..scene.exposure import to_passes, to_sums, with_weights
from ..scene.frame import DENOISING_DEPTH, DEPTH, UNFILTERED, Frame
from ..scene.view import View
from ..sync import Motion, Tracking
from ..worker.client import Client

# Each lasts as long as its snapshot.
_following: "weakref.WeakSet[Motion]" = weakref.WeakSet()


def visit_keys(engine: RenderEngine, depsgraph: Depsgraph, motion: Motion | Tracking) -> None:
    """For Fogbank's own render, which it leaves at the frame that it was at."""
    frame, subframe = depsgraph.scene.frame_current, depsgraph.scene.frame_subframe
    try:
        for time in motion.key_times(depsgraph):
            engine.frame_set(floor(time), time - floor(time))
            motion.add_key(depsgraph)
    finally:
        engine.frame_set(frame, subframe)


def follow_host(motion: Motion) -> None:
    """Only an engine can set a render's time. So a composite notes the times that its host goes to."""
    _following.add(motion)


@bpy.app.handlers.persistent
def note_host_time(_scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    for motion in _following:
        if motion.belongs_to(depsgraph):
            motion.add_key(depsgraph)


class _Mattes:
    """The Cryptomatte passes of the moments so far. IDs cannot be blended, so their lists are merged."""

    def __init__(self, passes: tuple[str, ...]) -> None:
        self._names, self._lists = cryptomatte.by_kind(passes), dict[str, Floats]()

    def add(self, frame: Frame, weight: float) -> None:
        for kind, names in self._names.items():
            own = np.concatenate([frame.passes[name] for name in names], axis=-1)
            own = own.reshape(*own.shape[:2], -1, 2)
            own[..., 1] *= weight
            self._lists[kind] = cryptomatte.merged(self._lists[kind], own) if kind in self._lists else own

    def passes(self) -> dict[str, Floats]:
        return {
            name: part.reshape(*part.shape[:2], 4)
            for kind, names in self._names.items()
            for name, part in zip(names, np.split(self._lists[kind], len(names), axis=2), strict=True)
        }


def render(
    client: Client,
    scene: Scene,
    view: View,
    motion: Motion | None,
    passes: tuple[str, ...],
    keep_going: Callable[[float], bool],
) -> Frame | None:
    """As `Client.render`. Depths, positions and indices cannot be blended, so they are the middle moment's."""
    moments = motion.moments(scene, view) if motion else None
    if not moments:
        return client.render(scene, view, passes, keep_going)
    sums: dict[str, Floats] = {}
    warnings: list[str] = []
    index, count = 0, len(moments)
    sharp = tuple(name for name in passes if name in (DEPTH, DENOISING_DEPTH, *UNFILTERED))
    moving = tuple(name for name in passes if name not in sharp)
    blurred, mattes = tuple(name for name in moving if not cryptomatte.is_pass(name)), _Mattes(passes)

    def keep_going_within(progress: float) -> bool:
        return keep_going((index + progress) / count)

    for index in range(count):
        scene, view = moments.at(index)
        frame = client.render(scene, view, with_weights(passes if index == count // 2 else moving), keep_going_within)
        if frame is None:
            return None
        warnings += frame.warnings
        blended = {
            name: pixels for name, pixels in frame.passes.items() if name not in sharp and not cryptomatte.is_pass(name)
        }
        mattes.add(frame, 1 / count)
        for name, pixels in to_sums(blended).items():
            if name in sums:
                sums[name] += pixels
            else:
                sums[name] = pixels
        if index == count // 2:
            middle = replace(frame, passes={name: frame.passes[name].copy() for name in sharp})
    for pixels in sums.values():
        pixels /= count
    means = to_passes(sums, blurred) | mattes.passes()
    return replace(middle, passes=means | middle.passes, warnings=tuple(dict.fromkeys(warnings)))
