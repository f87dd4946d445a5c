"""What a view gets of the multiply scattered light: the part that goes its way, from its own side of every wall."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Bools, Floats
from ...device import Binding
from ...lighting.multiple_scattering.grids import Grid, side_for
from ...lighting.multiple_scattering.ordinates import DIRECTIONS, lobes
from ...lighting.multiple_scattering.transport import Solution
from ...lighting.multiple_scattering.walls import Walls
from ...resources import FrameContext
from ...surfaces.viewpoint import Viewpoint

_PROBE_SIDE = 126
_PROBE_MARGIN = 0.7  # at depth 1, so that the probe holds some nodes however long the lens
_EMPTY_DEPTH = 0.01  # filtering favours the cells that hold fog: beside a cloud, half the directions are dark


def toward_camera(frame: FrameContext, solutions: list[Solution], view: Viewpoint) -> Binding:
    """For scattered.glsl."""
    camera, grids = view.camera, [solution.grid for solution in solutions]
    side = side_for(grids)
    voxels, probe = np.zeros((len(grids), side, side, side, 4), np.float32), None
    for grid, solution, block in zip(grids, solutions, voxels, strict=False):
        with frame.device.timed("scattering: transport"):
            ways = camera.matrix[:3, 2] + 0 * grid.nodes if camera.orthographic else camera.matrix[:3, 3] - grid.nodes
            radiance = np.einsum("...d,...dc->...c", lobes(ways, solution.cells.anisotropy), solution.light)
            light = np.maximum(radiance * len(DIRECTIONS) - solution.cells.counted_already, 0) / (4 * np.pi)
            if solution.walls.blocked.any():
                if camera.orthographic or not probe:
                    probe = _probe(frame, view, 2 * float(grid.cell.max()) if camera.orthographic else _PROBE_MARGIN)
                light = _from_cameras_side(_nodes_seen(grid, *probe, camera.near), solution.walls, light)
        x, y, z = grid.shape
        depths = np.minimum(solution.cells.scattering.mean(axis=-1, keepdims=True) * grid.cell.min(), 1)
        weight = (depths + _EMPTY_DEPTH) ** 2  # a cell that is half full takes its fog to be thinner, and darker
        weighted = np.concatenate([light * weight, weight], axis=-1)
        block[:z, :y, :x] = weighted.transpose(2, 1, 0, 3)
    inputs = {
        "scattered_light": frame.device.textures.voxels(voxels.reshape(-1, side, side, 4)),
        "grid_count": len(grids),
        "grid_corners": [grid.box[0] for grid in grids],
        "grid_cells": [grid.cell for grid in grids],
        "grid_shapes": [grid.shape for grid in grids],
    }
    return Binding(inputs)


def _probe(frame: FrameContext, view: Viewpoint, margin: float) -> tuple[Floats, Floats]:
    """The projection of a wider view, and the depths of its surfaces."""
    left, right, bottom, top = view.camera.window
    wide = replace(
        view.camera, window=(left - margin, right + margin, bottom - margin, top + margin), size=(_PROBE_SIDE,) * 2
    )
    surfaces = frame.device.read(view.rasterizer.depths(wide))[..., 0]
    surfaces = np.pad(np.where(surfaces > 0, surfaces, np.inf), 1, mode="edge")
    # A node must lie before all four texels around it, or one just behind a slanting wall would pass.
    surfaces = np.minimum(surfaces[1:], surfaces[:-1])
    return wide.projection, np.minimum(surfaces[:, 1:], surfaces[:, :-1])


def _nodes_seen(grid: Grid, projection: Floats, surfaces: Floats, near: float) -> Bools:
    clip = grid.nodes @ projection[:, :3].T + projection[:, 3]
    place = clip[..., :2] / np.maximum(clip[..., 3:], 1e-20)
    x, y = np.moveaxis(np.round((place.clip(-1, 1) + 1) * _PROBE_SIDE / 2).astype(np.int64), -1, 0)
    return (np.abs(place) < 1).all(axis=-1) & (clip[..., 2] > near) & (clip[..., 2] < surfaces[y, x])


def _from_cameras_side(known: Bools, walls: Walls, light: Floats) -> Floats:
    """Nodes behind walls take their light from those before, so that filtering brings none through."""
    for _ in range(3):
        known = known | (_neighbours(known) & ~walls.blocked).any(axis=(3, 4))
    light = light * known[..., None]
    for _ in range(3):
        counts = _neighbours(known).sum(axis=(3, 4))
        means = _neighbours(light).sum(axis=(3, 4)) / np.maximum(counts, 1)[..., None]
        light, known = np.where(known[..., None], light, means), known | (counts > 0)
    return light


def _neighbours(values: np.ndarray) -> np.ndarray:
    """Indexed like walls, and zero past the grid."""
    found = np.zeros((*values.shape[:3], 3, 2, *values.shape[3:]), values.dtype)
    for axis in range(3):
        along, own = np.moveaxis(found, axis, 0), np.moveaxis(values, axis, 0)
        along[1:, :, :, axis, 0], along[:-1, :, :, axis, 1] = own[:-1], own[1:]
    return found
