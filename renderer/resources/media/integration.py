"""Integrates the fog along columns, a slab at a time: a slab's textures are small enough to stay in cache."""

from dataclasses import dataclass

from ....scene.arrays import Bools
from ...device import GRID_SIZE, Binding, Blend, Depth, Inputs, Program, Target, Texture, bind, defined
from ..frame import FrameContext
from . import Media
from .columns import SLAB, Columns
from .gathering import Gathering
from .splats import SplatPrograms, Splats
from .thickness import thick_fog

INTEGRATE = Program("resources/media/integrate.glsl")
INTEGRATE_KERNEL = Program("resources/media/integrate.glsl", compute=True)


@dataclass(frozen=True, eq=False)
class Slab:
    index: int
    froxels: dict[str, Texture]  # for froxels.glsl
    light: Target  # lights add to this what a unit of scattering in each froxel sends along its column
    has_fog: bool

    def add_light(self, splats: Splats, programs: SplatPrograms, group: int, *parts: Binding | Inputs) -> None:
        """By programs that end in add_light.glsl."""
        if self.light.device.splat_kernels:
            summed = {"summed_light": self.light.textures[0]}
            splats.dispatch(programs.kernel, self.index, group, self.froxels, *parts, summed)
        else:
            splats.draw(self.light, programs.quads, self.index, group, self.froxels, *parts)


class Integration:
    """For each slab in turn: `gather`, light it, and `integrate`."""

    def __init__(self, frame: FrameContext, media: Media, columns: Columns, chosen: Bools, keep_slices: bool) -> None:
        self._device, self._columns = frame.device, columns
        self._glowing = defined(GLOWING=media.glows)
        with self._device.timed("gather media"):
            least_paths = thick_fog(frame, media).least_paths if columns.follows_skins else None
            self._gathering = Gathering(frame, media, columns, chosen, least_paths)
        self.filled, self.splats, self.skins = self._gathering.filled, self._gathering.around_fog, self._gathering.skins
        # Light and optical depth at the end of each slice, if they are kept, and at the end of the last slab.
        self.slices: dict[str, Texture] = {}
        self.ends = self._new_ends()
        if keep_slices:
            size = columns.slab_size[0] * columns.slabs, columns.slab_size[1]
            self.slices["light_slices"] = self._device.texture(size, cure=GRID_SIZE)
            self.slices["depth_slices"] = self._device.texture(size, smooth=True, cure=GRID_SIZE)

    def gather(self, index: int) -> Slab:
        device, size, has_fog = self._device, self._columns.slab_size, bool(self.splats.groups(index))
        with device.timed("gather media"):
            sums, light = self._gathering.gather(index, with_spans=True), device.texture(size, cure=GRID_SIZE)
            target = device.target([light], sums.marks, blend=Blend.ADD, depth=Depth.WHERE_MARKED, clear=(0,))
        return Slab(index, sums.textures, target, has_fog)

    def integrate(self, slab: Slab) -> None:
        device, columns, ends = self._device, self._columns, self._new_ends()
        own: Inputs = {"columns": columns.ends, "froxel_light": slab.light.textures[0], "slab": slab.index}
        binding = bind(columns.camera.inputs(), self._glowing, slab.froxels, self.ends, own)
        keeping = defined(KEEP_SLICES=bool(self.slices))
        with device.timed("integrate"):
            if device.has_compute:
                images = {f"next_{name}": texture for name, texture in {**ends, **self.slices}.items()}
                device.dispatch(INTEGRATE_KERNEL, (0, 0, *columns.camera.size), binding, keeping, images, cost=SLAB)
            else:
                if self.slices:
                    area = slab.index * columns.slab_size[0], 0, *columns.slab_size
                    device.target(list(self.slices.values()), area=area).draw(INTEGRATE, binding, keeping)
                device.target(list(ends.values())).draw(INTEGRATE, binding)
        self.ends = ends

    def _new_ends(self) -> dict[str, Texture]:
        size = self._columns.camera.size
        return {name: self._device.texture(size, smooth=True) for name in ("carried_light", "carried_depth")}


def integrated_slices(frame: FrameContext, media: Media, columns: Columns, chosen: Bools) -> dict[str, Texture]:
    """`Integration.slices` of unlit fog."""
    fog = Integration(frame, media, columns, chosen, keep_slices=True)
    for index in range(columns.slabs):
        fog.integrate(fog.gather(index))
    return fog.slices
