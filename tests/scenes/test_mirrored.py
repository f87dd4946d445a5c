"""Cameras and lamps with a negative scale."""

import bpy
import numpy as np
import pytest

from fogbank.sync import SceneReader, camera_view
from support import passes, props, stock


@pytest.fixture
def camera(scene):
    """Mirrored, before a lopsided scene."""
    scene.render.resolution_y = 48
    stock.card((-0.8, 4, 0.3), 1.5, stock.glow((1, 0.2, 0)))
    stock.card((0.6, -4, -0.4), 2, stock.glow((0, 1, 0.2)))
    props.add("uv_sphere", stock.glow((0, 0.3, 1)), smooth=True, location=(1, 6, -0.5))
    stock.box((-1.5, 3, 0), (1.5, 1, 3), stock.fog(1, stock.BLACK))
    camera = stock.camera(lens=30, shift_x=0.1, shift_y=0.05)
    camera.scale.x = -1
    return camera


@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, -2, 1), (1, 1, -1), (-1, -1, -1), (-1, -1, 1)], ids=str)
def test_each_axis(camera, like_cycles, scale):
    camera.scale = scale
    like_cycles(samples=128)


@pytest.mark.parametrize("kind", ["ORTHO", "EQUIRECTANGULAR", "FISHEYE_EQUISOLID"])
def test_projections_in_a_region(camera, scene, like_cycles, kind):
    if kind == "ORTHO":
        camera.data.type = kind
    else:
        stock.assign(camera.data, type="PANO", panorama_type=kind, longitude_min=-0.9, longitude_max=0.6)
        stock.assign(camera.data, latitude_min=-0.5, latitude_max=0.5, fisheye_lens=30)
    stock.assign(scene.render, use_border=True, use_crop_to_border=True, border_min_x=0.1, border_max_x=0.7)
    like_cycles(samples=128)


def test_the_aperture(scene, like_cycles):
    stock.card((0.3, 8, 0), 0.8, stock.glow())
    camera = stock.camera(lens=100)
    camera.scale.x = -1
    stock.assign(camera.data.dof, use_dof=True, focus_distance=1, aperture_fstop=0.4, aperture_blades=3)
    stock.assign(scene.fogbank, quality="CUSTOM", samples=128)
    like_cycles(samples=1024)


def move(camera):
    for frame, x in ((0, -0.5), (2, 0.5)):
        camera.location.x = x
        camera.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(1)


def test_motion_blur(camera, scene, like_cycles):
    move(camera)
    stock.assign(scene.render, use_motion_blur=True, motion_blur_position="START")
    like_cycles(samples=256)


def test_passes_in_the_cameras_space(camera, scene):
    move(camera)
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.data.objects["Sphere"].data.materials[0] = stock.matte(stock.WHITE)
    passes.switch_on("Vector", "Denoising Normal", "Position")
    ours = passes.render()
    stock.use_engine("cycles", 16)
    bpy.context.view_layer.use_pass_z = True
    cycles = passes.render()
    on_ball = (np.abs(ours["Depth"][..., 0] - 5.25) < 0.25) & (np.abs(cycles["Depth"][..., 0] - 5.25) < 0.25)
    assert on_ball.sum() > 100
    for name in ("Vector", "Denoising Normal", "Position"):
        assert np.abs(ours[name] - cycles[name])[on_ball].mean() < 0.05, name


def test_the_viewports_frames(camera, in_process):
    depsgraph = bpy.context.evaluated_depsgraph_get()
    frames = list(in_process[0].preview(SceneReader().read(depsgraph), camera_view(depsgraph)))
    final = stock.render()
    assert len(frames) > 1 and all(stock.relative_error(each.passes["Combined"], final) < 0.25 for each in frames)


@pytest.mark.parametrize("kind", ["SPOT", "AREA", "POINT"])
@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, 1, -1)], ids=str)
def test_a_lamps_pattern(scene, like_cycles, kind, scale):
    stock.camera(lens=20)
    stock.card((0, 4, 0), 9, stock.matte(stock.WHITE))
    lamp = stock.light(kind, 200, (0, 1, 0), (0, scale[2], 0), use_nodes=True)
    lamp.scale, tree = scale, lamp.data.node_tree
    place = props.node(tree, "ShaderNodeTexCoord").outputs["UV" if kind == "AREA" else "Normal"]
    color = props.node(
        tree, "ShaderNodeVectorMath", {0: place, 1: (0.5, 0.5, 0.5), 2: (0.5, 0.5, 0.5)}, operation="MULTIPLY_ADD"
    )
    props.plug(tree.nodes["Emission"].inputs["Color"], color.outputs[0])
    if kind == "AREA":
        stock.assign(lamp.data, size=3, spread=0.5)
    like_cycles(samples=128)
