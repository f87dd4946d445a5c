"""What a compiled material tells the renderer."""

import math

import bpy
import numpy as np
import pytest
from pytest import approx

from fogbank.scene.materials import MAX_ATTRIBUTES, MAX_IMAGES, MAX_VALUES, Medium, Opacity, Program
from support.node_tiles import assert_valid_glsl
from support.node_trees import material, node, picture, plug, position, ramp, world

BLACK, WHITE = (0, 0, 0), (1, 1, 1)


def cloud(scale, edge, density, distortion):
    wisps = node(
        "TexNoise",
        node("Mapping", node("TexCoord")["Object"], (scale, 0, 0), (0, edge, 0)),
        scale,
        scale,
        Distortion=distortion,
    )
    shaped = ramp(wisps, (edge, (*BLACK, 1)), (1, (*WHITE, 1)))
    return material(volume=node("VolumePrincipled", Density=node("Math", shaped, density, operation="MULTIPLY")))


def test_sliders_change_values_and_never_the_source(compiler):
    first, *others = (compiler.volume(cloud(*sliders)) for sliders in [(2, 0.4, 5, 0.3), (1, 0, 1, 0), (0, 0.9, 0, 1)])
    for other in others:
        assert other.source == first.source and not np.array_equal(other.values, first.values)


def test_constant_surfaces_share_two_sources(compiler):
    simple = [node("BsdfDiffuse"), node("Emission"), node("BsdfTransparent"), node("Holdout")]
    simple += [node("MixShader", 0.3, *simple[:2]), node("BsdfGlass")]
    layered = [node("BsdfPrincipled", BLACK, 1, 0), node("BsdfPrincipled", Alpha=0.5, Emission_Strength=3)]
    for shaders in (simple, layered):
        assert len({compiler.surface(material(surface=shader)).program.source for shader in shaders}) == 1


def test_constant_volumes_fold_to_a_medium(compiler):
    density = node("MapRange", node("Math", 0.25, 2, operation="MULTIPLY"), 0, 1, 0, 4)
    fog = node("VolumePrincipled", (1, 0.5, 0), Density=density, Anisotropy=0.6, Absorption_Color=(0.25,) * 3)
    medium = compiler.volume(material(volume=node("MixShader", 0.5, fog, node("Emission", (1, 2, 3), 2))))
    assert medium == Medium((1, 0.75, 0.5), (1, 0.5, 0), (1, 2, 3), approx(0.6))


def test_anisotropy_is_weighted_by_scattering(compiler):
    both = node("AddShader", node("VolumeScatter", WHITE, 3, 0.8), node("VolumeScatter", WHITE, 1, -0.4))
    medium = compiler.volume(world(volume=node("AddShader", both, node("VolumeAbsorption", (1, 0.5, 0), 2))))
    assert medium == Medium((4, 5, 6), (4, 4, 4), BLACK, approx(0.5))


def test_a_material_may_lack_a_surface_or_a_volume(compiler):
    assert compiler.surface(material(volume=node("VolumeScatter"))) is None
    assert compiler.volume(material(surface=node("BsdfDiffuse"))) is None
    assert compiler.volume(None) is None
    assert compiler.surface(None).reflects
    assert not compiler.surface(material()).reflects


def test_a_volume_reads_only_the_grids_it_needs(compiler):
    grids = "temperature", "density", "flame"
    assert compiler.volume(None, grids).attributes == ("density",)
    assert compiler.volume(None, ("torus",)).attributes == ("torus",)
    assert compiler.volume(material(volume=node("VolumePrincipled")), grids).attributes == ("density",)
    fire = node("VolumePrincipled", Blackbody_Intensity=node("VolumeInfo")["Flame"])
    assert set(compiler.volume(material(volume=fire), grids).attributes) == set(grids)


def test_worlds_and_lamps(compiler, warnings):
    sky = compiler.sky(world(surface=node("Background", (1, 2, 3), 2)))
    assert sky.color == (2, 4, 6) and sky.program is None
    assert isinstance(compiler.sky(world(surface=node("Background", node("TexGradient")))).program, Program)
    light = bpy.data.lights.new("Bulb", "POINT")
    assert compiler.lamp(light) == WHITE
    if bpy.app.version < (5, 1):
        light.use_nodes = True
    tree = light.node_tree
    plug(tree, tree.get_output_node("ALL").inputs[0], node("Emission", node("Blackbody", 3000), 2))
    assert compiler.lamp(light) == approx((3.54, 1.69, 0.54), rel=0.03) and not warnings


@pytest.mark.parametrize(
    ("shader", "reflects"),
    [
        (node("BsdfDiffuse", BLACK), False),
        (node("Emission"), False),
        (node("BsdfTransparent"), False),
        (node("BsdfPrincipled", BLACK, Specular_IOR_Level=0), False),
        (node("MixShader", 1, node("BsdfDiffuse"), node("Emission")), False),
        (node("BsdfPrincipled", BLACK), True),
        (node("BsdfPrincipled", BLACK, 1, Specular_IOR_Level=0), True),
        (node("BsdfDiffuse", node("TexChecker")), True),
    ],
)
def test_reflects(compiler, shader, reflects):
    assert compiler.surface(material(surface=shader)).reflects is reflects


def alpha_texture(alpha):
    return node("TexImage", image=picture(np.dstack([np.ones((*alpha.shape, 3)), alpha])))["Alpha"]


