"""Thin shafts, and penumbrae of any width, against values found on paper."""

import math

import bpy
import numpy as np
import pytest

from support import stock

PHASE = 1 / (4 * math.pi)
lit_modes = pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])


@lit_modes
@pytest.mark.parametrize("thickness", [0.03, 6], ids=["sheet of fog", "haze"])
def test_a_keyhole_in_a_wide_roof_gives_its_shaft(scene, mode, thickness):
    stock.assign(scene.render, resolution_x=192, resolution_y=108)
    scene.fogbank.mode = mode
    stock.camera((0, -8, 0), lens=35)
    stock.box((0, 0, 0), (40, thickness, 10), stock.fog(0.05))
    for x, y, a, b in ((-30.01, 0, 60, 120), (30.01, 0, 60, 120), (0, 30.01, 0.02, 60), (0, -30.01, 0.02, 60)):
        stock.box((x, y, 5.1), (a, b, 0.001), stock.matte())
    stock.light("SUN", 1e6, angle=0)
    width = 8 * 36 / 35
    z = (np.arange(108) - 53.5) / 192 * width
    slant = np.hypot(1, z / 8)
    right = 1e6 * 0.02**2 * 0.05 * PHASE * np.exp(-0.05 * (5 - z + thickness / 2 * slant)) * slant / width
    rows = stock.render()[..., 0].mean(axis=1)
    assert rows.mean() == pytest.approx(right.mean(), rel=0.09)
    assert rows == pytest.approx(right, rel=0.15)


def segment(offset):
    """The share of a unit disc that lies past a line this far from its centre."""
    offset = np.clip(offset, -1, 1)
    return (np.arccos(offset) - offset * np.sqrt(1 - offset**2)) / math.pi


def lamp_over_a_card(material):
    """The card's edge is 0.2 under a lamp of radius 0.02, so 2 under the lamp its penumbra's radius is 0.18."""
    stock.light("SPOT", 2000, (0, 0, 2), spot_size=2, spot_blend=0, shadow_soft_size=0.02)
    stock.card((0.5, 0, 1.8), 1, material).rotation_euler = (0, 0, 0)


CARDS = {
    "opaque": stock.matte,
    "tinted": lambda: stock.material("ShaderNodeBsdfTransparent", "Surface", color=(1, 0, 0)),
}


@lit_modes
@pytest.mark.parametrize("material", CARDS.values(), ids=CARDS)
def test_a_card_near_the_lamp_blurs_in_fog(scene, mode, material):
    scene.fogbank.mode = mode
    stock.camera((0.09, -3, 0), type="ORTHO", ortho_scale=0.01)
    stock.box((0, 0, 0), (9, 1, 9), stock.fog(0.1))
    lamp_over_a_card(material())
    y = (np.arange(200) + 0.5) / 200 - 0.5
    r = np.sqrt(0.09**2 + y * y + 4)
    lit = 0.1 * PHASE * 2000 / (4 * math.pi) / r**2 * np.exp(-0.1 * (y + 0.5 + r))
    assert stock.render()[..., 1].mean() == pytest.approx(lit.mean() * segment(0.5), rel=0.03)


@pytest.mark.parametrize("material", CARDS.values(), ids=CARDS)
def test_a_card_near_the_lamp_blurs_on_a_floor_with_no_grain(scene, material):
    stock.camera((0, 0, 1), (0, 0, -1), type="ORTHO", ortho_scale=0.64).rotation_euler = (0, 0, 0)
    stock.box((0, 0, -0.5), (9, 9, 1), stock.matte(stock.WHITE))
    lamp_over_a_card(material())
    x, y = np.meshgrid(*[(np.arange(64) - 31.5) / 100] * 2)
    seen = stock.render()[..., 1] / (2000 / (4 * math.pi**2) * 2 / (x * x + y * y + 4) ** 1.5)
    assert seen.mean(axis=0) == pytest.approx(segment(x[0] / 0.18), abs=0.02)
    assert seen.std(axis=0).max() < 0.02


