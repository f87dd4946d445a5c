"""Math, Clamp and Map Range."""

from collections.abc import Callable
from math import pi

from . import values as v
from .values import ONE, Value
from .walk import Node, Result, rule


def power(a: Value, b: Value) -> Value:
    """A negative number has only whole powers."""
    odd = 2.0 * v.fract(0.5 * b)
    signs = v.select(v.less(a, 0.0), v.select(v.fract(b), 0.0, 1.0 - 2.0 * odd), 1.0)
    return v.select(b, signs * v.positive_power(v.absolute(a), b), 1.0)


def modulo(a: Value, b: Value) -> Value:
    return v.select(b, a - b * v.trunc(a / b), 0.0)


def wrap(a: Value, high: Value, low: Value) -> Value:
    span = high - low
    return v.select(span, a - span * v.floor((a - low) / span), low)


def _smooth_minimum(a: Value, b: Value, reach: Value) -> Value:
    overlap = v.maximum(reach - v.absolute(a - b), 0.0) / reach
    return v.minimum(a, b) - overlap * overlap * overlap * reach * (1 / 6)


# These mean the same in Math and, per component, in Vector Math.
SHARED: dict[str, Callable[[Value, Value, Value], Value]] = {
    "ADD": lambda a, b, c: a + b,
    "SUBTRACT": lambda a, b, c: a - b,
    "MULTIPLY": lambda a, b, c: a * b,
    "DIVIDE": lambda a, b, c: a / b,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "POWER": lambda a, b, c: power(a, b),
    "ABSOLUTE": lambda a, b, c: v.absolute(a),
    "MINIMUM": lambda a, b, c: v.minimum(a, b),
    "MAXIMUM": lambda a, b, c: v.maximum(a, b),
    "SIGN": lambda a, b, c: v.sign(a),
    "ROUND": lambda a, b, c: v.floor(a + 0.5),
    "FLOOR": lambda a, b, c: v.floor(a),
    "CEIL": lambda a, b, c: -v.floor(-a),
    "MODULO": lambda a, b, c: modulo(a, b),
    "WRAP": wrap,
    "SNAP": lambda a, b, c: v.floor(a / b) * b,
    "SINE": lambda a, b, c: v.sin(a),
    "COSINE": lambda a, b, c: v.cos(a),
    "TANGENT": lambda a, b, c: v.tan(a),
}
_MATH: dict[str, Callable[[Value, Value, Value], Value]] = SHARED | {
    "LOGARITHM": lambda a, b, c: v.less(0.0, v.minimum(a, b)) * v.log(a) / v.log(b),
    "SQRT": lambda a, b, c: v.sqrt(a),
    "INVERSE_SQRT": lambda a, b, c: ONE / v.sqrt(a),
    "EXPONENT": lambda a, b, c: v.exp(a),
    "LESS_THAN": lambda a, b, c: v.less(a, b),
    "GREATER_THAN": lambda a, b, c: v.less(b, a),
    "COMPARE": lambda a, b, c: 1.0 - v.less(v.maximum(c, 1.1920929e-7), v.absolute(a - b)),
    "SMOOTH_MIN": _smooth_minimum,
    "SMOOTH_MAX": lambda a, b, c: -_smooth_minimum(-a, -b, c),
    "TRUNC": lambda a, b, c: v.trunc(a),
    "FRACT": lambda a, b, c: v.fract(a),
    "FLOORED_MODULO": lambda a, b, c: v.select(b, a - b * v.floor(a / b), 0.0),
    "PINGPONG": lambda a, b, c: v.absolute(v.fract((a - b) / (2.0 * b)) * 2.0 * b - b),
    "ARCSINE": lambda a, b, c: pi / 2 - v.acos(a),
    "ARCCOSINE": lambda a, b, c: v.acos(a),
    "ARCTANGENT": lambda a, b, c: v.atan2(a, 1.0),
    "ARCTAN2": lambda a, b, c: v.atan2(a, b),
    "SINH": lambda a, b, c: 0.5 * (v.exp(a) - v.exp(-a)),
    "COSH": lambda a, b, c: 0.5 * (v.exp(a) + v.exp(-a)),
    "TANH": lambda a, b, c: 1.0 - 2.0 * ONE / (v.exp(2.0 * a) + 1.0),
    "RADIANS": lambda a, b, c: a * (pi / 180),
    "DEGREES": lambda a, b, c: a * (180 / pi),
}


def operate(node: Node, operations: dict[str, Callable[[Value, Value, Value], Value]]) -> Value:
    a, b, c = (node[index] if node.settings.inputs[index].enabled else v.ZERO for index in range(3))
    if operation := operations.get(node.settings.operation):
        return operation(a, b, c)
    node.warn("has an operation that is not supported, and passes its first input on")
    return a


@rule("Math")
def _math(node: Node) -> Result:
    result = operate(node, _MATH)
    return v.saturate(result) if node.settings.use_clamp else result


@rule("Clamp")
def _clamp(node: Node) -> Result:
    clamp = _between if node.settings.clamp_type == "RANGE" else v.clamp
    return clamp(node["Value"], node["Min"], node["Max"])


def _between(value: Value, one_end: Value, other_end: Value) -> Value:
    return v.clamp(value, v.minimum(one_end, other_end), v.maximum(one_end, other_end))


@rule("MapRange")
def _map_range(node: Node) -> Result:
    is_vector = node.settings.data_type == "FLOAT_VECTOR"
    value, from_min, from_max, to_min, to_max, steps = (node[index + 6 * is_vector] for index in range(6))
    span = from_max - from_min
    share = (value - from_min) * (ONE / span)
    kind = node.settings.interpolation_type
    if kind == "STEPPED":
        share = v.floor(share * (steps + 1.0)) / v.maximum(steps, 0.0)
    elif kind == "SMOOTHSTEP":
        share = v.smooth(v.saturate(share))
    elif kind == "SMOOTHERSTEP":
        share = v.saturate(share)
        share = share * share * share * (share * (share * 6.0 - 15.0) + 10.0)
    result = to_min + share * (to_max - to_min)
    if not is_vector:
        result = v.select(span, result, 0.0)
    return _between(result, to_min, to_max) if node.settings.clamp else result
