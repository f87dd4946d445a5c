"""What the two lit modes share: media and lights sampled along columns, and the height layers beyond."""

from ....scene.arrays import Floats
from ...device import GRID_SIZE, Binding, Device, Inputs, Program, Texture, bind, defined
from ...lighting import Lighting
from ...resources import Camera, FrameContext, Sample
from ...resources.media.columns import Columns, Slices
from ...resources.media.integration import Integration
from ...surfaces.viewpoint import Viewpoint
from ..base import FogMode, closed_form
from .beams import Beams
from .in_scattering import InScattering
from .multiple_scattering import toward_camera
from .slicing import fit_slices

COLUMN_ENDS = Program("modes/sampled/column_ends.glsl", few_fragments=True)


class SampledMode(FogMode):
    lights_volumes = True

    def __init__(self, frame: FrameContext, lighting: Lighting, view: Viewpoint) -> None:
        super().__init__(frame, lighting, view)
        self.breaks = fit_slices(frame, lighting, view)
        self._scattered = toward_camera(frame, lighting.scattering, view) if lighting.scattering else None

    def integrate(
        self, columns: Columns, probe: tuple[Camera, Texture] | None = None, sample: Sample | None = None
    ) -> tuple[Binding, Beams | None]:
        """For sampled.glsl. With a `probe`, as Halos takes it, every slice is kept and lamps get halos."""
        frame, lighting = self.frame, self.lighting
        lamps = lighting.lamps
        has_beams = lamps and (lamps.is_beam & (lamps.rows["fog_factor"] > 0)).any()
        beams = Beams(frame, lighting, lamps, columns) if lamps and has_beams else None
        fog = Integration(frame, self.media, columns, self.media.visible, keep_slices=bool(probe or beams))
        light = InScattering(frame, lighting, self._scattered, columns, fog, probe, sample or Sample())
        for index in range(columns.slabs):
            slab = fog.gather(index)
            if slab.has_fog:
                light.add_to(slab)
            fog.integrate(slab)
            if light.halos:
                light.halos.add(slab, fog.slices["depth_slices"])
            if beams:
                beams.keep(slab, fog.slices["depth_slices"])
            del slab  # its textures serve the next
            frame.device.checkpoint()
        late = defined(LATE_START=bool(lighting.layers and self.breaks[0] > self.view.camera.near * 1.001))
        halos = Binding({"halo_light": light.halos.light}, {"HALOS": 1}) if light.halos else Binding()
        return bind(
            closed_form(frame, lighting), late, columns.slices.inputs(), fog.ends, fog.slices if probe else {}, halos
        ), beams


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
