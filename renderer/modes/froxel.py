"""Fog on a frustum-aligned grid, made once and read by every sample."""

from ...scene.arrays import Floats
from ..device import Binding, bind
from ..resources import Camera
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, shader
from .sampled import SampledMode
from .sampled.beams import Beams, has_beams


class Froxel(SampledMode):
    reads_any_depth = True

    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        columns, probe = self.grid(camera, wanted, self.frame.quality.slices)
        beams = Beams(self.frame, self.lighting, self.view, columns) if has_beams(self.lighting) else None
        grid = columns.camera
        inputs = {"columns": columns.ends, "column_count": grid.size, "column_pitch": max(grid.pitch)}
        fog = bind(shader("modes/froxel.glsl"), self.integrate(columns, probe, beams), inputs)

        def before(gbuffer: GBuffer) -> Binding:
            return bind(fog, {"to_columns": gbuffer.camera.onto(grid)}, beams.before(gbuffer) if beams else {})

        return before
