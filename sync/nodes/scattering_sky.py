"""The Sky Texture's Multiple Scattering model: the four wavelengths, gases and fits of García Liñán's spectral sky."""

from dataclasses import dataclass
from functools import cache
from math import cos, pi, sin

import numpy as np

from ...scene.arrays import Floats
from ...scene.outdoors import SCALE_HEIGHTS, Gases
from .atmosphere import Atmosphere
from .spectrum import XYZ_TO_RGB

# Lengths are in kilometres, and spectra at 630, 560, 490 and 430 nm.
_EARTH, _THICKNESS, _HAZE_HEIGHT = 6371.0, 100.0, 0.73
_SUNLIGHT = np.array([1.679, 1.828, 1.986, 1.307])
_TO_RGB = (
    np.array([[53.387, 22.981, 0], [43.905, 71.348, 0.1025], [1.6137, 18.423, 31.743], [20.763, 2.3614, 110.48]])
    @ XYZ_TO_RGB.T
)
_AIR = np.array([6.605e-3, 1.067e-2, 1.842e-2, 3.156e-2])
_HAZE_SCATTERING = np.array([2.1764e-2, 2.4230e-2, 2.8651e-2, 3.2880e-2])
_HAZE = _HAZE_SCATTERING + np.array([3.929e-4, 6.316e-4, 1.0905e-3, 1.8576e-3])
_OZONE = np.array([4.3964e-2, 4.9561e-2, 1.7082e-2, 1.3967e-3])
_ANISOTROPY, _GROUND_ALBEDO = 0.8, 0.3
_LIMB_DARKENING = 0.8  # the disc's mean over its centre, which Cycles gives the whole irradiance
_BOUNCED = 0.02 * np.array([0.217, 0.347, 0.594, 1.0])  # light that the air has scattered before, over the sun's
# Cycles' even steps and its table hardly resolve the haze, and finer ones would give another sky.
_STEPS, _TABLE_RISES, _TABLE_HEIGHTS = 64, 256, 64


@dataclass(frozen=True)
class ScatteringSky(Atmosphere):
    def sun(self) -> Floats:
        if self.elevation < -np.arccos(_EARTH / (_EARTH + self._height)):
            return np.zeros(3)
        depth = _columns(np.array(self._height), np.array(sin(self.elevation))) @ self._coefficients()
        return np.maximum(_LIMB_DARKENING * _SUNLIGHT * np.exp(-depth) @ _TO_RGB, 0.0)

    def gases(self) -> Gases:
        """The haze is grey, and spread over the height that the renderer's air gives it."""
        air, haze, _ = _densities(np.array(self._height)).tolist()
        red, green, blue = (air * self.air * 1e-3 * _AIR @ _TO_RGB / _TO_RGB.sum(axis=0)).tolist()
        haze *= self.haze * float(_HAZE[1]) * _HAZE_HEIGHT / SCALE_HEIGHTS[1]
        return Gases((red, green, blue), (haze, haze, haze), _ANISOTROPY)

    @property
    def _height(self) -> float:
        return min(max(self.altitude / 1e3, 1e-3), _THICKNESS - 1e-3)

    def _coefficients(self) -> Floats:
        return np.array([_AIR * self.air, _HAZE * self.haze, _OZONE * self.ozone])

    def radiance(self, elevations: Floats, azimuths: Floats) -> Floats:
        rises, coefficients = np.sin(elevations), self._coefficients()
        distances, heights, step = _march(np.array(self._height), rises, stops_at_ground=True)
        amounts = _densities(heights) * step[..., None, None]
        depths = np.maximum(amounts @ coefficients, 1e-12)
        seen = np.exp(depths - depths.cumsum(1)) * -np.expm1(-depths) / depths
        air, haze = amounts[..., :1] * coefficients[0] * seen, amounts[..., 1:2] * _HAZE_SCATTERING * self.haze * seen

        up, level = sin(self.elevation), cos(self.elevation)
        cosines = (rises[:, None] * up + np.outer(np.cos(elevations), np.cos(azimuths)) * level)[..., None]
        heights = heights[:, None]  # now by elevation, azimuth and step
        sun_rises = ((_EARTH + self._height) * up + distances[:, None] * cosines) / (_EARTH + heights)
        table = np.exp(-_column_table() @ coefficients).astype(np.float32)
        direct = _looked_up(table, heights, sun_rises)
        from_ground = _looked_up(table, np.zeros(1), sun_rises) * table[0, -1]
        ground_share = (1 - np.sqrt(1 - (_EARTH / (_EARTH + heights)) ** 2)) / 2 * _GROUND_ALBEDO / pi
        from_ground *= (ground_share * sun_rises)[..., None] / (_looked_up(table, heights, np.ones(1)) + 1e-30)
        bounced = from_ground + _BOUNCED / (1 + 5 * np.exp(-17.92 * sun_rises))[..., None]

        g = _ANISOTROPY
        phases = 3 / (16 * pi) * (1 + cosines**2), (1 - g * g) / (4 * pi) / (1 + g * g - 2 * g * cosines) ** 1.5
        spectra = np.einsum("easb,esb->eab", bounced, air + haze)
        for phase, gas in zip(phases, (air, haze), strict=True):
            spectra += phase * np.einsum("easb,esb->eab", direct, gas)
        return np.maximum(_SUNLIGHT * spectra @ _TO_RGB, 0.0)


