"""Regular textures: Gradient, Wave, Checker, Brick and Magic."""

from math import pi, tau

from . import values as v
from .inputs import generated
from .noise import fractal
from .values import Value
from .vectors import texture_vector
from .walk import Node, Result, rule

_BANDS = {"X": (20, 0, 0), "Y": (0, 20, 0), "Z": (0, 0, 20), "DIAGONAL": (10, 10, 10)}
_RINGS = {"X": (0, 20, 20), "Y": (20, 0, 20), "Z": (20, 20, 0), "SPHERICAL": (20, 20, 20)}
# Each round of Magic replaces one channel by a sign times a wave of a signed sum of all three.
_MAGIC_ROUNDS = (
    (1, -1.0, v.cos, (1, -1, 1)),
    (0, 1.0, v.cos, (1, -1, -1)),
    (2, 1.0, v.sin, (-1, -1, -1)),
    (0, -1.0, v.cos, (-1, 1, -1)),
    (1, -1.0, v.sin, (-1, 1, 1)),
    (1, -1.0, v.cos, (-1, 1, 1)),
    (0, 1.0, v.cos, (1, 1, 1)),
    (2, 1.0, v.sin, (1, 1, -1)),
    (0, -1.0, v.cos, (-1, -1, 1)),
    (1, -1.0, v.sin, (1, -1, 1)),
)


def _point(node: Node) -> Value:
    return texture_vector(node, generated(node.walk))


def _off_grid(point: Value) -> Value:
    """Cycles' nudge, which keeps a face that lies on a whole number from flickering."""
    return (point + 0.000001) * 0.999999


@rule("TexGradient")
def _gradient(node: Node) -> Result:
    point, kind = _point(node), node.settings.gradient_type
    if kind == "DIAGONAL":
        ramp = 0.5 * (point[0] + point[1])
    elif kind == "RADIAL":
        ramp = v.atan2(point[1], point[0]) * (1 / tau) + 0.5
    else:
        ramp = 0.999999 - v.length(point) if "SPHER" in kind else point[0]
    ramp = v.saturate(ramp)
    return ramp * ramp if "QUADRATIC" in kind else v.smooth(ramp) if kind == "EASING" else ramp


@rule("TexWave")
def _wave(node: Node) -> Result:
    settings, point = node.settings, _off_grid(_point(node) * node["Scale"])
    if settings.wave_type == "BANDS":
        phase = v.dot(point, v.literal(*_BANDS[settings.bands_direction]))
    else:
        phase = v.length(point * v.literal(*_RINGS[settings.rings_direction]))
    distortion = node["Distortion"]
    shape = v.combine(v.select(distortion, v.clamp(node["Detail"], 0.0, 15.0), 0.0), node["Detail Roughness"], 2.0)
    wobble = 2.0 * fractal(point * node["Detail Scale"], shape) - 1.0
    phase += node["Phase Offset"] + distortion * wobble
    if settings.wave_profile == "SIN":
        return 0.5 - 0.5 * v.cos(phase)
    turns = phase * (1 / tau)
    return v.fract(turns) if settings.wave_profile == "SAW" else 2.0 * v.absolute(turns - v.floor(turns + 0.5))


@rule("TexChecker")
def _checker(node: Node) -> Result:
    cell = v.floor(_off_grid(_point(node) * node["Scale"]))
    is_odd = v.less(0.25, v.fract(0.5 * v.dot(cell, v.ONE)))
    return {"Color": v.mix(node["Color2"], node["Color1"], is_odd), "Fac": is_odd}


@rule("TexBrick")
def _brick(node: Node) -> Result:
    settings = node.settings
    size = v.combine(node["Brick Width"], node["Row Height"], 0.0)
    rows = v.uniform((settings.offset, settings.offset_frequency, settings.squash, settings.squash_frequency))
    brick = v.call("vec3", "node_brick", _point(node) * node["Scale"], size, rows, needs=v.include("brick"))
    tint, inset = v.saturate(brick[0] + node["Bias"]), brick[1]
    width, softness = node["Mortar Size"], node["Mortar Smooth"]
    mortar = v.less(inset, width) * v.select(softness, v.smooth(v.saturate((1.0 - inset / width) / softness)), 1.0)
    return {"Color": v.mix(v.mix(node["Color1"], node["Color2"], tint), node["Mortar"], mortar), "Fac": mortar}


@rule("TexMagic")
def _magic(node: Node) -> Result:
    point, distortion, depth = _point(node) * node["Scale"], node["Distortion"], node.settings.turbulence_depth
    point = 5.0 * (point - tau * v.trunc(point * (0.5 / pi)))
    x, y, z = point.xyz
    channels = [v.sin(x + y + z), v.cos(y - x - z), -v.cos(z - x - y)]
    if depth:
        channels = [channel * distortion for channel in channels]
    for index, sign, wave, signs in _MAGIC_ROUNDS[:depth]:
        channels[index] = wave(v.dot(v.combine(*channels), v.literal(*signs))) * (sign * distortion)
    color = 0.5 - v.combine(*channels) / v.select(distortion, 2.0 * distortion, 1.0)
    return {"Color": color, "Fac": v.mean(color)}
