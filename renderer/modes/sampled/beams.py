"""Lamps too narrow or too finely patterned for the columns: each pixel's own ray is integrated through them."""

import numpy as np

from ....scene.arrays import Bools
from ....scene.links import Link
from ...device import GRID_SIZE, Binding, Blend, Depth, Inputs, Program, Size, Texture, bind, defined
from ...lighting import Lighting
from ...lighting.lamp_quads import lamp_quads
from ...resources import Camera, FrameContext, Sample
from ...resources.media.columns import Columns
from ...resources.media.integration import Slab
from ...surfaces.gbuffer import GBuffer
from ...surfaces.viewpoint import Viewpoint
from ..tint import tinted
from .linked import LinkedFog

KEEP_FOG, BEAM, REUSE = (Program(f"modes/sampled/{name}.glsl") for name in ("beam_fog", "beam", "beam_reuse"))
# The fewest and the most steps through a beam that a pixel gets, for each of the Light Steps.
_STEPS = 1.6, 8.0
_KEPT = "beam_seen", "beam_stretch"


def has_beams(lighting: Lighting) -> bool:
    return bool(_links(lighting))


def _links(lighting: Lighting) -> dict[Link | None, Bools]:
    """The beams, by the fog that they are linked to."""
    if not (lamps := lighting.lamps):
        return {}
    links, shine = [own.fog for own in lamps.links], lamps.rows["fog_factor"] > 0
    chosen = {link: np.array([own == link for own in links])[lamps.kind_of] & lamps.is_beam for link in links}
    return {link: beams for link, own in chosen.items() if (beams := own & (shine | bool(link))).any()}


class Beams:
    """`keep` every slab of the camera's columns, and then ask for their light."""

    def __init__(self, frame: FrameContext, lighting: Lighting, view: Viewpoint, columns: Columns) -> None:
        self._frame, self._device, self._lighting, self._columns = frame, frame.device, lighting, columns
        self._view = view
        size = columns.slab_size[0] * columns.slabs, columns.slab_size[1]
        self._links = _links(lighting)
        self._fog = {
            (link, group): {name: self._device.texture(size, smooth=True, cure=GRID_SIZE) for name in _KEPT}
            for link in self._links
            for group in lighting.phases.groups
        }
        self._slices = {**columns.slices.inputs(), "columns": columns.ends}
        self._centres: tuple[object, Inputs] | None = None

    def keep(self, slab: Slab, depth_slices: Texture, linked: LinkedFog) -> None:
        """After the slab is integrated."""
        area = slab.index * self._columns.slab_size[0], 0, *self._columns.slab_size
        inputs = {**self._columns.camera.inputs(), **self._slices, "depth_slices": depth_slices}
        with self._device.timed("beams"):
            for part, kept in self._fog.items():
                froxels = tinted(self._frame, self._columns, linked.slab_for(slab, part)).froxels
                self._device.target(list(kept.values()), area=area).draw(KEEP_FOG, inputs, froxels)

    def before(self, gbuffer: GBuffer) -> Binding:
        """For sampled.glsl."""
        known = bind(gbuffer.inputs()) if gbuffer.transparent else None
        if gbuffer.sample.count > 1 and not (any(gbuffer.camera.lens_shift) or gbuffer.transparent):
            known = bind(
                gbuffer.inputs(), self._at_centres(gbuffer.sample.first_pixel, gbuffer.camera.size), defined(CENTRES=1)
            )
        light = self._light(gbuffer.camera, gbuffer.sample, gbuffer.planes["geometry"], known)
        return Binding({"beam_light": light}, {"BEAMS": 1})

    def _at_centres(self, corner: Size, size: Size) -> Inputs:
        """Of a tile's pixels. It serves all samples that end where their pixel's centre does."""
        if not self._centres or self._centres[0] != corner:
            camera = self._view.camera.cropped(*corner, *size)
            depths = self._view.rasterizer.depths(camera, 4)  # as in a G-buffer, or llvmpipe compiles each beam twice
            light = self._light(camera, Sample(first_pixel=corner), depths, None)
            self._centres = corner, {"centre_light": light, "centre_depths": depths}
        return self._centres[1]

    def _light(self, camera: Camera, sample: Sample, depths: Texture, known: Binding | None) -> Texture:
        device, lamps = self._device, self._lighting.lamps
        assert lamps
        light, marks = device.texture(camera.size), device.texture(camera.size, dtype="depth")
        steps = np.multiply(_STEPS, self._frame.quality.light_steps / sample.count**0.5)
        inputs = {
            **camera.inputs(),
            **self._frame.dither(sample),
            **self._slices,
            "geometry": depths,
            "to_columns": camera.onto(self._columns.camera),
            "step_range": steps,
        }
        with device.timed("beams"):
            target = device.target([light], marks, depth=Depth.MARK, clear=(0,))
            if known:
                target.draw(REUSE, known)
            target = device.target([light], marks, blend=Blend.ADD, depth=Depth.WHERE_EMPTY)
            for (link, group), fog in self._fog.items():
                for own, quads, pixels in lamp_quads(device, lamps, camera, self._links[link]):
                    binding = bind(inputs, fog, group.binding, own, lamps.when_linked)
                    target.draw(BEAM, binding, instances=quads, pixels=pixels, cost=steps[0])
        return light
