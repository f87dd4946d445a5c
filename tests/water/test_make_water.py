"""What one click sets up, and how that looks."""

from itertools import product

import bpy
import numpy as np
import pytest
from mathutils import Vector

from fogbank.operators.water import KINDS
from fogbank.render_engine import status
from fogbank.sync import SceneReader
from support import props, stock
from support.shiny import glass, sheet


def pool(kind="POOL", depth=3):
    sheet((0, 0, -depth), (0, 0, 1), 60, stock.glow((0.2, 0.2, 0.2)))
    surface = props.add("plane", stock.matte(), size=60)
    bpy.ops.fogbank.add_water(kind=kind)
    return surface, surface.children[0]


def test_one_click_fills_the_space_down_to_the_bed_and_another_changes_its_kind(scene):
    scene.unit_settings.scale_length = 0.5
    surface, volume = pool()
    material = surface.active_material
    bpy.ops.fogbank.add_water(kind="LAKE")
    assert surface.children == (volume,)
    assert surface.active_material == material
    assert surface.cycles.is_caustics_caster
    bpy.context.view_layer.update()
    assert np.allclose([volume.matrix_world.translation, volume.scale], [(0, 0, -1.5), (30, 30, 1.5)], atol=1e-4)
    fog = volume.fogbank
    absorbed = np.array(fog.absorption) + fog.density * (1 - np.array(fog.albedo))
    assert absorbed == pytest.approx(np.multiply(KINDS["LAKE"].absorption, 0.5))


def reach(volume):
    bpy.context.view_layer.update()
    local = [each.co for each in volume.data.vertices] if volume.data else map(Vector, product((-1, 1), repeat=3))
    return np.array([volume.matrix_world @ each for each in local])


def test_the_water_ends_at_the_first_bed_or_else_far_down(scene):
    sheet((0, 0, -9), (0, 0, 1), 60, stock.matte())
    sheet((0, 0, -1), (0, 0, 1), 4, stock.matte())
    stock.volume(at=(0, 0, -0.5), scale=(3, 3, 0.2))
    for x, floor in ((0, -1), (100, -50)):
        surface = props.add("plane", stock.matte(), size=2, location=(x, 0, 0))
        bpy.ops.fogbank.add_water()
        assert reach(surface.children[0])[:, 2].min() == pytest.approx(floor, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "options", "shape"),
    [("plane", {}, "BOX"), ("cube", {}, "BOX"), ("circle", {"fill_type": "NGON"}, "MESH"), ("cylinder", {}, "MESH")],
)
def test_the_water_stays_within_its_outline(scene, kind, options, shape):
    """A sheet reaches its bed, and a solid its own bottom."""
    sheet((0, 0, -5), (0, 0, 1), 60, stock.matte())
    surface = props.add(kind, stock.matte(), location=(3, 1, 0), rotation=(0, 0, 0.5), **options)
    surface.scale = -2, 1, 1
    bpy.ops.fogbank.add_water()
    (volume,) = surface.children
    own, points = reach(surface), reach(volume)
    assert volume.fogbank.shape == shape
    assert np.linalg.norm(points[:, None, :2] - own[:, :2], axis=2).min(axis=1).max() < 1e-4
    assert np.unique(points[:, 2].round(3)).tolist() == ([-1, 1] if np.ptp(own[:, 2]) else [-5, 0])
    reader = SceneReader()
    stock.camera()
    assert reader.read(bpy.context.evaluated_depsgraph_get()).water
    assert not reader.warnings


@pytest.mark.parametrize("lit_by", ["sky", "sun"])
def test_from_above_the_bed_is_as_bright_as_in_cycles(scene, lit_by):
    """Cycles finds a wide sun through the water by chance."""
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    sheet((0, 0, -1), (0, 0, 1), 60, stock.matte((0.7, 0.4, 0.1)))
    stock.assign(props.add("plane", glass(1.33), size=60).cycles, is_caustics_caster=True)
    stock.assign(scene.cycles, sample_clamp_indirect=0, blur_glossy=0)
    if lit_by == "sky":  # whose mean the device rounds up
        scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 0.15, 0.22, 0.35, 1
    else:
        stock.light("SUN", 3, toward=(1, 0, -1), angle=0.6)
    stock.camera((0, 0, 2), (0, 0, -1), lens=200)
    stock.use_engine("fogbank", bounces=True)
    ours = stock.mean_color()
    stock.use_engine("cycles", 1024, bounces=True)
    assert ours == pytest.approx(stock.mean_color(), rel=0.05)


def test_a_ball_is_refused(scene):
    props.add("ico_sphere", stock.matte())
    with pytest.raises(RuntimeError, match="no level faces"):
        bpy.ops.fogbank.add_water()
    assert len(scene.objects) == 1


@pytest.mark.parametrize(
    ("height", "toward"), [(-1, (0, 1, 2)), (0.01, (0, 1, 0))], ids=["Snell's window", "half under water"]
)
def test_it_looks_as_in_cycles(scene, height, toward):
    """Under an even sky and over a glowing bed, which Cycles draws without caustics."""
    stock.assign(scene.render, resolution_x=48, resolution_y=48)
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 1, 1, 1, 1
    surface, volume = pool()
    volume.fogbank.density = 0
    tree = surface.active_material.node_tree
    tree.nodes.remove(tree.nodes["Bump"])
    stock.camera((0, 0, height), toward, lens=18, clip_start=0.1)
    stock.use_engine("fogbank:FROXEL:HIGH", bounces=True)
    ours = stock.render()
    assert not status.latest.warnings
    bpy.ops.fogbank.to_cycles()
    stock.use_engine("cycles", 64, bounces=True)
    cycles = stock.render()
    assert cycles[-4:, 20:28, 2].mean() > 3 * cycles[:4, 20:28, 2].mean()
    assert stock.relative_error(ours, cycles) < 0.04


def test_the_ocean_modifier_draws_a_pattern_that_moves(scene):
    sheet((0, 0, -4), (0, 0, 1), 60, stock.matte(stock.WHITE))
    surface = props.add("plane", stock.matte())
    ocean = stock.assign(surface.modifiers.new("Ocean", "OCEAN"), spatial_size=12, wave_scale=0.15, wind_velocity=3)
    ocean.resolution = ocean.viewport_resolution = 9
    bpy.ops.fogbank.add_water(kind="POOL")
    surface.children[0].hide_render = True
    stock.use_engine("fogbank")
    stock.camera((0, 0, -3), (0, 0, -1), type="ORTHO", ortho_scale=6)
    stock.light("SUN", np.pi, angle=0.01)
    first = stock.render()[..., 0]
    ocean.time += 1
    second = stock.render()[..., 0]
    assert [first.mean(), second.mean()] == pytest.approx([0.98, 0.98], rel=0.04)
    assert np.abs(first - second).mean() > 0.5 * first.std() > 0.05
