"""Sunlight scattered by air and haze round a spherical Earth (Nishita et al. 1993), in the Sky Texture's units."""

from dataclasses import dataclass
from functools import lru_cache
from math import cos, pi, sin

import numpy as np

from ...scene.arrays import Floats
from ...scene.outdoors import EARTH_RADIUS, SCALE_HEIGHTS, Gases
from .spectrum import WAVELENGTHS, XYZ_TO_RGB, observer, planck

COLUMNS, ROWS = 48, 64
_EARTH, _SPACE = EARTH_RADIUS, EARTH_RADIUS + 60e3  # radii in metres
_BANDS = slice(16, 208, 16)
_NANOMETRES = WAVELENGTHS[_BANDS]
_TO_RGB = observer()[_BANDS] @ XYZ_TO_RGB.T * (_NANOMETRES[1] - _NANOMETRES[0])
_SUNLIGHT = 1.87 * planck(1 / 5900, _NANOMETRES) / planck(1 / 5900, np.array(550.0))  # W / m^2 / nm
# Fitted to Cycles' Single Scattering sky. Extinctions are per metre, at sea level and 550 nm.
_AIR, _HAZE, _OZONE = 1.31e-5, 2.27e-5, 8.6e-7
_HAZE_BLUENESS, _HAZE_ANISOTROPY, _BRIGHTNESS = 0.59, 0.76, 0.785  # the first is the Angstrom exponent


@dataclass(frozen=True)
class Atmosphere:
    elevation: float  # of the sun
    altitude: float = 0.0
    air: float = 1.0
    haze: float = 1.0
    ozone: float = 1.0

    def sun(self) -> Floats:
        """Irradiance in RGB."""
        return np.maximum(self._sunlight(self._eye, np.array(sin(self.elevation))) @ _TO_RGB, 0.0)

    def gases(self) -> Gases:
        """At its altitude. The haze is grey: its blueness only serves the fit, and would turn a sunset's glow green."""
        air, haze, _ = _densities(self._eye).tolist()
        red, green, blue = (air * self._coefficients()[0] @ _TO_RGB / _TO_RGB.sum(axis=0)).tolist()
        haze *= _HAZE * self.haze
        return Gases((red, green, blue), (haze, haze, haze), _HAZE_ANISOTROPY)

    @property
    def _eye(self) -> Floats:
        return np.array(_EARTH + min(max(self.altitude, 1.0), _SPACE - _EARTH - 1.0))

    def _coefficients(self) -> Floats:
        """(air, haze, ozone) by band."""
        blueness = 550.0 / _NANOMETRES
        chappuis = np.exp(-0.5 * ((_NANOMETRES - 595.0) / 55.0) ** 2)
        air, haze = _AIR * blueness**4, _HAZE * blueness**_HAZE_BLUENESS
        return np.array([air * self.air, haze * self.haze, _OZONE * chappuis * self.ozone])

    def _sunlight(self, radius: Floats, rise: Floats) -> Floats:
        """What arrives at these distances from the Earth's centre, where the sun's elevation has this sine."""
        _, radii, steps, is_grounded = _march(radius, rise, 12)
        depth = (_densities(radii) * steps[..., None]).sum(-2) @ self._coefficients()
        return np.asarray(_BRIGHTNESS * _SUNLIGHT * np.exp(-depth) * ~is_grounded[..., None])

    def radiance(self, elevations: Floats, azimuths: Floats) -> Floats:
        """(elevations, azimuths, RGB), with azimuths measured from the sun's."""
        coefficients = self._coefficients()
        # Cycles smears the horizon downward.
        fade, elevations = np.clip(1 + 2.5 * elevations, 0, 1) ** 3, np.maximum(elevations, 0.0)
        rises = np.sin(elevations)
        distances, radii, steps, _ = _march(self._eye, rises, 20)
        amounts = _densities(radii) * steps[..., None]
        depths = np.maximum(amounts @ coefficients, 1e-12)
        seen = np.exp(depths - depths.cumsum(1)) * -np.expm1(-depths) / depths

        toward_sun = rises[:, None] * sin(self.elevation) + np.outer(np.cos(elevations), np.cos(azimuths)) * cos(
            self.elevation
        )
        sun_rises = (self._eye * sin(self.elevation) + distances[:, None] * toward_sun[..., None]) / radii[:, None]
        light = self._sunlight(radii[:, None], sun_rises)
        air, haze = (amounts[..., index, None] * coefficients[index] * seen for index in range(2))
        g, peak = _HAZE_ANISOTROPY, 1 + toward_sun[..., None] ** 2
        haze_phase = (
            3 / (8 * pi) * (1 - g * g) / (2 + g * g) * peak / (1 + g * g - 2 * g * toward_sun[..., None]) ** 1.5
        )
        spectra = 3 / (16 * pi) * peak * (light * air[:, None]).sum(2) + 0.9 * haze_phase * (light * haze[:, None]).sum(
            2
        )
        return np.maximum(spectra @ _TO_RGB, 0.0) * fade[:, None, None]


@lru_cache(maxsize=4)
def sky_table(atmosphere: Atmosphere) -> Floats:
    """Columns go from the sun's side to the far one. Rows go up, by the square root of the elevation."""
    heights = (np.arange(ROWS) + 0.5) / ROWS * 2 - 1
    rgb = atmosphere.radiance(heights * np.abs(heights) * pi / 2, (np.arange(COLUMNS) + 0.5) / COLUMNS * pi)
    return np.dstack([rgb, np.ones((ROWS, COLUMNS))])


def _march(radius: Floats, rise: Floats, count: int) -> tuple[Floats, Floats, Floats, np.ndarray]:
    """Steps to space or the ground, short at first: their distances, radii and lengths, and which rays land."""
    along = radius * rise
    gap = along * along - radius * radius
    is_grounded = (rise < 0) & (gap + _EARTH**2 > 0)
    length = np.where(is_grounded, -np.sqrt(np.abs(gap + _EARTH**2)), np.sqrt(np.abs(gap + _SPACE**2))) - along
    edges = np.linspace(0, 1, count + 1) ** 2
    distances = length[..., None] * (edges[1:] + edges[:-1]) / 2
    radii = np.sqrt((radius * radius)[..., None] + distances * (distances + 2 * along[..., None]))
    return distances, radii, length[..., None] * np.diff(edges), is_grounded


def _densities(radii: Floats) -> Floats:
    height = np.maximum(radii - _EARTH, 0.0)
    ozone = np.maximum(1 - np.abs(height - 25e3) / 15e3, 0)
    return np.stack([*(np.exp(-height / each) for each in SCALE_HEIGHTS), ozone], -1)
