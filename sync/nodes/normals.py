"""Nodes that bend the normal, or that depend on the angle of view."""

from . import inputs
from . import values as v
from .inputs import ATTRIBUTE, GENERATED, LOCAL, NORMAL, OBJECT_TO_WORLD, POSITION, TIMES, WORLD_TO_OBJECT
from .program import Texture
from .values import Operation, Value
from .walk import Domain, Node, Result, rule

_NORMALS = v.include("normals")
_FILTER_WIDTH = 0.1  # pixels, as in Cycles


def _normal(node: Node) -> Value:
    return node.plugged("Normal") or inputs.normal(node.walk)


def _differential(value: Value, axis: str) -> Value:
    """How much a member of Shading changes along the screen's x or y."""
    assert value.operation
    code = value.operation.code.replace("at.", f"ALONG_{axis.upper()}(") + ")"
    return v.apply(Operation(code, None, value.type), resource=value.resource)


def _nearby(height: Value, axis: str, pixels: Value) -> Value:
    """The same expression, at a point a little along that."""
    moved: dict[Value, Value] = {}
    for value in v.upstream([height]):
        assert value.operation
        if value in (POSITION, LOCAL, GENERATED) or value.operation is ATTRIBUTE:
            moved[value] = v.apply(
                Operation("{0} + {1} * {2}", None, value.type), value, pixels, _differential(value, axis)
            )
        elif any(argument in moved for argument in value.arguments):
            arguments = (moved.get(argument, argument) for argument in value.arguments)
            moved[value] = v.apply(value.operation, *arguments, resource=value.resource)
    return moved.get(height, height)


def _bumped(normal: Value, height: Value, distance: Value, strength: Value, pixels: Value) -> Value:
    # Texture units blend in 256 steps, too coarse for a difference over less than a pixel.
    if any(isinstance(value.resource, Texture) for value in v.upstream([height])):
        pixels = v.ONE
    rises = ((_nearby(height, axis, pixels) - height) * (distance / pixels) for axis in "xy")
    return v.call(
        "vec3", "node_bump", *(_differential(POSITION, axis) for axis in "xy"), normal, *rises, strength, needs=_NORMALS
    )


@rule("Bump")
def _bump(node: Node) -> Result:
    height = node["Height"]
    if node.walk.domain is not Domain.SURFACE or height.data is not None:
        return _normal(node)
    pixels = v.maximum(node["Filter Width"], 0.01) if node.socket("Filter Width") else v.literal(_FILTER_WIDTH)
    distance = node["Distance"] * (-1.0 if node.settings.invert else 1.0)
    return _bumped(_normal(node), height, distance, v.maximum(node["Strength"], 0.0), pixels)


def displaced_normal(output: Node, displacement: Value) -> Value:
    if getattr(output.walk.owner, "displacement_method", "BUMP") != "BUMP":
        output.walk.warn("Its displacement is drawn as bump. Use a Displace modifier to move the surface.")
    return _bumped(NORMAL, v.dot(displacement, NORMAL), v.ONE, v.ONE, v.literal(_FILTER_WIDTH))


@rule("Displacement")
def _displacement(node: Node) -> Result:
    direction = _normal(node)
    if node.settings.space == "OBJECT" and not node.walk.in_world:
        direction = v.apply(TIMES, OBJECT_TO_WORLD, v.normalize(v.apply(TIMES, direction, OBJECT_TO_WORLD)))
    return direction * ((node["Height"] - node["Midlevel"]) * node["Scale"])


@rule("NormalMap")
def _normal_map(node: Node) -> Result:
    walk, space = node.walk, node.settings.space
    if walk.domain is not Domain.SURFACE:
        return inputs.normal(walk)
    bent, strength = 2.0 * node["Color"] - 1.0, node["Strength"]
    if getattr(node.settings, "convention", "OPENGL") == "DIRECTX":
        bent *= v.literal(1, -1, 1)
    side = 1.0 - 2.0 * inputs.BACKFACING
    if space == "TANGENT":
        bent = v.combine(bent[0] * strength, bent[1] * strength, v.mix(1.0, bent[2], v.saturate(strength)))
        uv, normal = inputs.uv_attribute(node.settings.uv_map), inputs.object_normal(walk) * side
        steps = (_differential(value, axis) for value in (LOCAL, uv) for axis in "xy")
        bent = v.call("vec3", "node_from_tangent_space", bent, normal, *steps, needs=_NORMALS)
        return v.normalize(v.apply(TIMES, bent, WORLD_TO_OBJECT)) * side
    if space.startswith("BLENDER"):
        bent *= v.literal(1, -1, -1)
    if space.endswith("OBJECT"):
        bent = v.apply(TIMES, bent, WORLD_TO_OBJECT)
    return v.normalize(v.mix(NORMAL, v.normalize(bent) * side, v.maximum(strength, 0.0)))


@rule("Bevel")
def _bevel(node: Node) -> Result:
    node.warn("rounds no edges in Fogbank. Use a Bevel modifier")
    return _normal(node)


def _reflectance(node: Node, ior: Value) -> Value:
    """Fresnel's equations for unpolarised light; the index turns over on the back of a face."""
    cosine = v.absolute(v.dot(inputs.incoming(node.walk), _normal(node)))
    ior = v.select(inputs.backfacing(node.walk), v.ONE / ior, ior)
    inside = v.sqrt(ior * ior - 1.0 + cosine * cosine)
    across = (inside - cosine) / (inside + cosine)
    ratio = (cosine * (inside + cosine) - 1.0) / (cosine * (inside - cosine) + 1.0)
    return v.select(inside, 0.5 * across * across * (1.0 + ratio * ratio), 1.0)


@rule("Fresnel")
def _fresnel(node: Node) -> Result:
    return _reflectance(node, v.maximum(node["IOR"], 1e-5))


@rule("LayerWeight")
def _layer_weight(node: Node) -> Result:
    blend = v.clamp(node["Blend"], 0.0, 1 - 1e-5)
    exponent = v.select(v.less(blend, 0.5), 2.0 * blend, 0.5 * v.ONE / (1.0 - blend))
    cosine = v.absolute(v.dot(inputs.incoming(node.walk), _normal(node)))
    return {"Fresnel": _reflectance(node, v.ONE / (1.0 - blend)), "Facing": 1.0 - v.positive_power(cosine, exponent)}
