"""Nodes that mix and adjust colours."""

from collections.abc import Callable

from . import values as v
from .values import Value, mix
from .walk import Node, Result, rule

Triple = tuple[Value, Value, Value]
_HUE_OFFSETS = v.literal(1, 2 / 3, 1 / 3)


def _hue_and_range(color: Value) -> Triple:
    """The hue, and the lowest and highest channel."""
    red, green, blue = color.xyz
    low, high = v.minimum(v.minimum(red, green), blue), v.maximum(v.maximum(red, green), blue)
    span = high - low
    not_red = v.select(v.less(green, high), 4.0 + (red - green) / span, 2.0 + (blue - red) / span)
    return v.fract(v.select(v.less(red, high), not_red, (green - blue) / span) * (1 / 6)), low, high


def _pure(hue: Value) -> Value:
    return v.saturate(v.absolute(v.fract(hue + _HUE_OFFSETS) * 6.0 - 3.0) - 1.0)


def to_hsv(color: Value) -> Triple:
    hue, low, high = _hue_and_range(color)
    return hue, (high - low) / high, high


def from_hsv(hue: Value, saturation: Value, value: Value) -> Value:
    return value * mix(1.0, _pure(hue), saturation)


def _to_hsl(color: Value) -> Triple:
    hue, low, high = _hue_and_range(color)
    lightness = v.minimum(0.5 * (low + high), 1.0)
    return hue, (high - low) / v.select(v.less(0.5, lightness), 2.0 - low - high, low + high), lightness


def _from_hsl(hue: Value, saturation: Value, lightness: Value) -> Value:
    chroma = (1.0 - v.absolute(2.0 * lightness - 1.0)) * saturation
    return (_pure(v.saturate(hue)) - 0.5) * chroma + lightness


def _screen(a: Value, b: Value) -> Value:
    return 1.0 - (1.0 - a) * (1.0 - b)


def _dodge(a: Value, b: Value, share: Value) -> Value:
    room = 1.0 - share * b
    return v.select(a, v.select(v.less(0.0, room), v.minimum(a / room, 1.0), 1.0), 0.0)


def _burn(a: Value, b: Value, share: Value) -> Value:
    room = mix(1.0, b, share)
    return v.less(0.0, room) * v.saturate(1.0 - (1.0 - a) / room)


def _recolored(a: Value, b: Value, with_saturation: bool) -> Value:
    (_, saturation, value), (hue, other_saturation, _) = to_hsv(a), to_hsv(b)
    return v.select(other_saturation, from_hsv(hue, other_saturation if with_saturation else saturation, value), a)


def _saturation(a: Value, b: Value) -> Value:
    hue, saturation, value = to_hsv(a)
    return v.select(saturation, from_hsv(hue, to_hsv(b)[1], value), a)


# What each mode gives at a factor of 1. The factor fades from the first colour to that.
_BLENDS: dict[str, Callable[[Value, Value], Value]] = {
    "MIX": lambda a, b: b,
    "DARKEN": v.minimum,
    "MULTIPLY": lambda a, b: a * b,
    "LIGHTEN": v.maximum,
    "SCREEN": _screen,
    "ADD": lambda a, b: a + b,
    "OVERLAY": lambda a, b: v.select(v.less(a, 0.5), 2.0 * a * b, 1.0 - 2.0 * (1.0 - a) * (1.0 - b)),
    "SOFT_LIGHT": lambda a, b: (1.0 - a) * a * b + a * _screen(a, b),
    "LINEAR_LIGHT": lambda a, b: a + 2.0 * b - 1.0,
    "DIFFERENCE": lambda a, b: v.absolute(a - b),
    "EXCLUSION": lambda a, b: a + b - 2.0 * a * b,
    "SUBTRACT": lambda a, b: a - b,
    "DIVIDE": lambda a, b: v.select(b, a / b, a),
    "HUE": lambda a, b: _recolored(a, b, with_saturation=False),
    "SATURATION": _saturation,
    "COLOR": lambda a, b: _recolored(a, b, with_saturation=True),
    "VALUE": lambda a, b: from_hsv(*to_hsv(a)[:2], to_hsv(b)[2]),
}


def _blended(mode: str, a: Value, b: Value, share: Value, clamps: bool) -> Value:
    if mode in ("DODGE", "BURN"):
        result = (_dodge if mode == "DODGE" else _burn)(a, b, share)
    else:
        result = mix(a, _BLENDS[mode](a, b), share)
    if mode == "EXCLUSION":
        result = v.maximum(result, 0.0)
    return v.saturate(result) if clamps else result


@rule("Mix")
def _mix(node: Node) -> Result:
    settings = node.settings
    kind = {"VECTOR": "Vector", "RGBA": "Color"}.get(settings.data_type, "Float")
    share = node["Factor_Vector" if kind == "Vector" and settings.factor_mode == "NON_UNIFORM" else "Factor_Float"]
    share = v.saturate(share) if settings.clamp_factor else share
    a, b = node[f"A_{kind}"], node[f"B_{kind}"]
    return _blended(settings.blend_type, a, b, share, settings.clamp_result) if kind == "Color" else mix(a, b, share)


@rule("MixRGB")
def _old_mix(node: Node) -> Result:
    return _blended(node.settings.blend_type, node[1], node[2], v.saturate(node[0]), node.settings.use_clamp)


def _mode(node: Node) -> str:
    return getattr(node.settings, "mode", node.settings.bl_idname[-3:])


@rule("SeparateColor", "SeparateRGB", "SeparateHSV")
def _separate(node: Node) -> Result:
    color, mode = node[0], _mode(node)
    parts = to_hsv(color) if mode == "HSV" else _to_hsl(color) if mode == "HSL" else color.xyz
    return {output.identifier: part for output, part in zip(node.settings.outputs, parts, strict=True)}


@rule("CombineColor", "CombineRGB", "CombineHSV")
def _combine(node: Node) -> Result:
    join = {"HSV": from_hsv, "HSL": _from_hsl}.get(_mode(node), v.combine)
    return join(node[0], node[1], node[2])


@rule("HueSaturation")
def _hue_saturation(node: Node) -> Result:
    color = node["Color"]
    hue, saturation, value = to_hsv(color)
    shifted = from_hsv(hue + node["Hue"] + 0.5, v.saturate(saturation * node["Saturation"]), value * node["Value"])
    return v.maximum(mix(color, shifted, node["Fac"]), 0.0)


@rule("Invert")
def _invert(node: Node) -> Result:
    color = node["Color"]
    return mix(color, 1.0 - color, node["Fac"])


@rule("Gamma")
def _gamma(node: Node) -> Result:
    color, gamma = node["Color"], node["Gamma"]
    return v.select(gamma, v.positive_power(color, gamma) + v.minimum(color, 0.0), 1.0)


@rule("BrightContrast")
def _brightness_contrast(node: Node) -> Result:
    contrast = node[2]
    return v.maximum(node[0] * (1.0 + contrast) + (node[1] - 0.5 * contrast), 0.0)


@rule("RGBToBW")
def _to_grey(node: Node) -> Result:
    return v.luminance(node[0])
