"""Bounced light and reflections, against paper and against Cycles with its default bounces."""

import math

import bpy
import numpy as np
import pytest

from support import bouncing, props, stock

PALE = (0.8, 0.8, 0.8)


def render(engine="fogbank", samples=None):
    stock.use_engine(engine, samples, bounces=True)
    return stock.render()[..., :3]


def mirror(roughness=0.0):
    return stock.material("ShaderNodeBsdfAnisotropic", "Surface", color=stock.WHITE, roughness=roughness)


def set_sky(*color):
    bpy.context.scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (*color, 1)


def closed_room(material):
    """Six metres each way, with walls of two centimetres."""
    for axis in np.eye(3):
        for side in (-3, 3):
            stock.box(axis * side, 6.02 - 6 * axis, material)


@pytest.fixture
def small(scene):
    stock.assign(scene.render, resolution_x=48, resolution_y=48)
    return scene


def test_a_sunlit_floor_lights_a_wall_in_its_textures_colours(small):
    """The sun grazes the wall, which sees the floor in half of its sky."""
    stock.camera((0, 0, 1), type="ORTHO", ortho_scale=0.5)
    floor = stock.matte()
    checks = {"Color1": (0.8, 0, 0.4, 1), "Color2": (0.8, 0.8, 0, 1), "Scale": 1001}
    props.plug(
        props.shader(floor).inputs["Color"], props.node(floor.node_tree, "ShaderNodeTexChecker", checks).outputs[0]
    )
    stock.box((0, 0, -0.5), (400, 400, 1), floor)
    stock.card((0, 4, 1), 2, stock.matte((0.1, 0.1, 0.1)))
    stock.light("SUN", math.pi, angle=0)
    assert render().mean(axis=(0, 1)) == pytest.approx((0.04, 0.02, 0.01), rel=0.06)


@pytest.mark.parametrize("multiple_scattering", [0, 1])
def test_bounced_light_stays_outside(small, multiple_scattering):
    stock.camera((0, -2, 0), lens=18)
    closed_room(stock.matte(PALE))
    stock.box((0, 0, -3.6), (60, 60, 1), stock.matte(PALE))
    stock.box((0, 0, 0), (30, 30, 30), stock.fog(0.05))
    stock.light("SUN", 10, toward=(0.3, -0.5, -1))
    small.fogbank.multiple_scattering = multiple_scattering
    assert np.percentile(render(), 99) < 1e-3


@pytest.mark.parametrize("size", [0.01, 1, 300])
def test_light_bounces_four_times_within_a_ball_of_any_size(small, size):
    """Its wall is lit evenly, and each bounce passes on the albedo's share of the one before."""
    stock.camera((0, -0.5 * size, 0), lens=18, clip_start=0.01 * size)
    props.add("ico_sphere", stock.matte(PALE), subdivisions=4).scale = (size,) * 3
    stock.light("POINT", 40 * size**2, shadow_soft_size=0)
    bounced = render()
    stock.use_engine("fogbank")
    expected = 40 / (4 * math.pi**2) * sum(0.8**n for n in range(2, 6))
    assert np.abs((bounced - stock.render()[..., :3]) / expected - 1).max() < 0.03


def test_lit_fog_lights_the_floor(small):
    """The sun is level, so the floor has no other light."""
    stock.camera((0, 0, 0.5), (0, 0, -1), lens=50)
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte(PALE))
    stock.box((0, 0, 1.5), (2, 2, 1), stock.fog(0.01))
    stock.light("SUN", 400 * math.pi, toward=(1, 0, 0), angle=0)
    steps = (np.arange(40) + 0.5) / 40
    x, y, z = np.meshgrid(2 * steps - 1, 2 * steps - 1, 1 + steps)
    assert render().mean() == pytest.approx(0.8 / math.pi * 4 * (z / (x * x + y * y + z * z) ** 1.5).mean(), rel=0.06)


