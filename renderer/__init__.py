"""Draws a Scene with moderngl. No bpy."""

from collections.abc import Callable, Iterator

import numpy as np

from ..scene import Scene
from ..scene.frame import Frame
from ..scene.view import View
from .device import Device
from .pipeline.frame import render_frame
from .pipeline.preview import Preview
from .resources import FrameContext, ResourceCache

_ORIGIN_STEP = 256.0  # the origin follows the camera, but so seldom that what is kept between frames stays valid


class Renderer:
    def __init__(self, report: Callable[[float], None] = lambda progress: None) -> None:
        """`report` gets the progress, 0..1, between draws. It may raise to abandon a frame."""
        self._device, self._cache = Device(report), ResourceCache()
        self._preview = Preview(self._device, lambda scene, view: self.start_frame(scene, view, shader_errors={}))
        self.device = self._device.name

    def render(self, scene: Scene, view: View, passes: tuple[str, ...]) -> Frame:
        return render_frame(self.start_frame(scene, view), view, passes)

    def preview(self, scene: Scene, view: View) -> Iterator[Frame]:
        return self._preview.frames(scene, view)

    def start_frame(self, scene: Scene, view: View, shader_errors: dict[str, str] | None = None) -> FrameContext:
        self._device.start_frame()
        self._cache.age()
        origin = np.round(np.asarray(view.matrix, float)[:3, 3] / _ORIGIN_STEP) * _ORIGIN_STEP
        return FrameContext(self._device, self._cache, scene, scene.settings.quality, origin, shader_errors)
