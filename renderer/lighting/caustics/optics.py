"""A light over flat water: where it seems to be from below. As in caustics/level.glsl, a light has four numbers."""

from dataclasses import replace
from math import pi

import numpy as np

from ....scene.arrays import Floats
from ....scene.lamps import Lamp, LampKind
from ...resources import basis_along, boxes

_FLATTEST = 0.15  # the sine of the lowest of a spot's rays that is followed to the water, which reflects half of it
_CONE_MARGIN, _WIDEST_CONE = 1.05, 0.98 * pi
LEAST_CONE = pi / 6  # any narrower would be drawn as a beam, whose profile the map has already


def homogeneous(lamp: Lamp, origin: Floats) -> Floats:
    is_sun = lamp.kind is LampKind.SUN
    return np.append(lamp.matrix[:3, 2], 0.0) if is_sun else np.append(lamp.matrix[:3, 3] - origin, 1.0)


def on_level(points: Floats, light: Floats, level: float) -> Floats:
    """Where the straight ways from points (n, 3) to the light meet it."""
    ways = light[:3] - points * light[3]
    return np.asarray(points[:, :2] + ways[:, :2] * ((level - points[:, 2]) / np.maximum(ways[:, 2], 1e-9))[:, None])


def map_depth(z: float, light: Floats, level: float) -> float:
    return float((level - z) * (light[2] - level * light[3]) / max(light[2] - z * light[3], 1e-9))


def footprint(spot: Lamp, light: Floats, level: float) -> Floats:
    """A rectangle around where its cone meets the level."""
    turns, rings = np.meshgrid(np.linspace(0, 2 * pi, 48), np.linspace(0, spot.spot_size / 2, 8))
    across, up = np.sin(rings) * np.array([np.cos(turns), np.sin(turns)]) * np.reshape(spot.spot_stretch, (2, 1, 1))
    ways = np.stack([across, up, -np.cos(rings)], axis=-1).reshape(-1, 3) @ spot.matrix[:3, :3].T
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    if not (ways[:, 2] < 0).any():
        return np.zeros((2, 2))
    ways = ways[ways[:, 2] < 0]
    return boxes.around(light[:2] + ways[:, :2] * ((light[2] - level) / np.maximum(-ways[:, 2:], _FLATTEST)))


def image_of(light: Floats, entry: Floats, ior: float) -> Floats:
    """By Snell's law. A spot's is exact for the ray that enters there, and for those to its left and right."""
    way = light[:3] - entry * light[3]
    away = np.linalg.norm(way)
    sine = way[:2] / (away * ior)
    bent = np.append(sine, np.sqrt(max(1 - sine @ sine, 0)))
    return np.append(entry + bent * away * ior, 1.0) if light[3] else np.append(bent, 0.0)


def refracted_sun(sun: Lamp, image: Floats, ior: float) -> Lamp:
    """It gives level ground as much light as the sun does."""
    red, green, blue = (np.array(sun.strength) * sun.matrix[2, 2] / image[2]).tolist()
    return replace(sun, matrix=_facing(image[:3], np.zeros(3)), strength=(red, green, blue), radius=sun.radius / ior)


def refracted_spot(spot: Lamp, light: Floats, image: Floats, lit: Floats, origin: Floats) -> Lamp:
    """Its cone holds the points that are `lit` on the level. The map has the true cone, and the pattern."""
    ways = image[:3] - lit
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    axis, level = ways.sum(axis=0) / np.linalg.norm(ways.sum(axis=0)), lit[0, 2]
    cone = float(np.clip(2 * _CONE_MARGIN * np.arccos((ways @ axis).min().clip(-1, 1)), LEAST_CONE, _WIDEST_CONE))
    red, green, blue = (np.array(spot.strength) * ((image[2] - level) / (light[2] - level)) ** 2).tolist()
    reach = spot.reach and spot.reach + float(image[2] - light[2])
    spot = replace(spot, spot_size=cone, spot_blend=0.01, spot_stretch=(1.0, 1.0), pattern=None, reach=reach)
    return replace(spot, matrix=_facing(axis, image[:3] + origin), strength=(red, green, blue))


def _facing(back: Floats, place: Floats) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = basis_along(back).T, place
    return matrix
