"""One view's air and clouds, which join the fog of any mode."""

import numpy as np

from ...scene.arrays import Floats
from ...scene.outdoors import SCALE_HEIGHTS, Air
from ..device import Binding, Inputs, Program, Size, Texture, bind, defined
from ..lighting import Lighting
from ..lighting.clouds import billow_texture
from ..resources import FrameContext
from ..surfaces.gbuffer import GBuffer
from .base import FogBefore, FogMode
from .tint import tint_binding

AIR_LIGHT = Program("modes/outdoors/air_light.glsl", few_fragments=True)
MARCH = Program("modes/outdoors/march.glsl")
FILTER = Program("modes/outdoors/filter.glsl")

_TABLE_SIZE = 192, 48
_SHAFT_STEPS, _CLOUD_STEPS = 4, 10  # for each of the Light Steps
_MOST_LIGHT_STEPS = 10  # keeps the marches within llvmpipe's limit on loops
_SHADOW_BLUR = 0.2  # of its thickness: how far light spreads into a mountain's shadow on a cloud
_DIFFUSION, _MEAN_DEPTH = 0.11, 0.5  # as in cloud_light.glsl; and the share of a layer's thickness that a cloud fills
_SIDE_LIT = 0.3  # a low sun lights their sides, as one of this sine would their tops
_SIDES_HIDE = 2  # seen at a slant, clouds hide as much as so many layers do straight up
_SKY_IN_SHADE = 0.5  # what hides the sun from the air is taken to hide half of the sky too


