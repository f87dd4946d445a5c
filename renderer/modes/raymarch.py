"""Every pixel's own ray, marched to its surface. Blue noise offsets the steps, differently in each sample."""

from ...scene.arrays import Floats
from ..device import Binding, bind
from ..resources import Camera
from ..resources.media.columns import Slices
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, shader
from .sampled import SampledMode, columns_to_surfaces


class Raymarch(SampledMode):
    tile_pixels = 300_000

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        frame, slices = self.frame, Slices(self.breaks, self.frame.quality.march_steps)

        def before(gbuffer: GBuffer) -> Binding:
            depths, dither = gbuffer.planes["geometry"], frame.dither(gbuffer.sample)
            rays = columns_to_surfaces(frame.device, gbuffer.camera, slices, depths, None, dither, gbuffer.transparent)
            fog, beams = self.integrate(rays, sample=gbuffer.sample)
            return bind(shader("modes/raymarch.glsl"), fog, beams.before(gbuffer) if beams else {})

        return before
