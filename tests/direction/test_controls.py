"""The controls of art direction, against paper."""

from math import exp, log, pi

import bpy
import numpy as np
import pytest

from fogbank.conversion.survey import Survey
from fogbank.sync import SceneReader
from support import stock

EXACT_MODES = ("FROXEL", "RAYMARCH", "ANALYTIC", "BACKFACE")


@pytest.fixture
def wall(scene):
    """White, behind 10 units of black fog that let 1 / e through."""
    stock.assign(scene.render, resolution_x=32, resolution_y=32)
    stock.camera(lens=400)
    stock.assign(scene.fogbank, global_density=0.1, global_albedo=stock.BLACK, quality="LOW")
    return stock.card((0, 10, 0), 50, stock.glow())


def seen():
    return stock.render()[..., :3].mean(axis=(0, 1))


def near(value, tolerance=0.005):
    return pytest.approx(np.broadcast_to(value, 3), abs=tolerance)


def ramp(scene, first, last, **settings):
    bpy.ops.fogbank.new_tint()
    stops = scene.fogbank.tint_ramp.color_ramp.elements
    stops[0].color, stops[1].color = (*first, 1), (*last, 1)
    stock.assign(scene.fogbank, **settings)
    return stops


@pytest.mark.parametrize(
    ("name", "value", "right"),
    [
        ("amount", 0.5, exp(-0.5)),
        ("amount", 0, 1),
        ("start_distance", 6, exp(-0.4)),
        ("start_distance", 12, 1),
        ("max_opacity", 0.4, 0.6),
        ("max_opacity", 0.9, exp(-1)),
        ("global_visibility", 10, 0.05),
    ],
)
def test_each_control_does_what_it_says(scene, wall, name, value, right):
    setattr(scene.fogbank, name, value)
    assert seen() == near(right)


def test_visibility_is_a_view_of_the_density(scene):
    for group in (stock.volume().fogbank, stock.height_layer()):
        group.visibility = 80_000
        assert group.density == pytest.approx(log(20) / 80_000)
        assert "visibility" not in group.keys()  # noqa: SIM118
        group.density = -0.5
        assert group.visibility == pytest.approx(-2 * log(20))
        group.visibility = 0
        assert (group.density, group.visibility) == (0, 0)


