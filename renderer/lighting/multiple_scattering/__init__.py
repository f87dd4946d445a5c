"""Light that scatters more than once, followed through coarse grids in the world and added to the froxels' light."""

from typing import TYPE_CHECKING

import numpy as np

from ....scene.arrays import Floats
from ...shader import Binding
from .cells import Cells, read_cells
from .grids import MAX_GRIDS, MAX_SIDE, Grid, choose_grids
from .ordinates import DIRECTIONS, lobes
from .sight import Sight, from_cameras_side
from .transport import Solution, scatter
from .walls import Walls, find_walls

if TYPE_CHECKING:
    from ...stage import Stage
    from .. import Lighting


def scattered_light(stage: "Stage", lighting: "Lighting") -> Binding | None:
    """For multiple_scattering/splat.glsl, unless there is no fog to scatter in."""
    if stage.neighbourhood:  # which lasts no longer than the lights and surfaces stay as they are
        solved = stage.kept("scattering", (stage.neighbourhood, stage.media.content), lambda: _solve(stage, lighting))
    else:
        solved = _solve(stage, lighting)
    if not solved:
        return None
    gpu, grids = stage.gpu, [solution.grid for solution, _, _ in solved]
    sight = Sight(stage)
    # One more voxel each way, so that llvmpipe needs no second program for a power of two.
    voxels = np.zeros((MAX_GRIDS, MAX_SIDE + 1, MAX_SIDE + 1, MAX_SIDE + 1, 4), np.float32)
    for grid, (solution, cells, walls), block in zip(grids, solved, voxels, strict=False):
        with gpu.timed("scattering: transport"):
            light = from_cameras_side(sight, grid, walls, _toward_camera(stage, grid, cells, solution.light))
        x, y, z = grid.shape
        # Filtering favours the cells that hold fog: beside a cloud, half the directions are dark.
        weight = np.minimum(cells.scattering.mean(axis=-1, keepdims=True) * grid.cell.min(), 1) + 0.01
        weighted = np.concatenate([light * stage.settings.multiple_scattering * weight, weight], axis=-1)
        block[:z, :y, :x] = weighted.transpose(2, 1, 0, 3)

    texture = gpu.context.texture3d((MAX_SIDE + 1, MAX_SIDE + 1, MAX_GRIDS * (MAX_SIDE + 1)), 4, voxels, dtype="f4")
    inputs = {
        "scattered_light": texture,
        "grid_count": len(grids),
        "grid_corners": [grid.box[0] for grid in grids],
        "grid_cells": [grid.cell for grid in grids],
        "grid_shapes": [grid.shape for grid in grids],
    }
    return Binding({"MAX_GRIDS": MAX_GRIDS}, inputs)


def _solve(stage: "Stage", lighting: "Lighting") -> list[tuple[Solution, Cells, Walls]]:
    solved: list[tuple[Solution, Cells, Walls]] = []
    for grid in choose_grids(stage):
        with stage.gpu.timed("scattering: light cells"):
            walls = find_walls(stage, grid)
            cells = read_cells(stage, lighting, grid, walls)
        with stage.gpu.timed("scattering: transport"):
            around = [each for each, _, _ in solved if each.grid.holds(grid.box.mean(axis=0))]
            solved.append((scatter(grid, cells, walls, around[-1] if around else None), cells, walls))
    return solved


def _toward_camera(stage: "Stage", grid: Grid, cells: Cells, light: Floats) -> Floats:
    """What a unit of scattering in each cell sends that way, which is the only way that matters."""
    matrix = stage.camera.matrix
    ways = np.broadcast_to(matrix[:3, 2], grid.nodes.shape) if stage.camera.orthographic else matrix[:3, 3] - grid.nodes
    radiance = np.einsum("...d,...dc->...c", lobes(ways, cells.anisotropy), light) * len(DIRECTIONS)
    return np.maximum(radiance - cells.counted_already, 0) / (4 * np.pi)
