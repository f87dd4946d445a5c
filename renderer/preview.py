"""The viewport's frames: a coarse one at once, then the final picture."""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, fields, replace

from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.frame import COMBINED, DEPTH, Frame
from ..scene.view import View
from .context import is_software
from .gpu import Size
from .history import History
from .neighbourhood import Neighbourhood
from .picture import render_picture
from .stage import Stage
from .studio import Studio

COARSE_SIDES = (160, 224, 320, 480, 720, 1080, 1620)  # pixels along the longer side
COARSE_SECONDS = 0.04
BLENDED_SCALE = 2  # blended frames have this many pixels along each coarse one
# The centres of those pixels, so that each gets a sample of its own within four frames.
JITTERS = ((-0.25, -0.25), (0.25, 0.25), (0.25, -0.25), (-0.25, 0.25))
# Where the final picture takes longer than this, a draft at full size comes before it.
DRAFT_AFTER_SECONDS = 1.0
DRAFT_FOG_SIDE = 480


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


@dataclass(frozen=True, eq=False)
class _Shown:
    """The last coarse frame."""

    scene: Scene
    view: View
    depths: Floats
    neighbourhood: Neighbourhood | None


class Preview:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._history = History(studio.gpu)
        self._pace = Pace(0 if is_software(studio.gpu.context) else 3)
        self._shown: _Shown | None = None
        self._blends = 0
        self._final_seconds = float("inf") if is_software(studio.gpu.context) else 0.0

    def frames(self, scene: Scene, view: View) -> Iterator[float | Frame]:
        started = time.perf_counter()
        coarse = yield from self._coarse(scene, view)
        self._pace.record(time.perf_counter() - started)
        yield replace(coarse, final=False)

        if self._final_seconds > DRAFT_AFTER_SECONDS and max(view.width, view.height) > BLENDED_SCALE * self._pace.side:
            draft = yield from _render(self._stage(_cheaper(scene, DRAFT_FOG_SIDE), replace(view, lens=None)))
            self._history.start_from(draft.passes[COMBINED], view)
            yield replace(draft, final=False)

        started = time.perf_counter()
        final = yield from _render(self._stage(scene, view))
        self._final_seconds = time.perf_counter() - started
        self._history.start_from(final.passes[COMBINED], view)
        yield final

    def _coarse(self, scene: Scene, view: View) -> Generator[float, None, Frame]:
        side = self._pace.side
        width, height = _within(view, side)
        cheap, small = _cheaper(scene, side), replace(view, width=width, height=height, lens=None)
        if self._shown and _same_but_for_time(self._shown.scene, scene):
            self._blends += 1
            jitter = JITTERS[self._blends % len(JITTERS)]
            stage = self._stage(cheap, _shifted(small, *jitter))
            if _alike(self._shown.view, view):
                stage.follow(self._shown.depths, self._shown.neighbourhood)
            frame = yield from _render(stage, (COMBINED, DEPTH))
            pixels = self._history.blend(frame, jitter, view, _within(view, BLENDED_SCALE * side))
        else:
            # A lamp or a slider changes pixels anywhere, and only starting afresh leaves no trace of the old ones.
            frame = yield from _render(stage := self._stage(cheap, small), (COMBINED, DEPTH))
            self._history.start_from(pixels := frame.passes[COMBINED], view)
        self._shown = _Shown(scene, view, frame.passes[DEPTH], stage.neighbourhood)
        return replace(frame, passes={COMBINED: pixels})

    def _stage(self, scene: Scene, view: View) -> Stage:
        return Stage(self._studio, scene, view, keep_good_shaders=True)


def _render(stage: Stage, passes: tuple[str, ...] = (COMBINED,)) -> Generator[float, None, Frame]:
    for step in render_picture(stage, passes):
        if isinstance(step, Frame):
            return step
        yield step
    raise AssertionError("a picture ends with its frame")


def _cheaper(scene: Scene, side: int) -> Scene:
    """With fog and shadows as fine as a picture of that many pixels across can show, and never finer than asked."""
    asked = scene.settings.quality
    quality = replace(
        asked,
        samples=1,
        grid_size=min(asked.grid_size, side // 4),
        grid_grows=False,
        slices=min(asked.slices, side // 13),
        light_steps=min(asked.light_steps, 2),
        march_steps=min(asked.march_steps, 8),
        shadow_size=min(asked.shadow_size, 256 if side < 480 else 512),
        sky_directions=min(asked.sky_directions, 8),
    )
    return replace(scene, settings=replace(scene.settings, quality=quality, surface_dimming=False))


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


def _same_but_for_time(old: Scene, new: Scene) -> bool:
    """Unchanged parts arrive as the same objects. Time may pass, as under an animated camera: noise drifts slowly."""
    return all(getattr(old, part.name) == getattr(new, part.name) for part in fields(Scene) if part.name != "time")