def _densities(heights: Floats) -> Floats:
    """Of the air, the haze and the ozone."""
    ln = np.log(np.maximum(heights, 1e-4))
    ozone = np.exp(-((ln - 3.22261) ** 2) / 0.18 - ln)
    return np.stack([np.exp(-0.07772 * heights**1.16364), np.exp(-heights / _HAZE_HEIGHT), ozone], -1)


def _march(height: Floats, rise: Floats, stops_at_ground: bool) -> tuple[Floats, Floats, Floats]:
    """The distances and heights of even steps to space, and their length."""
    radius = _EARTH + height
    along = radius * rise
    gap = along * along - radius * radius
    lands = stops_at_ground & (rise < 0) & (gap + _EARTH**2 > 0)
    ends = np.where(lands, -np.sqrt(np.abs(gap + _EARTH**2)), np.sqrt(np.abs(gap + (_EARTH + _THICKNESS) ** 2)))
    step = (ends - along) / _STEPS
    distances = step[..., None] * (np.arange(_STEPS) + 0.5)
    radii = np.sqrt(np.abs((radius * radius)[..., None] + distances * (distances + 2 * along[..., None])))
    return distances, np.maximum(radii - _EARTH, 0.0), step


def _columns(height: Floats, rise: Floats) -> Floats:
    """How much of each gas lies on the way to space. The Earth counts as air at sea level."""
    _, heights, step = _march(height, rise, stops_at_ground=False)
    return np.asarray(_densities(heights).sum(-2) * step[..., None])


@cache
def _column_table() -> Floats:
    return _columns(np.linspace(0, _THICKNESS, _TABLE_HEIGHTS)[:, None], np.linspace(-1, 1, _TABLE_RISES))


def _looked_up(table: Floats, heights: Floats, rises: Floats) -> Floats:
    """Bilinearly."""
    rows = (heights / _THICKNESS).clip(0, 1 - 1e-9) * (_TABLE_HEIGHTS - 1)
    columns = (rises / 2 + 0.5).clip(0, 1 - 1e-9) * (_TABLE_RISES - 1)
    first = rows.astype(np.int64) * _TABLE_RISES + columns.astype(np.int64)
    up, across = ((each % 1).astype(np.float32)[..., None] for each in (rows, columns))
    a, b, c, d = (table.reshape(-1, 4).take(first + each, 0) for each in (0, 1, _TABLE_RISES, _TABLE_RISES + 1))
    below = a + (b - a) * across
    return np.asarray(below + (c + (d - c) * across - below) * up)
