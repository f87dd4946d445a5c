"""Fog under every kind of light, in both lit modes: against paper, or a value from Cycles at 1,024 samples."""

import math

import bpy
import numpy as np
import pytest

from support import props, stock
from support.shiny import ball, chrome, sheet
from support.stock import WHITE, box, camera, card, fog, glow, light, matte, new_scene

RAYLEIGH = np.array([5.8, 13.5, 33.1]) * 1e-6  # what air scatters per metre at sea level
ISOTROPIC_PHASE = 1 / (4 * math.pi)


@pytest.fixture(params=["FROXEL", "RAYMARCH"])
def render(addon, request):
    def rendered(bounces=False):
        stock.use_engine(f"fogbank:{request.param}", bounces=bounces)
        return stock.render()[..., :3]

    return rendered


def assert_near(measured, right):
    np.testing.assert_allclose(measured, right, rtol=0.03, atol=0.002, equal_nan=False)


def air(scatters, height, scale):
    """It scatters so much at height 0, and e times less every `scale` higher. `height` maps the position."""
    material = stock.material("ShaderNodeVolumeScatter", "Volume", color=tuple(scatters / max(scatters)))
    tree = material.node_tree

    def calculated(operation, *values):
        return props.node(tree, "ShaderNodeMath", dict(enumerate(values)), operation=operation).outputs[0]

    up = height(tree, props.node(tree, "ShaderNodeNewGeometry").outputs["Position"])
    thinning = calculated("EXPONENT", calculated("DIVIDE", up, -scale))
    props.plug(props.shader(material).inputs["Density"], calculated("MULTIPLY", thinning, max(scatters)))
    return material


def garland(count):
    """Places on a spiral around the camera's ray, and the light that 20 W from each adds to that together."""
    turn = np.arange(count)
    places = np.stack([2 * np.cos(turn * 2.4), 1 + 8 * (turn + 0.5) / count, 2 * np.sin(turn * 2.4)], axis=1)
    depths = (np.arange(1000)[:, None] + 0.5) / 100
    away = np.hypot(depths - places[:, 1], 2)
    new_scene((32, 32))
    camera(type="ORTHO", ortho_scale=0.05)
    box((0, 5, 0), (6, 10, 6), fog(0.02))
    return places, (20 * 0.02 * ISOTROPIC_PHASE**2 / away**2 * np.exp(-0.02 * (depths + away))).sum() / 100


def repeat(obj, places):
    for place in places:
        copy = obj.copy()
        copy.location = place
        bpy.context.scene.collection.objects.link(copy)


def test_a_spot_behind_a_fence_leaves_no_streaks(render):
    """Each ray crosses many thin shafts, so the glow is smooth."""
    new_scene((320, 32))
    view = camera((7, -2, 1.5), (-7, 3, -0.9), lens=70)
    for picket in range(40):
        box((picket * 0.2 - 3.96, 5, 1), (0.08, 0.03, 8), matte())
    light("SPOT", 6000, (1.3, 10, 0.7), (-1.3, -10, -0.4), spot_size=0.7, spot_blend=0.4, shadow_soft_size=0.06)
    box((0, 0, 0), (40, 40, 40), fog(0.03))
    for _ in range(3):
        view.location.y += 0.02
        row, x = render()[..., 0].mean(axis=0)[:256].reshape(-1, 4).mean(axis=1), np.arange(64)
        assert np.std(row / np.polyval(np.polyfit(x, row, 4), x)) < 0.012


def test_shafts_hold_still_as_the_camera_walks(render):
    """Sun through slats 10 cm wide, seen across the shafts with a near clip of 1 mm."""
    new_scene((32, 32))
    view = camera(lens=400, clip_start=0.001)
    box((0, 10, 0), (4, 60, 2), fog(0.02))
    for slat in range(10):
        box((0, 15.15 + 0.2 * slat, 2), (6, 0.1, 0.002), matte())
    for y in (-5, 37):
        box((0, y, 2), (6, 40, 0.002), matte())
    light("SUN", 1000, angle=0)
    for y in np.arange(6) * 0.37:
        view.location.y = y
        assert_near(render().mean(), 1000 * ISOTROPIC_PHASE * 0.02 * math.exp(-0.02 * (16.95 - y)))


@pytest.mark.parametrize(("count", "bounces"), [(300, False), (1000, True)])
def test_many_lamps(render, count, bounces):
    places, right = garland(count)
    repeat(light("POINT", 20, places[0], shadow_soft_size=0.02), places[1:])
    assert_near(render(bounces).mean(), right)


@pytest.mark.parametrize(("count", "bounces"), [(300, False), (2500, True)])
def test_many_glowing_bulbs(render, count, bounces):
    places, right = garland(count)
    radius = 0.02 if count < 1000 else 0.004  # or they would shadow each other
    bulb = ball(places[0], radius, glow(), 3 if count < 1000 else 1)
    area = sum(face.area for face in bulb.data.polygons)
    props.shader(bulb.active_material).inputs["Strength"].default_value = 20 / (math.pi * area)
    repeat(bulb, places[1:])
    assert_near(render(bounces).mean(), right)


