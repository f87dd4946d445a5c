"""Nodes that read the point being shaded, its object and its ray."""

from bpy.types import Light, Material, Object

from .camera import find_camera, to_camera, to_window, transformed
from .rays import Ray
from .values import ONE, ZERO, Operation, Value, apply, dot, include, length, literal, mean, normalize, uniform, vector
from .walk import Domain, Node, Result, Walk, rule


def _shading(type: str, code: str, is_stepped: bool = False) -> Value:
    return apply(Operation(code, None, type, is_stepped=is_stepped))


POSITION = _shading("vec3", "at.position")
LOCAL = _shading("vec3", "at.local")
GENERATED = _shading("vec3", "at.generated")
NORMAL = _shading("vec3", "at.normal")
TRUE_NORMAL = _shading("vec3", "at.true_normal")
INCOMING = _shading("vec3", "at.incoming")
BACKFACING = _shading("float", "float(at.backfacing)", is_stepped=True)
CAMERA_RAY = _shading("float", "float(at.camera_ray)", is_stepped=True)
SHADOW_RAY = _shading("float", "float(!at.camera_ray && light_path.depth == 0.0)", is_stepped=True)
_PATH_OUTPUTS = {
    **{
        f"Is {kind} Ray": _shading("float", f"light_path.is_{kind.lower().replace(' ', '_')}", is_stepped=True)
        for kind in ("Diffuse", "Glossy", "Singular", "Reflection", "Transmission", "Volume Scatter")
    },
    **{
        f"{kind} Depth": _shading("float", f"light_path.{kind.lower()}_depth", is_stepped=True)
        for kind in ("Diffuse", "Glossy", "Transmission", "Transparent")
    },
    "Ray Depth": _shading("float", "light_path.depth", is_stepped=True),
    "Ray Length": _shading("float", "light_path.ray_length"),
}
LIGHT_PATH = frozenset(_PATH_OUTPUTS.values())
OBJECT_COLOR_CODE = "at.object_color"
OBJECT_COLOR = _shading("vec4", OBJECT_COLOR_CODE)
# Where a material has this, an instance carries its particle's index, age, lifetime and size in place of a colour.
PARTICLE_CODE = f"{OBJECT_COLOR_CODE} /* particle */"
_PARTICLE = _shading("vec4", PARTICLE_CODE)
_PARTICLE_RANDOM = Operation("float(cycles_hash(uvec2(uint({0}), 0u))) / 4294967295.0", None, "float", include("hash"))
ORIGIN = _shading("vec3", "at.object_to_world[3].xyz")
OBJECT_TO_WORLD = _shading("mat3", "mat3(at.object_to_world)")
_RANDOM = _shading("float", "at.object_random")
_INDEX = _shading("float", "at.object_index")
# A lamp has no attributes, and shaders/lighting/pattern_bake.glsl puts these in their place. Vectors are in its space.
LAMP_UV, LAMP_NORMAL, LAMP_DIRECTION = (_shading("vec3", f"at.attributes[{slot}].xyz") for slot in range(3))
RAY_LENGTH = _shading("float", "at.attributes[3].x")

ATTRIBUTE = Operation("at.attributes[{slot}]", None, "vec4")
TIMES = Operation("{0} * {1}", None, "vec3")  # a matrix and a vector, in either order
WORLD_TO_OBJECT = apply(Operation("node_inverse({0})", None, "mat3"), OBJECT_TO_WORLD)


def attribute(name: str) -> Value:
    return apply(ATTRIBUTE, resource=name)


def generated(walk: Walk) -> Value:
    return POSITION if walk.in_world else GENERATED


def incoming(walk: Walk) -> Value:
    return -POSITION if walk.domain is Domain.WORLD else INCOMING


def normal(walk: Walk) -> Value:
    return NORMAL if walk.domain in (Domain.SURFACE, Domain.LAMP) else incoming(walk)


def backfacing(walk: Walk) -> Value:
    return BACKFACING if walk.domain is Domain.SURFACE else ZERO


def uv(walk: Walk, name: str = "") -> Value:
    if walk.domain is Domain.LAMP and not name:
        return LAMP_UV
    return uv_attribute(name).rgb if walk.domain is Domain.SURFACE else vector(ZERO)


def uv_attribute(name: str) -> Value:
    return attribute(f"attribute:{name}" if name else "uv")


def grid(walk: Walk, name: str) -> Value | None:
    """A Volume object's grid. One with no grid called "density" has its first stand in."""
    if name == "density" and walk.grids and name not in walk.grids:
        name = walk.grids[0]
    return attribute(name).rgb if name in walk.grids else None


def object_normal(walk: Walk) -> Value:
    if walk.domain is Domain.LAMP:
        return LAMP_NORMAL
    return normal(walk) if walk.in_world else normalize(apply(TIMES, normal(walk), OBJECT_TO_WORLD))


def _seen_position(node: Node, camera: Object | None) -> Value:
    return to_camera(camera, POSITION, is_point=node.walk.domain is not Domain.WORLD)


@rule("CameraData")
def _camera_data(node: Node) -> Result:
    seen = _seen_position(node, find_camera(node))
    return {"View Vector": normalize(seen), "View Z Depth": seen[2], "View Distance": length(seen)}


