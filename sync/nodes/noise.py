"""Random textures: Noise, Voronoi and White Noise. They use Cycles' hashes, so they give its patterns."""

from ...compat import VORONOI_HASHES_INTEGERS
from . import values as v
from .inputs import generated
from .values import Operation, Value
from .vectors import texture_vector
from .walk import Node, Result, rule

_TYPES = {1: "float", 2: "vec2", 3: "vec3", 4: "vec4"}
_NARROWED = {1: "{1}", 2: "{0}.xy", 3: "{0}", 4: "vec4({0}, {1})"}
_PADDED = {1: "vec4({1}, 0.0, 0.0, 0.0)", 2: "vec4({0}.xy, 0.0, 0.0)", 3: "vec4({0}, 0.0)", 4: "vec4({0}, {1})"}
_METRICS = ("EUCLIDEAN", "MANHATTAN", "CHEBYCHEV", "MINKOWSKI")

# GLSL has no templates, so these two loops are written out for each type and kind in use.
_FRACTAL = """float node_{kind}({type} p, vec3 shape, vec3 terrain) {{
  NodeFractal fractal = node_first_octave(shape, terrain);
  do {{
    node_add_{kind}(fractal, cycles_perlin(p * fractal.scale));
  }} while (node_next_octave(fractal));
  return fractal.value;
}}"""
_VORONOI = """NodeCell node_voronoi_{kind}(vec4 p, NodeCells cells, vec3 shape) {{
  NodeCell sum = node_no_cell();
  NodeFractal fractal = node_first_octave(shape, vec3(0.0));
  do {{
    node_add_{adds}(sum, fractal, cycles_voronoi_{kind}(p * fractal.scale, cells));
  }} while (node_next_octave(fractal));
  return sum;
}}"""


def fractal(point: Value, shape: Value, kind: str = "normalized_fbm", terrain: Value = v.ZERO) -> Value:
    """`shape` is detail, roughness and lacunarity, and `terrain` offset and gain."""
    needs = (*_perlin(point), *v.include("fractal"), _FRACTAL.format(kind=kind, type=point.type))
    return v.call("float", f"node_{kind}", point, shape, v.vector(terrain), needs=needs)


def _perlin(point: Value) -> tuple[str, ...]:
    return v.include("perlin3" if point.type == "vec3" else "perlin")


def _point(node: Node, dimensions: int, layouts: dict[int, str], type: str, scale: Value) -> Value:
    vector = texture_vector(node, generated(node.walk)) * scale if dimensions > 1 else v.ZERO
    w = node["W"] * scale if dimensions in (1, 4) else v.ZERO
    return v.apply(Operation(layouts[dimensions], None, type), vector, w)


@rule("TexNoise")
def _noise(node: Node) -> Result:
    settings = node.settings
    dimensions, kind = int(settings.noise_dimensions[0]), settings.noise_type.lower()
    kind = "normalized_fbm" if kind == "fbm" and settings.normalize else kind
    type = _TYPES[dimensions]
    point = _point(node, dimensions, _NARROWED, type, node["Scale"])
    point = v.call(type, "cycles_distort", point, node["Distortion"], needs=_perlin(point))
    shape = v.combine(v.clamp(node["Detail"], 0.0, 15.0), v.maximum(node["Roughness"], 0.0), node["Lacunarity"])
    terrain = v.ZERO if kind.endswith("fbm") else v.combine(node["Offset"], node["Gain"], 0.0)
    shifted = (v.call(type, "cycles_shift", point, dimensions + seed, needs=()) for seed in (0.0, 1.0))
    red, green, blue = (fractal(channel, shape, kind, terrain) for channel in (point, *shifted))
    return {"Fac": red, "Color": v.combine(red, green, blue)}


@rule("TexWhiteNoise")
def _white_noise(node: Node) -> Result:
    dimensions = int(node.settings.noise_dimensions[0])
    point = v.apply(Operation(_NARROWED[dimensions], None, _TYPES[dimensions]), node["Vector"], node["W"])
    color = v.call("vec3", "cycles_random_color", point, needs=v.include("hash"))
    return {"Value": color[0], "Color": color}


@rule("TexVoronoi")
def _voronoi(node: Node) -> Result:
    settings = node.settings
    dimensions, kind, scale = int(settings.voronoi_dimensions[0]), settings.feature.lower(), node["Scale"]
    point = _point(node, dimensions, _PADDED, "vec4", scale)
    has_metric = dimensions > 1 and kind in ("f1", "f2", "smooth_f1")
    metric = _METRICS.index(settings.distance) if has_metric else 0
    hashes = "true" if VORONOI_HASHES_INTEGERS and dimensions > 1 else "false"
    randomness, roughness = v.saturate(node["Randomness"]), v.saturate(node["Roughness"])
    cells = v.apply(
        Operation(
            f"NodeCells({dimensions}, {metric}, {hashes}, {{0}}, {{1}}, {{2}})", None, "NodeCells", v.include("voronoi")
        ),
        randomness,
        v.clamp(0.5 * node["Smoothness"], 0.0, 0.5),
        node["Exponent"],
    )
    if kind == "n_sphere_radius":
        return v.call("float", "cycles_voronoi_radius", point, cells, needs=())

    shape = v.combine(v.select(roughness, v.clamp(node["Detail"], 0.0, 15.0), 0.0), roughness, node["Lacunarity"])
    needs = (_VORONOI.format(kind=kind, adds="edge" if kind == "distance_to_edge" else "cell"),)
    cell = v.call("NodeCell", f"node_voronoi_{kind}", point, cells, shape, needs=needs)
    distance, color, position, amplitude = (
        v.apply(Operation(f"{{0}}.{name}", None, type), cell)
        for name, type in (("distance", "float"), ("color", "vec3"), ("position", "vec4"), ("amplitude", "float"))
    )
    if settings.normalize:
        farthest = 0.5 + 0.5 * randomness
        if has_metric:
            farthest = v.call("float", "node_cell_diagonal", farthest, cells, needs=())
        distance /= amplitude * farthest * (2.0 if kind == "f2" else 1.0)
        color /= amplitude
    w = position[0 if dimensions == 1 else 3]
    return {"Distance": distance, "Color": color, "Position": position.rgb / scale, "W": w / scale}
