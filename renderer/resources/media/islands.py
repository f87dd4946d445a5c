"""Cuts a volume of sparse grids into boxes around its voxels, so that no sample is spent on the space between."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.fog import Volume
from ....scene.voxels import BRICK, VoxelGrid
from .. import boxes
from ..frame import FrameContext

_MOST_ISLANDS, _CUTS = 16, 8  # the latter are tried along each axis
_WORTH_CUTTING = 0.55  # the share of a box that its two parts may fill


def islands(frame: FrameContext, volume: Volume) -> list[Volume]:
    grids = [frame.scene.grids[key] for key in volume.grids.values()]
    # These settings are measured from the bounds.
    if not grids or volume.edge_fade or volume.height_falloff or volume.shader:
        return [volume]
    if not all(grid.bricks and len(grid.values) and not any(grid.bricks.background) for grid in grids):
        return [volume]

    def cut_up() -> list[Volume]:
        parts = _cut(boxes.intersection(np.concatenate(list(map(_brick_boxes, grids))), np.array(volume.bounds)))
        bounds = [boxes.union(part).tolist() for part in parts]
        return [replace(volume, bounds=(tuple(low), tuple(high))) for low, high in bounds]

    return frame.cached(("islands", volume), cut_up)


def _brick_boxes(grid: VoxelGrid) -> Floats:
    assert grid.bricks
    to_object = np.linalg.inv(grid.to_texture) @ np.diag([*np.divide(1, grid.bricks.size), 1])
    centres = boxes.transformed((grid.bricks.places + 0.5) * BRICK + 0.5, to_object)
    return boxes.grown(centres[:, None], np.abs(to_object[:3, :3]).sum(axis=1) * BRICK / 2)


def _cut(bricks: Floats) -> list[Floats]:
    """Into groups whose boxes do not overlap, the largest box first."""
    done: list[Floats] = []
    waiting = [bricks]
    while waiting and len(done) + len(waiting) < _MOST_ISLANDS:
        group = waiting.pop(int(np.argmax(list(map(_room, waiting)))))
        low, high = boxes.union(group)
        planes = np.linspace(low, high, _CUTS, endpoint=False)[1:]
        best = min((_halves(group, axis, at) for axis in range(3) for at in planes[:, axis]), key=_both)
        if _both(best) < _WORTH_CUTTING * _room(group):
            waiting += best
        else:
            done.append(group)
    return done + waiting


def _halves(bricks: Floats, axis: int, at: float) -> list[Floats]:
    below, above = bricks[bricks[:, 0, axis] < at], bricks[bricks[:, 1, axis] > at]
    below[:, 1, axis], above[:, 0, axis] = np.minimum(below[:, 1, axis], at), np.maximum(above[:, 0, axis], at)
    return [below, above]


def _both(halves: list[Floats]) -> float:
    return sum(map(_room, halves))


def _room(bricks: Floats) -> float:
    return float(np.ptp(boxes.union(bricks), axis=0).prod())