def test_a_mirror_throws_light_into_fog(render):
    """A softbox faces away from thin fog, into a mirror. The fog sees its image."""
    stock.assign(new_scene().cycles, volume_bounces=2, sample_clamp_indirect=0, blur_glossy=0)
    camera((0, -3, 0), type="ORTHO", ortho_scale=0.05)
    box((0, 0, 0), (1, 1, 1), fog(0.02))
    sheet((3, 0, 0), (-1, 0, 1), 4, chrome())
    light("AREA", 200, (3, 0, 3), size=2)
    box((1.9, 0, 2.2), (0.01, 4, 1.8), matte())
    u, v, y = np.meshgrid(*[(np.arange(20) + 0.5) / 10 - 1] * 2, (np.arange(20) + 0.5) / 20 - 0.5)
    irradiance = (200 / math.pi * 6 / (36 + u * u + (v - y) ** 2) ** 1.5).mean()
    assert_near(100 * render(bounces=True).mean(), 2 * ISOTROPIC_PHASE * irradiance * math.exp(-0.02))


@pytest.mark.parametrize(("bounces", "right"), [(0, 0.0387), (8, 0.4048)])
def test_ground_under_an_overcast(render, bounces, right):
    """Sunlight reaches the ground only by scattering. The values are Cycles'."""
    new_scene((32, 32)).cycles.volume_bounces = bounces
    camera((0, 0, 2), (0, 0, -1), lens=200)
    sheet((0, 0, 0), (0, 0, 1), 4000, matte((0.3, 0.3, 0.3)))
    box((0, 0, 300), (4000, 4000, 100), fog(0.04, anisotropy=0.7))
    light("SUN", 10, toward=(0.5, 0, -1))
    assert_near(render(bounces=True).mean(), right)


def test_a_planet_seen_from_space(render):
    """Lit from behind the camera: its middle, and four bands above its edge. The air is Earth's, five times as high."""
    radius, scale, scatters = 6.36, 0.04, RAYLEIGH * 2e5

    def height(tree, place):
        away = props.node(tree, "ShaderNodeVectorMath", {0: place}, operation="LENGTH").outputs["Value"]
        return props.node(tree, "ShaderNodeMath", {0: away, 1: radius}, operation="SUBTRACT").outputs[0]

    new_scene((32, 32))
    view = camera((0, -20, 0), type="ORTHO", ortho_scale=1)
    ball((0, 0, 0), radius, matte(), 7)
    ball((0, 0, 0), 6.76, air(scatters, height, scale), 6)
    light("SUN", 8 * math.pi, toward=(0, 1, 0), angle=0)
    assert_near(render().mean(axis=(0, 1)), -np.expm1(-2 * scatters * scale))
    view.location.z, view.data.ortho_scale = radius + 0.1, 0.16
    heights = 0.02 + (np.arange(32) + 0.5) / 200
    depths = scatters[1] * np.exp(-heights / scale) * np.sqrt(2 * math.pi * (radius + heights) * scale)
    assert_near(render()[..., 1].reshape(4, -1).mean(axis=1), -np.expm1(-2 * depths).reshape(4, -1).mean(axis=1))


def test_a_sunset_reddens_a_wall_and_the_sky(render):
    """Level air with a scale height of 8 km, and a sun 6 degrees up."""
    sine, cosine, depth = math.sin(math.radians(6)), math.cos(math.radians(6)), RAYLEIGH * 8000
    new_scene()
    view = camera((0, 0, 2), lens=200, clip_start=0.1, clip_end=1e6)
    card((0, 5, 2), 3, matte(WHITE))
    level = air(RAYLEIGH, lambda tree, place: props.node(tree, "ShaderNodeSeparateXYZ", {0: place}).outputs["Z"], 8000)
    box((0, 0, 30000), (1.4e6, 1.4e6, 60020), level)
    sun = light("SUN", math.pi, toward=(0, cosine, -sine), angle=0)
    assert_near(render().mean(axis=(0, 1)), cosine * np.exp(-depth / sine))
    stock.aim(view, (0, 0, 1))
    sun.data.energy *= 10
    assert_near(render().mean(axis=(0, 1)), 2.5 * (np.exp(-depth) - np.exp(-depth / sine)) / (1 / sine - 1))


@pytest.mark.parametrize("y", [-0.5, -5])
def test_scattered_light_stays_in_the_next_room(render, y):
    """A bright, foggy room lies behind a wall 5 cm thick."""
    new_scene().cycles.volume_bounces = 4
    camera((0, y, 0), lens=24)
    pale = matte((0.8, 0.8, 0.8))
    box((0, 0, 0), (5, 12, 3), pale)
    box((0, 0.3, 0), (9, 0.05, 4), pale).rotation_euler.z = 0.3
    box((0, 0, 0), (6, 13, 4), fog(0.15))
    light("POINT", 1000, (0, 1.5, 0))
    assert_near(np.percentile(render(bounces=True), 99), 0)
