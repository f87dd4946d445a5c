"""Volume shaders."""

from math import pi

from ...scene.voxels import GLOW
from .closures import Closure, Lobe
from .inputs import grid
from .spectrum import blackbody
from .values import ONE, ZERO, Value, exp, less, literal, maximum, mean, mix, select, sqrt, uniform
from .walk import Node, Result, Walk, rule

_STEFAN_BOLTZMANN = 5.670373e-14 / pi  # as radiance, and scaled by a millionth as in Cycles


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
    phase = getattr(node.settings, "phase", "HENYEY_GREENSTEIN")
    if phase == "HENYEY_GREENSTEIN":
        return node["Anisotropy"]
    node.warn("has a phase function that is drawn as the nearest Henyey-Greenstein")
    if phase == "DRAINE":
        return node["Anisotropy"]
    if phase == "MIE":  # the mean cosine rises from none for the finest haze to about 0.85 for droplets
        return 0.85 * (1.0 - exp(-3.0 * maximum(node["Diameter"], 0.0)))
    if phase == "FOURNIER_FORAND":  # about the same share goes backward
        back = maximum(node["Backscatter"], 1e-3)
        return select(less(back, 0.5), (1.0 - 2.0 * back) / (1.0 + 2.0 * back), ZERO)
    return ZERO
