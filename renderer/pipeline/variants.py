"""Scenes that differ from the user's in one respect. Light is linear, so each one's picture is a pass of the user's."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from ...scene import Scene
from ...scene.arrays import BLACK
from ...scene.fog import Blend, HeightLayer, Shape, Volume
from ...scene.geometry import Model
from ...scene.lamps import LampKind
from ...scene.materials import Material, Medium, Opacity, Program, Sky
from ...scene.settings import Mode, Settings
from ..lighting.paths.shortcuts import with_few_maps

Term = Literal["emission", "scattering"]

# GLSL that takes a Surface's light away, and leaves what it hides of others.
DARK = (
    "surface.diffuse = surface.specular = surface.emission = surface.translucency = surface.transmission = vec3(0);"
    " surface.f90 = surface.coat = 0.0;"
)
_SOLID = Program(
    "Surface node_surface(Shading at) {\n"
    "  Surface surface;\n"
    f"  {DARK}\n"
    "  surface.roughness = 1.0; surface.normal = at.normal; surface.transparency = vec3(0); surface.holdout = 0.0;\n"
    "  surface.ior = surface.coat_ior = surface.glass_roughness = surface.coat_roughness = 1.0;\n"
    "  return surface;\n"
    "}\n"
)
_SHADER_TERMS = {"emission": "EMISSION", "scattering": "ALBEDO"}


def rewritten(material: Material, statements: str) -> Material:
    """With GLSL that changes `surface` after its nodes have run."""
    return replace(
        material, program=_followed_by(material.program, "Surface", "node_surface", statements), refracting=None
    )


def outline_of(material: Material) -> Material:
    """For a pass that needs only its alpha. All opaque ones then share a program, and run no nodes."""
    return replace(material, program=_SOLID, refracting=None) if material.opacity is Opacity.OPAQUE else material


def unlit(material: Material) -> Material:
    """No light shows on it."""
    return replace(material, reflects=False, translucent=False, coated=False, refracts=False)


def with_refraction(scene: Scene) -> Scene:
    """In which glass bends light, if the settings say so."""
    is_bent = scene.settings.refracts and any(material.refracting for material in scene.materials.values())
    return _wearing(scene, lambda material: material.refracting or material) if is_bent else scene


def with_bent_water(scene: Scene) -> Scene:
    """In which only water does, for a composite: what the host shows in it must get the fog that lies there."""
    if not (scene.water and scene.settings.reflections):
        return scene
    wet = {key for model in scene.models if model.caster for key in model.materials}
    bent = {key: material.refracting or material for key, material in scene.materials.items() if key in wet}
    return replace(scene, materials=scene.materials | bent)


def without_light(scene: Scene, change: Callable[[Material], Material]) -> Scene:
    """With each material changed. Its fog only dims."""
    volumes = tuple(_without(_unscattering(scene, volume), "emission") for volume in scene.volumes)
    scene = replace(_wearing(scene, change), volumes=volumes, layers=_layers_without(scene, "emission"))
    return replace(scene, lamps=(), sky=Sky(), settings=replace(_direct_only(scene.settings), unlit=True))


def only_light_group(scene: Scene, group: str) -> Scene:
    """In which nothing else gives light. The rest still reflects it and casts shadows.

    The whole picture's paths bring its light, unless it has glowing fog, which they cannot tell apart.
    """
    dark = {
        key: replace(rewritten(material, "surface.emission = vec3(0);"), glow=BLACK)
        for key, material in scene.materials.items()
        if any(material.glow)
    }

    def darkened(model: Model) -> Model:
        if model.light_group == group or set(model.materials).isdisjoint(dark):
            return model
        return replace(model, materials=tuple(f"{key}\0dark" if key in dark else key for key in model.materials))

    def dimmed(volume: Volume) -> Volume:
        if volume.light_group == group:
            return volume
        is_layer = volume.shape is Shape.WORLD and (volume.shader or volume.program)
        shows_own_color = scene.settings.mode is Mode.BACKFACE and not is_layer
        return _without(_unscattering(scene, volume) if shows_own_color else volume, "emission")

    has_world = scene.sky.light_group == group
    lamps, air = [lamp for lamp in with_few_maps(scene.settings, scene.lamps) if lamp.light_group == group], scene.air
    suns = [lamp for lamp in scene.lamps if lamp.kind is LampKind.SUN]
    sun = max(suns, key=lambda lamp: lamp.power_in_fog, default=None)
    if air and has_world and sun and not any(lamp.kind is LampKind.SUN for lamp in lamps):
        # The air's light is the World's, but its shafts are that sun's.
        lamps, air = [*lamps, replace(sun, strength=BLACK)], replace(air, sunlight=sun.strength)
    return replace(
        scene,
        models=tuple(map(darkened, scene.models)),
        materials=scene.materials | {f"{key}\0dark": material for key, material in dark.items()},
        volumes=tuple(map(dimmed, scene.volumes)),
        layers=scene.layers if has_world else _layers_without(scene, "emission"),
        lamps=tuple(lamps),
        air=air,
        sky=scene.sky if has_world else Sky(),
        settings=replace(scene.settings, without_path_light=not has_glowing_fog(scene, group)),
    )


def has_glowing_fog(scene: Scene, group: str) -> bool:
    in_layers = scene.sky.light_group == group and any(any(layer.medium.emission) for layer in scene.layers)
    return in_layers or any(volume.light_group == group and may_glow(volume) for volume in scene.volumes)


def only_catchers(scene: Scene) -> Scene:
    """What the footage shows: the shadow catchers under the World and the lamps that are marked as they are."""
    models = tuple(model for model in scene.models if model.shadow_catcher)
    lamps = tuple(lamp for lamp in scene.lamps if lamp.shadow_catcher)
    settings = replace(scene.settings, surface_dimming=False)
    return replace(scene.without_fog(), models=models, lamps=lamps, settings=settings)


def only_emission(scene: Scene) -> Scene:
    """For its fog alone, which is not lit."""
    volumes = tuple(_unscattering(scene, volume) for volume in scene.volumes)
    settings = replace(_direct_only(scene.settings), unlit=True)
    return replace(scene, volumes=volumes, layers=_layers_without(scene, "scattering"), settings=settings)


def scattered_once(scene: Scene) -> Scene:
    """Likewise: the surfaces are not lit."""
    return replace(_wearing(scene, unlit), settings=_direct_only(scene.settings))


def volume_light(scene: Scene, label: str) -> Scene:
    """For its fog alone. All other fog still lights that volume, and so is darkened only in the view."""
    settings = replace(scene.settings, seen_volume=label, without_path_light=True, surface_dimming=False)
    return replace(scene, settings=settings)


def dark_but(scene: Scene, label: str) -> Scene:
    """In which no other fog scatters or glows."""
    volumes = tuple(volume if volume.label == label else _dark(volume) for volume in scene.volumes)
    return replace(scene, volumes=volumes, layers=tuple(map(dark_layer, scene.layers)))


def dark_layer(layer: HeightLayer) -> HeightLayer:
    return replace(layer, medium=replace(layer.medium, scattering=BLACK, emission=BLACK))


def volume_matte(scene: Scene, label: str) -> Scene:
    """In which that fog gives off as much light as it stops, and no other fog gives any."""

    def white(volume: Volume) -> Volume:
        medium = replace(volume.medium, emission=volume.medium.extinction)
        return _edited(volume, "matte", medium, "medium.emission = medium.extinction;", "EMISSION = vec3(DENSITY);")

    scene = dark_but(scene, label)
    volumes = tuple(white(_dark(each)) if each.label == label else each for each in scene.volumes)
    settings = replace(_direct_only(scene.settings), unlit=True, direction=replace(scene.settings.direction, tint=None))
    return replace(_wearing(scene, unlit), volumes=volumes, sky=Sky(), settings=settings)


def may_glow(volume: Volume) -> bool:
    shader = volume.shader
    return bool(volume.program or any(volume.medium.emission) or (shader and "EMISSION" in shader.source))


def _wearing(scene: Scene, change: Callable[[Material], Material]) -> Scene:
    return replace(scene, materials={key: change(material) for key, material in scene.materials.items()})


def _layers_without(scene: Scene, term: Term) -> tuple[HeightLayer, ...]:
    return tuple(replace(layer, medium=_medium_without(layer.medium, term)) for layer in scene.layers)


def _dark(volume: Volume) -> Volume:
    return _without(_without(volume, "emission"), "scattering")


def _medium_without(medium: Medium, term: Term) -> Medium:
    return replace(medium, emission=BLACK) if term == "emission" else replace(medium, scattering=BLACK)


def _direct_only(settings: Settings) -> Settings:
    return replace(settings, multiple_scattering=0.0, bounced_light=False, reflections=False, surface_dimming=False)


def _unscattering(scene: Scene, volume: Volume) -> Volume:
    """A volume that modulates adds no light anyway, and its colour is a filter's."""
    modulates = scene.settings.mode is Mode.BACKFACE and volume.blend is Blend.MODULATE
    return volume if modulates else _without(volume, "scattering")


