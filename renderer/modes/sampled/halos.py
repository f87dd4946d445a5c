"""The glow right around lamps, at about the picture's resolution: on the grid it would be blocky, and flicker."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import GRID_SIZE, Binding, Blend, Device, Program, Rows, Texture, bind, defined
from ...lighting.lamps import Lamps
from ...resources import Camera, boxes, overlap
from ...resources.media.integration import Slab
from ...resources.media.splats import Splats
from .lamp_splats import LIT

HALO = Program("modes/sampled/halo.glsl")


class Halos:
    def __init__(
        self,
        device: Device,
        lamps: Lamps,
        columns: Binding,
        probe: tuple[Camera, Texture],
        rectangles: Floats,
        slices: Ints,
        rows: Rows,
    ) -> None:
        """`probe` is a camera with the columns' window and more rays, and its surfaces' depths."""
        camera, depths = probe
        scale = camera.size[0] // np.asarray(columns.inputs["pixel_count"])[0]
        own = Binding({"geometry": depths, "probe_scale": scale}, {"ONE_PICTURE": 1})
        self._device, self._binding = device, bind(columns, camera.inputs(), lamps.binding, own)
        lamp, cube = rows["lamp"].astype(np.int64), boxes.corners(boxes.UNIT) @ camera.matrix[:3, :3].T
        hulls = lamps.rows["position"][lamp, None] + rows["halo_radius"][:, None, None] * cube
        around = camera.rectangles(hulls, boxes.EDGES, 0.5 * camera.near, 2 * camera.far)
        rectangles = overlap(around, (rectangles + np.array([-1, -1, 1, 1])) * scale)
        # Halos are small, so their time goes into compiling: points and spots share one program.
        traits = defined(**{name: any(kind.defines[name] for kind in lamps.kinds) for name in ("SPOT", "SOFT")})
        self._kinds = [
            kind if kind.defines["AREA_POINTS"] or kind.defines["TRACED"] else bind(kind, traits)
            for kind in lamps.kinds
        ]
        self._splats = Splats(device, rectangles, slices, lamps.kind_of[lamp], (LIT, rows))
        self.light = device.texture(camera.size, smooth=True, cure=GRID_SIZE)
        self._target = device.target([self.light], blend=Blend.ADD, clear=(0,))

    def add(self, slab: Slab, depth_slices: Texture, phase: Binding) -> None:
        """After the slab is integrated."""
        inputs = bind(slab.froxels, phase, {"depth_slices": depth_slices})
        with self._device.timed("lamp halos"):
            for kind in self._splats.groups(slab.index):
                self._splats.draw(self._target, HALO, slab.index, kind, self._binding, self._kinds[kind], inputs)
