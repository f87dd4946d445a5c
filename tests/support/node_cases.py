"""Small trees that between them use every supported node in every mode. Each has the error it is allowed."""

import math
from functools import partial

import bpy
import numpy as np

from .node_trees import node, picture, position, ramp

CASES = {}
EXACT = 0.004  # what a hundredth of a pixel changes
EIGHT_BIT = 0.012


def case(name, recipe, tolerance=EXACT):
    CASES[name] = (recipe if callable(recipe) else lambda: recipe), tolerance


def options(kind, name):
    return [item.identifier for item in getattr(bpy.types, f"ShaderNode{kind}").bl_rna.properties[name].enum_items]


def affine(vector, scale, offset):
    return node("VectorMath", vector, scale, offset, operation="MULTIPLY_ADD")


def three(kind, recipes):
    """Three numbers to a tile."""
    names = list(recipes)
    for start in range(0, len(names), 3):
        chosen = names[start : start + 3]
        case(f"{kind} {' '.join(chosen)}", node("CombineXYZ", *(recipes[name] for name in chosen)))


COORDINATES = node("TexCoord")
UNIT = COORDINATES["Generated"]
SIGNED = affine(UNIT, (3.1, 2.7, 1), (-1.43, -1.21, -0.2))
X, Y, _ = (node("SeparateXYZ", SIGNED)[axis] for axis in "XYZ")
U, V, _ = (node("SeparateXYZ", UNIT)[axis] for axis in "XYZ")
OTHER = node("CombineXYZ", Y, 0.4, X)
COLOR, OTHER_COLOR = node("CombineColor", U, V, 0.45), node("CombineColor", 0.8, node("Math", U, 0.07), V)

for output in ("Generated", "Normal", "UV", "Object", "Reflection", "Window"):
    case(f"coordinate {output}", COORDINATES[output])
for output in ("Normal", "True Normal", "Incoming"):
    case(f"geometry {output}", node("NewGeometry")[output])
case("coordinate Camera", affine(COORDINATES["Camera"], (0.1, 0.1, 1), (0, 0, 0)))
case("view vector", node("CameraData"))
three("view", {name: node("CameraData")[f"View {name}"] for name in ("Z Depth", "Distance")})
case("geometry Position", affine(position(), (0.1, 0.1, 1), (0, 0, 0)))
case("object Location", affine(node("ObjectInfo")["Location"], (0.1, 0.1, 1), (0, 0, 0)))
case("object Color", node("ObjectInfo")["Color"])
three("object", {name: node("ObjectInfo")[name] for name in ("Alpha", "Object Index", "Material Index")})
three("ray", {name: node("LightPath")[f"Is {name} Ray"] for name in ("Camera", "Shadow")})
case("uv map", node("UVMap", uv_map="UVMap"))
case("attribute", node("Attribute", attribute_name="UVMap")["Vector"])
case("attribute of the object", node("Attribute", attribute_name="color", attribute_type="OBJECT"))
case(
    "value and rgb",
    node("VectorMath", node("RGB"), node("Value", setup=lambda n: setattr(n.outputs[0], "default_value", 0.3))),
)
three(
    "conversion", {"colour": node("Math", COLOR, 0), "vector": node("Math", SIGNED, 0), "grey": node("RGBToBW", COLOR)}
)


def _anchored():
    anchor = bpy.data.objects.new("Anchor", None)
    anchor.location, anchor.rotation_euler, anchor.scale = (1, 2, 3), (0.3, 0.5, 0.7), (9, 8, 7)
    bpy.context.scene.collection.objects.link(anchor)
    return node("TexCoord", object=anchor)["Object"]


case("coordinate of another object", _anchored)

# The clamp keeps poles and overflow within what a tile can show.
three("math", {op: node("Clamp", node("Math", X, Y, 0.3, operation=op), -4, 4) for op in options("Math", "operation")})
three(
    "math",
    {
        "whole power": node("Math", X, 3.0, operation="POWER"),
        "by zero": node("Math", X, 0.0, operation="DIVIDE"),
        "clamped": node("Math", X, Y, use_clamp=True),
    },
)
for op in options("VectorMath", "operation"):
    second = 0.7 if op == "SCALE" else affine(OTHER, (0.2, 1, 0.3), (0.9, 0, -1.1))
    third = 1.2 if op == "REFRACT" else (0.2, -0.3, 0.1)
    case(f"vector math {op}", node("VectorMath", affine(SIGNED, (0.7, 0.7, 1), (0, 0, 0)), second, third, operation=op))
