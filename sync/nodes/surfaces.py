"""Surface shaders, and the nodes that mix shaders of any kind."""

from dataclasses import replace

import numpy as np

from ...compat import DEFAULT_SURFACE_IS_PRINCIPLED
from ...scene.materials import Glass
from . import estimates
from . import values as v
from .closures import Closure, Lobe, average, blend, total
from .inputs import INCOMING, NORMAL
from .values import ONE, ZERO, Operation, Value
from .walk import Domain, Node, Result, rule

_LOBES = v.include("lobes")
_COSINE = Operation("dot({0}, {1})", None, "float")
_UNIT = Operation("node_unit({0}, {1})", None, "vec3")
_MEMBERS = {
    name: Operation(f"{{0}}.{name}", None, type)
    for name, type in [("diffuse", "vec3"), ("specular", "vec3"), ("f90", "float"), ("roughness", "float")]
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
_LEAST_BEND = 1e-3  # an index of refraction this near to 1 moves nothing by a pixel
_MOST_IOR = 1e3  # as in Blender's sliders


def default_surface() -> Closure:
    if not DEFAULT_SURFACE_IS_PRINCIPLED:
        return {Lobe(diffuse=v.uniform(_DEFAULTS["Base Color"])): ONE}
    return {_layered({name: v.uniform(value) for name, value in _DEFAULTS.items()}, None, ONE): ONE}


def mixed_normal(closure: Closure, default: Value) -> Value:
    lobes = [lobe for lobe in closure if {lobe.diffuse, lobe.specular, lobe.refraction} != {ZERO}]
    normals = {lobe.normal or default for lobe in lobes}
    if len(normals) <= 1:
        normal = normals.pop() if normals else NORMAL
        return normal if normal is NORMAL else v.apply(_UNIT, normal, NORMAL)
    shares = (
        closure[lobe] * (v.mean(lobe.diffuse + lobe.specular) + lobe.refraction) * (lobe.normal or default)
        for lobe in lobes
    )
    return v.apply(_UNIT, sum(shares, ZERO), NORMAL)


def mixed_roughness(closure: Closure) -> Value:
    is_glossy = any(lobe.specular is not ZERO for lobe in closure)
    return average(closure, *(("roughness", "specular") if is_glossy else ("glass_roughness", "refraction")))


def glass_of(closure: Closure, default_normal: Value) -> Glass | None:
    lobes = {lobe: weight for lobe, weight in closure.items() if not (lobe.refraction * weight).is_zero}
    if not lobes:
        return None
    ior, roughness = (average(lobes, term, by="refraction") for term in ("ior", "glass_roughness"))
    share = estimates.mean_where_present(total(lobes, "refraction") / v.mean(total(closure, "transparency")))
    index = estimates.mean_where_present(ior)
    if not share or abs(index - 1) < _LEAST_BEND:
        return None
    return Glass(
        float(np.clip(index, 1 / _MOST_IOR, _MOST_IOR)),
        min(estimates.mean_where_present(roughness), 1.0),
        min(share, 1.0),
        roughness_varies=roughness.data is None,
        bumpy=any((lobe.normal or default_normal) is not NORMAL for lobe in lobes),
    )


def _facing(normal: Value | None) -> Value:
    return v.apply(_COSINE, v.apply(_UNIT, normal, NORMAL) if normal else NORMAL, INCOMING)


def _members(function: str, *arguments: Value) -> dict[str, Value]:
    lobes = v.call("NodeLobes", function, *arguments, needs=_LOBES)
    return {name: v.apply(member, lobes) for name, member in _MEMBERS.items()}


def _layered(inputs: dict[str, Value], normal: Value | None, alpha: Value, **more: Value) -> Lobe:
    terms = _members("node_principled", *inputs.values(), alpha, _facing(normal))
    if all(inputs[name].is_zero for name in ("Base Color", "Metallic", "Transmission Weight", "Coat Weight")):
        is_dull = inputs["Specular IOR Level"].is_zero or (inputs["IOR"] - 1.0).is_zero
        for name in ("diffuse", "specular", "f90"):
            terms[name].is_zero = is_dull
    return Lobe(normal=normal, **terms, **more)


@rule("BsdfPrincipled")
def _principled(node: Node) -> Result:
    if node.walk.domain is not Domain.SURFACE:
        return {}
    if ignored := [name for name in _IGNORED if node.is_set(name)]:
        node.warn(f"is drawn without its {' and '.join(ignored)}")
    inputs = {name: node[name] for name in _DEFAULTS}
    alpha = v.saturate(node["Alpha"])
    transmission = v.saturate(inputs["Transmission Weight"])
    # The square root tints a pane, with its two faces, by the base colour.
    glass = transmission * (1.0 - v.saturate(inputs["Metallic"])) * v.sqrt(v.saturate(inputs["Base Color"]))
    glass *= estimates.CLEAREST_GLASS
    emission = node["Emission Color"] * node["Emission Strength"] * alpha
    glass.is_zero |= inputs["Transmission Weight"].is_zero
    bent = v.mean(alpha * glass)
    bent.is_zero |= glass.is_zero or node.is_set("Thin Wall")
    refraction = {"refraction": bent, "ior": inputs["IOR"], "glass_roughness": v.saturate(inputs["Roughness"])}
    transparency = 1.0 - alpha + alpha * glass
    return _layered(inputs, node.plugged("Normal"), alpha, emission=emission, transparency=transparency, **refraction)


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
    return Lobe(specular=color * gain, f90=f90 * v.mean(gain), roughness=roughness, normal=normal)


@rule("BsdfGlass")
def _glass(node: Node) -> Result:
    ior = v.maximum(node["IOR"], 1e-5)
    step = (ior - 1.0) / (ior + 1.0)
    lobe = _refracting(node)
    return replace(
        lobe,
        specular=step * step * lobe.transparency,
        f90=lobe.refraction * (step / step),
        roughness=lobe.glass_roughness,
    )


@rule("BsdfRefraction")
def _refraction(node: Node) -> Lobe:
    return _refracting(node)


def _refracting(node: Node) -> Lobe:
    color = v.minimum(_color(node), estimates.CLEAREST_GLASS)
    return Lobe(
        transparency=color,
        refraction=v.mean(color),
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
    return {"Color": v.vector(color), "Alpha": 1.0 - v.mean(total(closure, "transparency"))}


def _color(node: Node) -> Value:
    color = node["Color"]
    clamped = v.maximum(color, 0.0)
    clamped.is_zero |= color.is_zero
    return clamped
