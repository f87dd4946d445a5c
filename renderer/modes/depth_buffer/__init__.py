"""Sprite fog that needs no scene depth: a half-size buffer of alpha, depth and tint, which the surfaces then read."""

from ....scene.arrays import Floats
from ...device import Binding, bind, defined
from ...lighting import Lighting
from ...resources import Camera, FrameContext
from ...surfaces.gbuffer import GBuffer
from ...surfaces.viewpoint import Viewpoint
from ..base import FogBefore, FogMode, closed_form, shader
from .billboards import face_camera
from .buffer import FogBuffer
from .filling import fill, thin_and_thick
from .puff import puff_of


class DepthBuffer(FogMode):
    def __init__(self, frame: FrameContext, lighting: Lighting, view: Viewpoint) -> None:
        super().__init__(frame, lighting, view)
        with frame.device.timed("place sprites"):
            filling, self._puff = fill(frame, self.media), puff_of(frame)
            self._fillings = [filling] if frame.scene.settings.sprites.soft_particles else thin_and_thick(filling)

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        frame, look = self.frame, self.frame.scene.settings.sprites
        with frame.device.timed("place sprites"):
            shown = [each for filling in self._fillings if (each := face_camera(look, filling, self._puff, camera))]
        buffers = [FogBuffer(frame, self.lighting, billboards, self._puff, camera, wanted) for billboards in shown]
        fog = bind(shader("modes/depth_buffer.glsl"), closed_form(frame, self.lighting))

        def before(gbuffer: GBuffer) -> Binding:
            inputs = {
                prefix + name: value
                for prefix, buffer in zip(("", "second_"), buffers, strict=False)
                for name, value in buffer.before(gbuffer).items()
            }
            return bind(fog, inputs, defined(SOFT_PARTICLES=look.soft_particles, BUFFERS=len(buffers)))

        return before
