from math import log, pi

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import by_hand, props, stock

MODE = "DEPTH_BUFFER"
MIDDLE = 24, 32


@pytest.fixture(autouse=True)
def larger_picture(scene, draw, sky):
    stock.assign(scene.render, resolution_x=64, resolution_y=48)
    sky(1, 1, 1)


def particles(*places, alpha, tint=0.5, radius=1):
    """Instances on vertices, as dense as makes a sprite's alpha this."""
    points = bpy.data.objects.new("Points", bpy.data.meshes.new("Points"))
    points.data.from_pydata(places, [], [])
    bpy.context.collection.objects.link(stock.assign(points, instance_type="VERTS"))
    fog = stock.volume("BOX", scale=[radius] * 3, density=-log(1 - alpha**2) / (2 * radius))
    fog.parent, fog.fogbank.sprites.tint = points, tint


def plain_sprites(scene, **settings):
    stock.assign(scene.fogbank, sprite_image=props.picture(lambda u, v: (1, 1, 1, 1)), **settings)


def buffer_by_hand(*sprites):
    """(alpha, depth, tint) after both passes over sprites of (alpha, depth, tint), from the back to the front."""
    raised = [np.add(sprite[1:], 100 * max(0.1 - sprite[0], 0) ** 2) for sprite in sprites]
    texel = np.array([0.0, *np.minimum(np.min(raised, axis=0), 1)])
    for sprite in sprites:
        texel += sprite[0] * (sprite - texel)
    return texel


def tinted(tint, color):
    return np.array([np.interp(tint, (0, 0.5, 1), (0, channel, 1)) for channel in color])


@pytest.mark.parametrize(("alpha", "tint"), [(0.7, 0), (0.7, 0.5), (0.4, 0.8), (0.7, 1), (0.05, 0.2)])
def test_one_sprite_stores_its_alpha_squared_and_its_tint(draw, scene, alpha, tint):
    plain_sprites(scene, sprite_color=(0.8, 0.4, 0.1))
    particles((0, 8, 0), alpha=alpha, tint=tint)
    stored, _, stored_tint = buffer_by_hand((alpha, 0, tint))
    picture = draw(MODE)
    assert picture.opacity[MIDDLE] == pytest.approx(alpha**2, rel=0.002)
    assert_allclose(picture.light[MIDDLE] / stored, tinted(stored_tint, (0.8, 0.4, 0.1)), atol=0.003)
    assert picture.opacity[0, 0] == 0


@pytest.mark.parametrize("wall", [5, 7, 8, 30])
def test_two_sprites_against_a_surface(draw, scene, wall):
    plain_sprites(scene, sprite_softness=0.2)
    particles((0, 10, 0), alpha=0.6, tint=0.1)
    particles((0, 6, 0), alpha=0.5, tint=0.4)
    stock.card((0, wall, 0), 99, stock.glow((0, 0, 0)))
    alpha, depth, tint = buffer_by_hand((0.6, 0.4, 0.1), (0.5, 0, 0.4))
    expected = max(min(alpha, (wall - (6 + 10 * depth)) * 0.2), 0)
    picture = draw(MODE)
    assert picture.opacity[MIDDLE] == pytest.approx(expected, abs=0.002)
    assert picture.light[MIDDLE][0] == pytest.approx(expected * 2 * tint, abs=0.002)


def test_soft_particles_each_fade_against_the_surface(draw, scene):
    plain_sprites(scene, sprite_softness=0.2, soft_particles=True)
    particles((0, 6, 0), (0, 8, 0), (0, 12, 0), alpha=0.6)
    stock.card((0, 9, 0), 99, stock.glow((0, 0, 0)))
    fronts = np.array([6, 8, 12]) - 1.3
    expected = 1 - np.prod(1 - 0.36 * np.clip((9 - fronts) * 0.2, 0, 1))
    assert draw(MODE).opacity[MIDDLE] == pytest.approx(expected, abs=0.002)


