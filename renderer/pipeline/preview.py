"""The viewport's frames: a coarse one at once, then the final picture, and that again with more paths."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from ...scene import Scene
from ...scene.frame import COMBINED, DEPTH, Frame
from ...scene.view import View
from ..device import Device, Size
from ..resources import FrameContext
from .history import History
from .passes import render_passes
from .regions import Orbit

COARSE_SIDES = (160, 224, 320, 480, 720, 1080, 1620)  # pixels along the longer side
COARSE_SECONDS = 0.04
BLENDED_SCALE = 2  # blended frames have this many pixels along each coarse one
# The centres of those pixels, so that each gets a sample of its own within four frames.
JITTERS = ((-0.25, -0.25), (0.25, 0.25), (0.25, -0.25), (-0.25, 0.25))
# Where the final picture takes longer than this, a draft at full size comes before it.
DRAFT_AFTER_SECONDS = 1.0
DRAFT_FOG_SIDE = 480
_MORE_PATHS, _MOST_PATHS = (4, 16), 512  # times as many, in each picture after the one that F12 gives


class Pace:
    """Finds the largest coarse picture that the device draws in about COARSE_SECONDS."""

    def __init__(self, level: int) -> None:
        self._level = level
        self._seconds: list[float] = []

    @property
    def side(self) -> int:
        return COARSE_SIDES[self._level]

    def record(self, seconds: float) -> None:
        """Goes by the best of three frames, since any one may have compiled a shader or uploaded a mesh."""
        self._seconds = [*self._seconds[-2:], seconds]
        # A level costs about twice the one below, so the wider gap keeps the size from see-sawing.
        step = -1 if min(self._seconds) > COARSE_SECONDS else 1 if max(self._seconds) < COARSE_SECONDS / 3 else 0
        if step and len(self._seconds) == 3:
            self._level, self._seconds = min(max(self._level + step, 0), len(COARSE_SIDES) - 1), []


class Preview:
    def __init__(self, device: Device, start_frame: Callable[[Scene, View], FrameContext]) -> None:
        self._start_frame, self._history = start_frame, History(device)
        self._pace = Pace(0 if device.is_software else 3)
        self._shown: tuple[Scene, View, Orbit] | None = None  # in the last coarse frame
        self._blends = 0
        self._final_seconds = float("inf") if device.is_software else 0.0

    def frames(self, scene: Scene, view: View) -> Iterator[Frame]:
        started = time.perf_counter()
        coarse = self._coarse(scene, view)
        self._pace.record(time.perf_counter() - started)
        yield replace(coarse, final=False)

        if self._final_seconds > DRAFT_AFTER_SECONDS and max(view.width, view.height) > BLENDED_SCALE * self._pace.side:
            draft = self._render(cheaper(scene, DRAFT_FOG_SIDE), replace(view, lens=None), (COMBINED,))
            self._history.start_from(draft.passes[COMBINED], view)
            yield replace(draft, final=False)

        started = time.perf_counter()
        final = self._render(scene, view, (COMBINED,))
        self._final_seconds = time.perf_counter() - started
        self._history.start_from(final.passes[COMBINED], view)
        for finer in _with_more_paths(scene):
            yield replace(final, final=False, is_whole=True)
            final = self._render(finer, view, (COMBINED,))
        yield final

    def _coarse(self, scene: Scene, view: View) -> Frame:
        side, orbit = self._pace.side, None
        width, height = _within(view, side)
        cheap, small = cheaper(scene, side), replace(view, width=width, height=height, lens=None)
        if self._shown and self._shown[0].timeless == scene.timeless:  # time may pass: noise drifts slowly
            self._blends += 1
            jitter = JITTERS[self._blends % len(JITTERS)]
            orbit = self._shown[2] if _alike(self._shown[1], view) else None
            frame = self._render(cheap, _shifted(small, *jitter), (COMBINED, DEPTH), orbit)
            pixels = self._history.blend(frame, jitter, view, _within(view, BLENDED_SCALE * side))
        else:
            # A lamp or a slider changes pixels anywhere, and only starting afresh leaves no trace of the old ones.
            frame = self._render(cheap, small, (COMBINED, DEPTH))
            self._history.start_from(pixels := frame.passes[COMBINED], view)
        self._shown = scene, view, orbit or Orbit(frame.passes[DEPTH])
        self._shown[2].depth_pass = frame.passes[DEPTH]
        return replace(frame, passes={COMBINED: pixels})

    def _render(self, scene: Scene, view: View, passes: tuple[str, ...], orbit: Orbit | None = None) -> Frame:
        return render_passes(self._start_frame(scene, view), view, passes, orbit=orbit)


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


def _within(view: View, side: int) -> Size:
    scale = min(side / max(view.width, view.height), 1.0)
    return max(round(view.width * scale), 1), max(round(view.height * scale), 1)


def _shifted(view: View, x: float, y: float) -> View:
    left, right, bottom, top = view.window
    across, up = x * (right - left) / view.width, y * (top - bottom) / view.height
    return replace(view, window=(left + across, right + across, bottom + up, top + up))


def _alike(old: View, new: View) -> bool:
    """Whether depths mean the same in both."""
    return (old.orthographic, old.clip_start, old.clip_end) == (new.orthographic, new.clip_start, new.clip_end)
