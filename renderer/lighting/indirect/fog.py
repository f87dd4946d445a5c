"""The fog along rays, from coarse grids of the volumes and from the height layers' closed form."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats
from ...device import Binding, Program, bind
from ...resources import FrameContext
from ...resources.media import Media
from ..multiple_scattering.cells import fog_in
from ..multiple_scattering.grids import Grid, side_for
from .directions import chances
from .lists import Batch
from .rays import Rays

MARCH = Program("lighting/indirect/march.glsl")
_STEPS, _DEPTH_PER_STEP = (4, 32), 2.0  # the optical depth of one, if the densest fog filled all the way

# From places and the ways of their rays: the radiance that fog scatters back, and the share in which that is known.
Source = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Crossing:
    """A row for each ray. One point stands for all the fog that scatters light along it."""

    transmittance: Floats
    volume_transmittance: Floats  # grey; the layers do not dim the sky
    scattered: Floats  # the share of that point's light that reaches the ray's start
    distances: Floats  # of that point
    anisotropies: Floats
    in_layers: Floats  # the layers' share of the scattering
    emitted: Floats


class RayFog:
    def __init__(self, frame: FrameContext, media: Media, grids: list[Grid], layers: Binding, reach: float) -> None:
        """`grids` hold the volumes, from coarse to fine. The layers are followed as far as `reach`."""
        self.source: Source | None = None
        self._device, side = frame.device, side_for(grids)
        voxels = np.zeros((3, max(len(grids), 1), side, side, side, 4), np.float32)
        thickest = 0.0
        for index, grid in enumerate(grids):
            x, y, z = grid.shape
            sums = fog_in(frame, media, grid, media.visible & ~media.endless).mean(axis=1)
            voxels[:, index, :z, :y, :x] = sums.transpose(0, 3, 2, 1, 4)
            thickest = max(thickest, float(sums[0, ..., :3].max() * np.ptp(grids[0].box, axis=0).max()))
        self._steps = round(np.clip(thickest / _DEPTH_PER_STEP, *_STEPS))
        names = "extinction_grids", "scattering_grids", "emission_grids"
        inputs = {
            **{
                name: self._device.textures.voxels(it.reshape(-1, side, side, 4))
                for name, it in zip(names, voxels, strict=True)
            },
            "steps": self._steps,
            "grid_count": len(grids),
            "grid_corners": [grid.box[0] for grid in grids],
            "grid_cells": [grid.cell for grid in grids],
            "grid_shapes": [grid.shape for grid in grids],
            "layer_reach": reach,
        }
        self._binding = bind(inputs, layers, Binding(defines={"GLOWS": media.glows, "VOLUMES": bool(grids)}))

    def cross(self, rays: Rays, distances: Floats) -> Crossing:
        batch = Batch(self._device, len(distances), 4)
        starts, ways = batch.column(rays.origins, distances), batch.column(rays.ways, chances(rays.numbers, 2))
        with self._device.timed("indirect: fog"):
            batch.target.draw(MARCH, self._binding, {"ray_starts": starts, "ray_ways": ways}, cost=self._steps)
        through, scattered, point, emitted = batch.read()
        return Crossing(
            through[:, :3], through[:, 3], scattered[:, :3], point[:, 0], point[:, 1], point[:, 2], emitted[:, :3]
        )
