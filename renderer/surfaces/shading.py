"""Adds every light to G-buffers.

A tile's first sample of the opaque surfaces is lit with care, into a shading cache. Later ones that land on the same
surface take their light from there, and only those at edges are lit anew.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..device import Blend, Depth, Inputs, Program, Target, defined
from ..lighting import Lighting
from ..lighting.lamp_quads import lamp_quads
from ..lighting.lamps import Lamps
from ..resources import FrameContext, Models, Sample
from .gbuffer import GBuffer
from .linked import only_linked
from .shading_cache import cache_place, cache_textures, unattenuated
from .sky import add_sky, sky_visibility

SUN = Program("surfaces/sun.glsl")
LAMP = Program("surfaces/lamp.glsl")
STORE = Program("surfaces/store.glsl", few_fragments=True)
ADD_LIGHT = Program("surfaces/add_light.glsl", few_fragments=True)
REUSE = Program("surfaces/reuse.glsl")

# Shadow lookups that a pixel at an edge gets from all its samples together, for each of the Light Steps.
_HARD_TAPS, _SOFT_TAPS = 4, 10
_LEAST_EFFORT = 0.15  # a weak lamp's grain is weak too


@dataclass(frozen=True, eq=False)
class _Cache:
    light: Inputs | None = None
    sky: Inputs | None = None


class Shading:
    """Of one tile's samples. So many pixels each way as `sky_block` share the sky's visibility."""

    def __init__(self, frame: FrameContext, lighting: Lighting, samples: int, sky_block: int) -> None:
        self._frame, self._lighting, self._samples, self._sky_block = frame, lighting, samples, sky_block
        self._caches: dict[tuple[bool, bool], _Cache] = {}

    def add_to(self, gbuffer: GBuffer) -> None:
        """Afterwards the G-buffer's depth buffer no longer holds its depths."""
        if gbuffer.transparent or self._samples == 1:
            self._shade(gbuffer, _Cache())
        elif gbuffer.lobe in self._caches:
            self._shade(gbuffer, self._caches[gbuffer.lobe])
        else:
            self._caches[gbuffer.lobe] = self._shade_first(gbuffer)

    def _shade_first(self, gbuffer: GBuffer) -> _Cache:
        frame, device, size = self._frame, self._frame.device, gbuffer.camera.size
        own = {name: device.texture(size) for name, plane in gbuffer.planes.items() if plane in gbuffer.radiances}
        alone = replace(
            gbuffer, planes={**gbuffer.planes, **own}, sample=Sample(first_pixel=gbuffer.sample.first_pixel)
        )
        device.target(alone.radiances, clear=(0,))
        visibility = self._sky_visibility(alone)
        self._shade(alone, _Cache(sky=visibility))
        with device.timed("light surfaces"):
            textures = cache_textures(frame, size)
            device.target(list(textures.values())).draw(STORE, alone.inputs(), unattenuated(frame))
            device.target(gbuffer.radiances, blend=Blend.ADD).draw(ADD_LIGHT, own, unattenuated(frame))
        return _Cache({**textures, **cache_place(gbuffer.camera, 1)}, visibility)

    def _sky_visibility(self, gbuffer: GBuffer) -> Inputs | None:
        sky, environment = self._lighting.sky, self._lighting.environment
        return sky_visibility(self._frame, sky, environment, gbuffer, self._sky_block) if sky else None

    def _shade(self, gbuffer: GBuffer, cache: _Cache) -> None:
        frame, lighting, device, radiances = self._frame, self._lighting, self._frame.device, gbuffer.radiances
        visibility = cache.sky or self._sky_visibility(gbuffer)
        with device.timed("light surfaces"):
            if cache.light:
                target = device.target(radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.ERASE_DRAWN)
                target.draw(REUSE, gbuffer.inputs(), cache.light, unattenuated(frame))
            target = device.target(radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
            for sun in lighting.suns:
                soft, lit = sun.lamp.radius > 0, only_linked(frame, lighting.models, gbuffer, sun.links.surfaces)
                target.draw(SUN, _receivers(frame, lit, soft), sun.binding, sun.when_linked, defined(SOFT=soft))
            if lighting.lamps:
                _add_lamps(frame, target, lighting.models, lighting.lamps, gbuffer)
            if lighting.sky and visibility:
                add_sky(frame, lighting.sky, lighting.environment, gbuffer, visibility)


def _receivers(frame: FrameContext, gbuffer: GBuffer, soft: int) -> Inputs:
    """For shadowed.glsl."""
    taps, samples = (_SOFT_TAPS if soft else _HARD_TAPS) * frame.quality.light_steps, gbuffer.sample.count
    return {**gbuffer.inputs(), **frame.dither(gbuffer.sample), "most_taps": (4 if samples > 1 else 8, taps / samples)}


def _add_lamps(frame: FrameContext, target: Target, models: Models, lamps: Lamps, gbuffer: GBuffer) -> None:
    shining = lamps.rows["diffuse_factor"] + lamps.rows["specular_factor"] > 0
    efforts = np.sqrt(2 * lamps.shares).clip(_LEAST_EFFORT, 1)
    for link in dict.fromkeys(each.surfaces for each in lamps.links):
        chosen = shining & np.array([each.surfaces == link for each in lamps.links])[lamps.kind_of]
        lit = only_linked(frame, models, gbuffer, link)
        for own, quads, pixels in lamp_quads(frame.device, lamps, gbuffer.camera, chosen, efforts):
            inputs = _receivers(frame, lit, own.defines["SOFT"])
            target.draw(LAMP, inputs, own, lamps.when_linked, instances=quads, pixels=pixels)