three("clamp", {kind: node("Clamp", X, 0.2, Y, clamp_type=kind) for kind in options("Clamp", "clamp_type")})
for kind in options("MapRange", "interpolation_type"):
    remap = partial(node, "MapRange", interpolation_type=kind)
    three(
        f"map range {kind}",
        {
            "free": remap(X, -1, 1, 0.2, 2, clamp=False),
            "backward": remap(X, 1, -0.5, 2, 1),
            "empty": remap(X, 1, 1, 0.5, 2),
        },
    )
    case(
        f"map range {kind} vector",
        remap(SIGNED, (-1, 1, 0), (1, -1, 1), (0, 2, 0), (2, 1, 1), data_type="FLOAT_VECTOR"),
    )
for kind in options("Mapping", "vector_type"):
    location = {"Location": (0.3, -0.2, 0.5)} if kind in ("POINT", "TEXTURE") else {}
    case(
        f"mapping {kind}",
        node("Mapping", SIGNED, Rotation=(0.4, -0.9, 2), Scale=(1.5, -0.7, 2), vector_type=kind, **location),
    )
case("mapping by a texture", node("Mapping", SIGNED, Rotation=OTHER))
for kind in options("VectorRotate", "rotation_type"):
    angles = {"Rotation": (0.4, -0.9, 2)} if kind == "EULER_XYZ" else {"Angle": Y}
    case(
        f"rotate {kind}",
        node("VectorRotate", SIGNED, (0.1, 0.2, 0.3), rotation_type=kind, invert=kind[0] in "EY", **angles),
    )
for kind in options("VectorTransform", "vector_type"):
    for start, end in (("OBJECT", "WORLD"), ("WORLD", "OBJECT"), ("OBJECT", "CAMERA"), ("CAMERA", "WORLD")):
        moved = node("VectorTransform", SIGNED, vector_type=kind, convert_from=start, convert_to=end)
        case(f"transform {kind} {start} to {end}", affine(moved, (0.1, 0.1, 1), (0, 0, 0)))
case("normal", node("Normal", SIGNED)["Dot"])

for mode in options("Mix", "blend_type"):
    case(f"mix {mode}", node("Mix", 0.7, COLOR, OTHER_COLOR, data_type="RGBA", blend_type=mode))
case("mix floats", node("Mix", X, Y, 2.0, clamp_factor=False))
case("mix vectors", node("Mix", SIGNED, OTHER, UNIT, data_type="VECTOR", factor_mode="NON_UNIFORM"))
case("old mix", node("MixRGB", X, COLOR, OTHER_COLOR, blend_type="ADD", use_clamp=True))
for mode in options("SeparateColor", "mode"):
    three(f"separate {mode}", {str(index): node("SeparateColor", COLOR, mode=mode)[index] for index in range(3)})
    case(f"combine {mode}", node("CombineColor", U, V, 0.6, mode=mode))
case("hue and saturation", node("HueSaturation", U, 1.3, 0.8, 0.9, COLOR))
case("invert", node("Invert", U, COLOR))
case("gamma", node("Gamma", SIGNED, 2.2))
case("brightness and contrast", node("BrightContrast", COLOR, X, Y))
case(
    "blackbody",
    node("Blackbody", node("MapRange", node("Math", U, 0.08, V, operation="MULTIPLY_ADD"), 0, 1, 500, 13000)),
    0.03,
)
case(
    "wavelength",
    node("Wavelength", node("MapRange", node("Math", U, 0.08, V, operation="MULTIPLY_ADD"), 0, 1, 370, 790)),
    0.03,
)

STOPS = (0.1, (1, 0, 0.2, 1)), (0.45, (0.1, 0.8, 0.3, 0.2)), (0.9, (0.3, 0.2, 2, 0.6))
SLOPE = node("Math", U, 0.09, V, operation="MULTIPLY_ADD")
for kind in ("LINEAR", "EASE", "CONSTANT", "B_SPLINE", "CARDINAL"):
    case(f"ramp {kind}", ramp(SLOPE, *STOPS, interpolation=kind))
