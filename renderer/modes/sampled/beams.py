"""Lamps too narrow or too finely patterned for the columns: each pixel's own ray is integrated through them."""

import numpy as np

from ...device import GRID_SIZE, Binding, Blend, Depth, Inputs, Program, Texture, bind, defined
from ...lighting import Lighting
from ...lighting.lamp_quads import lamp_quads
from ...lighting.lamps import Lamps
from ...resources import Camera, FrameContext, Sample
from ...resources.media.columns import Columns
from ...resources.media.integration import Slab
from ...surfaces.gbuffer import GBuffer

KEEP_FOG, BEAM, REUSE = (Program(f"modes/sampled/{name}.glsl") for name in ("beam_fog", "beam", "beam_reuse"))
# The fewest and the most steps through a beam that a pixel gets, for each of the Light Steps.
_STEPS = 1.6, 8.0


class Beams:
    """`keep` every slab, and then ask for their light."""

    def __init__(self, frame: FrameContext, lighting: Lighting, lamps: Lamps, columns: Columns) -> None:
        self._frame, self._device, self._lamps, self._columns = frame, frame.device, lamps, columns
        size = columns.slab_size[0] * columns.slabs, columns.slab_size[1]
        self._fog = {
            name: self._device.texture(size, smooth=True, cure=GRID_SIZE) for name in ("beam_seen", "beam_stretch")
        }
        self._slices = Binding({**columns.slices.inputs(), "columns": columns.ends}, columns.binding().defines)
        self._phase = lighting.phase

    def keep(self, slab: Slab, depth_slices: Texture) -> None:
        """After the slab is integrated."""
        area = slab.index * self._columns.slab_size[0], 0, *self._columns.slab_size
        inputs = {**self._columns.camera.inputs(), **slab.froxels, "depth_slices": depth_slices}
        with self._device.timed("beams"):
            self._device.target(list(self._fog.values()), area=area).draw(KEEP_FOG, self._slices, inputs)

    def at_centres(self, camera: Camera, depths: Texture, first_pixel: tuple[int, int]) -> Inputs:
        """For `before`, to spare it all samples that end where their pixel's centre does."""
        light = self._light(camera, Sample(first_pixel=first_pixel), depths, None)
        return {"centre_light": light, "centre_depths": depths}

    def before(self, gbuffer: GBuffer, centres: Inputs | None = None) -> Binding:
        """For sampled.glsl."""
        known = bind(gbuffer.inputs(), centres or {}, defined(CENTRES=bool(centres)))
        light = self._light(
            gbuffer.camera,
            gbuffer.sample,
            gbuffer.planes["geometry"],
            known if centres or gbuffer.transparent else None,
        )
        return Binding({"beam_light": light}, {"BEAMS": 1})

    def _light(self, camera: Camera, sample: Sample, depths: Texture, known: Binding | None) -> Texture:
        device, lamps = self._device, self._lamps
        light, marks = device.texture(camera.size), device.texture(camera.size, dtype="depth")
        steps = np.multiply(_STEPS, self._frame.quality.light_steps / sample.count**0.5)
        inputs = {
            **camera.inputs(),
            **self._frame.dither(sample),
            **self._fog,
            "geometry": depths,
            "to_columns": camera.onto(self._columns.camera),
            "step_range": steps,
        }
        with device.timed("beams"):
            target = device.target([light], marks, depth=Depth.MARK, clear=(0,))
            if known:
                target.draw(REUSE, known)
            target = device.target([light], marks, blend=Blend.ADD, depth=Depth.WHERE_EMPTY)
            for own, quads, pixels in lamp_quads(device, lamps, camera, lamps.is_beam & (lamps.rows["fog_factor"] > 0)):
                target.draw(BEAM, inputs, self._slices, self._phase, own, instances=quads, pixels=pixels, cost=steps[0])
        return light