@pytest.mark.parametrize("flat", [True, False], ids=["by its own view", "by rays"])
def test_still_water_reflects_fog_out_of_view(small, flat):
    """A thin slab overhead, lit from the side."""
    stock.camera((0, 0, 1), (0, 1, -1), lens=200)
    if flat:
        stock.box((0, 0, -0.5), (20, 20, 1), mirror())
    else:
        props.add("ico_sphere", mirror(), subdivisions=7, radius=3, location=(0, 1, -3))
    stock.box((0, 6, 5), (4, 8, 1), stock.fog(0.01))
    stock.light("SUN", 400, toward=(1, 0, 0), angle=0)
    expected = 400 / (4 * math.pi) * math.exp(-0.02) * -math.expm1(-0.01 * 2**0.5)
    assert render()[20:28, 20:28].mean() == pytest.approx(expected, rel=0.04)


def test_a_mirror_shows_neither_the_things_nor_the_fog_behind_it(small):
    stock.camera((0, 0, 0), lens=100)
    stock.card((0, 2, 0), 4, mirror())
    stock.card((0, 3, 0), 4, stock.glow((0, 5, 0)))
    stock.box((0, 3, 0), (4, 1.5, 4), stock.fog(1, stock.BLACK))
    stock.box((0, -1, 0), (4, 1, 4), stock.fog(0.5, stock.BLACK))
    stock.card((-2, -2, 0), 4, stock.glow((1, 0, 0)))
    image = render()
    assert image[:, :22].mean(axis=(0, 1)) == pytest.approx((math.exp(-0.5), 0, 0), abs=0.015)
    assert image[:, 26:].max() < 0.01


@pytest.mark.parametrize("roughness", [0.15, 0.5])
def test_a_glossy_room_matches_cycles(small, roughness):
    stock.camera((0, -2.5, -1), (0, 1, -0.3), lens=20)
    closed_room(stock.matte((0.6, 0.5, 0.4)))
    stock.box((0, 0, -2.9), (5.9, 5.9, 0.1), mirror(roughness))
    stock.box((1, 1, -2), (1, 1, 1.7), stock.matte((0.1, 0.3, 0.7)))
    stock.card((-1, 2.9, -1), 1.5, stock.glow((4, 3, 2)))
    assert bouncing.error(render(), render("cycles", 128), block=4) < 0.08


def test_rays_pass_through_holes_and_tinted_glass(small):
    stock.camera((0, 0, 1), type="ORTHO", ortho_scale=0.5)
    stock.box((0, 0, -0.5), (400, 400, 1), stock.matte(PALE))
    stock.card((0, 4, 1), 2, stock.matte((0.1, 0.1, 0.1)))
    stock.light("SUN", math.pi, angle=0)
    glass = stock.card((0, 0, 0.01), 400, stock.material("ShaderNodeBsdfTransparent", "Surface", color=(0.7, 0.5, 0)))
    glass.rotation_euler, small.fogbank.denoise = (0, 0, 0), False
    assert render().mean(axis=(0, 1)) == pytest.approx(0.04 * np.square((0.7, 0.5, 0)), rel=0.06, abs=1e-5)


def test_the_sky_is_reflected_once(small):
    stock.camera((0, -4, 0), lens=100)
    props.add("uv_sphere", mirror())
    set_sky(0.2, 0.4, 0.8)
    assert np.abs(render() / (0.2, 0.4, 0.8) - 1).mean() < 0.01


@pytest.mark.parametrize("mode", ["ANALYTIC", "BACKFACE", "DEPTH_BUFFER"])
def test_the_unlit_modes_ignore_both_settings(small, mode):
    stock.camera((0, -2, 0), lens=18)
    closed_room(stock.matte(PALE))
    stock.light("POINT", 100)
    on = render(f"fogbank:{mode}")
    stock.use_engine(f"fogbank:{mode}")
    assert np.array_equal(on, stock.render()[..., :3])


