"""Glass and water, against paper and against Cycles with its default bounces."""

import math

import bpy
import numpy as np
import pytest

from support import bouncing, props, stock


@pytest.fixture(autouse=True)
def small(scene):
    stock.assign(scene.render, resolution_x=48, resolution_y=48)


def render(engine="fogbank", samples=None):
    stock.use_engine(engine, samples, bounces=True)
    bpy.context.scene.fogbank.bounced_light = False
    return stock.render()[..., :3]


def glass(roughness=0.0, ior=1.5, kind="Glass"):
    material = stock.material(f"ShaderNodeBsdf{kind}", "Surface", color=stock.WHITE, roughness=roughness)
    props.shader(material).inputs["IOR"].default_value = ior
    return material


def glowing_tiles():
    return props.textured(stock.glow(), props.picture(props.tiles, 32), "Color")


def steepness(picture):
    return sum(np.square(np.diff(picture, axis=axis)).mean() for axis in (0, 1))


def passed(ior, cosine=1.0):
    """By Fresnel's equations."""
    inner = math.sqrt(ior * ior - 1 + cosine * cosine)
    pairs = (cosine, inner), (ior * ior * cosine, inner)
    return 1 - sum(((a - b) / (a + b)) ** 2 for a, b in pairs) / 2


@pytest.mark.parametrize("kind", ["Glass", "Refraction"])
def test_water_bends_by_snells_law_and_dims_along_the_bent_way(kind):
    """Only the bent ray finds the glowing patch, one metre down."""
    stock.camera((0, -3, math.sqrt(3)), (0, 3, -math.sqrt(3)), type="ORTHO", ortho_scale=0.1)
    props.add("plane", glass(ior=1.33, kind=kind), size=10)
    inner = math.asin(math.sin(math.pi / 3) / 1.33)
    props.add("plane", stock.glow(), size=0.6, location=(0, math.tan(inner), -1))
    stock.box((0, 0, -1), (9, 9, 1.99), stock.fog(0.5, stock.BLACK))
    right = math.exp(-0.5 / math.cos(inner)) * (passed(1.33, 0.5) if kind == "Glass" else 1)
    assert render().reshape(12, 4, 12, 4, 3).mean(axis=(1, 3)) == pytest.approx(right, rel=0.03)


@pytest.mark.parametrize(("roughness", "within"), [(0, 0.08), (0.35, 0.08)])
def test_a_ball_turns_the_scene_over(roughness, within):
    stock.camera((0, -5, 0), lens=80)
    props.add("uv_sphere", glass(roughness), smooth=True)
    stock.card((0, 4, 0), 12, glowing_tiles())
    assert bouncing.error(render(), render("cycles", 64), block=2) < within


def test_a_pane_is_as_sharp_as_none_and_passes_what_it_does_not_reflect(scene):
    stock.camera(lens=100)
    stock.card((0, 9, 0), 3, glowing_tiles())
    without = render()
    stock.box((0, 2, 0), (2, 0.01, 2), glass())
    behind = render() / passed(1.5) ** 2
    assert behind.mean() == pytest.approx(without.mean(), rel=0.01)
    assert steepness(behind) > 0.99 * steepness(without)


def test_glass_is_not_bent_without_reflections(scene):
    stock.camera((0, -5, 0), lens=80)
    stock.card((0, 4, 0), 12, glowing_tiles())
    stock.use_engine("fogbank")
    without = stock.render()
    props.add("uv_sphere", glass(), smooth=True)
    assert stock.relative_error(stock.render(), without) < 0.001


def test_a_composite_keeps_the_fog_behind_glass(scene):
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, -5, 0), lens=400)
    props.add("uv_sphere", glass(), smooth=True)
    stock.box((0, 3, 0), (9, 1, 9), stock.fog(1, stock.BLACK))
    stock.use_engine("cycles", 4, bounces=True)
    bpy.ops.fogbank.composite()
    assert np.mean(stock.render()[..., :3]) == pytest.approx(math.exp(-1), abs=0.06)
