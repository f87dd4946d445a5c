"""Shadow maps for the sky's directions, so that walls keep its light out."""

from dataclasses import dataclass

import numpy as np

from ...scene.arrays import Floats
from ..device import Binding, Inputs, atlas_side, bind
from ..resources import FrameContext, Models, basis_along, boxes
from .environment import GROUP, Environment
from .region import Region, stepped
from .shadows import shadow_atlas
from .simple_casters import Detail
from .transmittance import ShadowTransmittance

_CASCADE_REACHES = 1.5, 9  # in scales; a third cascade holds all casters
_SMALLEST_CASCADE = 0.1  # in scales
_SPHERE_SLACK, _SNAP_SLACK = 1.06, 1.1  # keep what a sphere must hold clear of its rim, also once it is snapped
_BLUR_REACHES = 0.42, 0.24, 0.13, 0.06  # in spacings of the directions; together they fill one without rings
_LOBE_SPACINGS, _BLUNTEST_LOBE = 2.5, 0.3  # a lobe narrower than the directions' spacing would fall between them


@dataclass(frozen=True, eq=False)
class SkyLight:
    binding: Binding  # for sky.glsl and transmittance.glsl
    groups: list[Inputs]  # and one of these
    transmittance: Binding  # for the second file alone
    blur_reaches: list[float]  # radians
    texel: float  # of the finest maps
    traced: Inputs | None  # where rays stand in for the maps: every direction, with its power

    def share_of(self, index: int, turns: int) -> list[Inputs]:
        """The groups of one sample, where that many take turns with them."""
        turns = min(turns, len(self.groups))
        return self.groups[index % turns :: turns]


def light_by_sky(
    frame: FrameContext,
    casters: Models | None,
    region: Region,
    transmittance: ShadowTransmittance,
    sky: Environment,
    is_traced: bool,
) -> SkyLight:
    groups = len(sky.directions)
    axes = np.array([basis_along(direction) for direction in sky.directions.reshape(-1, 3)])
    # Many directions share the texels of a few: their shadows blur into each other anyway.
    side = frame.quality.shadow_size / 4 * min(32 / len(axes), 1) ** (1 / 3) if casters else 0
    most_tiles = max(groups * (len(_CASCADE_REACHES) + 1), GROUP)
    side = int(min(max(side, 64), (frame.device.max_side - atlas_side(0)) // most_tiles))
    everything = np.array([0, 0, 0, 1e-6 * region.scale])
    if casters:
        everything = _sphere(boxes.union(casters.boxes[casters.casting]))
    spheres = _cascades(region, everything)

    views = np.zeros((len(spheres), len(axes), 4, 4))
    views[..., :2, :3] = axes[:, :2] / spheres[:, 3, None, None, None]
    views[..., :2, 3:] = -views[..., :2, :3] @ spheres[:, None, :3, None]
    views[..., 2, :3] = -axes[:, 2] / everything[3]
    views[..., 2, 3] = axes[:, 2] @ everything[:3] / everything[3]
    views[..., 3, 3] = 1
    row, column = np.divmod(np.arange(len(spheres) * len(axes)), GROUP)
    tiles, size = np.column_stack([column, row, np.ones_like(row)]) * side, (GROUP * side, len(spheres) * groups * side)
    atlas = shadow_atlas(frame, casters, "sky", size, views.reshape(-1, 4, 4), tiles, detail=Detail(spheres, side))

    inputs = {
        "sky_groups": groups,
        "sky_spheres": spheres,
        "caster_sphere": everything,
        "sky_size": side,
        "sharpest_lobe": max(1 - _LOBE_SPACINGS / len(axes) ** 0.5, _BLUNTEST_LOBE),
    }
    through_fog = transmittance.for_sky(sky)
    columns = axes.swapaxes(1, 2).reshape(groups, GROUP, 3, 3)
    return SkyLight(
        bind(inputs, atlas, through_fog),
        [{"sky_group": each, "sky_axes": columns[each], "sky_powers": sky.powers[each]} for each in range(groups)],
        through_fog,
        [(4 * np.pi / len(axes)) ** 0.5 * share for share in _BLUR_REACHES],
        2 * spheres[0, 3] / side,
        {"sky_table": frame.device.table(np.dstack([sky.directions, sky.powers.mean(axis=2)]))} if is_traced else None,
    )


def _sphere(box: Floats) -> Floats:
    return np.array([*box.mean(axis=0), _SPHERE_SLACK * np.linalg.norm(box[1] - box[0]) / 2 + 1e-9])


def _cascades(region: Region, everything: Floats) -> Floats:
    """Spheres around ever more of the region. They move in steps, so that their maps serve many frames."""
    lit = boxes.intersection(region.bounds, boxes.grown(everything[:3], everything[3]))
    spheres: list[list[float]] = []
    for reach in _CASCADE_REACHES:
        hull = region.within(reach * region.scale)
        sphere = _sphere(boxes.intersection(boxes.around(hull), lit))
        radius = min(sphere[3], _SPHERE_SLACK * np.linalg.norm(hull - sphere[:3], axis=1).max())
        radius = float(stepped(max(radius, _SMALLEST_CASCADE * region.scale) * _SNAP_SLACK))
        if radius < everything[3] / 2 and (not spheres or radius > 2 * spheres[-1][3]):
            spheres.append([*(np.round(sphere[:3] / radius * 8) * radius / 8), radius])
    return np.array([*spheres, everything])
