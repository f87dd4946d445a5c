"""Every pixel's own ray, marched to its surface. Blue noise offsets the steps, differently in each sample."""

from ...scene.arrays import Floats
from ..device import Binding, bind
from ..resources import Camera
from ..resources.media.columns import Slices
from ..resources.media.integration import Integration
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, shader
from .sampled import SampledMode, columns_to_surfaces
from .sampled.beams import Beams, has_beams
from .sampled.linked import LinkedFog

_BEAM_SLICES, _MOST_BEAM_FROXELS = 3, 16e6  # times the Slices; 1 GB


class Raymarch(SampledMode):
    tile_pixels = 300_000

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        frame, slices = self.frame, Slices(self.breaks, self.frame.quality.march_steps)
        beams = self._beams(camera, wanted) if has_beams(self.lighting) else None

        def before(gbuffer: GBuffer) -> Binding:
            depths, dither = gbuffer.planes["geometry"], frame.dither(gbuffer.sample)
            rays = columns_to_surfaces(frame.device, gbuffer.camera, slices, depths, None, dither, gbuffer.transparent)
            fog = self.integrate(self.following_skins(rays), sample=gbuffer.sample)
            return bind(shader("modes/raymarch.glsl"), fog, beams.before(gbuffer) if beams else {})

        return before

    def _beams(self, camera: Camera, wanted: Floats) -> Beams:
        """Steps would pass over the little fog that a beam lights, so beams get theirs from a fine grid."""
        frame, (width, height) = self.frame, camera.fitted(self.frame.quality.grid_size)
        slices = min(
            _BEAM_SLICES * frame.quality.slices, max(int(_MOST_BEAM_FROXELS / (width * height)), frame.quality.slices)
        )
        columns, _ = self.grid(camera, wanted, slices)
        beams = Beams(frame, self.lighting, self.view, columns)
        fog = Integration(frame, self.media, columns, self.media.visible, keep_slices=True)
        linked = LinkedFog(frame, self.media, columns, fog.skins)
        for index in range(columns.slabs):
            fog.integrate(slab := fog.gather(index))
            beams.keep(slab, fog.slices["depth_slices"], linked)
        return beams
