"""Draws every light into the froxels that it reaches. The cost does not depend on the number of volumes."""

import numpy as np

from ...device import Binding, Texture, bind, defined
from ...lighting import Lighting
from ...lighting.phase import PhaseGroup
from ...resources import Camera, FrameContext, Sample
from ...resources.media.columns import Columns
from ...resources.media.integration import Integration, Slab
from ...resources.media.splats import SplatPrograms, Splats
from ..tint import tinted
from .halos import Halos
from .lamp_splats import LIT, place_lamps
from .linked import LinkedFog
from .sky import sky_visibility

SUN, SKY, LAMP, SCATTERED = (
    SplatPrograms.of(f"modes/sampled/{name}.glsl") for name in ("sun", "sky", "lamp", "scattered")
)


class InScattering:
    def __init__(
        self,
        frame: FrameContext,
        lighting: Lighting,
        scattered: Binding | None,
        traced: Binding,
        columns: Columns,
        fog: Integration,
        probe: tuple[Camera, Texture] | None,
        sample: Sample,
        lens: Sample,
    ) -> None:
        self._frame, self._device, self._lighting, self._scattered = frame, frame.device, lighting, scattered
        self._columns, self._whole, self._sample = columns, fog.splats, sample
        steps = -(-frame.quality.light_steps // 2) if columns.dither else frame.quality.light_steps
        is_uneven = (lighting.media.visible & ~lighting.media.uniform).any()
        strata = defined(STRATIFIED=bool(columns.dither and is_uneven))
        self._binding = bind(columns.binding(), {"light_steps": steps}, strata, traced)
        self.linked = LinkedFog(frame, lighting.media, columns, fog.skins)
        self.halos: Halos | None = None
        if lamps := lighting.lamps:
            with self._device.timed("place lamps"):
                rectangles, slices, rows = place_lamps(lamps, columns, fog.filled, steps, bool(probe), lens)
                kinds = lamps.kind_of[rows["lamp"].astype(np.int64)]
                rows["halo_radius"] *= np.array([own.fog is None for own in lamps.links])[kinds]  # halos light all fog
                self._lamps = Splats(self._device, columns.clipped(rectangles), slices, kinds, (LIT, rows))
                if probe and (near := rows["halo_radius"] > 0).any():
                    self.halos = Halos(
                        self._device, lamps, self._binding, probe, rectangles[near], slices[near], rows[near]
                    )

    def add_to(self, slab: Slab) -> None:
        lighting, binding = self._lighting, self._binding
        if sky := lighting.sky if lighting.environment.lights_fog and not lighting.sky_by_paths else None:
            shadows = lighting.integrator.shadows if lighting.integrator and sky.traced else Binding()
            with self._device.timed("sky on fog"):
                visibility = sky_visibility(self._device, sky, shadows, self._columns, slab, self._sample)
        with self._device.timed("light fog"):
            for group in lighting.phases.groups:
                self._add_lamps(slab, group)
            if sky:
                slab.add_light(
                    self._whole, SKY, 0, binding, sky.transmittance, lighting.environment.ambient, visibility
                )
            if self._scattered:
                slab.add_light(self._whole, SCATTERED, 0, binding, self._scattered)

    def add_halos(self, slab: Slab, depth_slices: Texture) -> None:
        """After the slab is integrated."""
        if self.halos:
            for group in self._lighting.phases.groups:
                seen = tinted(self._frame, self._columns, self.linked.slab_for(slab, (None, group)))
                self.halos.add(seen, depth_slices, group.binding)

    def _add_lamps(self, slab: Slab, group: PhaseGroup) -> None:
        """Suns too."""
        lighting, binding = self._lighting, bind(self._binding, group.binding)
        for sun in lighting.all_suns:
            if sun.lamp.fog_factor or sun.links.fog:
                own = bind(sun.binding, sun.when_linked, sun.water, sun.in_fog)
                with self.linked.lighting(slab, (sun.links.fog, group)) as lit:
                    lit.add_light(self._whole, SUN, 0, binding, own)
        if lamps := lighting.lamps:
            for kind in self._lamps.groups(slab.index):
                own = bind(lamps.binding, lamps.when_linked, lamps.kinds[kind])
                with self.linked.lighting(slab, (lamps.links[kind].fog, group)) as lit:
                    lit.add_light(self._lamps, LAMP, kind, binding, own)
