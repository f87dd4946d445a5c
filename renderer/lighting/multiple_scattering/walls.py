"""The surfaces between a grid's nodes. However thin, they stop light, and they reflect what falls on them directly."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ...device import Blend, Device, Program
from ...resources import NOT_BLENDED, Models, boxes
from .grids import Grid

WALLS = Program("lighting/multiple_scattering/walls.glsl")
_NO_WALL = 511 << 15
_FAR = 1e6
_PLANES = 32  # of nodes, that the outputs of walls.glsl hold


@dataclass(frozen=True, eq=False)
class Walls:
    """Indexed by x, y, z, the axis, and 0 for backward or 1 for forward."""

    free: Floats  # the way from the node to the next surface, in cells
    colors: Floats  # that surface's

    @property
    def blocked(self) -> Bools:
        return self.free < 1

    def rooms(self) -> Ints:
        """A number for each node, the same for those that no wall parts and that all have a roof, or all have none."""
        shape, blocked = self.free.shape[:3], self.blocked
        rooms: Ints = np.arange(np.prod(shape), dtype=np.int64).reshape(shape)
        before = rooms - 1
        while not np.array_equal(rooms, before):
            before = rooms.copy()
            for axis in range(3):
                own, shut = np.moveaxis(rooms, axis, 0), np.moveaxis(blocked[..., axis, :], axis, 0)
                is_open = ~(shut[:-1, ..., 1] | shut[1:, ..., 0])
                np.minimum(own[1:], own[:-1].copy(), out=own[1:], where=is_open)
                np.minimum(own[:-1], own[1:].copy(), out=own[:-1], where=is_open)
            rooms = rooms.ravel()[rooms]
        return np.asarray(2 * rooms + (self.free[..., 2, 1] < _FAR))

    def share_of_way(self, offsets: Floats) -> Floats:
        """Below 1 where the offset (..., x, y, z, 3), in cells, stays within the walls that the node sees."""
        return (np.abs(offsets) / np.where(offsets < 0, self.free[..., 0], self.free[..., 1])).sum(axis=-1)


def find_walls(device: Device, casters: Models | None, grid: Grid) -> Walls:
    codes = np.full((*grid.shape, 3, 2), _NO_WALL)
    if casters:
        for axis in range(3):
            for side in range(2):
                codes[..., axis, side] = _look_along(device, casters, grid, axis, 2 * side - 1)
    nearness = ((codes >> 15) + 0.5) / 512
    colors = ((codes[..., None] >> np.array([10, 5, 0]) & 31) / 31) ** 2
    return Walls(np.where(codes == _NO_WALL, _FAR, nearness / (1 - nearness)), colors.astype(np.float32))


def _look_along(device: Device, casters: Models, grid: Grid, axis: int, sign: int) -> np.ndarray:
    order = np.roll(np.arange(3), -axis - 1)  # across, up, along
    width, height, depth = np.take(grid.shape, order).tolist()
    to_unit = np.linalg.inv(boxes.from_unit(grid.box))
    rows, one = to_unit[order], to_unit[3]
    # Mirrored, so that the view keeps its handedness.
    to_view = np.array([-sign * rows[0], rows[1], (rows[2] + one) * depth / 2, one])
    planes = np.array([one + rows[0], one - rows[0], one + rows[1], one - rows[1], one + sign * rows[2]])
    textures, visible = (
        [device.texture((width, height)) for _ in range(_PLANES // 4)],
        casters.cull(casters.casting, planes[None]),
    )
    parts = []
    for first in range(0, depth, _PLANES):
        target = device.target(textures, blend=Blend.MIN, clear=(_NO_WALL,) * 4)
        inputs = {
            "to_view": to_view - np.outer((0, 0, first, 0), one),
            "forward": sign,
            "back": -sign * np.eye(3)[axis],
        }
        casters.draw(target, WALLS, visible, NOT_BLENDED, inputs)
        parts += [device.read(texture) for texture in textures[: -(-(depth - first) // 4)]]
    codes = np.concatenate(parts, axis=2)
    return codes[:, ::-sign, :depth].swapaxes(0, 1).transpose(np.argsort(order)).astype(np.int64)
