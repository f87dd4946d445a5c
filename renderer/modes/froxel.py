"""Fog on a frustum-aligned grid, made once and read by every sample."""

from functools import lru_cache

import numpy as np

from ...scene.arrays import Floats
from ...scene.errors import FogbankError
from ..device import Binding, Inputs, Size, bind
from ..resources import Camera, boxes
from ..resources.media.columns import SLAB, Slices
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, shader
from .sampled import SampledMode, columns_to_surfaces
from .sampled.beams import Beams

MAX_FROXELS = 64_000_000  # 2 GB
_SPARE_COLUMNS = 6  # around the wanted pixels, for the filter and for blocks of the sky's visibility


class Froxel(SampledMode):
    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        quality = self.frame.quality
        width, height = camera.fitted(min(quality.grid_size, max(camera.size)))
        slices = Slices(self.breaks, -(-quality.slices // SLAB) * SLAB, spare=1)
        if width * height * slices.count > MAX_FROXELS:
            raise FogbankError(
                f"A fog grid of {width} x {height} x {slices.count} is more than Fogbank's limit of {MAX_FROXELS:,} "
                "froxels. Lower the Grid Size or the Slices."
            )
        # One more column each way, so that the outermost run along the picture's edges.
        across, up = camera.size[0] / width, camera.size[1] / height
        grid = camera.cropped(-across / 2, -up / 2, across * (width + 1), up * (height + 1), (width + 1, height + 1))
        scale = 3 if across < 6 else 5  # about a texel to a pixel, and odd, so that one lies on the column
        probe = grid.cropped(0, 0, *grid.size, size=(grid.size[0] * scale, grid.size[1] * scale))
        depths = self.view.rasterizer.depths(probe)
        area = boxes.grown(np.round(wanted.reshape(2, 2) / (across, up)), _SPARE_COLUMNS).ravel()
        columns = columns_to_surfaces(self.frame.device, grid, slices, depths, area)
        fog, beams = self.integrate(columns, (probe, depths))
        inputs = {"columns": columns.ends, "column_count": grid.size, "column_pitch": max(grid.pitch)}
        fog = bind(shader("modes/froxel.glsl"), fog, inputs)

        @lru_cache(maxsize=1)
        def at_centres(beams: Beams, first_pixel: Size, size: Size) -> Inputs:
            tile = camera.cropped(*first_pixel, *size)
            return beams.at_centres(tile, self.view.rasterizer.depths(tile), first_pixel)

        def before(gbuffer: GBuffer) -> Binding:
            own, sample = bind(fog, {"to_columns": gbuffer.camera.onto(grid)}), gbuffer.sample
            if not beams:
                return own
            # A lens sample has a camera of its own, and shares nothing with the others.
            shared = sample.count > 1 and camera is self.view.camera and not gbuffer.transparent
            return bind(
                own,
                beams.before(gbuffer, at_centres(beams, sample.first_pixel, gbuffer.camera.size) if shared else None),
            )

        return before