case("ramp alpha", ramp(SLOPE, *STOPS)["Alpha"])
case("ramp by hue", ramp(SLOPE, *STOPS, color_mode="HSV"))
case("ramp of many stops", ramp(SLOPE, *((index / 9, (index % 2 / 3, index / 9, 0, 1)) for index in range(10))))


def _bend(new, extend="EXTRAPOLATED"):
    new.mapping.extend = extend
    for index, curve in enumerate(new.mapping.curves):
        curve.points.new(0.3 + 0.1 * index, 0.6 - 0.08 * index)
    new.mapping.update()


case("float curve", node("FloatCurve", 0.8, X, setup=_bend))
case("level float curve", node("FloatCurve", 1.0, X, setup=partial(_bend, extend="HORIZONTAL")))
case("rgb curves", node("RGBCurve", 0.8, SIGNED, setup=_bend))
case("vector curves", node("VectorCurve", 0.8, SIGNED, setup=_bend))

three(
    "gradient",
    {kind: node("TexGradient", SIGNED, gradient_type=kind)["Fac"] for kind in options("TexGradient", "gradient_type")},
)
wave = partial(node, "TexWave", SIGNED, Scale=0.15, Phase_Offset=0.4)
three("bands", {axis: wave(bands_direction=axis)["Fac"] for axis in options("TexWave", "bands_direction")})
three(
    "rings",
    {axis: wave(wave_type="RINGS", rings_direction=axis)["Fac"] for axis in options("TexWave", "rings_direction")},
)
three(
    "wave",
    {shape: wave(wave_profile=shape, Distortion=3, Detail=2.5)["Fac"] for shape in options("TexWave", "wave_profile")},
)
case("checker", node("TexChecker", SIGNED, (1, 0, 0), (0, 0.5, 1), 2.3))
case(
    "brick",
    node("TexBrick", SIGNED, Scale=0.9, Mortar_Size=0.05, Mortar_Smooth=0.0, squash=0.7, squash_frequency=3, Bias=0.1),
)
case("soft mortar", node("TexBrick", SIGNED, Scale=0.2, Mortar_Size=0.1, Mortar_Smooth=0.8)["Fac"])
for depth in (0, 2, 10):
    case(f"magic {depth}", node("TexMagic", SIGNED, 0.15, 1.2, turbulence_depth=depth))


def _shift(new):
    new.texture_mapping.translation, new.texture_mapping.rotation = (0.2, 0.1, 0), (0, 0, 0.6)


case("a texture's own mapping", node("TexGradient", setup=_shift))

case("noise as it comes", node("TexNoise", Scale=2)["Color"])
case("noise far out", node("TexNoise", affine(SIGNED, (1, 1, 1), (-700, 300, 0)), Scale=1)["Fac"])
for size in ("1D", "2D", "3D", "4D"):
    where = {"Vector": SIGNED} if size != "1D" else {}
    where |= {"W": X} if size in ("1D", "4D") else {}
    noise = partial(node, "TexNoise", Scale=0.6, Detail=2.4, Lacunarity=1.7, noise_dimensions=size, **where)
    case(f"noise {size}", noise(Distortion=0.6)["Color"])
    cells = {key: node("VectorMath", value, operation="FLOOR") for key, value in where.items() if key == "Vector"}
    cells |= {"W": node("Math", X, operation="FLOOR")} if "W" in where else {}
    case(f"white noise {size}", node("TexWhiteNoise", noise_dimensions=size, **cells)["Color"])
    voronoi = partial(node, "TexVoronoi", Scale=1.1, Randomness=0.9, voronoi_dimensions=size, **where)
    case(f"voronoi {size} colour", voronoi()["Color"])
    case(f"voronoi {size} place", voronoi(feature="SMOOTH_F1")["W" if size == "1D" else "Position"])
    three(f"voronoi {size}", {kind: voronoi(feature=kind)[0] for kind in ("F2", "DISTANCE_TO_EDGE", "N_SPHERE_RADIUS")})
