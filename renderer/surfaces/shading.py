"""Adds the lights that have shadow maps to G-buffers.

A tile's first sample of the opaque surfaces is lit with care, into a shading cache. Later ones that land on the same
surface take their light from there, and only those at edges are lit anew.
"""

from dataclasses import dataclass, replace

from ..device import Blend, Depth, Inputs, Program, defined
from ..lighting import Lighting
from ..resources import FrameContext, Sample
from .gbuffer import GBuffer
from .lamps import SurfaceLamps
from .linked import only_linked
from .shading_cache import cache_place, store, unattenuated
from .shadowed import shadow_inputs
from .sky import add_sky, sky_visibility

SUN = Program("surfaces/sun.glsl")
ADD_LIGHT = Program("surfaces/add_light.glsl", few_fragments=True)
REUSE = Program("surfaces/reuse.glsl")


@dataclass(frozen=True, eq=False)
class _Cache:
    sky: Inputs | None
    broad_lamps: Inputs | None
    light: Inputs | None = None


class Shading:
    """Of one tile's samples. So many pixels each way as `block` share the sky's visibility and broad lamps."""

    def __init__(self, frame: FrameContext, lighting: Lighting, samples: int, block: int) -> None:
        self._frame, self._lighting, self._samples, self._block = frame, lighting, samples, block
        self._suns = [sun for sun in lighting.all_suns if any(sun.when_linked["sun_factors"][1:])]
        self._sky = None if frame.scene.settings.bounces else lighting.sky
        lamps = lighting.lamps
        shine = lamps and (lamps.rows["diffuse_factor"] + lamps.rows["specular_factor"]).any()
        self._lamps = (
            SurfaceLamps(frame, lighting.models, lamps, lighting.region.scale, block) if lamps and shine else None
        )
        self.has_light = bool(lighting.models.reflect and (self._suns or self._lamps or self._sky))
        self._caches: dict[tuple[bool, bool], _Cache] = {}

    def add_to(self, gbuffer: GBuffer) -> None:
        """Afterwards the G-buffer's depth buffer no longer holds its depths."""
        if gbuffer.transparent or self._samples == 1:
            self._shade(gbuffer, self._coarse(gbuffer))
        elif gbuffer.lobe in self._caches:
            self._shade(gbuffer, self._caches[gbuffer.lobe])
        else:
            self._caches[gbuffer.lobe] = self._shade_first(gbuffer)

    def _shade_first(self, gbuffer: GBuffer) -> _Cache:
        frame, device, size = self._frame, self._frame.device, gbuffer.camera.size
        own = {name: device.texture(size) for name in gbuffer.radiance_planes}
        alone = replace(
            gbuffer, planes={**gbuffer.planes, **own}, sample=Sample(first_pixel=gbuffer.sample.first_pixel)
        )
        device.target(alone.radiances, clear=(0,))
        coarse = self._coarse(alone)
        self._shade(alone, coarse)
        with device.timed("light surfaces"):
            textures = store(frame, alone)
            device.target(gbuffer.radiances, blend=Blend.ADD).draw(ADD_LIGHT, own, unattenuated(frame))
        return replace(coarse, light={**textures, **cache_place(gbuffer.camera, 1)})

    def _coarse(self, gbuffer: GBuffer) -> _Cache:
        sky, environment = self._sky, self._lighting.environment
        visibility = sky_visibility(self._frame, sky, environment, gbuffer, self._block) if sky else None
        return _Cache(visibility, self._lamps.coarse_light(gbuffer) if self._lamps else None)

    def _shade(self, gbuffer: GBuffer, cache: _Cache) -> None:
        frame, lighting, device, radiances = self._frame, self._lighting, self._frame.device, gbuffer.radiances
        with device.timed("light surfaces"):
            if cache.light:
                target = device.target(radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.ERASE_DRAWN)
                target.draw(REUSE, gbuffer.inputs(), cache.light, unattenuated(frame))
            target = device.target(radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
            for sun in self._suns:
                soft, lit = sun.lamp.radius > 0, only_linked(frame, lighting.models, gbuffer, sun.links.surfaces)
                own = sun.binding, sun.when_linked, sun.water
                target.draw(SUN, shadow_inputs(frame, lit, soft), *own, defined(SOFT=soft))
            if self._lamps:
                self._lamps.add_to(gbuffer, cache.broad_lamps)
            if self._sky and cache.sky:
                add_sky(frame, self._sky, lighting.environment, gbuffer, cache.sky)
