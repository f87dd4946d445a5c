"""One fog buffer: its passes, and the light on its fog."""

from math import pi

import numpy as np

from ....scene.arrays import Floats
from ...device import Binding, Blend, Inputs, Program, Texture, bind, defined
from ...lighting import Lighting
from ...lighting.lamps import LAMP
from ...resources import Camera, FrameContext
from ...surfaces.gbuffer import GBuffer
from .billboards import SPRITE, Billboards
from .puff import Puff

SPRITES, LIGHT = (Program(f"modes/depth_buffer/{name}.glsl") for name in ("sprites", "light"))
CLEARED = (0, 1, 1, 0)  # alpha, depth, tint
_PASSES = (Blend.MIN, "NEAREST"), (Blend.OVER, "RIMS"), (Blend.OVER, "CENTRES")


class FogBuffer:
    """Soft particles need the surfaces' depth, so for them it is drawn anew for every G-buffer, at full size."""

    def __init__(
        self,
        frame: FrameContext,
        lighting: Lighting,
        billboards: Billboards,
        puff: Puff,
        camera: Camera,
        wanted: Floats,
    ) -> None:
        self._device, self._lighting, self._billboards = frame.device, lighting, billboards
        self._look = frame.scene.settings.sprites
        # A texel more on every side, within the picture, for the filter.
        low = np.maximum(wanted[:2] // 2 - 1, 0)
        width, height = (np.ceil(np.minimum(wanted[2:] + 2, camera.size) / 2) - low).astype(np.int64).tolist()
        self._camera = camera.cropped(2 * low[0], 2 * low[1], 2 * width, 2 * height, (width, height))
        self._depths = {"fog_range": billboards.depth_range, "softness": billboards.softness}
        self._sprites = {**self._depths, **frame.device.records(SPRITE, billboards.rows), "puff": puff.texture}
        self._lit: Texture | None = None
        if not self._look.soft_particles:
            self._buffer = self._draw(self._camera, CLEARED, _PASSES, {})

    def before(self, gbuffer: GBuffer) -> Inputs:
        """For depth_buffer.glsl."""
        whole, part, soft = self._camera, gbuffer.camera, self._look.soft_particles
        if soft:
            self._buffer = self._draw(
                part, (0,), ((Blend.OVER, "SOFT_PARTICLES"),), {"geometry": gbuffer.planes["geometry"]}
            )
        extent = np.multiply(whole.pitch, whole.size)
        to_buffer = (*(part.pitch / extent), *(np.subtract(part.window[::2], whole.window[::2]) / extent))
        inputs = {**self._depths, "fog_buffer": self._buffer, "to_buffer": to_buffer}
        # The fog's depth is the same for every sample and surface of a tile, and so is its light.
        if soft or not self._lit or self._lit.size != part.size or gbuffer.sample.index == 0:
            with self._device.timed("light fog"):
                self._lit = self._light(part, bind(inputs, defined(SOFT_PARTICLES=soft)))
        return {**inputs, "lit_fog": self._lit}

    def _draw(
        self, camera: Camera, cleared: tuple[float, ...], passes: tuple[tuple[Blend, str], ...], inputs: Inputs
    ) -> Texture:
        device, billboards = self._device, self._billboards
        buffer = device.texture(camera.size, smooth=not self._look.soft_particles)
        device.target([buffer], clear=cleared)
        pixels = billboards.shares_of_picture * camera.size[0] * camera.size[1]
        with device.timed("sprites"):
            for blend, part in passes:
                binding = bind(camera.inputs(), self._sprites, inputs, defined(**{part: 1}))
                device.target([buffer], blend=blend).draw(SPRITES, binding, instances=range(len(pixels)), pixels=pixels)
        return buffer

    def _light(self, camera: Camera, buffer: Binding) -> Texture:
        """As fog that scatters evenly in all directions would be lit."""
        device, lighting = self._device, self._lighting
        suns = sum(np.multiply(sun.lamp.strength, sun.lamp.fog_factor) for sun in lighting.suns)
        inputs = {
            "lit_depths": self._billboards.lit_depths,
            "fog_color": self._look.color,
            "open_light": np.asarray(lighting.environment.in_fog["sky_mean"]) + suns / (4 * pi),
        }
        lit, binding = device.texture(camera.size), bind(buffer, camera.inputs(), inputs)
        device.target([lit]).draw(LIGHT, binding)
        if lamps := lighting.lamps:
            for index, kind in enumerate(lamps.kinds):
                rows = lamps.rows[lamps.kind_of == index]
                own = bind(binding, kind, defined(LAMP=1), device.records(LAMP, rows))
                device.target([lit], blend=Blend.ADD).draw(LIGHT, own, instances=range(len(rows)))
        return lit
