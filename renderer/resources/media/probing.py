"""Samples one volume on a small grid, to learn what only running its nodes or its shader can tell."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import BLACK, Floats
from ....scene.errors import FogbankError
from ....scene.fog import HeightLayer
from ....scene.materials import Medium
from .. import boxes
from ..frame import FrameContext
from . import Media
from .columns import SLAB, Columns, looking_down
from .gathering import read_sums

MAX_LAYERS = 48  # their uniforms must fit beside all others
_SIDE = 12
_LEAST_THINNING = 0.5  # a smaller logarithm of the densities' ratio is the noise in so few samples


def _probe(frame: FrameContext, media: Media, instance: int, box: Floats) -> Floats:
    """The sums of sums.glsl, as means over each slice from the top down: (sums, slices, 4)."""
    columns = Columns.open(frame.device, looking_down(box, (_SIDE, _SIDE)), SLAB)
    return np.asarray(read_sums(frame, media, columns, media.only(instance)).mean(axis=(2, 3)))


def _above(point: Floats, reach: float) -> Floats:
    """A box whose lowest slice is centred on the point."""
    return point + reach * np.array([[-1, -1, -0.5 / SLAB], [1, 1, 1 - 0.5 / SLAB]])


def check_loops(frame: FrameContext, media: Media, point: Floats, reach: float) -> None:
    """Where device/loop_limit.glsl can tell. Fog with no edge is tried within `reach` of the point."""
    for index, volume in enumerate(media.volumes):
        if volume.shader and frame.device.is_software:
            instance = int(np.searchsorted(media.owners, index))
            box = _above(point, reach) if media.endless[instance] else boxes.around(media.corners[instance])
            if _probe(frame, media, instance, box)[3, :, 3].any():
                raise FogbankError(
                    f'Fog shader "{volume.shader.name}" loops endlessly, or more often than this driver allows. '
                    "Shorten its loops."
                )


def height_layers(frame: FrameContext, media: Media, point: Floats, reach: float) -> list[HeightLayer]:
    """All the fog that has no edge, as the closed form sees it from around a point."""
    layers = list(frame.scene.layers)
    for instance in np.flatnonzero(media.as_layer & ~media.from_layer & (media.visible | media.casting)).tolist():
        volume, height = media.volumes[media.owners[instance]], media.matrices[instance, 2, 3] + frame.origin[2]
        if volume.shader or volume.program:
            medium, falloff = _fitted(_probe(frame, media, instance, _above(point, reach)), reach / SLAB)
            height = point[2] + frame.origin[2]
        else:
            medium, falloff = volume.medium, volume.height_falloff
        shadow = BLACK if not volume.casts_shadow else None if volume.visible else medium.extinction
        seen = medium if volume.visible else Medium(BLACK, BLACK)
        layer = HeightLayer(volume.name, seen, height, falloff, None, shadow, volume.meets_paths, volume.blocks)
        layers.append(replace(layer, phase=volume.phase))
    if len(layers) > MAX_LAYERS:
        raise FogbankError(
            f"The scene has {len(layers)} height layers and volumes of the World shape, and Fogbank's limit is "
            f'{MAX_LAYERS}. Remove some, such as "{layers[-1].name}".'
        )
    return layers


def _fitted(sums: Floats, thickness: float) -> tuple[Medium, float]:
    """The medium and falloff of the layer that is the same in the lowest slice, and in the highest two."""
    extinction, scattering, emission = sums[:3] / thickness
    high, low = np.sqrt(extinction[:2, :3].mean(axis=1).clip(0).astype(float).prod()), extinction[-1, :3].mean()
    thinning = np.log(max(low, 1e-20) / max(high, low * 1e-9, 1e-20))
    falloff = thinning / (thickness * (SLAB - 1.5)) if thinning > _LEAST_THINNING else 0.0
    level = slice(-1, None) if falloff else slice(None)
    half = falloff * thickness / 2
    middle = half / np.sinh(half) if half else 1.0  # of an exponential, over its mean
    extinction, scattering, emission = (middle * it[level].mean(axis=0) for it in (extinction, scattering, emission))
    anisotropy = float(scattering[3] / max(scattering[:3].mean(), 1e-30))
    return Medium(tuple(extinction[:3]), tuple(scattering[:3]), tuple(emission[:3]), anisotropy), falloff