def leaf():
    rows, columns = np.mgrid[-64:64, -64:64]
    return alpha_texture(np.clip((50 - np.hypot(rows, 2 * columns)) / 3, 0, 1))


def fade():
    """Opaque but for one corner, like a window in an atlas."""
    alpha = np.ones((128, 128))
    alpha[:32, :32] = np.linspace(0, 1, 32)
    return alpha_texture(alpha)


X = node("SeparateXYZ", position())
ALPHAS = {
    "one": (lambda: 1, Opacity.OPAQUE),
    "image with no holes": (lambda: alpha_texture(np.ones((4, 4))), Opacity.OPAQUE),
    "none": (lambda: 0, Opacity.CUTOUT),
    "leaf": (leaf, Opacity.CUTOUT),
    "gltf mask": (
        lambda: node("Math", 1, node("Math", fade(), 0.5, operation="LESS_THAN"), operation="SUBTRACT"),
        Opacity.CUTOUT,
    ),
    "checker": (lambda: node("TexChecker")["Fac"], Opacity.CUTOUT),
    "rounded noise": (lambda: node("Math", node("TexNoise"), operation="ROUND"), Opacity.CUTOUT),
    "stepped ramp": (lambda: ramp(X, (0, (*BLACK, 1)), (0.5, (*WHITE, 1)), interpolation="CONSTANT"), Opacity.CUTOUT),
    "no shadow": (lambda: node("LightPath")["Is Camera Ray"], Opacity.CUTOUT),
    "nearly one": (lambda: 0.99, Opacity.BLENDED),
    "faded leaf": (lambda: node("Math", leaf(), 0.5, operation="MULTIPLY"), Opacity.BLENDED),
    "faint veil": (lambda: alpha_texture(np.full((64, 64), 0.01)), Opacity.BLENDED),
    "atlas with a window": (fade, Opacity.BLENDED),
    "magnified mask": (lambda: alpha_texture(np.eye(2)), Opacity.BLENDED),
    "noise": (lambda: node("TexNoise"), Opacity.BLENDED),
    "far fade": (lambda: node("MapRange", X, 100, 200), Opacity.BLENDED),
}


@pytest.mark.parametrize("name", ALPHAS)
def test_opacity(compiler, name):
    alpha, opacity = ALPHAS[name]
    assert compiler.surface(material(surface=node("BsdfPrincipled", Alpha=alpha()))).opacity is opacity


def test_opacity_of_mixed_shaders(compiler):
    def opacity(*parts):
        return compiler.surface(material(surface=node("MixShader", *parts))).opacity

    textured = node("BsdfPrincipled", node("TexNoise"), node("TexNoise"))
    assert opacity(node("TexNoise"), textured, node("BsdfDiffuse")) is Opacity.OPAQUE
    assert opacity(0, textured, node("BsdfTransparent")) is Opacity.OPAQUE
    assert opacity(leaf(), node("BsdfTransparent"), textured) is Opacity.CUTOUT
    assert opacity(leaf(), node("BsdfTransparent", (1, 0, 0)), textured) is Opacity.BLENDED


def test_glow_is_the_mean_of_a_texture(compiler):
    pixels = np.ones((64, 64, 4))
    pixels[:48, :, 0] = pixels[:, :32, 1] = 0
    glow = compiler.surface(material(surface=node("Emission", node("TexImage", image=picture(pixels)), 4))).glow
    assert glow == approx((1, 2, 4), rel=0.01)


def test_numbers_from_a_bad_driver_warn_and_stay_finite(compiler, warnings):
    medium = compiler.volume(material(volume=node("VolumeScatter", (math.inf, 1, 1), math.nan, 1)))
    assert medium == Medium(BLACK, BLACK, BLACK, 0.999)
    assert len(warnings) == 2 and "Density" in warnings[1]
    huge = node("Math", 1e12, 30, operation="POWER")
    assert np.isfinite(compiler.surface(material(surface=node("Emission", huge, huge))).program.values).all()


def summed(recipes):
    recipes = list(recipes)
    while len(recipes) > 1:
        recipes = [*recipes[2:], node("VectorMath", *recipes[:2])]
    return material(surface=node("Emission", recipes[0]))


def test_past_the_limits_it_warns_once_and_still_compiles(compiler, warnings):
    images = (node("TexImage", image=picture(np.full((1, 1, 4), index / 20))) for index in range(MAX_IMAGES + 2))
    layers = (node("Attribute", attribute_name=str(index)) for index in range(MAX_ATTRIBUTES + 2))
    point = position()
    values = (
        node("VectorMath", point, (index, 1, 2), (3, 4, 5), operation="MULTIPLY_ADD")
        for index in range(MAX_VALUES // 2 + 9)
    )
    programs = [compiler.surface(summed(each)).program for each in (images, layers, values)]
    assert (len(programs[0].samplers), len(programs[1].attributes), len(programs[2].values)) == (
        MAX_IMAGES,
        MAX_ATTRIBUTES,
        MAX_VALUES,
    )
    assert len(warnings) == 2 and "images" in warnings[0] and "attributes" in warnings[1]
    assert_valid_glsl(programs)


def test_a_vector_scaled_by_nothing_is_still_a_vector(compiler):
    nothing = node("LightPath")["Is Glossy Ray"]
    textures = (node(kind, Scale=nothing) for kind in ("TexBrick", "TexNoise", "TexVoronoi"))
    assert_valid_glsl([compiler.surface(summed(textures)).program])
