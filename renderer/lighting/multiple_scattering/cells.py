"""The fog in a grid's cells and the light that reaches it directly, from eight points in each."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ....scene.arrays import Bools, Floats
from ...device import Blend, Program, defined
from ...resources import FrameContext, Models, boxes
from ...resources.media import Media
from ...resources.media.columns import Columns, looking_down
from ...resources.media.gathering import read_sums
from ..droplets import droplet_fit
from ..lamps import Lamps
from ..sky import SkyLight
from ..suns import Sun, cascades
from .grids import Grid, scatters
from .walls import Walls

Lights = tuple[list[Sun], Lamps | None, SkyLight | None]

SUN, LAMP, SKY = (Program(f"lighting/multiple_scattering/{name}.glsl") for name in ("sun", "lamp", "sky"))
_EIGHTHS = np.array(list(product((-0.25, 0.25), repeat=3)))
_CLEARANCE = 0.25  # cells between a point and a wall, which keeps it out of reach of a shadow map's errors
_WAY_TO_CORNER = 0.7  # the most that a point goes toward where the walls around its node may meet


@dataclass(frozen=True, eq=False)
class Cells:
    """By cell, and then by colour. Light is a flux and a fluence, four numbers."""

    extinction: Floats
    scattering: Floats
    emission: Floats
    anisotropy: Floats  # one for all colours
    arriving: Floats
    scattered: Floats  # the mean of the light times the scattering, which in dense fog is not that of the means
    counted_already: Floats  # the sky's fluence that single scattering adds by not letting the layers dim it


def read_cells(
    frame: FrameContext, casters: Models | None, media: Media, lights: Lights, grid: Grid, walls: Walls, glowing: Bools
) -> Cells:
    """Only the `glowing` volumes emit."""
    extinction, scattering, emission = fog_in(frame, media, grid, scatters(media))
    if emission.any() and (scatters(media) & ~glowing).any():
        emission = fog_in(frame, media, grid, glowing)[2]
    *colors, counted = _direct_light(frame, casters, lights, grid, _points(grid, walls))
    light = np.stack(colors, axis=-2)
    mean = scattering.mean(axis=0)
    anisotropy = mean[..., 3] / np.maximum(mean[..., :3].mean(axis=-1), 1e-30)
    if frame.scene.settings.droplet_size:
        peak, g, alpha, weight = droplet_fit(frame.scene.settings.droplet_size)
        draine = g * (1 + alpha * (3 + 2 * g * g) / 5) / (1 + alpha * (1 + 2 * g * g) / 3)
        anisotropy[:] = peak + weight * (draine - peak)
    return Cells(
        extinction.mean(axis=0)[..., :3],
        mean[..., :3],
        emission.mean(axis=0)[..., :3],
        anisotropy,
        light.mean(axis=0),
        (light * scattering[..., :3, None]).mean(axis=0),
        counted.mean(axis=0)[..., :3],
    )


def fog_in(frame: FrameContext, media: Media, grid: Grid, chosen: Bools) -> Floats:
    """The first three sums of sums.glsl per unit of length, by eighth and cell. They last while only lights change."""
    slot, content = (
        ("fog in cells", grid.index, chosen.tobytes(), frame.quality),
        (media.content, grid.box.tobytes(), grid.shape),
    )
    return frame.kept(slot, content, lambda: _gathered(frame, media, grid, chosen))


def _gathered(frame: FrameContext, media: Media, grid: Grid, chosen: Bools) -> Floats:
    x, y, z = grid.shape
    columns = Columns.open(frame.device, looking_down(grid.box, (2 * x, 2 * y)), 2 * z)
    sums = np.nan_to_num(read_sums(frame, media, columns, chosen))[:, ::-1]
    if len(sums) > 3:
        sums = sums[:3] * (1 - sums[3, ..., :1] / (sums[0, ..., :3].mean(axis=-1, keepdims=True) + 1e-9)).clip(0, 1)
    sums = sums.reshape(3, z, 2, y, 2, x, 2, 4).transpose(0, 6, 4, 2, 5, 3, 1, 7).reshape(3, 8, x, y, z, 4)
    # Nodes may ask for a colour above 1, which would gain light with every bounce.
    sums[1, ..., :3] = np.minimum(sums[1, ..., :3], sums[0, ..., :3])
    return sums / np.float32(grid.cell[2] / 2)


def _points(grid: Grid, walls: Walls) -> Floats:
    """The eighths' centres, moved to the node's side of any wall."""
    offsets = np.broadcast_to(_EIGHTHS[:, None, None, None], (8, *grid.shape, 3))
    if walls.free.min() < 2:
        low, high = _CLEARANCE - walls.free[..., 0], walls.free[..., 1] - _CLEARANCE
        offsets = np.where(low < high, np.clip(offsets, low, high), (low + high) / 2)
        offsets = offsets / np.maximum(walls.share_of_way(offsets) / _WAY_TO_CORNER, 1)[..., None]
    return grid.nodes + offsets * grid.cell


def _direct_light(
    frame: FrameContext, casters: Models | None, lights: Lights, grid: Grid, points: Floats
) -> list[Floats]:
    device, (x, y, z), (suns, lamps, sky) = frame.device, grid.shape, lights
    inputs = {"points": device.upload(points.reshape(8 * x, y * z, 3)), "eighth_size": grid.cell / 2}
    textures = [device.texture((y * z, 8 * x)) for _ in range(4)]
    target = device.target(textures, blend=Blend.ADD, clear=(0,))
    if suns:
        # Scattered light also comes from outside the region, which the suns' own maps do not cover.
        side, hulls = min(frame.quality.shadow_size // 2, 1024), [boxes.corners(grid.box)]
        shadows = cascades(
            frame, casters, "scattering", [replace(sun.lamp, is_traced=False) for sun in suns], hulls, grid.box, side
        )
        for sun, own in zip(suns, shadows, strict=True):
            target.draw(SUN, inputs, sun.binding, own)
    if sky:
        for group in sky.groups:
            target.draw(SKY, inputs, sky.binding, group, {"rows_per_eighth": x})
    if lamps:
        rows = lamps.rows
        away = np.linalg.norm(rows["position"] - rows["position"].clip(*grid.box), axis=1)
        for index in np.flatnonzero((away * rows["per_reach"] < 1) & (rows["fog_factor"] > 0)).tolist():
            target.draw(
                LAMP,
                inputs,
                lamps.binding,
                lamps.kinds[lamps.kind_of[index]],
                defined(TRACED=0),
                instances=range(index, index + 1),
            )
    return [device.read(texture).reshape(8, x, y, z, 4) for texture in textures]