def test_amount_scales_every_kind_of_fog_but_the_tint_of_glass(scene, wall):
    scene.fogbank.global_density = 0.01
    stock.volume(at=(0, 2, 0), scale=(3, 0.5, 3), density=0.1, albedo=stock.BLACK)
    stock.volume(at=(0, 4, 0), scale=(3, 0.5, 3), shader=bpy.data.texts.new("own"))
    bpy.data.texts["own"].from_string("void fog() { DENSITY = 0.2; ALBEDO = vec3(0); }")
    tree = stock.box((0, 6, 0), (6, 1, 6), stock.fog(1, stock.BLACK)).active_material.node_tree
    across = tree.nodes.new("ShaderNodeSeparateXYZ")
    tree.links.new(tree.nodes.new("ShaderNodeTexCoord").outputs["Generated"], across.inputs[0])
    tree.links.new(across.outputs["Y"], tree.nodes["Shader"].inputs["Density"])
    assert seen() == near(exp(-0.9))
    scene.fogbank.amount = 2
    assert seen() == near(exp(-1.8))

    tree.links.new(tree.nodes.new("ShaderNodeBsdfGlass").outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    scene.fogbank.amount = 0
    read = SceneReader().read(bpy.context.evaluated_depsgraph_get())
    assert [(volume.is_interior, volume.amount) for volume in read.volumes] == [(True, 1)]


@pytest.mark.parametrize("mode", EXACT_MODES)
def test_the_start_distance_is_a_sphere_around_the_camera(scene, wall, mode):
    scene.camera.data.lens, scene.fogbank.mode, scene.fogbank.start_distance = 18, mode, 8
    density = 0.1
    if mode != "ANALYTIC":
        density += stock.volume(scale=(20, 20, 20), density=0.05, albedo=stock.BLACK).fogbank.density
    x, y = np.meshgrid(*[(np.arange(32) + 0.5) / 16 - 1] * 2)
    right = np.exp(-density * (10 * np.sqrt(1 + x * x + y * y) - 8))
    assert np.abs(stock.render()[..., 0] - right).max() < 0.01


def test_thick_fog_and_sprites_before_the_start_are_gone(scene, wall):
    stock.assign(scene.fogbank, global_density=0, sprite_color=stock.BLACK)
    stock.volume(at=(0, 3, 0), density=50, albedo=stock.BLACK)
    for scene.fogbank.mode in ("FROXEL", "DEPTH_BUFFER"):
        scene.fogbank.start_distance = 0
        assert seen().max() < 0.1
        scene.fogbank.start_distance = 5
        assert seen() == near(1)


def test_max_opacity_lessens_the_fogs_light_too(scene, wall):
    stock.assign(scene.fogbank, global_density=0, max_opacity=0.25)
    stock.volume(at=(0, 5, 0), density=5, albedo=stock.BLACK, emission=(10, 0, 0))
    assert seen() == near((0.75 + 0.25 * 2, 0.75, 0.75), 0.01)


@pytest.mark.parametrize("mode", EXACT_MODES)
def test_the_ramp_tints_each_point_by_its_distance(scene, wall, mode):
    """Under an even white sky, white fog sends exp(-0.1 t) / 10 from each unit of the way."""
    wall.data.materials[0], wall.visible_shadow = stock.matte(), False
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 1, 1, 1, 1
    stock.assign(scene.fogbank, mode=mode, global_albedo=stock.WHITE)
    ramp(scene, (1, 0, 1), (0, 1, 1), tint_start=2, tint_end=8)
    t = (np.arange(1000) + 0.5) / 100
    green = (np.interp(t, (2, 8), (0, 1)) * np.exp(-0.1 * t)).mean()
    assert seen() == near((1 - exp(-1) - green, green, 1 - exp(-1)), 0.01)


@pytest.mark.parametrize("mode", ["FROXEL", "BACKFACE", "DEPTH_BUFFER"])
def test_a_cloud_against_the_sky_is_tinted_by_its_own_height(scene, mode):
    stock.camera((0, 0, 300), type="ORTHO", ortho_scale=2)
    stock.light("SUN", 4)
    stock.volume(at=(0, 5, 300), scale=(2, 1, 2), density=0.5)
    stock.assign(scene.fogbank, mode=mode, quality="LOW")
    plain = stock.render()[..., :3].mean(axis=1)
    ramp(scene, (0, 1, 1), (1, 1, 0), tint_by="HEIGHT", tint_start=299, tint_end=301)
    shares = stock.render()[..., :3].mean(axis=1) / plain
    rising = (np.arange(64) + 0.5) / 64
    assert np.abs(shares - np.column_stack([rising, np.ones(64), 1 - rising])).max() < 0.02


@pytest.mark.parametrize("lamp", [{"kind": "POINT"}, {"kind": "SPOT", "spot_size": 0.1}], ids=["halo", "beam"])
def test_the_ramp_tints_halos_and_beams_and_can_be_keyed(scene, lamp):
    stock.camera()
    stock.light(energy=100, at=(0, 5, 0.5), **lamp)
    stock.assign(scene.fogbank, global_density=0.05, quality="LOW")
    plain = seen()
    for stop in ramp(scene, stock.WHITE, stock.WHITE):
        stop.keyframe_insert("color", frame=2)
        stop.color = 1, 0.5, 0, 1
        stop.keyframe_insert("color", frame=1)
    assert seen() / plain == near((1, 0.5, 0))
    scene.frame_set(2)
    assert seen() / plain == near(1)


def test_a_hero_takes_less_fog(scene, wall):
    wall.fogbank.receive = 0.25
    assert seen() == near(0.75 + 0.25 * exp(-1))
    outer, inner = bpy.data.collections.new("Outer"), bpy.data.collections.new("Inner")
    scene.collection.children.link(outer)
    outer.children.link(inner)
    inner.objects.link(wall)
    outer.fogbank.receive = 0.5
    assert seen() == near(0.875 + 0.125 * exp(-1))


@pytest.mark.parametrize("blur", ["lens", "motion"])
def test_a_blurred_hero_has_clean_edges(scene, wall, blur):
    """It is as bright without fog as the wall is with it, so any fault at its edge would show as a line."""
    scene.camera.data.lens = 100
    hero = stock.card((0, 5, 0), 0.8, stock.glow((exp(-1),) * 3))
    hero.fogbank.receive = 0
    if blur == "lens":
        stock.assign(scene.camera.data.dof, use_dof=True, focus_distance=10, aperture_fstop=0.3)
    else:
        scene.render.use_motion_blur = True
        for frame, hero.location.x in ((0, -0.6), (2, 0.6)):
            hero.keyframe_insert("location", frame=frame)
    assert np.abs(stock.render()[..., :3] - exp(-1)).max() < 0.015
    hero.fogbank.receive = 1
    assert stock.render()[..., :3].min() < 0.7 * exp(-1)


@pytest.mark.parametrize("kind", ["SUN", "POINT"])
def test_a_lamps_tint_and_shadow_strength_change_only_the_fog(scene, kind):
    """A roof shades the left half. The fog is above, and the floor shows below it."""
    stock.camera((0, -5, 0), type="ORTHO", ortho_scale=4)
    stock.assign(scene.fogbank, quality="LOW")
    light = stock.light(kind, 3 if kind == "SUN" else 12 * pi * 400, (0, 0, 20), shadow_soft_size=0).data
    stock.box((-5, 0, 3), (10, 10, 0.1), stock.matte())
    stock.volume(at=(0, 0, 1), scale=(3, 1, 1), density=0.002)
    stock.card((0, 0, -1), 4, stock.matte(stock.WHITE)).rotation_euler.x = 0.4

    def fog_and_floor():
        picture = stock.render()[..., :3]
        return np.array([[picture[y, x] for x in (12, 52)] for y in (48, 16)])

    plain = fog_and_floor()
    assert plain[:, 0].max() < 1e-6 < plain[:, 1].min()
    light.fogbank.shadow_strength = 0.75
    for light.fogbank.tint in (stock.WHITE, (1, 0.5, 2)):
        fog, floor = fog_and_floor()
        assert fog / plain[0, 1] == pytest.approx(np.outer((0.25, 1), light.fogbank.tint), rel=0.02)
        assert floor == pytest.approx(plain[1], abs=1e-4)


def test_a_viewports_reader_follows_amount_and_collections(scene, wall):
    stock.volume(density=1)
    scene.collection.children.link(heroes := bpy.data.collections.new("Heroes"))
    heroes.objects.link(wall)
    reader = SceneReader()
    reader.read(bpy.context.evaluated_depsgraph_get())
    for scene.fogbank.amount in (0, 3):
        read = reader.read(bpy.context.evaluated_depsgraph_get())
    assert [volume.medium.extinction for volume in read.volumes] == [(3, 3, 3)]
    heroes.fogbank.receive = 0.5
    assert [model.receive for model in reader.read(bpy.context.evaluated_depsgraph_get()).models] == [0.5]


def test_converting_to_cycles_names_what_is_lost(scene, wall):
    lamp = stock.light("SUN", 1).data.fogbank
    assert not list(Survey(scene, bpy.context.evaluated_depsgraph_get()).losses())
    scene.fogbank.amount, wall.fogbank.receive, lamp.tint = 2, 0.5, (1, 0, 0)
    losses = " ".join(Survey(scene, bpy.context.evaluated_depsgraph_get()).losses())
    assert all(words in losses for words in ("no Amount", '"Plane": Cycles has no Receive Fog', "no Tint"))
