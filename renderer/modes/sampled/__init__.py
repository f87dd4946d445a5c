"""What the two lit modes share: media and lights sampled along columns, and the height layers beyond."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.errors import FogbankError
from ...device import GRID_SIZE, Binding, Device, Inputs, Program, Texture, bind, defined
from ...lighting import Lighting
from ...resources import Camera, FrameContext, Sample, boxes
from ...resources.media.columns import SLAB, Columns, Slices
from ...resources.media.integration import Integration
from ...resources.media.thickness import thick_fog
from ...surfaces.viewpoint import Viewpoint
from ..base import FogMode, closed_form
from ..tint import tinted
from .beams import Beams
from .in_scattering import InScattering
from .multiple_scattering import scattered_light
from .slicing import fit_slices, foreshortened
from .traced_shadows import traced_shadows

COLUMN_ENDS = Program("modes/sampled/column_ends.glsl", few_fragments=True)
MAX_FROXELS = 64_000_000  # 2 GB
_DECK_ROWS, _MOST_DECK_FROXELS = 2.5, 12_000_000  # times as many rows for a deck of cloud, while memory allows
_SPARE_COLUMNS = 6  # around the wanted pixels, for the filter and for blocks of the sky's visibility

Probe = tuple[Camera, Texture]  # a camera with the columns' window and more rays, and its surfaces' depths


class SampledMode(FogMode):
    lights_volumes = has_columns = True

    def __init__(self, frame: FrameContext, lighting: Lighting, view: Viewpoint) -> None:
        super().__init__(frame, lighting, view)
        self.breaks = fit_slices(frame, lighting, view)
        self._traced = traced_shadows(frame, lighting, view, self.breaks)
        integrator = lighting.integrator if lighting.has_fog_paths else None
        self._scattered = scattered_light(frame, integrator, self.media, view) if integrator else None

    @property
    def span(self) -> tuple[float, float]:
        return float(self.breaks[0]), float(self.breaks[-1])

    def grid(self, camera: Camera, wanted: Floats, slices: int) -> tuple[Columns, Probe]:
        """Frustum-aligned, with as many columns as the Grid Size says."""
        width, height = camera.fitted(min(self.frame.quality.grid_size, max(camera.size)))
        count = -(-slices // SLAB) * SLAB
        if (thick_fog(self.frame, self.media).decks & self.media.visible).any():
            finer = float(np.clip(_MOST_DECK_FROXELS / (width * height * count), 1, _DECK_ROWS))
            width, height = foreshortened(camera, (width, height), finer)
        if width * height * count > MAX_FROXELS:
            raise FogbankError(
                f"A fog grid of {width} x {height} x {count} is more than Fogbank's limit of {MAX_FROXELS:,} froxels. "
                "Lower the Grid Size or the Slices."
            )
        # One more column each way, so that the outermost run along the picture's edges.
        across, up = camera.size[0] / width, camera.size[1] / height
        grid = camera.cropped(-across / 2, -up / 2, across * (width + 1), up * (height + 1), (width + 1, height + 1))
        scale = 3 if across < 6 else 5  # about a texel to a pixel, and odd, so that one lies on the column
        probe = grid.resized((grid.size[0] * scale, grid.size[1] * scale))
        depths = self.view.rasterizer.depths(probe)
        area = boxes.grown(np.round(wanted.reshape(2, 2) / (across, up)), _SPARE_COLUMNS).ravel()
        columns = columns_to_surfaces(self.frame.device, grid, Slices(self.breaks, count, spare=1), depths, area)
        return self.following_skins(columns), (probe, depths)

    def following_skins(self, columns: Columns) -> Columns:
        return replace(columns, follows_skins=bool(thick_fog(self.frame, self.media).clusters))

    def integrate(
        self, columns: Columns, probe: Probe | None = None, beams: Beams | None = None, sample: Sample | None = None
    ) -> Binding:
        """For sampled.glsl. With a `probe`, every slice is kept and lamps get halos."""
        frame, lighting = self.frame, self.lighting
        fog = Integration(frame, self.media, columns, self.media.visible, keep_slices=bool(probe))
        light = InScattering(
            frame, lighting, self._scattered, self._traced, columns, fog, probe, sample or Sample(), self.lens_sample
        )
        for index in range(columns.slabs):
            slab = fog.gather(index)
            if slab.has_fog:
                light.add_to(slab)
            fog.integrate(tinted(frame, columns, slab))
            if light.halos:
                light.add_halos(slab, fog.slices["depth_slices"])
            if beams:
                beams.keep(slab, fog.slices["depth_slices"], light.linked)
            del slab  # its textures serve the next
            frame.device.checkpoint()
        late = defined(LATE_START=bool(lighting.layers and self.breaks[0] > self.view.camera.near * 1.001))
        halos = Binding({"halo_light": light.halos.light}, {"HALOS": 1}) if light.halos else Binding()
        return bind(closed_form(frame, lighting), late, columns.slices.inputs(), fog.ends, fog.slices, halos)


def columns_to_surfaces(
    device: Device,
    camera: Camera,
    slices: Slices,
    depths: Texture,
    wanted: Floats | None,
    dither: Inputs | None = None,
    skip_sky: bool = False,
) -> Columns:
    """`depths` has an odd number of texels to a column each way."""
    ends = device.texture(camera.size, cure=GRID_SIZE)
    own = {"geometry": depths, "probe_scale": depths.size[0] // camera.size[0], "skip_sky": skip_sky}
    with device.timed("columns"):
        device.target([ends]).draw(COLUMN_ENDS, camera.inputs(), slices.inputs(), own)
    return Columns(camera, slices, ends, dither, wanted)
