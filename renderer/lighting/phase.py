"""The phase function that all fog shares, where that is not Henyey-Greenstein."""

from math import cos, exp, log, sin

import numpy as np

from ...scene.materials import Draine, FournierForand, Mie
from ...scene.settings import Settings
from ..device import Binding

_LEAST_DELTA_GAP = 0.01  # from the pole at 1, as in phase.glsl


def phase_binding(settings: Settings) -> Binding:
    """For common/phase.glsl."""
    match Mie(settings.droplet_size) if settings.droplet_size else settings.phase:
        case Mie(diameter):
            return Binding({"droplet_fit": droplet_fit(diameter)}, {"DROPLETS": 1})
        case Draine(g, alpha):
            return Binding({"droplet_fit": (0, g, alpha, 1)}, {"DROPLETS": 1})
        case FournierForand(ior, backscatter):
            return Binding({"fournier_forand": _fournier_forand(ior, backscatter)}, {"FOURNIER_FORAND": 1})
    return Binding()


def _fournier_forand(ior: float, backscatter: float) -> tuple[float, float, float]:
    """Its delta at 180 degrees, its exponent, and the weight of its second term (Fournier and Jonasz 1999)."""
    deltas = np.array([0.5, 1]) * 4 / (3 * (ior - 1) ** 2)
    side, back = np.where(np.abs(deltas - 1) < _LEAST_DELTA_GAP, 1 + _LEAST_DELTA_GAP, deltas).tolist()
    exponent = -log(2 * backscatter * (side - 1) + 1) / log(side)
    return back, exponent, (back**-exponent - 1) / (4 * (back - 1))


def droplet_fit(diameter: float) -> tuple[float, float, float, float]:
    """For a diameter in micrometres: the peak's g, and Draine's g, alpha and weight.

    From Jendersie and d'Eon, "An Approximate Mie Scattering Function", 2023.
    """
    d = diameter
    if d <= 0.1:
        return 13.8 * d * d, 1.1456 * d * sin(9.29044 * d), 250.0, 0.252977 - 312.983 * d**4.3
    ln = log(d)
    if d < 1.5:
        ripple = (ln - 0.238604) * (ln + 1.00667) / (0.507522 - 0.15677 * ln)
        lobe = 0.379685 * cos(1.19692 * cos(ripple) + 1.37932 * ln + 0.0625835) + 0.344213
        return 0.862 - 0.143 * ln * ln, lobe, 250.0, 0.146209 * cos(3.38707 * ln + 2.11193) + 0.316072 + 0.0778917 * ln
    if d < 5:
        lobe = 0.500411 - 0.081287 / (-2 * ln + sin(ln) / cos(ln) + 1.27551)
        weight = 0.026914 * (ln - cos(5.68947 * (log(ln) - 0.0292149))) + 0.376475
        return 0.0604931 * log(ln) + 0.940256, lobe, 7.30354 * ln + 6.31675, weight
    return (
        exp(-0.0990567 / (d - 1.67154)),
        exp(-2.20679 / (d + 3.91029) - 0.428934),
        exp(3.62489 - 8.29288 / (d + 5.52825)),
        exp(-0.599085 / (d - 0.641583) - 0.665888),
    )