class Outdoors:
    """Marches once for each tile. Its other samples read that, each from the nearest ray of a like length."""

    def __init__(self, frame: FrameContext, lighting: Lighting, mode: FogMode, has_sky: bool) -> None:
        self._frame, scene = frame, frame.scene
        self._stride = 1 if scene.clouds else 2  # shafts alone have no sharp edges
        steps = min(frame.quality.light_steps, _MOST_LIGHT_STEPS)
        self._cost = steps * (_CLOUD_STEPS * len(scene.clouds) + 1)
        self._clouds = defined(CLOUDS=len(scene.clouds))
        self._march = bind({"stride": self._stride})
        own = {
            "outdoor_stride": self._stride,
            "outdoor_light": float(not (scene.settings.unlit or scene.settings.seen_volume)),
            "local_span": mode.span,
        }
        switches = defined(OUTDOORS=1, LOCAL_FOG=bool(scene.volumes or scene.layers), ANY_DEPTH=mode.reads_any_depth)
        self._apply = bind(own, switches, self._clouds, tint_binding(frame))
        sun = max(lighting.suns, key=lambda sun: sun.lamp.power_in_fog, default=None)
        if scene.clouds:
            inputs = {"billows": billow_texture(frame), "cloud_steps": _CLOUD_STEPS * steps}
            self._march = bind(self._march, inputs, lighting.clouds)
            if sun:
                blur = _SHADOW_BLUR * min(layer.thickness for layer in scene.clouds)
                self._march = bind(self._march, sun.binding, Binding({"shadow_blur": blur}, {"SUN_SHADOW": 1}))
        if air := scene.air:
            gases = _gases(frame, air, air.amount)
            toward = sun.lamp.matrix[:3, 2] if sun else np.array([0.0, 0.0, 1.0])
            azimuth = np.arctan2(toward[1], toward[0])
            sunlight = np.multiply(air.sunlight or sun.lamp.strength, sun.lamp.fog_factor) if sun else np.zeros(3)
            ambient = _SKY_IN_SHADE * np.array(lighting.environment.ambient["sky_mean"])
            inputs = {
                "air_light": _air_light(frame, lighting, air),
                "air_sun": toward,
                "air_heading": (np.cos(azimuth), np.sin(azimuth)),
                "air_sunlight": sunlight.clip(0),
                "air_ambient": ambient,
                "air_in_shade": _under_clouds(frame, ambient, sunlight.clip(0) * max(toward[2], _SIDE_LIT) / np.pi),
                "air_anisotropy": air.gases.anisotropy,
                "air_meets_sky": has_sky,
            }
            self._apply = bind(self._apply, gases, inputs, defined(AIR=1, PHYSICAL_SKY=bool(scene.sky.gases)))
            if sun:
                inputs = {"shaft_steps": _SHAFT_STEPS * steps, "highest_caster": _highest_caster(frame, lighting)}
                self._march = bind(self._march, sun.binding, gases, inputs, defined(SHAFTS=1))

    def joined(self, fog_before: FogBefore) -> FogBefore:
        """For the view's camera, or one lens sample of it."""
        kept: dict[Size, Texture] = {}

        def before(gbuffer: GBuffer) -> Binding:
            tile = gbuffer.sample.first_pixel
            if not (gbuffer.transparent or tile in kept):
                kept.clear()
                kept[tile] = self._marched(gbuffer)
            sums = self._marched(gbuffer) if gbuffer.transparent else kept[tile]
            return bind(fog_before(gbuffer), self._apply, {"outdoor_sums": sums})

        return before

    def _marched(self, gbuffer: GBuffer) -> Texture:
        frame, device, stride = self._frame, self._frame.device, self._stride
        width, height = (-(-side // stride) for side in gbuffer.camera.size)
        sums = {name: device.texture((width, height)) for name in ("cloud_sums", "shade_sums")}
        left, bottom = gbuffer.sample.first_pixel
        own = {"first_pixel": (left // stride, bottom // stride), "skip_sky": gbuffer.transparent}
        filtered = device.texture((width, height * (1 + bool(frame.scene.clouds))))
        with device.timed("air and clouds"):
            inputs = bind(gbuffer.inputs(), frame.dither(gbuffer.sample), self._march, own)
            device.target(list(sums.values())).draw(MARCH, inputs, cost=self._cost)
            device.target([filtered]).draw(FILTER, sums, self._clouds)
        return filtered


def _gases(frame: FrameContext, air: Air, amount: float) -> Inputs:
    """For air.glsl."""
    molecules, aerosols = (
        (*np.multiply(extinction, air.scale * amount), air.scale / height)
        for extinction, height in zip((air.gases.molecules, air.gases.aerosols), SCALE_HEIGHTS, strict=True)
    )
    return {"air_molecules": molecules, "air_aerosols": aerosols, "air_base": -frame.origin[2]}


def _under_clouds(frame: FrameContext, ambient: Floats, sunlit: Floats) -> Floats:
    """Clouds put their grey light in the place of the blue sky's. `sunlit` is the radiance of a white floor."""
    sky = ambient / _SKY_IN_SHADE
    for layer in reversed(frame.scene.clouds):
        through = 1 / (1 + _DIFFUSION * _MEAN_DEPTH * layer.density * layer.thickness)
        cover = 1 - (1 - layer.coverage) ** _SIDES_HIDE
        sky, sunlit = sky + cover * ((sky + sunlit) * through - sky), sunlit * (1 - cover)
    return _SKY_IN_SHADE * sky


def _air_light(frame: FrameContext, lighting: Lighting, air: Air) -> Texture:
    sky, table = frame.scene.sky, frame.device.texture(_TABLE_SIZE, smooth=True)
    source = bind({"panorama": lighting.environment.panorama})
    if sky.gases and sky.program:
        # More air than the sky's own must still not outshine it.
        source = bind(frame.nodes(sky.program), _gases(frame, air, max(air.amount, 1)), defined(PHYSICAL_SKY=1))
    frame.device.target([table]).draw(AIR_LIGHT, source, {"table_size": _TABLE_SIZE})
    return table


def _highest_caster(frame: FrameContext, lighting: Lighting) -> float:
    models, media = lighting.models, lighting.media
    corners = np.vstack([models.outline(models.casting), *media.corners[media.casting & ~media.endless]])
    tops = [layer.base_height + layer.thickness - frame.origin[2] for layer in frame.scene.clouds]
    return float(max([corners[..., 2].max(initial=-1e18), *tops]))
