"""Unlit fog from the distance through closed shapes: back faces add the density's integral, front faces take it."""

from ....scene.arrays import Floats
from ....scene.fog import Volume
from ...device import bind
from ...resources import Camera
from ...resources.media import fills_world
from ..base import FogBefore, FogMode, closed_form, shader
from .instances import Instances
from .sweep import Sweep


class Backface(FogMode):
    @staticmethod
    def is_layer(volume: Volume) -> bool:
        """A plain world of fog has a colour and a blend like any other volume."""
        return fills_world(volume) and bool(volume.shader or volume.program)

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        frame, layers = self.frame, closed_form(self.frame, self.lighting)
        instances, fog = Instances(frame, self.media, bool(self.lighting.layers)), shader("modes/backface.glsl")
        return lambda gbuffer: bind(fog, layers, Sweep(frame, self.media, instances, layers, camera, gbuffer).run())
