"""Cuts wide area lamps and rods into tiles. One shadow map sees from one point, and cannot soften shadows that much."""

from dataclasses import replace
from math import ceil, pi

import numpy as np

from ...scene.lamps import Lamp, LampKind

_TILE = 0.08  # of the region's scale
_TILES_PER_SQUARED_STEP, _MOST_TILES = 0.45, 36  # of the Light Steps: 2 x 2 at Low, 3 x 3 at Medium, 5 x 5 at High
_STUBBIEST = 20  # half thicknesses: shorter pieces of a rod would miss the light of their caps
_FINE = 8  # points each way that measure how much of a tile lies within an ellipse


def tiled(lamps: list[Lamp], scale: float, light_steps: int) -> list[Lamp]:
    def is_wide(lamp: Lamp) -> bool:
        # A narrow beam's shadows are sharp already.
        return (lamp.kind is LampKind.AREA or bool(lamp.rod)) and lamp.casts_shadow and lamp.spread > 2 * pi / 3

    def power(lamp: Lamp) -> float:
        return abs(sum(lamp.strength)) * (4 if lamp.rod else lamp.size[0] * lamp.size[1])

    most = min(_TILES_PER_SQUARED_STEP * light_steps**2, _MOST_TILES)
    total = sum(power(lamp) for lamp in lamps if is_wide(lamp)) + 1e-30
    return [
        tile
        for lamp in lamps
        for tile in (_tiles(lamp, _TILE * scale, most * min(2 * power(lamp) / total, 1)) if is_wide(lamp) else [lamp])
    ]


def _tiles(lamp: Lamp, side: float, most: float) -> list[Lamp]:
    if most < 2:
        return [lamp]
    if lamp.rod:
        long, wide, thin = lamp.rod.half_sizes
        lamp, side = replace(lamp, size=(2 * long, 2 * wide)), max(side, _STUBBIEST * thin)
    counts = [min(ceil(length / side), _MOST_TILES) for length in lamp.size]
    while counts[0] * counts[1] > max(most, 1):
        finer = 0 if counts[1] == 1 or (counts[0] > 1 and counts[0] * lamp.size[1] > counts[1] * lamp.size[0]) else 1
        counts[finer] -= 1
    across, up = counts
    if across * up == 1:
        return [lamp]
    x, y = np.meshgrid(*((np.arange(count * _FINE) + 0.5) / (count * _FINE) - 0.5 for count in counts), indexing="ij")
    shines = np.hypot(x, y) < (0.5 if lamp.elliptical else 1)
    shares, x, y = (
        each.reshape(across, _FINE, up, _FINE).mean(axis=(1, 3)).ravel() for each in (shines, x * shines, y * shines)
    )
    shares_of_area = shares * (pi / 4 if lamp.elliptical else 1) / shares.mean()
    tiles = []
    for index in np.flatnonzero(shares):
        matrix = np.array(lamp.matrix, float)
        matrix[:, 3] += matrix[:, :2] @ (np.array([x[index], y[index]]) / shares[index] * lamp.size)
        shrunk = shares_of_area[index] ** 0.5
        size = lamp.size[0] / across * shrunk, lamp.size[1] / up * shrunk
        tile = replace(lamp, matrix=matrix, size=size, elliptical=False)
        if lamp.rod:
            rod = replace(lamp.rod, half_sizes=(size[0] / 2, size[1] / 2, lamp.rod.half_sizes[2]), is_capped=False)
            tile = replace(tile, rod=rod, strength=tuple(np.divide(lamp.strength, across * up)))
        tiles.append(tile)
    return tiles
