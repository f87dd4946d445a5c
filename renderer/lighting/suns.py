"""Cascaded shadow maps for suns: each covers the view from the camera to three times the depth of the last."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp
from .. import boxes
from ..sampling import basis_along
from ..shader import Inputs
from .shadows import shadow_atlas

if TYPE_CHECKING:
    from ..stage import Stage

MAX_CASCADES = 6
_NOWHERE = (1e9, 1e9, 1e9, 1e9)  # a cascade that no point falls in


def sun_inputs(stage: "Stage", suns: list[Lamp]) -> list[Inputs]:
    """For light/sun.glsl."""
    if not suns:
        return []
    budget = 1.5 * stage.quality.shadow_size * min(1.0, (2 / len(suns)) ** 0.5)
    side = int(min(budget, (stage.gpu.max_side - 3) // max(MAX_CASCADES, len(suns))))
    views, tiles, inputs = [], [], []
    for row, sun in enumerate(suns):
        own: dict[str, Any] = {
            "sun_direction": sun.matrix[:3, 2],
            "sun_strength": sun.strength,
            "sun_casts_shadow": sun.casts_shadow,
            "sun_radius": sun.radius,
            "sun_shares": (sun.fog_factor, sun.diffuse_factor, sun.specular_factor),
            "cascade_size": side,
            "cascade_row": row,
            "to_sun": np.eye(4),
            "sun_depth_scale": 0.0,
            "cascades": [_NOWHERE],
            "cascade_ends": [1e30] * MAX_CASCADES,
        }
        if sun.casts_shadow and stage.solids.casting.any():
            own |= _fit(stage, sun, side)
            for column, (x, y, across, up) in enumerate(own["cascades"]):
                to_clip = np.diag([2 * across, 2 * up, 2, 1])
                to_clip[:3, 3] = -2 * x * across - 1, -2 * y * up - 1, -1
                views.append(to_clip @ own["to_sun"])
                tiles.append((column * side, row * side, side))
        inputs.append(own)
    size = side * max(len(own["cascades"]) for own in inputs), side * len(suns)
    atlas = shadow_atlas(stage, "sun", size, np.reshape(views, (-1, 4, 4)), np.reshape(tiles, (-1, 3)))
    return [{**own, **atlas} for own in inputs]


def _fit(stage: "Stage", sun: Lamp, side: int) -> dict[str, Any]:
    axes = basis_along(np.array(sun.matrix[:3, 2], float))
    casters = boxes.around(stage.solids.corners[stage.solids.casting].reshape(-1, 3) @ axes.T)
    shaded = boxes.intersection(casters, boxes.around(boxes.corners(stage.lit_box) @ axes.T))
    cascades: list[tuple[float, Floats]] = []
    for end, in_view in reversed(_stretches(stage, axes)):
        # Soft shadows look to either side of the point that they shade.
        in_view = boxes.grown(in_view, (in_view[1] - in_view[0]) * (0.02 + 0.2 * min(sun.radius, 0.5)))
        area = _snapped(boxes.intersection(shaded, in_view)[:, :2], side, stage.scale)
        if not cascades or area[2] * area[3] > 2 * np.prod(cascades[0][1][2:]):
            cascades.insert(0, (end, area))

    span = max(casters[1, 2] - casters[0, 2], 1e-3 * stage.scale) * 1.02
    to_sun = np.eye(4)
    to_sun[:3, :3] = axes * np.array([[1], [1], [-1 / span]])
    to_sun[2, 3] = casters[1, 2] / span + 0.01
    return {
        "to_sun": to_sun,
        "sun_depth_scale": span,
        "cascades": [area for _, area in cascades],
        "cascade_ends": [end for end, _ in cascades[:-1]] + [1e30] * MAX_CASCADES,
    }


def _stretches(stage: "Stage", axes: Floats) -> list[tuple[float, Floats]]:
    """Ever greater depths, each with a box in the sun's axes that holds the view up to there."""
    camera, receivers = stage.camera, boxes.corners(stage.lit_box)
    if around := stage.neighbourhood:
        spheres = [
            (around.depth_within(camera, each), boxes.grown(axes @ around.centre, each)) for each in around.radii
        ]
        return [*spheres, (camera.far, boxes.around(receivers @ axes.T))]
    depths = camera.depths(receivers).clip(camera.near, camera.far)
    near, far = depths.min(), depths.max()
    first = 2 ** (np.ceil(2 * np.log2(0.6 * stage.scale)) / 2)
    ratio = max(3.0, (far / first) ** (1 / (MAX_CASCADES - 1)))
    ends = [] if camera.orthographic else first * ratio ** np.arange(MAX_CASCADES - 1)
    ends = [*(end for end in ends if near < end < far), far]
    return [(end, boxes.around(camera.frustum(near, end) @ axes.T)) for end in ends]


def _snapped(area: Floats, side: int, scale: float) -> Floats:
    """Offset and scale to 0..1. Sizes come in steps and corners lie on texels, so that edges stand still in a dolly."""
    size = 2 ** (np.ceil(4 * np.log2(np.maximum(area[1] - area[0], 1e-3 * scale) * (1 + 4 / side))) / 4)
    texel = size / side
    return np.concatenate([(np.floor(area[0] / texel) - 1) * texel, 1 / size])
