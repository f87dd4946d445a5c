"""What one click sets up, and how that looks from within."""

import bpy
import numpy as np
import pytest

from fogbank.operators.water import KINDS
from fogbank.render_engine import status
from support import props, stock
from support.shiny import sheet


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
    print(stock.relative_error(ours, cycles))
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
    print(first.mean(), second.mean(), first.std())
    assert [first.mean(), second.mean()] == pytest.approx([0.98, 0.98], rel=0.04)
    assert np.abs(first - second).mean() > 0.5 * first.std() > 0.05