def test_the_users_image_is_the_sprites_shape(draw, scene):
    scene.fogbank.sprite_image = props.picture(lambda u, v: (1, 1, 1, np.where(v > 0.5, 1, np.where(u > 0.5, 0.5, 0))))
    particles((0, 5, 0), alpha=0.8)
    opacity = draw(MODE).opacity
    assert_allclose([opacity[32, 24], opacity[16, 40], opacity[16, 24]], [0.64, 0.16, 0], atol=0.005)


@pytest.mark.parametrize("kind", ["SUN", "POINT", "SPOT", "AREA"])
def test_lamps_light_the_fog_at_its_depth(draw, scene, sky, kind):
    sky(0, 0, 0)
    plain_sprites(scene)
    particles((0, 8, 0), alpha=0.7)
    stock.light(kind, 100, (-6, 8, 0), (1, 0, 0))
    away = 6 + np.array([-0.75, 0.85])  # at the two pixels
    arriving = {"SUN": 100 + 0 * away, "AREA": 100 / pi / away**2}.get(kind, 100 / (4 * pi * away**2))
    assert_allclose(draw(MODE).light[24, [24, 40], 0], 0.49 * arriving / (4 * pi), rtol=0.03)


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("density", [0.03, 0.6])
@pytest.mark.parametrize("shape", ["BOX", "ELLIPSOID", "CONE", "MESH"])
def test_the_same_fog_stands_in_the_same_place(draw, scene, shape, density, soft):
    scene.fogbank.soft_particles = soft
    if shape == "MESH":
        fog = props.add("torus", location=(1, 12, 0), rotation=(1.3, 0, 0), major_radius=2.4, minor_radius=0.9)
        stock.assign(fog.fogbank, enabled=True, density=density)
        expected = 1 - np.exp(-density * by_hand.length_inside(fog, 30))
    else:
        stock.volume(shape, (1, 12, -0.5), (2.5, 2, 2), density=density)
        expected = 1 - by_hand.unlit_fog(16, steps=200)[1][..., 0]
    opacity = draw(MODE).opacity
    # The buffer's two passes thin a round outline, where few sprites overlap. Soft particles widen it.
    least, most = (0.97, 1.13) if soft else {"BOX": (0.9, 1.02), "CONE": (0.78, 1)}.get(shape, (0.82, 1))
    assert least < opacity.sum() / expected.sum() < most
    assert np.corrcoef(opacity.ravel(), expected.ravel())[0, 1] > 0.94


@pytest.mark.parametrize("lens", ["PERSP", "ORTHO"])
@pytest.mark.parametrize("scale", [0.01, 100])
def test_softness_follows_the_scale_and_leaves_no_hard_cut(draw, scene, lens, scale):
    stock.assign(scene.camera.data, type=lens, ortho_scale=8 * scale, clip_start=0.01 * scale)
    stock.volume(
        "BOX", (0, 10 * scale, 0), np.multiply((9, 2, 9), scale), density=0.2 / scale
    ).fogbank.sprites.count = 200
    uncut = draw(MODE).opacity
    # From before the fog on the left to behind it on the right.
    stock.card((0, 10 * scale, 0), 19 * scale, stock.glow((0, 0, 0))).rotation_euler.z = pi / 4
    opacity = draw(MODE).opacity
    columns = opacity.mean(axis=0)
    assert columns[0] < 0.03
    assert columns[-1] == pytest.approx(1 - np.exp(-0.8), abs=0.1)
    fading = opacity < uncut - 0.001
    assert fading.sum(axis=1).min() >= 8
    assert np.abs(np.diff(opacity, axis=1))[fading[:, 1:] & fading[:, :-1]].max() < 0.05


