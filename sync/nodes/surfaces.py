"""Surface shaders, and the nodes that mix shaders of any kind."""

from dataclasses import replace

from ...compat import DEFAULT_SURFACE_IS_PRINCIPLED
from ...scene.materials import Variation
from . import values as v
from .closures import Closure, Lobe, blend, total
from .estimates import CLEAREST_GLASS
from .inputs import BACKFACING, INCOMING, LIGHT_PATH, NORMAL
from .values import ONE, ZERO, Operation, Value
from .walk import Domain, Node, Result, rule

_LOBES = v.include("lobes")
_COSINE = Operation("dot({0}, {1})", None, "float")
_UNIT = Operation("node_unit({0}, {1})", None, "vec3")
_MEMBERS = {
    name: Operation(f"{{0}}.{name}", None, type)
    for type, names in (("vec3", ("diffuse", "specular")), ("float", ("f90", "coat")))
    for name in names
}
_DEFAULTS: dict[str, float | tuple[float, ...]] = {
    "Base Color": (0.8, 0.8, 0.8),
    "Metallic": 0.0,
    "Roughness": 0.5,
    "IOR": 1.5,
    "Specular IOR Level": 0.5,
    "Specular Tint": (1.0, 1.0, 1.0),
    "Transmission Weight": 0.0,
    "Coat Weight": 0.0,
    "Coat Roughness": 0.03,
    "Coat IOR": 1.5,
    "Coat Tint": (1.0, 1.0, 1.0),
}
_IGNORED = ("Subsurface Weight", "Sheen Weight", "Anisotropic", "Thin Film Thickness")


def default_surface() -> Closure:
    if not DEFAULT_SURFACE_IS_PRINCIPLED:
        return {Lobe(diffuse=v.uniform(_DEFAULTS["Base Color"])): ONE}
    return {_layered({name: v.uniform(value) for name, value in _DEFAULTS.items()}, None, ONE, ZERO): ONE}


def mixed_normal(closure: Closure, default: Value) -> Value:
    lobes = [lobe for lobe in closure if {lobe.diffuse, lobe.specular, lobe.transmission} != {ZERO}]
    normals = {lobe.normal or default for lobe in lobes}
    if len(normals) <= 1:
        normal = normals.pop() if normals else NORMAL
        return normal if normal is NORMAL else v.apply(_UNIT, normal, NORMAL)
    shares = (
        closure[lobe] * v.mean(lobe.diffuse + lobe.specular + lobe.transmission) * (lobe.normal or default)
        for lobe in lobes
    )
    return v.apply(_UNIT, sum(shares, ZERO), NORMAL)


def variation(fields: list[Value], sided: list[Value]) -> Variation:
    """Of a surface with these `fields`. The `sided` ones must be right from behind too."""
    values = v.upstream(fields)
    if not LIGHT_PATH.isdisjoint(values) or BACKFACING in v.upstream(sided):
        return Variation.PATH
    # The lobes' own energy depends a little on the angle of view, which is not worth running nodes for.
    reads = {each for value in values if value.operation is not _COSINE for each in value.arguments}
    inputs = {value for value in values if not value.arguments}
    return Variation.NONE if inputs <= {NORMAL, INCOMING} and inputs.isdisjoint(reads) else Variation.PLACE


def _facing(normal: Value | None) -> Value:
    return v.apply(_COSINE, v.apply(_UNIT, normal, NORMAL) if normal else NORMAL, INCOMING)


def _members(function: str, *arguments: Value) -> dict[str, Value]:
    lobes = v.call("NodeLobes", function, *arguments, needs=_LOBES)
    return {name: v.apply(member, lobes) for name, member in _MEMBERS.items()}


def _layered(inputs: dict[str, Value], normal: Value | None, alpha: Value, single_scatter: Value) -> Lobe:
    terms = _members("node_principled", *inputs.values(), alpha, _facing(normal), single_scatter)
    if all(inputs[name].is_zero for name in ("Base Color", "Metallic", "Transmission Weight")):
        is_dull = inputs["Specular IOR Level"].is_zero or (inputs["IOR"] - 1.0).is_zero
        for name in ("diffuse", "specular", "f90"):
            terms[name].is_zero = is_dull
    terms["coat"].is_zero = inputs["Coat Weight"].is_zero
    # Known without the function, so that glass can be told from a cut-out.
    passed = v.saturate(inputs["Transmission Weight"]) * (1.0 - v.saturate(inputs["Metallic"]))
    passed.is_zero |= inputs["Transmission Weight"].is_zero
    terms["transmission"] = alpha * passed * v.sqrt(v.saturate(inputs["Base Color"]))  # each face tints by the root
    roughness = v.saturate(inputs["Roughness"])
    return Lobe(
        normal=normal,
        roughness=roughness,
        metallic=inputs["Metallic"],
        ior=inputs["IOR"],
        glass_roughness=roughness,
        fresnel=ONE,
        coat_roughness=v.saturate(inputs["Coat Roughness"]),
        coat_ior=inputs["Coat IOR"],
        single_scatter=single_scatter,
        **terms,
    )


