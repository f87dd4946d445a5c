"""Nodes that work on vectors."""

from collections.abc import Callable

from . import values as v
from .arithmetic import SHARED, operate
from .camera import camera_to_world, find_camera, to_camera, transformed
from .inputs import OBJECT_TO_WORLD, ORIGIN, TIMES, WORLD_TO_OBJECT
from .values import Value
from .walk import Node, Result, rule

_AXES = v.literal(1, 0, 0), v.literal(0, 1, 0), v.literal(0, 0, 1)


def _reflect(a: Value, normal: Value) -> Value:
    return a - 2.0 * v.dot(a, normal) * normal


def _refract(a: Value, normal: Value, ratio: Value) -> Value:
    cosine = v.dot(a, normal)
    squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine)
    return (1.0 - v.less(squared, 0.0)) * (ratio * a - (ratio * cosine + v.sqrt(squared)) * normal)


_VECTOR_MATH: dict[str, Callable[[Value, Value, Value], Value]] = SHARED | {
    "CROSS_PRODUCT": lambda a, b, c: v.cross(a, b),
    "PROJECT": lambda a, b, c: v.dot(a, b) / v.dot(b, b) * b,
    "REFLECT": lambda a, b, c: _reflect(a, v.normalize(b)),
    "FACEFORWARD": lambda a, b, c: a * (2.0 * v.less(v.dot(b, c), 0.0) - 1.0),
    "DOT_PRODUCT": lambda a, b, c: v.dot(a, b),
    "DISTANCE": lambda a, b, c: v.length(a - b),
    "LENGTH": lambda a, b, c: v.length(a),
    "NORMALIZE": lambda a, b, c: v.normalize(a),
    "FRACTION": lambda a, b, c: v.fract(a),
}


@rule("VectorMath")
def _vector_math(node: Node) -> Result:
    if node.settings.operation == "SCALE":
        return node[0] * node["Scale"]
    if node.settings.operation == "REFRACT":
        return _refract(node[0], v.normalize(node[1]), node["Scale"])
    return operate(node, _VECTOR_MATH)


@rule("SeparateXYZ")
def _separate(node: Node) -> Result:
    return dict(zip("XYZ", node[0].xyz, strict=True))


@rule("CombineXYZ")
def _combine(node: Node) -> Result:
    return v.combine(node[0], node[1], node[2])


def _turned(point: Value, axis: Value, angle: Value) -> Value:
    """Rodrigues' formula, about a unit axis."""
    cosine = v.cos(angle)
    return point * cosine + v.cross(axis, point) * v.sin(angle) + axis * (v.dot(axis, point) * (1.0 - cosine))


def _rotated(point: Value, euler: Value, backward: bool = False) -> Value:
    """Turns the axes rather than the point, so that a constant rotation folds to a matrix."""
    columns = list(_AXES)
    for axis, angle in zip(_AXES, euler.xyz, strict=True):
        columns = [_turned(column, axis, angle) for column in columns]
    if backward:
        return v.combine(*(v.dot(column, point) for column in columns))
    return columns[0] * point[0] + columns[1] * point[1] + columns[2] * point[2]


def _mapped(point: Value, kind: str, location: Value, rotation: Value, scale: Value) -> Value:
    if kind == "TEXTURE":
        return _rotated(point - location, rotation, backward=True) / scale
    if kind == "NORMAL":
        return v.normalize(_rotated(point / scale, rotation))
    turned = _rotated(point * scale, rotation)
    return turned + location if kind == "POINT" else turned


@rule("Mapping")
def _mapping(node: Node) -> Result:
    return _mapped(node["Vector"], node.settings.vector_type, node["Location"], node["Rotation"], node["Scale"])


def texture_vector(node: Node, default: Value) -> Value:
    """A texture's Vector input, through the mapping in the node's own sidebar."""
    point = node.plugged("Vector") or default
    mapping = node.settings.texture_mapping
    axes = mapping.mapping_x, mapping.mapping_y, mapping.mapping_z
    if axes != ("X", "Y", "Z"):
        point = v.combine(*(v.ZERO if axis == "NONE" else point["XYZ".index(axis)] for axis in axes))
    parts = mapping.translation[:], mapping.rotation[:], mapping.scale[:]
    if parts == ((0, 0, 0), (0, 0, 0), (1, 1, 1)):
        return point
    return _mapped(point, mapping.vector_type, *map(v.uniform, parts))


@rule("VectorRotate")
def _vector_rotate(node: Node) -> Result:
    kind, backward, centre = node.settings.rotation_type, node.settings.invert, node["Center"]
    point = node["Vector"] - centre
    if kind == "EULER_XYZ":
        return _rotated(point, node["Rotation"], backward) + centre
    axis = v.normalize(node["Axis"]) if kind == "AXIS_ANGLE" else _AXES["XYZ".index(kind[0])]
    return _turned(point, axis, node["Angle"] * (-1.0 if backward else 1.0) * v.dot(axis, axis)) + centre


@rule("VectorTransform")
def _vector_transform(node: Node) -> Result:
    vector, settings = node["Vector"], node.settings
    kind, spaces = settings.vector_type, (settings.convert_from, settings.convert_to)
    camera = find_camera(node) if spaces.count("CAMERA") == 1 else None
    if camera and spaces[0] == "CAMERA":
        vector = transformed(camera_to_world(camera), vector, kind == "POINT")
    if spaces.count("OBJECT") == 1 and not node.walk.in_world:
        outward = spaces[0] == "OBJECT"
        origin = ORIGIN if kind == "POINT" else v.ZERO
        if kind == "NORMAL":
            vector = v.apply(TIMES, vector, WORLD_TO_OBJECT if outward else OBJECT_TO_WORLD)
        elif outward:
            vector = v.apply(TIMES, OBJECT_TO_WORLD, vector) + origin
        else:
            vector = v.apply(TIMES, WORLD_TO_OBJECT, vector - origin)
    if camera and spaces[1] == "CAMERA":
        vector = to_camera(camera, vector, kind == "POINT")
    return v.normalize(vector) if kind == "NORMAL" else vector


@rule("Normal")
def _normal(node: Node) -> Result:
    direction = v.normalize(node.walk.constant(node.settings.outputs[0]))
    return {"Normal": direction, "Dot": v.dot(direction, v.normalize(node[0]))}