def test_a_puff_tears_no_hole_in_the_haze_around_it(draw):
    stock.volume("BOX", (0, 5, 0), (12, 12, 12), density=0.04)
    post = stock.box((0, 8, 0), (0.6, 0.1, 30), stock.glow((0, 0, 0)))
    haze = draw(MODE).opacity
    stock.volume("ELLIPSOID", (0, 12, 0), (3, 2, 2), density=1)
    both = draw(MODE).opacity
    assert_allclose(both[:, 31:33], haze[:, 31:33], atol=1e-3)
    assert haze[MIDDLE] == pytest.approx(1 - np.exp(-0.04 * post.location.y), abs=0.06)
    assert both[22:26, 24:28].mean() > 0.9


def test_leaves_glass_and_smoothed_edges_take_the_fog_at_their_own_depth(draw, scene):
    plain_sprites(scene, sprite_softness=0.1, samples=16)
    scene.render.filter_size = scene.cycles.filter_width = 1.5
    particles((0, 6, 0), alpha=0.9, tint=0, radius=2)
    leaf = props.principled(base_color=(0, 0, 0), emission_color=(0, 1, 0), emission_strength=1)
    props.textured(leaf, props.picture(lambda u, v: (0, 0, 0, u < 0.5), size=256), color=None, alpha="Alpha")
    stock.card((0, 7, 0), 8, leaf)
    glass = props.principled(base_color=(0, 0, 0), emission_color=(1, 0, 0), emission_strength=1, alpha=0.5)
    stock.card((0, 9, 0), 9, glass)
    for material in (leaf, glass):
        props.shader(material).inputs["Specular IOR Level"].default_value = 0
    row = draw(MODE).combined[24]
    on_leaf, on_glass = np.array([0, 0.9, 0]), 0.5 * np.array([0.7, 0, 0]) + 0.5 * (1 - 0.81)
    assert_allclose(row[[26, 38]], [on_leaf, on_glass], atol=0.005)
    # The edge holds a mix of the two, with no fringe.
    share = (row[31:33, 1:2] - on_glass[1]) / (on_leaf[1] - on_glass[1])
    assert ((share > 0.02) & (share < 0.98)).all()
    assert_allclose(row[31:33], on_glass + share * (on_leaf - on_glass), atol=0.005)


def test_count_size_seed_and_drift(draw, scene):
    sprites = stock.volume("BOX", (0, 10, 0), (3, 1, 2), density=0.4).fogbank.sprites
    first = draw(MODE).opacity
    for name, value in {"count": 300, "size": 1.6, "seed": 5}.items():
        setattr(sprites, name, value)
        changed = draw(MODE).opacity
        assert np.abs(changed - first).max() > 0.1
        assert changed[18:30, 20:44].mean() == pytest.approx(1 - np.exp(-0.8), abs=0.1)
        sprites.property_unset(name)

    stock.assign(sprites, drift=(1, 0, 0))
    frames = []
    for frame in (24, 25, 36):
        scene.frame_set(frame)
        frames.append(draw(MODE).opacity)
    assert np.abs(frames[1] - frames[0]).max() < 0.1
    # Half a unit is four pixels.
    moved = [np.abs(np.roll(frames[0], shift, axis=1) - frames[2])[:, 22:42].mean() for shift in range(-8, 9)]
    assert np.argmin(moved) - 8 == 4


@pytest.mark.parametrize("settings", [{"density": -1}, {"shape": "WORLD", "profile": "HALFSPACE"}])
def test_what_sprites_cannot_draw_is_named(draw, settings):
    stock.volume(at=(0, 5, 0), **settings)
    picture = draw(MODE)
    assert '"Cube" is left out' in picture.warnings
    assert not picture.opacity.any()


def test_a_materials_smoke_stays_dark(draw):
    stock.box((0, 8, 0), (3, 3, 3), stock.fog(1, (0.2, 0.2, 0.2)))
    picture = draw(MODE)
    assert picture.light[MIDDLE][0] / picture.opacity[MIDDLE] == pytest.approx(0.2, abs=0.01)
