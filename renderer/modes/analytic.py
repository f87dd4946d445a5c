"""Height layers and global fog in closed form, with no sampling."""

from ...scene.arrays import Floats
from ..device import bind
from ..resources import Camera
from ..resources.media import fills_world
from .base import FogBefore, FogMode, closed_form, shader


class Analytic(FogMode):
    draws = staticmethod(fills_world)
    reads_any_depth = True

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        binding = bind(shader("modes/analytic.glsl"), closed_form(self.frame, self.lighting))
        return lambda gbuffer: binding
