"""Volume shaders."""

from collections.abc import Callable
from math import pi

import numpy as np

from ...scene.materials import Draine, FournierForand, Mie, Phase
from ...scene.voxels import GLOW
from .closures import Closure, Lobe
from .inputs import grid
from .spectrum import blackbody
from .values import ONE, ZERO, Value, exp, less, literal, maximum, mean, mix, select, sqrt, uniform
from .walk import Node, Result, Walk, rule

_STEFAN_BOLTZMANN = 5.670373e-14 / pi  # as radiance, and scaled by a millionth as in Cycles
# With the sockets that each takes, and the range in which it is defined.
_PHASES: dict[str, tuple[Callable[..., Phase], dict[str, tuple[float, float]]]] = {
    "RAYLEIGH": (lambda: Draine(0.0, 1.0), {}),
    "DRAINE": (Draine, {"Anisotropy": (-0.99, 0.99), "Alpha": (0, 1e6)}),
    "MIE": (Mie, {"Diameter": (0, 50)}),
    "FOURNIER_FORAND": (FournierForand, {"IOR": (1.001, 100), "Backscatter": (1e-3, 0.499)}),
}


def default_smoke(walk: Walk) -> Closure:
    """For a Volume object with no material."""
    density = maximum(mean(grid(walk, "density") or ONE), 0.0)
    return {Lobe(extinction=density, scattering=density * literal(0.5)): ONE}


@rule("VolumePrincipled")
def _principled(node: Node) -> Result:
    def voxels(name: str) -> Value:
        socket = node.socket(f"{name} Attribute")
        return (grid(node.walk, socket.default_value) if socket else None) or ONE

    density = maximum(node["Density"], 0.0) * maximum(mean(voxels("Density")), 0.0)
    color = node["Color"] * voxels("Color")
    if not (color.is_zero or density.is_zero):
        node.walk.phases.add(None)
    absorption = maximum(1.0 - color, 0.0) * maximum(1.0 - sqrt(node["Absorption Color"]), 0.0)
    emission = maximum(node["Emission Strength"], 0.0) * node["Emission Color"]

    heat = node["Blackbody Intensity"]
    if heat.is_zero:  # spares loading the temperature grid
        emission += uniform((0, 0, 0))
    else:
        socket, kelvin = node.socket("Temperature Attribute"), maximum(node["Temperature"], 0.0)
        glow = grid(node.walk, socket.default_value + GLOW) if socket else None
        if not glow:
            kelvin *= maximum(mean(voxels("Temperature")), 0.0)
        squared = kelvin * kelvin
        fourth = squared * squared
        if glow:
            fourth, kelvin = fourth * glow[0], kelvin * glow[1] / maximum(glow[0], 1e-30)
        power = maximum(mix(1.0, fourth, heat), 0.0) * less(0.0, heat) * _STEFAN_BOLTZMANN
        emission += power * node["Blackbody Tint"] * blackbody(kelvin)
    return Lobe(
        extinction=(color + absorption) * density,
        scattering=color * density,
        emission=emission,
        anisotropy=node["Anisotropy"],
    )


@rule("VolumeScatter")
def _scatter(node: Node) -> Result:
    scattering = node["Color"] * maximum(node["Density"], 0.0)
    return Lobe(extinction=scattering, scattering=scattering, anisotropy=_anisotropy(node))


@rule("VolumeAbsorption")
def _absorption(node: Node) -> Result:
    return Lobe(extinction=(1.0 - node["Color"]) * maximum(node["Density"], 0.0))


@rule("VolumeCoefficients")
def _coefficients(node: Node) -> Result:
    scattering = node["Scatter Coefficients"]
    return Lobe(
        extinction=scattering + node["Absorption Coefficients"],
        scattering=scattering,
        emission=node["Emission Coefficients"],
        anisotropy=_anisotropy(node),
    )


def _anisotropy(node: Node) -> Value:
    """Of the nearest Henyey-Greenstein. It notes the node's own phase function too."""
    kind = getattr(node.settings, "phase", "HENYEY_GREENSTEIN")
    node.walk.phases.add(_phase(node, kind))
    if kind in {"HENYEY_GREENSTEIN", "DRAINE"}:
        return node["Anisotropy"]
    if kind == "MIE":  # the mean cosine rises from none for the finest haze to about 0.85 for droplets
        return 0.85 * (1.0 - exp(-3.0 * maximum(node["Diameter"], 0.0)))
    if kind == "FOURNIER_FORAND":  # about the same share goes backward
        back = maximum(node["Backscatter"], 1e-3)
        return select(less(back, 0.5), (1.0 - 2.0 * back) / (1.0 + 2.0 * back), ZERO)
    return ZERO


def _phase(node: Node, kind: str) -> Phase | None:
    if kind not in _PHASES:
        return None
    make, ranges = _PHASES[kind]
    numbers = []
    for name, (low, high) in ranges.items():
        if (data := node[name].data) is None:
            node.warn(f"has a phase function whose {name} varies, and is drawn as the nearest Henyey-Greenstein")
            return None
        numbers.append(float(np.clip(np.nan_to_num(data).mean(), low, high)))
    return make(*numbers)
