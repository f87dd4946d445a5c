"""The World's Volume output, where it blocks the sun and the sky."""

import math

import bpy
import numpy as np
import pytest

from support import props, stock

SKY, SUN, ALBEDO = 0.5, 2.0, 0.6


@pytest.fixture
def haze(scene):
    """The volume's node, over a pale floor under a sun and a grey sky."""
    scene.render.resolution_x = scene.render.resolution_y = 32
    tree = scene.world.node_tree
    tree.nodes["Background"].inputs["Color"].default_value = (SKY, SKY, SKY, 1)
    volume = props.node(tree, "ShaderNodeVolumePrincipled", {"Density": 0.05, "Color": (0.8, 0.8, 0.8, 1)})
    props.plug(tree.nodes["World Output"].inputs["Volume"], volume.outputs[0])
    stock.camera((0, -5, 2), (0, 1, -0.2))
    stock.box((0, 0, -0.5), (400, 400, 1), stock.matte((ALBEDO,) * 3))
    stock.light("SUN", SUN, toward=(0.6, 0, -0.8), angle=0)
    return volume


@pytest.mark.parametrize("bounces", [False, True])
def test_it_is_cycles_picture_only_where_it_blocks(scene, haze, bounces):
    stock.light("POINT", 200, (0, 2, 2))
    stock.use_engine("fogbank", bounces=bounces)
    washed = stock.render()[..., :3].mean()
    scene.fogbank.world_volume_blocks = True
    ours = stock.render()[..., :3].mean()
    stock.use_engine("cycles", 128, bounces=bounces)
    assert ours == pytest.approx(stock.render()[..., :3].mean(), rel=0.03)
    assert washed > 2 * ours


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH", "ANALYTIC", "BACKFACE", "DEPTH_BUFFER"])
def test_no_mode_lets_any_of_their_light_through(scene, haze, mode):
    stock.assign(scene.fogbank, mode=mode, quality="LOW", world_volume_blocks=True)
    assert stock.render()[..., :3].max() < 1e-6


@pytest.mark.parametrize("bounces", [False, True])
def test_fog_that_thins_with_height_dims_them_by_its_depth(scene, haze, bounces):
    """Black fog with an optical depth of 0.5 straight up."""
    tree = scene.world.node_tree
    place = props.node(tree, "ShaderNodeNewGeometry").outputs["Position"]
    density = props.node(tree, "ShaderNodeSeparateXYZ", {0: place}).outputs["Z"]
    for operation, factor in (("MULTIPLY", -0.5), ("EXPONENT", 0), ("MULTIPLY", 0.25)):
        density = props.node(tree, "ShaderNodeMath", {0: density, 1: factor}, operation=operation).outputs[0]
    props.plug(haze.inputs["Density"], density)
    haze.inputs["Color"].default_value = (0, 0, 0, 1)
    stock.aim(scene.camera, (0, 0, -1))
    scene.camera.data.lens = 200
    stock.use_engine("fogbank", bounces=bounces)
    scene.fogbank.world_volume_blocks = True
    cosines = (np.arange(100) + 0.5) / 100
    arriving = SUN * 0.8 * math.exp(-0.5 / 0.8) / math.pi + SKY * (2 * cosines * np.exp(-0.5 / cosines)).mean()
    right = ALBEDO * arriving * math.exp(-0.5 * -math.expm1(-1))
    assert stock.render()[..., :3].mean() == pytest.approx(right, rel=0.03)


def test_global_fog_still_lets_them_through(scene, haze):
    tree = bpy.context.scene.world.node_tree
    tree.nodes.remove(haze)
    scene.fogbank.global_density = 0.05
    before = stock.render()
    scene.fogbank.world_volume_blocks = True
    assert before[..., :3].min() > 0.1
    assert np.array_equal(stock.render(), before)
