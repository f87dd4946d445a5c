"""The viewport's frames: a coarse one at once, then the final picture, and that again with more paths."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from ...scene import Scene
from ...scene.arrays import Floats
from ...scene.frame import COMBINED, Frame
from ...scene.pace import Pace, within
from ...scene.view import View
from ..device import Device
from ..resources import FrameContext
from .history import History
from .passes import render_canvas, render_passes
from .regions import Orbit

BLENDED_SCALE = 2  # blended frames have this many pixels along each coarse one
# The centres of those pixels, so that each gets a sample of its own within four frames.
JITTERS = ((-0.25, -0.25), (0.25, 0.25), (0.25, -0.25), (-0.25, 0.25))
# Where the final picture takes longer than this, a draft at full size comes before it.
DRAFT_AFTER_SECONDS = 1.0
DRAFT_FOG_SIDE = 480
_DEPTHS_SIDE = 60  # pixels of the depths by which the next frame finds what the view is about
_MORE_PATHS, _MOST_PATHS = (4, 16), 512  # times as many, in each picture after the one that F12 gives


Memory = Callable[[tuple[int, ...]], Floats]  # gives room for pixels of that shape, which lasts until the next frame


class Preview:
    def __init__(self, device: Device, start_frame: Callable[[Scene, View, bool], FrameContext]) -> None:
        """`start_frame` is told whether the frame is a rough one."""
        self._device, self._start_frame, self._history = device, start_frame, History(device)
        self._pace = Pace(0 if device.is_software else 3)
        self._shown: tuple[Scene, View, Orbit] | None = None  # in the last coarse frame
        self._blends = 0
        self._final_seconds = float("inf") if device.is_software else 0.0

    def frames(self, scene: Scene, view: View, memory: Memory) -> Iterator[Frame]:
        started, batches = time.perf_counter(), self._device.batches
        coarse = self._coarse(scene, view, memory)
        self._pace.record(view, time.perf_counter() - started - batches.seconds, batches.seconds)
        yield replace(coarse, final=False)

        if self._final_seconds > DRAFT_AFTER_SECONDS and max(view.width, view.height) > BLENDED_SCALE * self._pace.side:
            draft = self._render(cheaper(scene, DRAFT_FOG_SIDE), replace(view, lens=None), is_rough=True)
            self._history.start_from(draft.passes[COMBINED], view)
            yield replace(draft, final=False)

        started = time.perf_counter()
        final = self._render(scene, view)
        self._final_seconds = time.perf_counter() - started
        self._history.start_from(final.passes[COMBINED], view)
        for finer in _with_more_paths(scene):
            yield replace(final, final=False, is_whole=True)
            final = self._render(finer, view)
        yield final

    def _coarse(self, scene: Scene, view: View, memory: Memory) -> Frame:
        side, orbit = self._pace.side, None
        small = within(view, side)
        context = self._start_frame(cheaper(scene, side), small, True)
        if self._shown and self._shown[0].timeless == scene.timeless:  # time may pass: noise drifts slowly
            self._blends += 1
            jitter = JITTERS[self._blends % len(JITTERS)]
            orbit = self._shown[2] if _alike(self._shown[1], view) else None
            frame, canvas = render_canvas(context, _shifted(small, *jitter), orbit)
            blended = within(view, BLENDED_SCALE * side)
            picture = self._history.blend(canvas, jitter, view, (blended.width, blended.height))
        else:
            # A lamp or a slider changes pixels anywhere, and only starting afresh leaves no trace of the old ones.
            frame, canvas = render_canvas(context, small, None)
            self._history.start_from(picture := canvas.colors, view)
        depths = canvas.read_depths(_DEPTHS_SIDE)
        self._shown = scene, view, orbit or Orbit(depths)
        self._shown[2].depth_pass = depths
        return replace(frame, passes={COMBINED: self._device.read(picture, memory((*picture.size[::-1], 4)))})

    def _render(self, scene: Scene, view: View, is_rough: bool = False) -> Frame:
        return render_passes(self._start_frame(scene, view, is_rough), view, (COMBINED,))


def cheaper(scene: Scene, side: int) -> Scene:
    """With fog and shadows as fine as a picture of that many pixels across can show, and never finer than asked."""
    asked = scene.settings.quality
    quality = replace(
        asked,
        samples=1,
        paths=1,
        grid_size=min(asked.grid_size, side // 4),
        grid_grows=False,
        slices=min(asked.slices, side // 13),
        light_steps=min(asked.light_steps, 2),
        march_steps=min(asked.march_steps, 8),
        shadow_size=min(asked.shadow_size, 256 if side < 480 else 512),
        sky_directions=min(asked.sky_directions, 8),
    )
    # Surfaces get only direct light: the rest follows with the final picture.
    settings = replace(scene.settings, quality=quality, surface_dimming=False, bounced_light=False, reflections=False)
    return replace(scene, settings=settings)


def _with_more_paths(scene: Scene) -> Iterator[Scene]:
    settings, asked = scene.settings, scene.settings.quality
    if settings.bounces and any(material.reflects for material in scene.materials.values()):
        for times in _MORE_PATHS:
            if asked.paths * times <= _MOST_PATHS:
                quality = replace(asked, paths=asked.paths * times, noise_threshold=asked.noise_threshold / times**2)
                yield replace(scene, settings=replace(settings, quality=quality))


def _shifted(view: View, x: float, y: float) -> View:
    left, right, bottom, top = view.window
    across, up = x * (right - left) / view.width, y * (top - bottom) / view.height
    return replace(view, window=(left + across, right + across, bottom + up, top + up))


def _alike(old: View, new: View) -> bool:
    """Whether depths mean the same in both."""
    return (old.orthographic, old.clip_start, old.clip_end) == (new.orthographic, new.clip_start, new.clip_end)
