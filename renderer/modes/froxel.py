"""Fog on a frustum-aligned grid, made once and read by every sample."""

from ...scene.arrays import Floats
from ..device import Binding, bind
from ..resources import Camera
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, shader
from .sampled import SampledMode
from .sampled.beams import Beams, has_beams

# Times a preset's Slices. A beam shows uneven fog point by point, where other light shows its sum along the ray.
_BEAM_SLICES = 2


class Froxel(SampledMode):
    reads_any_depth = True

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        quality, is_uneven = self.frame.quality, (self.media.visible & ~self.media.uniform).any()
        is_finer = quality.grid_grows and is_uneven and has_beams(self.lighting)
        columns, probe = self.grid(camera, wanted, quality.slices * (_BEAM_SLICES if is_finer else 1))
        beams = Beams(self.frame, self.lighting, self.view, columns) if has_beams(self.lighting) else None
        grid = columns.camera
        inputs = {"columns": columns.ends, "column_count": grid.size, "column_pitch": max(grid.pitch)}
        fog = bind(shader("modes/froxel.glsl"), self.integrate(columns, probe, beams), inputs)

        def before(gbuffer: GBuffer) -> Binding:
            return bind(fog, {"to_columns": gbuffer.camera.onto(grid)}, beams.before(gbuffer) if beams else {})

        return before
