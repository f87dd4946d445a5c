"""Passes of the surfaces alone. Each is the picture of a scene whose materials show that value as their emission."""

from dataclasses import replace

from ...scene import Scene
from ...scene.arrays import BLACK, WHITE
from ...scene.frame import MATERIAL_INDEX, NORMAL, OBJECT_INDEX, PLACE_AFTER, PLACE_BEFORE, POSITION, UNFILTERED
from ...scene.geometry import Model
from ...scene.materials import MAX_ATTRIBUTES, Material, Opacity, Sky
from ...scene.settings import LightPaths
from ...scene.view import View
from .variants import DARK, outline_of, rewritten, unlit, without_light

NAMES = (NORMAL, *UNFILTERED)
_VALUES = {NORMAL: "unit_or(surface.normal, at.normal)", POSITION: "at.position", OBJECT_INDEX: "vec3(at.object_index)"}


def showing(scene: Scene, view: View, name: str) -> tuple[Scene, View]:
    """Whose Combined is that pass."""
    materials: dict[str, Material] = {}

    def dressed(model: Model) -> Model:
        keys = []
        for slot, key in enumerate(model.materials):
            material = _solid(scene.materials[key]) if key else None
            if material:
                material = material if name == NORMAL else outline_of(material)
                value = _value(scene, model, slot, material, name)
                if (key := f"{key}\0{value}") not in materials:
                    materials[key] = _showing(material, value, name, scene.settings.passes.alpha_threshold)
            keys.append(key)
        return replace(model, materials=tuple(keys), casts_shadow=False)

    models = tuple(dressed(model) for model in scene.models if model.visible)
    scene = without_light(replace(scene.without_fog(), models=models, materials=materials), lambda each: each)
    if name in UNFILTERED:
        scene = replace(scene, settings=replace(scene.settings, quality=replace(scene.settings.quality, samples=1)))
        view = replace(view, filter_width=0.0, lens=None, moment=(0, 1))
    return scene, view


def showing_occlusion(scene: Scene) -> Scene:
    """White and matte, and lit by the rays that get clear."""

    def white(material: Material) -> Material:
        material = rewritten(_solid(material), f"{DARK} surface.diffuse = 1.0 - surface.transparency;")
        return replace(unlit(material), reflects=True, glow=BLACK)

    scene = without_light(replace(scene, air=None, clouds=()), white)
    direct = LightPaths(total=0, transparent=scene.settings.light_paths.transparent)
    settings = replace(scene.settings, bounced_light=True, ambient_occlusion=True, light_paths=direct)
    return replace(scene, sky=Sky(WHITE, visible=False), settings=settings)


def _solid(material: Material) -> Material:
    """Glass is a surface too."""
    return material.refracting or material


def _value(scene: Scene, model: Model, slot: int, material: Material, name: str) -> str:
    if name == MATERIAL_INDEX:
        return f"vec3({model.material_indices[slot] if model.material_indices else 0})"
    if name in (PLACE_BEFORE, PLACE_AFTER):
        free = len(material.program.attributes)
        deforms = name in scene.meshes[model.mesh].attributes and free < MAX_ATTRIBUTES
        return f"at.attributes[{free}].xyz" if deforms else "at.local"
    return _VALUES[name]


def _showing(material: Material, value: str, name: str, alpha_threshold: float) -> Material:
    statements = f"{DARK} surface.emission = {value}; surface.holdout = 0.0;"
    if material.opacity is not Opacity.OPAQUE:
        alpha = "1.0 - mean(clamp(surface.transparency, 0.0, 1.0))"
        statements = f"surface.transparency = vec3({alpha} < {alpha_threshold:.6f}); {statements}"
        material = replace(material, opacity=Opacity.CUTOUT)
    material = rewritten(material, statements)
    program = material.program
    if "at.attributes" in value:
        program = replace(program, attributes=(*program.attributes, name))
    return replace(unlit(material), program=program)