@pytest.mark.parametrize("gap", [0.12, 0.3])
def test_a_wide_lamp_beside_a_thin_wall_lights_nothing_behind_it(scene, gap):
    stock.camera((3, -4, 1), (-0.3, 1, -0.2), lens=20)
    stock.box((0, 0, 0), (0.02, 40, 40), stock.matte())
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte(stock.WHITE))
    stock.box((0, 0, 2), (20, 20, 4), stock.fog(0.05))
    lamp = stock.light("POINT", 500, (-gap, 0, 1), shadow_soft_size=0.1)
    behind = stock.render()[..., 0]
    lamp.location.x = gap
    assert behind.mean() < 0.002 * stock.render()[..., 0].mean()


@pytest.mark.parametrize("kind", ["SUN", "SPOT"])
def test_a_low_lights_shadow_is_where_it_should_be_and_has_no_steps(scene, kind):
    """A bar 0.5 high, lit from 12 degrees up, and askew so that its shadow runs across the texels."""
    stock.camera((0, 0, 0.4), (0, 0, -1), type="ORTHO", ortho_scale=3.2).rotation_euler = (0, 0, 0.1)
    stock.box((0, 0, -0.5), (8, 8, 1), stock.matte(stock.WHITE))
    along = np.array([math.cos(0.1), math.sin(0.1), 0])
    source = 4 * ((0, 0, 0.5) - 2.4 * along) + 2 * np.array([-along[1], along[0], 0])
    data = {"angle": 0} if kind == "SUN" else {"shadow_soft_size": 0, "spot_size": 0.8}
    stock.light(kind, 10, source, -source, **data)
    unshadowed = stock.render()[..., 0]
    stock.box((0, 0, 0.25) - 2.41 * along, (0.02, 6, 0.5), stock.matte()).rotation_euler.z = 0.1
    edges = 64 - (stock.render()[..., 0] / unshadowed).sum(axis=1)
    assert edges.mean() == pytest.approx(32, abs=0.6)
    assert edges.std() < 0.25


def test_a_crowd_smaller_than_the_skys_texels_hides_its_share_of_the_sky(scene):
    """A roof of 10,000 balls, of which a ray at an angle t from the vertical meets 0.2 / cos t on average."""
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, 0, 1), (0, 0, -1), type="ORTHO", ortho_scale=100)
    stock.box((0, 0, -0.5), (200, 200, 1), stock.matte(stock.WHITE))
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3, radius=math.sqrt(0.2 * 4 / math.pi))
    ball, sites = bpy.context.object, bpy.data.meshes.new("Sites")
    sites.from_pydata(np.random.default_rng(0).uniform((-100, -100, 4), (100, 100, 10), (10000, 3)), [], [])
    ball.parent = stock.assign(bpy.data.objects.new("Sites", sites), instance_type="VERTS")
    scene.collection.objects.link(ball.parent)
    cosines = (np.arange(100) + 0.5) / 100
    assert stock.render()[..., 0].mean() == pytest.approx((2 * cosines * np.exp(-0.2 / cosines)).mean(), rel=0.04)


def test_a_suns_shadow_has_a_straight_edge_in_a_large_picture(scene):
    stock.assign(scene.render, resolution_x=1920, resolution_y=1080)
    stock.use_engine("fogbank:FROXEL:LOW")
    stock.camera((0, 0, 1), (0, 0, -1), type="ORTHO", ortho_scale=19.2).rotation_euler = (0, 0, 0)
    stock.box((0, 0, -0.5), (40, 40, 1), stock.matte(stock.WHITE))
    turn = 0.1
    stock.card((20 * math.cos(turn), 20 * math.sin(turn), 2), 40, stock.matte()).rotation_euler = (0, 0, turn)
    stock.light("SUN", math.pi, angle=0)
    lit_pixels = stock.render()[..., 1].sum(axis=1)
    right = 960 - (np.arange(1080) - 539.5) * math.tan(turn)
    assert np.sqrt(np.mean((lit_pixels - right) ** 2)) < 0.3  # pixels; a map of the preset's own size gives 0.42