@rule("BsdfPrincipled")
def _principled(node: Node) -> Result:
    if node.walk.domain is not Domain.SURFACE:
        return {}
    if ignored := [name for name in _IGNORED if node.is_set(name)]:
        node.warn(f"is drawn without its {' and '.join(ignored)}")
    alpha = v.saturate(node["Alpha"])
    lobe = _layered({name: node[name] for name in _DEFAULTS}, node.plugged("Normal"), alpha, _single_scatter(node))
    lobe = replace(lobe, emission=node["Emission Color"] * node["Emission Strength"] * alpha, transparency=1.0 - alpha)
    if node.is_set("Thin Wall"):
        return replace(lobe, transparency=lobe.transparency + lobe.transmission * CLEAREST_GLASS, transmission=ZERO)
    return lobe


@rule("BsdfDiffuse")
def _diffuse(node: Node) -> Lobe:
    return Lobe(diffuse=_color(node), normal=node.plugged("Normal"))


@rule("BsdfTranslucent")
def _translucent(node: Node) -> Lobe:
    return Lobe(translucency=_color(node))


@rule("BsdfToon", "BsdfSheen", "SubsurfaceScattering")
def _as_diffuse(node: Node) -> Result:
    node.warn("is drawn as a Diffuse BSDF")
    return _diffuse(node)


@rule("BsdfAnisotropic", "BsdfGlossy")
def _glossy(node: Node) -> Result:
    if node.is_set("Anisotropy"):
        node.warn("is drawn without its Anisotropy")
    color = _color(node)
    return _mirror(node, color, v.mean(color))


@rule("BsdfMetallic")
def _metallic(node: Node) -> Result:
    if node.settings.fresnel_type == "F82":
        return _mirror(node, v.saturate(node["Base Color"]), ONE)
    ior, extinction = node["IOR"], node["Extinction"]
    below, above, absorbed = ior - 1.0, ior + 1.0, extinction * extinction
    return _mirror(node, (below * below + absorbed) / (above * above + absorbed), ONE)


def _mirror(node: Node, color: Value, f90: Value) -> Lobe:
    normal, roughness = node.plugged("Normal"), v.saturate(node["Roughness"])
    gain = ONE
    if node.settings.distribution == "MULTI_GGX":
        gain = v.call("vec3", "node_bounce_gain", color, roughness, _facing(normal), needs=_LOBES)
    return Lobe(specular=color * gain, f90=f90 * v.mean(gain), metallic=ONE, roughness=roughness, normal=normal)


@rule("BsdfGlass")
def _glass(node: Node) -> Result:
    ior = v.maximum(node["IOR"], 1e-5)
    step = (ior - 1.0) / (ior + 1.0)
    lobe = _refracting(node)
    return replace(
        lobe,
        specular=step * step * lobe.transmission,
        f90=v.mean(lobe.transmission) * (step / step),
        roughness=lobe.glass_roughness,
        fresnel=ONE,
        single_scatter=_single_scatter(node),
    )


@rule("BsdfRefraction")
def _refraction(node: Node) -> Lobe:
    return _refracting(node)


def _single_scatter(node: Node) -> Value:
    return v.uniform(float(node.settings.distribution != "MULTI_GGX"))


def _refracting(node: Node) -> Lobe:
    return Lobe(
        transmission=v.minimum(_color(node), 1.0),
        ior=node["IOR"],
        glass_roughness=v.saturate(node["Roughness"]),
        normal=node.plugged("Normal"),
    )


@rule("BsdfTransparent")
def _transparent(node: Node) -> Lobe:
    return Lobe(transparency=_color(node))


@rule("EeveeSpecular")
def _specular(node: Node) -> Result:
    clear = v.saturate(node["Transparency"])
    lobe = Lobe(
        diffuse=v.maximum(node["Base Color"], 0.0),
        specular=v.saturate(node["Specular"]),
        f90=v.saturate(50.0 * v.mean(node["Specular"])),
        roughness=v.saturate(node["Roughness"]),
        normal=node.plugged("Normal"),
        emission=node["Emissive Color"],
    )
    return {lobe: 1.0 - clear, Lobe(transparency=ONE): clear}


@rule("Emission", "Background")
def _emission(node: Node) -> Result:
    if node.settings.type == "BACKGROUND" and node.walk.domain is not Domain.WORLD:
        return {}
    return Lobe(emission=node["Color"] * node["Strength"])


@rule("Holdout")
def _holdout(node: Node) -> Result:
    return Lobe(holdout=ONE)


@rule("MixShader")
def _mix_shader(node: Node) -> Result:
    share = v.saturate(node[0])
    return blend((node.closure(1), 1.0 - share), (node.closure(2), share))


@rule("AddShader")
def _add_shader(node: Node) -> Result:
    return blend((node.closure(0), ONE), (node.closure(1), ONE))


@rule("ShaderToRGB")
def _shader_to_rgb(node: Node) -> Result:
    node.warn("cannot see the lamps in Fogbank, and gives the shader's own colour")
    closure = node.closure(0)
    color = total(closure, "diffuse") * v.literal(0.5) + total(closure, "emission")
    clear = total(closure, "transparency") + total(closure, "transmission")
    return {"Color": v.vector(color), "Alpha": 1.0 - v.mean(clear)}


def _color(node: Node) -> Value:
    color = node["Color"]
    clamped = v.maximum(color, 0.0)
    clamped.is_zero |= color.is_zero
    return clamped
