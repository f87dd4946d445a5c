"""The colours of hot bodies and of single wavelengths, in linear Rec. 709."""

from functools import cache

import numpy as np

from ...scene.arrays import Floats
from .ramps import TABLE_SIZE, lookup
from .values import ONE, Value, less, maximum
from .walk import Node, Result, rule

_COOLEST, _HOTTEST = 800.0, 12000.0  # kelvin; Cycles holds the colour beyond these
_VIOLET, _RED = 380.0, 780.0  # nanometres
XYZ_TO_RGB = np.array(
    [[3.2404542, -1.5371385, -0.4985314], [-0.969266, 1.8760108, 0.041556], [0.0556434, -0.2040259, 1.0572252]]
)
# The CIE 1931 observer as lopsided Gaussians: height, peak, and inverse width below and above it.
# Wyman, Sloan and Shirley, "Simple Analytic Approximations to the CIE XYZ Color Matching Functions", 2013.
_OBSERVER = (
    ((0.362, 442.0, 0.0624, 0.0374), (1.056, 599.8, 0.0264, 0.0323), (-0.065, 501.1, 0.0490, 0.0382)),
    ((0.821, 568.8, 0.0213, 0.0247), (0.286, 530.9, 0.0613, 0.0322)),
    ((1.217, 437.0, 0.0845, 0.0278), (0.681, 459.0, 0.0385, 0.0725)),
)
WAVELENGTHS = np.linspace(_VIOLET, _RED, TABLE_SIZE)
_TAIL = 640.0  # past this the observer falls off exponentially, and far slower than a Gaussian


def blackbody(kelvin: Value) -> Value:
    """With a luminance of 1. The table is even in 1 / temperature, as the change of colour nearly is."""
    place = (1 / _COOLEST - ONE / maximum(kelvin, _COOLEST)) * (1 / (1 / _COOLEST - 1 / _HOTTEST))
    return lookup(_blackbody_table(), place).rgb


@rule("Blackbody")
def _blackbody(node: Node) -> Result:
    return blackbody(node["Temperature"])


@rule("Wavelength")
def _wavelength(node: Node) -> Result:
    nanometres = node["Wavelength"]
    color = lookup(_wavelength_table(), (nanometres - _VIOLET) * (1 / (_RED - _VIOLET))).rgb
    return color * (1.0 - less(nanometres, _VIOLET)) * less(nanometres, _RED)


def planck(coldness: Floats | float, nanometres: Floats) -> Floats:
    """A hot body's spectrum, to no scale. `coldness` is 1 / kelvin."""
    return np.asarray(nanometres**-5 / np.expm1(1.4388e7 * coldness / nanometres))


def observer() -> Floats:
    """XYZ at each of WAVELENGTHS."""

    def gaussian(height: float, peak: float, below: float, above: float) -> Floats:
        offsets = np.minimum(WAVELENGTHS, _TAIL) - peak
        return height * np.exp(-0.5 * (offsets * np.where(offsets < 0, below, above)) ** 2)

    xyz = np.stack([sum(gaussian(*lobe) for lobe in lobes) for lobes in _OBSERVER], axis=1)
    beyond = np.maximum(WAVELENGTHS - _TAIL, 0.0)
    xyz *= np.exp(-0.072 * beyond + 0.75 * (1 - np.exp(-beyond / 22)))[:, None]
    # The reddest light tends to one hue.
    xyz[:, 1] *= 1 - 0.08 * (1 - np.exp(-beyond / 18))
    return xyz


def _as_table(xyz: Floats) -> Floats:
    return np.pad(np.maximum(xyz @ XYZ_TO_RGB.T, 0.0), ((0, 0), (0, 1)), constant_values=1.0)


@cache
def _blackbody_table() -> Floats:
    coldness = np.linspace(1 / _COOLEST, 1 / _HOTTEST, TABLE_SIZE)[:, None]
    xyz = planck(coldness, WAVELENGTHS) @ observer()
    return _as_table(xyz / xyz[:, 1:2])


@cache
def _wavelength_table() -> Floats:
    return _as_table(observer() / 2.52)  # Cycles' scale
