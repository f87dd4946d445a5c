"""Lamps' light on surfaces. That of many broad ones is found coarsely, and interpolated where it is smooth."""

from dataclasses import replace

import numpy as np

from ...scene.arrays import Bools
from ..device import Blend, Depth, Inputs, Program
from ..lighting.lamp_quads import lamp_quads
from ..lighting.lamps import Lamps
from ..resources import FrameContext, Models, Sample
from .gbuffer import PLANES, GBuffer
from .linked import only_linked
from .shading_cache import cache_place, store, unattenuated
from .shadowed import shadow_inputs

LAMP = Program("surfaces/lamp.glsl")
DECIMATE = Program("surfaces/decimate.glsl", few_fragments=True)
UPSAMPLE = Program("surfaces/upsample.glsl")

_LEAST_EFFORT = 0.15  # a weak lamp's grain is weak too
_BROAD = 0.02  # in scales: the radius from which shadows and highlights are wider than a block of pixels
_FEWEST_BROAD = 3  # fewer cost less than interpolating does
_CONTRAST = 1.5  # over the Light Steps: the share by which light may change across a block
_DECIMATED = "geometry", "diffuse_roughness", "specular_f90", "shading_normal"


class SurfaceLamps:
    """So many pixels each way as `block` share the light of broad lamps."""

    def __init__(self, frame: FrameContext, models: Models, lamps: Lamps, scale: float, block: int) -> None:
        self._frame, self._models, self._lamps, self._block = frame, models, lamps, block
        self._efforts = np.sqrt(2 * lamps.shares).clip(_LEAST_EFFORT, 1)
        shining = lamps.rows["diffuse_factor"] + lamps.rows["specular_factor"] > 0
        is_plain = np.array([links.surfaces is None for links in lamps.links])[lamps.kind_of]
        is_plain &= ~lamps.is_beam & (lamps.rows["has_fine_pattern"] == 0)
        broad = shining & is_plain & (lamps.rows["radius"] > _BROAD * scale)
        self._broad = broad & (block > 1 and broad.sum() >= _FEWEST_BROAD)
        self._sharp = shining & ~self._broad

    def coarse_light(self, gbuffer: GBuffer) -> Inputs | None:
        """A shading cache of the broad lamps, if there are any."""
        if not self._broad.any():
            return None
        device, block = self._frame.device, self._block
        width, height = (-(-side // block) for side in gbuffer.camera.size)
        camera = gbuffer.camera.cropped(0, 0, width * block, height * block, (width, height))
        with device.timed("light surfaces"):
            planes = {name: device.texture(camera.size, dtype=PLANES[name]) for name in _DECIMATED}
            marks = device.texture(camera.size, dtype="depth")
            target = device.target(list(planes.values()), marks, depth=Depth.NEAREST, clear=(0,))
            target.draw(DECIMATE, gbuffer.inputs(), {"block": block})
            planes |= {name: device.texture(camera.size) for name in gbuffer.radiance_planes}
            left, bottom = gbuffer.sample.first_pixel
            sample = Sample(first_pixel=(left // block, bottom // block))
            coarse = replace(gbuffer, camera=camera, sample=sample, planes=planes, depth_buffer=marks)
            device.target(coarse.radiances, clear=(0,))
            self._draw(coarse, self._broad)
            return {**store(self._frame, coarse), **cache_place(camera, 1)}

    def add_to(self, gbuffer: GBuffer, coarse: Inputs | None) -> None:
        frame = self._frame
        self._draw(gbuffer, self._sharp)
        if coarse:
            target = frame.device.target(
                gbuffer.radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.ERASE_DRAWN
            )
            contrast = {"most_contrast": _CONTRAST / frame.quality.light_steps}
            target.draw(UPSAMPLE, gbuffer.inputs(), coarse, contrast, unattenuated(frame))
            self._draw(gbuffer, self._broad)

    def _draw(self, gbuffer: GBuffer, drawn: Bools) -> None:
        frame, lamps = self._frame, self._lamps
        target = frame.device.target(gbuffer.radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
        for link in dict.fromkeys(each.surfaces for each in lamps.links):
            if not (chosen := drawn & np.array([each.surfaces == link for each in lamps.links])[lamps.kind_of]).any():
                continue
            lit = only_linked(frame, self._models, gbuffer, link)
            for own, quads, pixels in lamp_quads(frame.device, lamps, gbuffer.camera, chosen, self._efforts):
                inputs = shadow_inputs(frame, lit, own.defines["SOFT"])
                target.draw(LAMP, inputs, own, lamps.when_linked, instances=quads, pixels=pixels)
