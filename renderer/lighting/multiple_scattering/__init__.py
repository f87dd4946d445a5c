"""Light that scatters more than once, followed through coarse grids in the world."""

from ....scene.fog import HeightLayer
from ...resources import FrameContext, Models
from ...resources.media import Media
from ..region import Region
from .cells import Lights, read_cells
from .grids import choose_grids, scatters
from .transport import Radiance, Solution, scatter
from .walls import find_walls


def solve(
    frame: FrameContext,
    casters: Models | None,
    media: Media,
    layers: list[HeightLayer],
    region: Region,
    lights: Lights,
    radiance: Radiance | None,
) -> list[Solution]:
    """From coarse to fine; none where there is no fog to scatter in. Without `radiance`, walls reflect direct light."""
    solved: list[Solution] = []
    for grid in choose_grids(frame, casters, media, layers, region, scatters(media)):
        with frame.device.timed("scattering: light cells"):
            walls = find_walls(frame.device, casters, grid)
            cells = read_cells(frame, casters, media, lights, grid, walls)
        with frame.device.timed("scattering: transport"):
            around = [each for each in solved if each.grid.holds(grid.box.mean(axis=0))]
            solved.append(scatter(grid, cells, walls, around[-1] if around else None, radiance))
        frame.device.checkpoint()
    return solved