@rule("TexCoord")
def _texture_coordinate(node: Node) -> Result:
    walk, anchor = node.walk, node.settings.object
    local = POSITION if walk.in_world else LOCAL
    facing, to_viewer = normal(walk), incoming(walk)
    outputs = {
        "Generated": generated(walk),
        "Normal": object_normal(walk),
        "UV": uv(walk),
        "Object": transformed(anchor.matrix_world.inverted_safe(), POSITION) if anchor else local,
        "Reflection": 2.0 * dot(facing, to_viewer) * facing - to_viewer,
    }
    if any(node.settings.outputs[name].is_linked for name in ("Camera", "Window")):
        camera = find_camera(node)
        seen = _seen_position(node, camera)
        outputs |= {"Camera": seen, "Window": to_window(walk, camera, seen)}
    return outputs


@rule("NewGeometry")
def _geometry(node: Node) -> Result:
    walk, unknown = node.walk, ("Pointiness", "Random Per Island")
    for name in unknown:
        if node.settings.outputs[name].is_linked:
            node.warn(f"has no {name} in Fogbank, and gives a middle value")
    return {
        "Position": POSITION,
        "Normal": normal(walk),
        "True Normal": TRUE_NORMAL if walk.domain is Domain.SURFACE else normal(walk),
        "Incoming": incoming(walk),
        "Backfacing": backfacing(walk),
        **({"Parametric": LAMP_UV} if walk.domain is Domain.LAMP else {}),
        **dict.fromkeys(unknown, literal(0.5)),
    }


@rule("ObjectInfo")
def _object_info(node: Node) -> Result:
    if isinstance(node.walk.owner, Light):
        return {"Location": ORIGIN}
    if not isinstance(node.walk.owner, Material):
        return ZERO
    return {
        "Location": ORIGIN,
        "Color": OBJECT_COLOR.rgb,
        "Alpha": OBJECT_COLOR[3],
        "Object Index": _INDEX,
        "Material Index": uniform(node.walk.owner.pass_index),
        "Random": _RANDOM,
    }


@rule("ParticleInfo")
def _particle_info(node: Node) -> Result:
    if not isinstance(node.walk.owner, Material):
        return ZERO
    outputs = {name: _PARTICLE[part] for part, name in enumerate(("Index", "Age", "Lifetime", "Size"))}
    for name in ("Velocity", "Angular Velocity"):
        outputs[name] = vector(ZERO)
        if node.settings.outputs[name].is_linked:
            node.warn(f"has no {name} in Fogbank, and gives 0. Use Age and Lifetime")
    return outputs | {"Random": apply(_PARTICLE_RANDOM, outputs["Index"]), "Location": ORIGIN}


@rule("LightPath")
def _light_path(node: Node) -> Result:
    """An output that is left out here warns, and gives 0."""
    domain = node.walk.domain
    if domain is Domain.LAMP:
        return {"Is Camera Ray": ZERO, "Ray Length": RAY_LENGTH}
    if domain is Domain.VOLUME:
        node.walk.reads_ray = True
        rays = {"Is Camera Ray": Ray.CAMERA, "Is Shadow Ray": Ray.SHADOW}
        return {name: ONE if node.walk.ray is ray else ZERO for name, ray in rays.items()}
    return {"Is Camera Ray": CAMERA_RAY, "Is Shadow Ray": SHADOW_RAY, **_PATH_OUTPUTS}


@rule("UVMap")
def _uv_map(node: Node) -> Result:
    return uv(node.walk, node.settings.uv_map)


@rule("VertexColor")
def _color_attribute(node: Node) -> Result:
    if node.walk.domain is not Domain.SURFACE:
        return ZERO
    name = node.settings.layer_name
    color = attribute(f"attribute:{name}" if name else "color")
    return {"Color": color.rgb, "Alpha": color[3]}


@rule("Attribute")
def _attribute(node: Node) -> Result:
    walk, name, kind = node.walk, node.settings.attribute_name, node.settings.attribute_type
    color, alpha = ZERO, ONE
    if kind in ("OBJECT", "INSTANCER") and name == "color":
        color, alpha = OBJECT_COLOR.rgb, OBJECT_COLOR[3]
    elif kind != "GEOMETRY":
        node.warn("reads a property of an object or view layer, which gives 0 in Fogbank. Drive a Value node instead")
    elif name == "generated":
        color = generated(walk)
    elif walk.domain is Domain.VOLUME:
        color = grid(walk, name) or ZERO
    elif walk.domain is Domain.SURFACE and name:
        stored = attribute(f"attribute:{name}")
        color, alpha = stored.rgb, stored[3]
    return {"Color": color, "Vector": color, "Fac": mean(color), "Alpha": alpha}


@rule("VolumeInfo")
def _volume_info(node: Node) -> Result:
    outputs = {name: grid(node.walk, name.lower()) or ZERO for name in ("Color", "Density", "Flame", "Temperature")}
    return {name: value if name == "Color" else mean(value) for name, value in outputs.items()}


@rule("Value", "RGB")
def _constant(node: Node) -> Result:
    return node.walk.constant(node.settings.outputs[0])


@rule("GeometryNodeInputSceneTime")
def _scene_time(node: Node) -> Result:
    scene = node.walk.scene
    frame = scene.frame_current_final
    return {"Seconds": uniform(frame * scene.render.fps_base / scene.render.fps), "Frame": uniform(frame)}


@rule("AmbientOcclusion")
def _ambient_occlusion(node: Node) -> Result:
    node.warn("finds no occlusion in Fogbank. Bake it to an image")
    return {"Color": node["Color"], "AO": ONE}
