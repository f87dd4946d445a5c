"""Samples one volume on a small grid, to learn what only running its nodes or its shader can tell."""

from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats
from ...scene.errors import FogbankError
from ...scene.fog import HeightLayer
from ...scene.materials import Medium
from ..camera import Camera
from ..context import is_software
from .columns import SLAB, Columns, looking_down
from .gathering import Gathering

if TYPE_CHECKING:
    from ..stage import Stage

_SIDE = 12


def _probe(stage: "Stage", copy: int, camera: Camera) -> Floats:
    """The sums of froxel/sums.glsl, as means over each slice from the top down: (sums, slices, 4)."""
    chosen = np.arange(len(stage.media.owners)) == copy
    sums = Gathering(stage, "probe", Columns.open(stage, camera, SLAB), chosen).gather(0)
    return np.array([stage.gpu.read(texture).reshape(SLAB, -1, 4).mean(axis=1) for texture in sums.values()])


def _around_camera(stage: "Stage") -> Floats:
    reach = min(stage.camera.far, 20 * stage.scale) / 2
    return stage.camera.matrix[:3, 3] + reach * np.array([[-1, -1, -1 / 16], [1, 1, 15 / 16]])


def check_loops(stage: "Stage", copy: int, name: str) -> None:
    media = stage.media
    if not is_software(stage.gpu.context):
        return
    corners = _around_camera(stage) if media.endless[copy] else media.corners[copy]
    box = np.array([corners.min(axis=0), corners.max(axis=0)])
    if _probe(stage, copy, looking_down(box, (_SIDE, _SIDE)))[3, :, 3].any():
        raise FogbankError(
            f'Fog shader "{name}" loops endlessly, or more often than this driver allows. Shorten its loops.'
        )


def fitted_layer(stage: "Stage", copy: int, name: str) -> HeightLayer:
    """The height layer most like a world of fog that varies: the same at the camera's height, and far above it."""
    box = _around_camera(stage)
    thickness = (box[1, 2] - box[0, 2]) / SLAB
    extinction, scattering, emission = _probe(stage, copy, looking_down(box, (_SIDE, _SIDE)))[:3] / thickness
    high, low = extinction[:2, :3].mean(), extinction[-1, :3].mean()
    thinning = np.log(max(low, 1e-20) / max(high, low * 1e-9, 1e-20))
    # A small difference is the noise in so few samples.
    falloff = thinning / (thickness * (SLAB - 1.5)) if thinning > 0.5 else 0.0
    level = slice(-1, None) if falloff else slice(None)
    extinction, scattering, emission = (sums[level].mean(axis=0) for sums in (extinction, scattering, emission))
    anisotropy = float(scattering[3] / max(scattering[:3].mean(), 1e-30))
    medium = Medium(tuple(extinction[:3]), tuple(scattering[:3]), tuple(emission[:3]), anisotropy)
    return HeightLayer(name, medium, stage.view.matrix[2, 3], falloff)
