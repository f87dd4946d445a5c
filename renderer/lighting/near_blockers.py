"""Finds the blockers that are so close to a lamp that their penumbrae are wider than a search around a point sees."""

import numpy as np

from ...scene.arrays import Bools
from ..device import Binding, Device, Program, Rows, atlas_side
from ..resources import Models, pack

NEAR_BLOCKERS = Program("lighting/near_blockers.glsl", few_fragments=True)
_CELLS = 12  # as in blocker_cells.glsl
_NEAR = 25  # radii; the penumbra of a farther blocker is under 2 degrees, and the usual search nearly spans it
_TESTS_AT_ONCE = 1 << 20
_TAP_COST = 10


def place_blocker_cells(casters: Models | None, rows: Rows, soft: Bools) -> tuple[int, int] | None:
    """Gives cells to the lamps that need them. The size of all, if any do."""
    rows["blocker_cells"], soft_lamps = -1, np.flatnonzero(soft & (rows["cone_slope"] == 0))
    if not (casters and len(soft_lamps)):
        return None
    low, high = casters.boxes[casters.casting].swapaxes(0, 1)
    for some in np.array_split(soft_lamps, -(-len(soft_lamps) * len(low) // _TESTS_AT_ONCE)):
        points = rows["position"][some, None]
        gaps = np.linalg.norm(points - points.clip(low, high), axis=2).min(axis=1)
        rows["least_gap"][some] = np.maximum(gaps, rows["radius"][some])
    near = soft_lamps[rows["least_gap"][soft_lamps] < _NEAR * rows["radius"][soft_lamps]]
    rows["blocker_cells"][near], size = pack(np.where(rows["zoom"][near, None] > 0, (1, 1), (3, 2)) * _CELLS)
    return (atlas_side(size[0]), atlas_side(size[1])) if len(near) else None


def find_near_blockers(device: Device, size: tuple[int, int], lamps: Binding, count: int) -> Binding:
    """For lamp.glsl."""
    cells = device.texture(size, 1)
    with device.timed("shadow maps"):
        target, pixels = device.target([cells], clear=(0,)), np.full(count, 6.0 * _CELLS**2)
        target.draw(NEAR_BLOCKERS, lamps, {"target_size": size}, instances=range(count), pixels=pixels, cost=_TAP_COST)
    return Binding({"near_blockers": cells}, {"ANY_NEAR_BLOCKERS": 1})
