"""The surfaces between a grid's nodes. However thin, they stop light, and they reflect what falls on them directly."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....scene.arrays import Bools, Floats
from ....scene.materials import Material
from ... import boxes
from ...gpu import Blend
from ...shader import Shader
from ...surfaces import SOLID
from .grids import MAX_SIDE, Grid

if TYPE_CHECKING:
    from ...stage import Stage

_NO_WALL = 511 << 15


@dataclass(frozen=True, eq=False)
class Walls:
    """Indexed by x, y, z, the axis, and 0 for backward or 1 for forward."""

    free: Floats  # the way from the node to the next surface, in cells
    colors: Floats  # that surface's

    @property
    def blocked(self) -> Bools:
        return self.free < 1

    def share_of_way(self, offsets: Floats) -> Floats:
        """Below 1 where the offset (..., x, y, z, 3), in cells, stays within the walls that the node sees."""
        return (np.abs(offsets) / np.where(offsets < 0, self.free[..., 0], self.free[..., 1])).sum(axis=-1)


def find_walls(stage: "Stage", grid: Grid) -> Walls:
    codes = np.full((*grid.shape, 3, 2), _NO_WALL)
    if stage.solids.casting.any():
        for axis in range(3):
            for side in range(2):
                codes[..., axis, side] = _look_along(stage, grid, axis, 2 * side - 1)
    nearness = ((codes >> 15) + 0.5) / 512
    colors = ((codes[..., None] >> np.array([10, 5, 0]) & 31) / 31) ** 2
    return Walls(np.where(codes == _NO_WALL, 1e6, nearness / (1 - nearness)), colors.astype(np.float32))


def _look_along(stage: "Stage", grid: Grid, axis: int, sign: int) -> np.ndarray:
    gpu, solids = stage.gpu, stage.solids
    order = np.roll(np.arange(3), -axis - 1)  # across, up, along
    width, height, depth = np.take(grid.shape, order).tolist()
    to_unit = np.linalg.inv(boxes.from_unit(grid.box))
    rows, one = to_unit[order], to_unit[3]
    # Mirrored, so that the view keeps its handedness.
    to_view = np.array([-sign * rows[0], rows[1], (rows[2] + one) * depth / 2, one])
    planes = np.array([one + rows[0], one - rows[0], one + rows[1], one - rows[1], one + sign * rows[2]])

    def shader_for(material: Material) -> Shader:
        defines = {"SHADED": 1, material.opacity.name: 1}
        return gpu.shader("multiple_scattering/walls.glsl", defines, {"nodes": material.program.source})

    sightings = solids.sight("wall sightings", solids.casting, planes[None])
    targets = [gpu.texture(f"walls {index}", (width, height)) for index in range(MAX_SIDE // 4)]
    gpu.draw_into(targets, blend=Blend.MIN, clear=(_NO_WALL,) * 4)
    solids.draw(sightings, SOLID, shader_for, {"to_view": to_view, "forward": sign, "back": -sign * np.eye(3)[axis]})
    codes = np.concatenate([gpu.read(target) for target in targets[: -(-depth // 4)]], axis=2)
    return codes[:, ::-sign, :depth].swapaxes(0, 1).transpose(np.argsort(order)).astype(int)
