"""Adds every light to G-buffers.

A tile's opaque surfaces are lit once, with care, into a shading cache. Samples that land on the same surface take
their light from there, and only those at edges are lit anew.
"""

from dataclasses import dataclass

import numpy as np

from ..device import Blend, Depth, Inputs, Program, Target, defined
from ..lighting import Lighting
from ..lighting.lamp_quads import lamp_quads
from ..lighting.lamps import Lamps
from ..resources import FrameContext, Models
from .gbuffer import GBuffer
from .linked import only_linked
from .shading_cache import cache_place, cache_textures, unattenuated
from .sky import add_sky, sky_visibility

SUN = Program("surfaces/sun.glsl")
LAMP = Program("surfaces/lamp.glsl")
STORE = Program("surfaces/store.glsl", few_fragments=True)
REUSE = Program("surfaces/reuse.glsl")

# Shadow lookups that a pixel at an edge gets from all its samples together, for each of the Light Steps.
_HARD_TAPS, _SOFT_TAPS = 4, 10
_LEAST_EFFORT = 0.15  # a weak lamp's grain is weak too


@dataclass(frozen=True, eq=False)
class ShadingCache:
    sky_block: int  # pixels each way that share the sky's visibility
    light: Inputs | None = None
    sky: Inputs | None = None


def cache_shading(frame: FrameContext, lighting: Lighting, gbuffer: GBuffer, sky_block: int) -> ShadingCache:
    device, sky = frame.device, lighting.sky
    device.target(gbuffer.radiances, clear=(0,))
    visibility = sky_visibility(frame, sky, lighting.environment, gbuffer, sky_block) if sky else None
    shade(frame, lighting, gbuffer, ShadingCache(sky_block, sky=visibility))
    with device.timed("light surfaces"):
        textures = cache_textures(frame, gbuffer.camera.size)
        device.target(list(textures.values())).draw(STORE, gbuffer.inputs(), unattenuated(frame))
    return ShadingCache(sky_block, {**textures, **cache_place(gbuffer.camera, 1)}, visibility)


def shade(frame: FrameContext, lighting: Lighting, gbuffer: GBuffer, cache: ShadingCache) -> None:
    """Afterwards the G-buffer's depth buffer no longer holds its depths."""
    device, sky, radiances = frame.device, lighting.sky, gbuffer.radiances
    cache = ShadingCache(cache.sky_block) if gbuffer.transparent else cache
    visibility = cache.sky or (sky and sky_visibility(frame, sky, lighting.environment, gbuffer, cache.sky_block))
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
        if sky and visibility:
            add_sky(frame, sky, lighting.environment, gbuffer, visibility)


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
