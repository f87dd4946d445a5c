"""Shadow maps for the sky's directions, so that walls keep its light out."""

from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats
from .. import boxes
from ..sampling import basis_along
from ..shader import Inputs
from .dimming import Dimming
from .environment import GROUP, Environment
from .shadows import shadow_atlas

if TYPE_CHECKING:
    from ..stage import Stage

MAX_CASCADES = 3


class SkyLight:
    def __init__(self, stage: "Stage", environment: Environment, dimming: Dimming) -> None:
        groups = len(environment.directions)
        axes = np.array([basis_along(direction) for direction in environment.directions.reshape(-1, 3)])
        # Many directions share the texels of a few: their shadows blur into each other anyway.
        side = stage.quality.shadow_size / 4 * min(32 / len(axes), 1) ** (1 / 3)
        side = int(min(max(side, 64), (stage.gpu.max_side - 3) // max(groups * MAX_CASCADES, GROUP)))
        casters = stage.solids.boxes[stage.solids.casting]
        everything = _sphere(boxes.union(casters)) if len(casters) else np.array([0, 0, 0, 1e-6 * stage.scale])
        spheres = _cascades(stage, everything)

        views = np.zeros((len(spheres), len(axes), 4, 4))
        views[..., :2, :3] = axes[:, :2] / spheres[:, 3, None, None, None]
        views[..., :2, 3:] = -views[..., :2, :3] @ spheres[:, None, :3, None]
        views[..., 2, :3] = -axes[:, 2] / everything[3]
        views[..., 2, 3] = axes[:, 2] @ everything[:3] / everything[3]
        views[..., 3, 3] = 1
        row, column = np.divmod(np.arange(len(spheres) * len(axes)), GROUP)
        tiles = np.column_stack([column, row, np.ones_like(row)]) * side
        atlas = shadow_atlas(stage, "sky", (GROUP * side, len(spheres) * groups * side), views.reshape(-1, 4, 4), tiles)

        self.inputs: Inputs = {
            **atlas,
            **environment.ambient,
            **dimming.for_sky(environment),
            "panorama": environment.panorama,
            "sky_groups": groups,
            "sky_spheres": spheres,
            "caster_sphere": everything,
            "sky_size": side,
            "sharpest_lobe": max(1 - 2.5 / len(axes) ** 0.5, 0.3),
        }
        spacing = (4 * np.pi / len(axes)) ** 0.5  # between directions
        self.blur_reaches = [spacing * share for share in (0.42, 0.24, 0.13, 0.06)]
        columns = axes.swapaxes(1, 2).reshape(groups, GROUP, 3, 3)
        self.groups: list[Inputs] = [
            {"sky_group": group, "sky_axes": columns[group], "sky_powers": environment.powers[group]}
            for group in range(groups)
        ]

    def share_of(self, index: int, turns: int) -> list[Inputs]:
        """The groups of one sample, where that many take turns with them."""
        turns = min(turns, len(self.groups))
        return self.groups[index % turns :: turns]


def _sphere(box: Floats) -> Floats:
    return np.array([*box.mean(axis=0), 0.53 * np.linalg.norm(box[1] - box[0]) + 1e-9])


def _cascades(stage: "Stage", everything: Floats) -> Floats:
    """Spheres around ever more of the view. They move in steps, so that their maps serve many frames."""
    if around := stage.neighbourhood:
        inner = [
            [*around.centre, radius] for radius in around.radii[: MAX_CASCADES - 1] if radius < 0.5 * everything[3]
        ]
        return np.array([*inner, everything])
    camera = stage.camera
    lit = boxes.intersection(stage.lit_box, boxes.grown(everything[:3], everything[3]))
    if camera.orthographic:
        hits = stage.surveyed_depths[np.isfinite(stage.surveyed_depths)]
        spans = [(hits[0], hits[-1])] if len(hits) else []
    else:
        spans = [(camera.near, min(stage.scale * reach, camera.far)) for reach in (1.5, 9)]
    spheres: list[list[float]] = []
    for near, far in spans:
        sphere = _sphere(boxes.intersection(boxes.around(camera.frustum(near, far)), lit))
        radius = 2 ** (np.ceil(2 * np.log2(max(sphere[3], 0.1 * stage.scale) * 1.1)) / 2)
        if radius < 0.5 * everything[3] and (not spheres or radius > 2 * spheres[-1][3]):
            spheres.append([*(np.round(sphere[:3] / radius * 8) * radius / 8), radius])
    return np.array([*spheres, everything])