def _without(volume: Volume, term: Term) -> Volume:
    """With no emission or no scattering, and the same extinction."""
    medium, in_shader = _medium_without(volume.medium, term), f"{_SHADER_TERMS[term]} = vec3(0);"
    return _edited(volume, f"no {term}", medium, f"medium.{term} = vec3(0);", in_shader)


def _edited(volume: Volume, purpose: str, medium: Medium, after_nodes: str, after_shader: str) -> Volume:
    """With that medium, and with GLSL that does the same to what its nodes or its shader give."""
    program, shader = volume.program, volume.shader
    if program:
        program = _followed_by(program, "Medium", "node_volume", after_nodes)
    if shader:
        own = f"fog_before_{len(shader.source)}"
        source = re.sub(r"\bfog(?=\s*\()", own, shader.source)
        source += f"\nvoid fog() {{ {own}(); {after_shader} }}\n"
        shader = replace(shader, name=f"{shader.name} ({purpose})", source=source)
    return replace(volume, medium=medium, program=program, shader=shader)


def _followed_by(program: Program, result: str, entry_point: str, statements: str) -> Program:
    own, variable = f"{entry_point}_{len(program.source)}", result.lower()
    source = program.source.replace(f" {entry_point}(", f" {own}(")
    body = f"  {result} {variable} = {own}(at);\n  {statements}\n  return {variable};\n"
    return replace(program, source=f"{source}{result} {entry_point}(Shading at) {{\n{body}}}\n")
