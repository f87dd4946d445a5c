"""Expressions that work themselves out where they can, and become GLSL where they cannot.

A node is written once, in these operations. What depends only on sockets folds to a constant here, so uniform
fog stays a Medium and a shader gets one uniform where the tree has ten nodes.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Union

import numpy as np

from ...scene.arrays import Floats

Operand = Union["Value", float]

_serials = count()
_TYPES = {1: "float", 3: "vec3", 4: "vec4"}


@dataclass(frozen=True, eq=False)
class Operation:
    code: str  # GLSL with {0}, {1}... for the arguments, {type} for the result's type and {slot} for the resource
    fold: Callable[..., Floats] | None = None  # the same in numpy, on arrays whose last axis is the components
    type: str | None = None  # None works per component, and widens floats to match vectors
    needs: tuple[str, ...] = ()  # the #include lines and definitions that must come first
    is_stepped: bool = False  # gives one of a few values, whatever it is given


class Value:
    """A constant, which has `data`, or an operation on other values.

    Constants from sockets become uniforms, and never change the shape of an expression. Literals belong to a formula.
    """

    __slots__ = ("arguments", "data", "is_literal", "is_zero", "operation", "resource", "serial", "type")

    def __init__(
        self,
        type: str,
        data: Floats | None = None,
        is_literal: bool = False,
        operation: Operation | None = None,
        arguments: tuple["Value", ...] = (),
        resource: object = None,
    ) -> None:
        self.type, self.data, self.is_literal = type, data, is_literal
        self.operation, self.arguments, self.resource = operation, arguments, resource
        self.is_zero = data is not None and not np.count_nonzero(data)  # known to be zero everywhere
        self.serial = next(_serials)

    def __add__(self, other: Operand) -> "Value":
        other = as_value(other)
        if other is ZERO or self is ZERO:
            return self if other is ZERO else other
        total = apply(_ADD, self, other)
        total.is_zero |= self.is_zero and other.is_zero
        return total

    def __mul__(self, other: Operand) -> "Value":
        other = as_value(other)
        if (other is ZERO or self is ZERO) and self.type == other.type:  # a vector must stay one
            return ZERO
        if other is ONE or self is ONE:
            return self if other is ONE else other
        product = apply(_MULTIPLY, self, other)
        product.is_zero |= self.is_zero or other.is_zero
        return product

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Operand) -> "Value":
        return apply(_SUBTRACT, self, other)

    def __rsub__(self, other: Operand) -> "Value":
        return apply(_SUBTRACT, other, self)

    def __neg__(self) -> "Value":
        return self * -1.0

    def __truediv__(self, other: Operand) -> "Value":
        """Zero where the divisor is, as in all of Blender's nodes."""
        return apply(_DIVIDE, self, other)

    def __getitem__(self, index: int) -> "Value":
        return self if self.type == "float" else apply(_COMPONENTS[index], self)

    @property
    def xyz(self) -> tuple["Value", "Value", "Value"]:
        return self[0], self[1], self[2]

    @property
    def rgb(self) -> "Value":
        """Of a vec4."""
        return apply(_RGB, self)


def uniform(numbers: Iterable[float] | float) -> Value:
    data = np.array(numbers, float, ndmin=1)
    return Value(_TYPES[len(data)], data)


def literal(*numbers: float) -> Value:
    return Value(_TYPES[len(numbers)], np.array(numbers, float), True)


ZERO, ONE = literal(0.0), literal(1.0)
_literals = {0.0: ZERO, 1.0: ONE}


def as_value(operand: Operand) -> Value:
    if isinstance(operand, Value):
        return operand
    return _literals.get(operand) or _literals.setdefault(operand, literal(operand))


def apply(operation: Operation, *operands: Operand, resource: object = None) -> Value:
    arguments = tuple([operand if type(operand) is Value else as_value(operand) for operand in operands])
    result_type = operation.type or max([argument.type for argument in arguments])  # "vec3" sorts after "float"
    constants = [argument.data for argument in arguments if argument.data is not None]
    if operation.fold and len(constants) == len(arguments):
        return Value(result_type, operation.fold(*constants), all(argument.is_literal for argument in arguments))
    return Value(result_type, None, False, operation, arguments, resource)


def call(type: str, function: str, *operands: Operand, needs: tuple[str, ...]) -> Value:
    """A GLSL function that has no twin in numpy."""
    places = ", ".join(f"{{{index}}}" for index in range(len(operands)))
    return apply(Operation(f"{function}({places})", None, type, needs), *operands)


def include(name: str) -> tuple[str, ...]:
    return (f'#include "nodes/{name}.glsl"',)