@pytest.mark.parametrize("bounces", [False, True])
def test_a_translucent_sheet_passes_the_light_behind_it(small, bounces):
    """The sun behind it is shadowed on its left. The sky falls on both sides."""
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.card((0, 4, 0), 2, stock.material("ShaderNodeBsdfTranslucent", "Surface", color=(0.2, 0.6, 0.1)))
    stock.card((-1, 24, 0), 2, stock.matte())
    stock.light("SUN", math.pi, toward=(0, -1, 0), angle=0)
    stock.light("SUN", 9, toward=(0, 1, -1), angle=0)
    set_sky(0.5, 0.5, 0.5)
    stock.use_engine("fogbank", bounces=bounces)
    image = stock.render()[..., :3] / (0.2, 0.6, 0.1)
    assert (image[:, :20].mean(), image[:, 28:].mean()) == pytest.approx((0.5, 1.5), rel=0.03)


def test_a_sunlit_curtain_lights_the_room(small):
    stock.camera((0, -2.5, 0), lens=16)
    closed_room(stock.matte((0.6, 0.6, 0.6)))
    bpy.data.objects.remove(next(obj for obj in small.objects if obj.location.y > 2))
    stock.card((0, 3, 0), 6.02, stock.material("ShaderNodeBsdfTranslucent", "Surface", color=(0.7, 0.5, 0.3)))
    stock.light("SUN", 3, toward=(0.3, -1, -0.4))
    assert bouncing.error(render(), render("cycles", 64), block=4) < 0.04


def test_a_small_patch_of_sun_lights_a_hall_evenly_and_steadily(scene):
    stock.assign(scene.render, resolution_x=112, resolution_y=112)
    camera = stock.camera((0, 0, 0), (0, 1, 0.3), lens=30)
    closed_room(stock.matte(PALE))
    stock.light("SPOT", 3000, (0, -1, 0), spot_size=0.3, spot_blend=0, shadow_soft_size=0)
    frames = []
    for step in range(3):
        camera.location.x = 0.01 * step
        frames.append(render().mean(axis=2))
    assert np.percentile(np.std(frames, axis=0) / np.mean(frames, axis=0), 90) < 0.025
    camera.location.x = 0
    assert np.array_equal(render().mean(axis=2), frames[0])


def test_odd_objects_do_not_spoil_the_light(small):
    """A floor that is scaled flat, hundreds of faces in one place, and a slot with no surface."""
    stock.camera((0, 0, 1), type="ORTHO", ortho_scale=0.5)
    stock.card((0, 4, 1), 2, stock.matte((0.1, 0.1, 0.1)))
    props.add("plane", stock.matte(PALE), size=400).scale.z = 0
    stock.box((0, 0, -5), (1, 1, 1), stock.matte()).modifiers.new("Pile", "ARRAY")
    stock.assign(bpy.context.object.modifiers["Pile"], count=300, use_relative_offset=False)
    stock.box((0, 0, 0.5), (50, 50, 0.1), stock.matte()).data.materials.append(stock.fog(0))
    bpy.context.object.data.polygons.foreach_set("material_index", [1] * 6)
    stock.light("SUN", math.pi, angle=0)
    assert render().mean() == pytest.approx(0.04, rel=0.05)


def test_height_fog_dims_a_reflection_only_above_the_lake(small):
    """The mirror's own view looks up through the fog that would lie under the lake."""
    stock.camera((0, 0, 2), (0, 1, -0.5), lens=100)
    stock.box((0, 0, -0.5), (100, 100, 1), mirror())
    stock.card((0, 8, 2), 4, stock.glow())
    for falloff in (0.1, 5):
        small.fogbank.height_layers.clear()
        stock.height_layer(density=0.05, falloff=falloff, color=stock.BLACK)
        depth = 2 * 5**0.5 * 0.05 * -math.expm1(-2 * falloff) / falloff
        assert render()[22:26, 22:26].mean() == pytest.approx(math.exp(-depth), rel=0.02)
