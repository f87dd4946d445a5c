"""Light that scatters more than once, followed through coarse grids in the world."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Bools
from ....scene.fog import HeightLayer
from ...resources import FrameContext, Models
from ...resources.media import Media
from ..region import Region
from .cells import Lights, read_cells
from .grids import Grid, choose_grids, scatters
from .inflow import Radiance
from .transport import Solution, scatter, shine
from .walls import find_walls


def solve(
    frame: FrameContext,
    casters: Models | None,
    media: Media,
    layers: list[HeightLayer],
    region: Region,
    lights: Lights,
    radiance: Radiance | None,
    glowing: Bools,
) -> list[Solution]:
    """From coarse to fine; none where there is no fog to scatter in. Without `radiance`, walls reflect direct light.

    The light of `glowing` volumes is a direct one, so it reaches the fog whatever the Multiple Scattering.
    """
    amount, blended = frame.scene.settings.multiple_scattering, []
    whole: list[Solution] = []
    direct: list[Solution] = []
    sources = glowing | (scatters(media) & media.endless & bool(amount))
    for grid in choose_grids(frame, casters, media, layers, region, scatters(media)):
        with frame.device.timed("scattering: light cells"):
            walls = find_walls(frame.device, casters, grid)
            cells = read_cells(frame, casters, media, lights if amount else ([], None, None), grid, walls, sources)
        with frame.device.timed("scattering: transport"):
            shares = []
            if amount:
                whole.append(
                    scatter(grid, cells, walls, _around(grid, whole), radiance, frame.scene.settings.volume_bounces)
                )
                shares.append(whole[-1].light * np.float32(amount))
            if amount < 1 and glowing.any():
                direct.append(shine(grid, cells, walls, _around(grid, direct)))
                shares.append(direct[-1].light * np.float32(1 - amount))
        cells = replace(cells, counted_already=cells.counted_already * amount)
        blended.append(Solution(grid, cells, walls, np.sum(shares, axis=0)))
        frame.device.checkpoint()
    return blended


def _around(grid: Grid, solved: list[Solution]) -> Solution | None:
    return next((each for each in reversed(solved) if each.grid.holds(grid.box.mean(axis=0))), None)