def upstream(roots: Iterable[Value]) -> list[Value]:
    """The operations that these values depend on, themselves included, each after its arguments."""
    found: set[Value] = set()
    pending = list(roots)
    while pending:
        value = pending.pop()
        if value.operation and value not in found:
            found.add(value)
            pending += value.arguments
    return sorted(found, key=lambda value: value.serial)


def _function(
    code: str, fold: Callable[..., Floats], type: str | None = None, is_stepped: bool = False
) -> Callable[..., Value]:
    operation = Operation(code, fold, type, is_stepped=is_stepped)
    return lambda *operands: apply(operation, *operands)


def _component(index: int) -> Operation:
    return Operation("{0}." + "xyzw"[index], lambda a: a[..., index : index + 1], "float")


_ADD = Operation("{0} + {1}", np.add)
_SUBTRACT = Operation("{0} - {1}", np.subtract)
_MULTIPLY = Operation("{0} * {1}", np.multiply)
_DIVIDE = Operation("node_divide({0}, {1})", lambda a, b: np.where(b != 0, a / b, 0.0))
_COMPONENTS = [_component(index) for index in range(4)]
_RGB = Operation("{0}.rgb", lambda a: a[..., :3], "vec3")
_LARGEST_EXPONENT = 80.0  # e to this still fits a 32-bit float

minimum = _function("min({0}, {1})", np.minimum)
maximum = _function("max({0}, {1})", np.maximum)
saturate = _function("clamp({0}, 0.0, 1.0)", lambda a: np.minimum(np.maximum(a, 0.0), 1.0))
absolute = _function("abs({0})", np.abs)
sign = _function("sign({0})", np.sign, is_stepped=True)
floor = _function("floor({0})", np.floor, is_stepped=True)
trunc = _function("trunc({0})", np.trunc, is_stepped=True)
fract = _function("fract({0})", lambda a: a - np.floor(a))
sqrt = _function("sqrt(max({0}, 0.0))", lambda a: np.sqrt(np.maximum(a, 0.0)))
exp = _function(f"exp(min({{0}}, {_LARGEST_EXPONENT}))", lambda a: np.exp(np.minimum(a, _LARGEST_EXPONENT)))
log = _function("log(max({0}, 1e-37))", lambda a: np.log(np.maximum(a, 1e-37)))
sin = _function("sin({0})", np.sin)
cos = _function("cos({0})", np.cos)
tan = _function("tan({0})", np.tan)
acos = _function("node_acos({0})", lambda a: np.arccos(np.clip(a, -1.0, 1.0)), "float")
atan2 = _function("node_atan2({0}, {1})", np.arctan2, "float")
less = _function("1.0 - step({1}, {0})", lambda a, b: 1.0 - np.heaviside(a - b, 1.0), is_stepped=True)
select = _function("node_select({0}, {1}, {2})", lambda test, a, b: np.where(test != 0, a, b))  # a where test isn't 0
combine = _function("vec3({0}, {1}, {2})", lambda *parts: np.concatenate(np.broadcast_arrays(*parts), -1), "vec3")
widen = _function("vec3({0})", lambda a: a.repeat(3, -1), "vec3")
_dot = _function("dot({0}, {1})", lambda a, b: (a * b).sum(-1, keepdims=True), "float")
_cross = _function("cross({0}, {1})", np.cross, "vec3")


def vector(value: Value) -> Value:
    return widen(value) if value.type == "float" else value


def dot(a: Value, b: Value) -> Value:
    return _dot(vector(a), vector(b))


def cross(a: Value, b: Value) -> Value:
    return _cross(vector(a), vector(b))


def length(a: Value) -> Value:
    return sqrt(dot(a, a))


def normalize(a: Value) -> Value:
    return a / length(a)


_THIRDS = literal(1 / 3, 1 / 3, 1 / 3)
_LUMINANCE = literal(0.2126729, 0.7151522, 0.0721750)  # Rec. 709


def mean(a: Value) -> Value:
    return a if a.type == "float" else dot(a, _THIRDS)


def luminance(color: Value) -> Value:
    return color if color.type == "float" else dot(color, _LUMINANCE)


def mix(a: Operand, b: Operand, share: Value) -> Value:
    return (1.0 - share) * a + share * b


def clamp(a: Value, low: Operand, high: Operand) -> Value:
    return minimum(maximum(a, low), high)


def positive_power(base: Value, exponent: Operand) -> Value:
    """0 where the base is not positive."""
    return less(0.0, base) * exp(log(base) * exponent)


def smooth(share: Value) -> Value:
    return share * share * (3.0 - 2.0 * share)