noise = partial(node, "TexNoise", SIGNED, Scale=0.5, Detail=2.4, Roughness=0.6)
terrain = {"Offset": 0.6, "Gain": 1.3}
three(
    "noise",
    {
        "FBM": noise(normalize=False),
        "MULTIFRACTAL": noise(noise_type="MULTIFRACTAL"),
        "HETERO_TERRAIN": noise(noise_type="HETERO_TERRAIN", Offset=0.6),
        "HYBRID": noise(noise_type="HYBRID_MULTIFRACTAL", **terrain),
        "RIDGED": noise(noise_type="RIDGED_MULTIFRACTAL", **terrain),
        "no detail": node("TexNoise", SIGNED, Scale=0.7, Detail=0),
    },
)
layered = partial(node, "TexVoronoi", SIGNED, Scale=0.7, Detail=1.5, normalize=True)
three("voronoi", {metric: layered(distance=metric) for metric in options("TexVoronoi", "distance")})
three("layered voronoi", {kind: layered(feature=kind) for kind in ("F2", "SMOOTH_F1", "DISTANCE_TO_EDGE")})
case("layered voronoi colour", layered(feature="SMOOTH_F1")["Color"])
case("layered voronoi place", layered()["Position"])


def _image(output="Color", vector=SIGNED, kind="TexImage", alpha=None, space="Non-Color", is_float=False, **settings):
    rows, columns = np.mgrid[:6, :8]
    waves = [
        0.55 + 0.2 * np.sin(columns * math.tau / 8 + shift) + 0.1 * np.cos(rows * math.tau / 6) for shift in range(4)
    ]
    pixels = np.dstack([*waves[:3], waves[3] if alpha else np.ones((6, 8))])
    image = picture(pixels, space, is_float)
    image.alpha_mode = "PREMUL" if is_float else "STRAIGHT"
    texture = node(kind, vector, image=image, **settings)
    return node("VectorMath", texture, texture["Alpha"]) if alpha == "linked" else texture[output]


case("image by uv", partial(_image, vector=None, space="sRGB"), EIGHT_BIT)
case("float image", partial(_image, is_float=True), EIGHT_BIT)
case("image alpha", partial(_image, "Alpha", alpha=True), EIGHT_BIT)
case("image colour beside its alpha", partial(_image, alpha="linked", space="sRGB"), EIGHT_BIT / 0.5)  # by alpha
case("image colour without its alpha", partial(_image, alpha=True, space="sRGB"), EIGHT_BIT)
case("float image beside its alpha", partial(_image, alpha="linked", is_float=True), EIGHT_BIT)
for extension in options("TexImage", "extension"):
    case(f"image {extension}", partial(_image, extension=extension), EIGHT_BIT)
for kind in ("Closest", "Cubic"):
    case(f"image {kind}", partial(_image, interpolation=kind), EIGHT_BIT)
for projection in ("BOX", "SPHERE", "TUBE"):
    case(f"image {projection}", partial(_image, projection=projection), EIGHT_BIT)
for projection in options("TexEnvironment", "projection"):
    case(f"environment {projection}", partial(_image, kind="TexEnvironment", projection=projection), EIGHT_BIT)

TILTED = node("VectorMath", SIGNED, operation="NORMALIZE")
three(
    "angle",
    {
        "fresnel": node("Fresnel", 1.4, TILTED),
        "layer fresnel": node("LayerWeight", 0.3, TILTED)["Fresnel"],
        "facing": node("LayerWeight", V, TILTED)["Facing"],
    },
)
# Before 4.4, Cycles takes a slope over a whole pixel instead of a tenth, so its hills must be ten times as large.
HILL_SIZE = 1 if bpy.app.version >= (4, 4) else 10
HILLS = node("TexNoise", SIGNED, Scale=0.3 / HILL_SIZE, Detail=0)
case("bump", node("Bump", Strength=0.8, Distance=0.5 * HILL_SIZE, Height=HILLS, invert=True))
for space in options("NormalMap", "space"):
    case(f"normal map {space}", node("NormalMap", 0.8, node("CombineColor", U, V, 0.9), space=space))
case("displacement", node("Displacement", X, 0.4, 0.7))
