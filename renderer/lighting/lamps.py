"""Point, spot and area lamps: their table, their shadow maps, and the hulls that their light stays within."""

from math import atan, cos, hypot, pi, sin, tan
from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats, Ints
from ...scene.lamps import Lamp, LampKind
from .. import boxes, glsl
from ..packing import pack
from .dimming import Dimming
from .shadows import shadow_atlas
from .wide_lamps import tiled

if TYPE_CHECKING:
    from ..stage import Stage

PLACE, POWER, X, Y, Z, TILE, SHAPE, SHARES = range(8)  # the rows of light/lamp_record.glsl
_WIDEST_BEAM = pi / 3  # half the angle that one face of a shadow map can hold
_NO_LIMIT = 1e18
# Right, up and back of each face of a cube, by column and row in light/lamp.glsl.
_FACES = np.array(
    [
        [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]],
        [[[0, 0, -1], [0, 1, 0], [1, 0, 0]], [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]],
        [[[-1, 0, 0], [0, 0, 1], [0, 1, 0]], [[1, 0, 0], [0, 0, 1], [0, -1, 0]]],
    ]
)


class LocalLamps:
    def __init__(self, stage: "Stage", lamps: list[Lamp], dimming: Dimming) -> None:
        lamps = tiled(lamps, stage.scale, stage.quality.light_steps)
        self.rows = rows = np.array([_rows(lamp, stage.scale) for lamp in lamps], float)
        rows[:, PLACE, :3] -= stage.origin
        self.positions = rows[:, PLACE, :3]
        self.is_beam = rows[:, SHARES, 3] > 0
        self.hulls = self._hulls(stage.lit_box)

        # Lamps of one kind share a program.
        kinds = [_kind(lamp, stage.scale) for lamp in lamps]
        distinct = list(dict.fromkeys(kinds))
        self.kinds: list[glsl.Defines] = [dict(kind) for kind in distinct]
        self.kind_of: Ints = np.array([distinct.index(kind) for kind in kinds])

        areas = np.where(rows[:, SHAPE, 0] > 0, 4 * rows[:, SHAPE, 0] * rows[:, SHAPE, 1], 1)
        self.intensities = np.abs(rows[:, POWER, :3]).mean(axis=1) * areas
        eye = stage.neighbourhood.centre if stage.neighbourhood else stage.camera.matrix[:3, 3]
        away = np.linalg.norm(self.positions - eye, axis=1) * (not stage.camera.orthographic)
        importance = self.intensities / (away + stage.scale) ** 2 + 1e-30
        self.shares: Floats = importance / importance.sum()  # roughly, of the picture's light

        atlas = self._shadows(stage, lamps)
        self.inputs = {**atlas, **dimming.for_lamps(self.positions), "lamps": stage.gpu.table("lamps", rows)}

    def _hulls(self, lit: Floats) -> Floats:
        """Eight corners each: a pyramid around a beam, and else a box."""
        rows = self.rows
        reach = 1 / np.maximum(rows[:, POWER, 3], 1 / _NO_LIMIT)
        region = boxes.intersection(boxes.grown(self.positions[:, None], reach[:, None, None]), lit)
        self._reach = np.linalg.norm(boxes.corners(region) - self.positions[:, None], axis=2).max(axis=1)
        hulls, beams = boxes.corners(region), np.flatnonzero(self.is_beam)
        axes, behind = rows[beams, X : Z + 1, :3], rows[beams, Z, 3:]
        start = behind
        behind = behind + rows[beams, SHAPE, 1:2] * (rows[beams, SHAPE, :1] == 0)  # a spot's radius widens its beam
        apexes = self.positions[beams] + axes[:, 2] * behind
        unit = boxes.corners(np.array([[-1.0, -1, 0], [1, 1, 1]]))
        # A corner's way from the apex, per unit of length along the axis.
        slopes = np.concatenate(
            [unit[:, :2] / rows[beams, SHARES, 3, None, None], -np.ones((len(beams), 8, 1))], axis=2
        )
        slopes = slopes @ np.linalg.inv(axes).swapaxes(1, 2)
        # Each turn, the pyramid shortens to the box, and the box shrinks to the pyramid.
        region = region[beams]
        for _ in range(3):
            length = ((apexes[:, None] - boxes.corners(region)) * axes[:, 2, None]).sum(axis=2).max(axis=1, initial=0)
            along = start + unit[:, 2] * np.maximum(length[:, None] - start, 0)
            hulls[beams] = apexes[:, None] + slopes * along[..., None]
            region = boxes.intersection(region, boxes.around(hulls[beams]))
        return hulls

    def _shadows(self, stage: "Stage", lamps: list[Lamp]) -> dict[str, object]:
        rows, size = self.rows, stage.quality.shadow_size
        rows[:, TILE] = 0, 0, 1, 1e30  # everything is nearer than this near plane, and so lit
        casting = np.flatnonzero(np.array([lamp.casts_shadow for lamp in lamps]) & stage.solids.casting.any())
        layouts = np.where(self.is_beam[casting, None], (1, 1), (3, 2))
        weights = np.sqrt(self.shares[casting])
        texels = 4 * size**2 * weights / weights.sum() / layouts.prod(axis=1)
        least = max(min(size // 16, 2 * size // max(len(casting), 1) ** 0.5), 16)
        sides = np.clip(2 ** (np.floor(np.log2(texels)) / 2), least, min(size, 4096)).astype(int)
        corners, atlas_size = pack(layouts * sides[:, None])
        clearances = np.array([lamps[index].clearance for index in casting])
        near = rows[casting, Z, 3] + np.maximum(clearances, 2 ** np.floor(np.log2(2e-3 * stage.scale)))
        rows[casting, TILE] = np.column_stack([corners, sides, near])

        lamp, column, row = np.nonzero(
            np.where(self.is_beam[casting, None, None], np.arange(6).reshape(3, 2) == 0, True)
        )
        own = rows[casting[lamp]]
        to_local = np.concatenate([own[:, X : Z + 1, :3], -own[:, X : Z + 1, :3] @ own[:, PLACE, :3, None]], axis=2)
        to_local[:, 2, 3] -= own[:, Z, 3]
        right, up, back = (_FACES[column, row] @ to_local).swapaxes(0, 1)
        zoom, one = np.where(own[:, SHARES, 3:] > 0, own[:, SHARES, 3:], 1), np.array([0, 0, 0, 1])
        views = np.stack([right * zoom, up * zoom, -back - 2 * own[:, TILE, 3:] * one, -back], axis=1)
        tiles = np.column_stack([corners[lamp] + np.column_stack([column, row]) * sides[lamp, None], sides[lamp]])
        # In steps, so that a moving view seldom changes it.
        reach = 2 ** (np.ceil(2 * np.log2(self._reach[casting[lamp]] + own[:, Z, 3] + 1e-9)) / 2)
        return dict(shadow_atlas(stage, "lamp", atlas_size, views, tiles, back + reach[:, None] * one))


def _kind(lamp: Lamp, scale: float) -> tuple[tuple[str, int], ...]:
    points = (
        0 if lamp.kind is not LampKind.AREA else 4 if lamp.spread < 3.1 else 3 if max(lamp.size) > 0.15 * scale else 2
    )
    soft = lamp.casts_shadow and (lamp.radius > 0 or lamp.kind is LampKind.AREA)
    return (
        ("SPOT", lamp.kind is LampKind.SPOT),
        ("AREA_POINTS", points),
        ("SOFT", soft),
        ("UNSHADOWED", not lamp.casts_shadow),
    )


def _rows(lamp: Lamp, scale: float) -> list[tuple[float, ...]]:
    x, y, z, position = lamp.matrix[:3].T
    radius, strength, half_angle, fade, behind = lamp.radius, np.array(lamp.strength), pi / 2, 1.0, 0.0
    if lamp.kind is LampKind.POINT:
        half_angle = pi  # so that a program for spots can draw it too
    shape: tuple[float, ...] = (0.0, 0.0, _NO_LIMIT, float(lamp.is_ball))
    if lamp.kind is LampKind.SPOT:
        x, y, half_angle = x / lamp.spot_stretch[0], y / lamp.spot_stretch[1], lamp.spot_size / 2
        fade = 1 / max((1 - cos(half_angle)) * lamp.spot_blend, 1e-7)
        shape = (0.0, radius / sin(half_angle), *shape[2:])
    elif lamp.kind is LampKind.AREA:
        half_size, half_spread = np.divide(lamp.size, 2), lamp.spread / 2
        radius = float(np.sqrt((half_size**2).mean()))
        spread = tan(half_spread) if half_spread < pi / 2 - 1e-4 else _NO_LIMIT
        if spread < _NO_LIMIT:
            # Cycles fades radiance by tan(spread / 2) - tan(angle), and keeps the lamp's power.
            strength = strength * spread / (spread - half_spread)
        if half_spread < _WIDEST_BEAM:
            # A beam seems to come from a point behind the lamp, and that is where its shadows fall from.
            # From afar the whole lamp shines on each point, and the apex moves up to it.
            slope = tan(max(half_spread, 0.02))
            half_angle = min(atan(slope * min(1 + (0.5 * scale * slope / hypot(*half_size)) ** 2, 3)), _WIDEST_BEAM)
            behind = hypot(*half_size) / tan(half_angle)
        shape = (*half_size, spread, float(lamp.elliptical))
    zoom = 0.98 / tan(half_angle) if half_angle <= _WIDEST_BEAM else 0.0
    return [
        (*position, radius),
        (*strength, 1 / lamp.reach if lamp.reach else 0.0),
        (*x, cos(half_angle) if half_angle < pi else -3.0),
        (*y, fade),
        (*z, behind),
        (0.0,) * 4,
        shape,
        (lamp.fog_factor, lamp.diffuse_factor, lamp.specular_factor, zoom),
    ]
