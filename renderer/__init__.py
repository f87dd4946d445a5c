"""Draws a Scene with moderngl. No bpy."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from ..scene import Scene
from ..scene.composite import FOG_BOUNCE
from ..scene.frame import COMBINED, Frame
from ..scene.pace import COARSE_SIDES, within
from ..scene.view import View
from .device import Device, KernelError
from .device.deferring import DeferringDevice
from .pipeline.composite import render_composite
from .pipeline.mirroring import as_seen_by, unmirrored
from .pipeline.passes import render_passes
from .pipeline.precompiling import stand_ins
from .pipeline.preview import Memory, Preview, cheaper
from .resources import FrameContext, ResourceCache
from .resources.image_levels import with_image_levels

_ORIGIN_STEP = 256.0  # the origin follows the camera, but so seldom that what is kept between frames stays valid
_GUESSED_PROGRAMS = 4  # they take about as long as those that find out


class Renderer:
    def __init__(
        self,
        report: Callable[[float], None] = lambda progress: None,
        compiling: Callable[[int], None] = lambda count: None,
        device: Device | None = None,
    ) -> None:
        """`report` gets the progress, 0..1, between draws. It may raise to abandon a frame. `compiling` is Device's."""
        self._report, self._part = report, (0, 1)  # which of how many views the device is drawing
        self._device, self._cache = device or Device(self._report_part, compiling), ResourceCache()
        self._preview = Preview(self._device, lambda scene, view, is_rough: self.start_frame(scene, view, {}, is_rough))
        self.card, self.is_mesa = self._device.card, self._device.is_mesa

    def render(self, scene: Scene, view: View, passes: tuple[str, ...], is_rough: bool = False) -> Frame:
        render, drawn = render_composite if FOG_BOUNCE in passes else render_passes, unmirrored(view)
        start = partial(self.start_frame, scene, drawn, is_rough=is_rough)
        with suppress(KernelError):
            return self._finished(render(start(), drawn, passes, self._start_part), view)
        return self._finished(render(start(), drawn, passes, self._start_part), view)

    def preview(
        self, scene: Scene, view: View, memory: Memory = lambda shape: np.empty(shape, np.float32)
    ) -> Iterator[Frame]:
        frames = self._preview_panorama if view.panorama else partial(self._preview.frames, memory=memory)
        drawn = unmirrored(view)
        try:
            yield from (self._finished(frame, view) for frame in frames(scene, drawn))
        except KernelError:
            yield from (self._finished(frame, view) for frame in frames(scene, drawn))

    @property
    def device_seconds(self) -> float:
        """Of the last frame: how long the host waited for the device."""
        return self._device.batches.seconds

    def check_device(self) -> None:
        """After a failure, which may have come of a dead device's zeros. Raises DeviceLost if so."""
        self._device.start_frame()
        self._device.prove()

    def start_frame(
        self, scene: Scene, view: View, shader_errors: dict[str, str] | None = None, is_rough: bool = False
    ) -> FrameContext:
        """What only whole pictures need outlasts any number of rough ones."""
        self._part, is_live = (0, 1), shader_errors is not None
        self._device.start_frame(is_rough, is_live)
        self._cache.age(is_rough)
        origin = np.round(np.asarray(view.matrix, float)[:3, 3] / _ORIGIN_STEP) * _ORIGIN_STEP
        frame = FrameContext(self._device, self._cache, scene, scene.settings.quality, origin, shader_errors)
        return with_image_levels(frame, view, keep_finer=is_live)

    def _finished(self, frame: Frame, view: View) -> Frame:
        self._device.prove()
        return as_seen_by(view, frame)

    def _preview_panorama(self, scene: Scene, view: View) -> Iterator[Frame]:
        """Its pixels cannot be reprojected, so every coarse frame stands alone."""
        small = within(view, COARSE_SIDES[0 if self._device.is_software else 2])
        for shown, size in ((cheaper(scene, max(small.size)), small), (scene, view)):
            frame = render_passes(
                self.start_frame(shown, size, {}, shown is not scene), size, (COMBINED,), self._start_part
            )
            yield replace(frame, final=shown is scene)

    def _start_part(self, index: int, count: int) -> None:
        self._part = index, count
        self._device.checkpoint(0.0)

    def _report_part(self, progress: float) -> None:
        self._report((self._part[0] + progress) / self._part[1])


def precompile(scene: Scene, view: View, passes: tuple[str, ...] | None) -> None:
    """Fills the driver's shader cache for a picture that another process is rendering.

    That one compiles a frame's programs from first to last, and this one from last to first, until they meet. Finding
    out which they are takes the first few. So while the other compiles those, this one guesses the very last.
    """
    device = DeferringDevice()
    pictures = stand_ins(scene, view, passes)
    for turn, picture in enumerate([pictures[0], *pictures]):
        device.is_guessing = turn == 0
        with suppress(Exception):  # a pass may choke on what was never drawn; those before it still count
            Renderer(device=device).render(*picture)
        device.compile_waiting(_GUESSED_PROGRAMS if device.is_guessing else inf)
