"""The fog follows the host's scene and matches its picture."""

import os

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.compositing import taps
from fogbank.render_engine import status
from support import props, stock
from support.blender import run_blender, run_python
from support.composites import HALF, columns, smoke, user_tree, yard


def animation(scene, folder, frames):
    scene.render.image_settings.file_format, scene.frame_end = "HDR", frames
    scene.render.filepath = f"{folder}{os.sep}"
    bpy.ops.render.render(animation=True)
    return [stock.read_image(path) for path in sorted(folder.glob("*.hdr"))]


def test_a_lit_textured_scene_is_within_six_percent_of_cycles(addon):
    yard((80, 45))
    stock.use_engine("cycles", 256)
    reference = stock.render()
    stock.use_engine("cycles", 32)
    bpy.ops.fogbank.composite()
    assert stock.relative_error(stock.render(), reference) < 0.06


def test_bounced_light_is_dimmed_like_its_source(scene):
    """The ceiling sees no lamp, only a floor that gets half of the sun."""
    scene.render.resolution_x = scene.render.resolution_y = 24
    stock.camera((0, -6, 1), lens=35)
    stock.light("SUN", 3)
    props.add("plane", stock.matte(stock.WHITE), size=40)
    props.add("plane", stock.matte(stock.WHITE), size=4, location=(0, 0, 2.5))
    stock.box((0, 0, 20), (60, 60, 1), stock.fog(HALF, stock.BLACK))
    stock.use_engine("cycles", 64)
    scene.cycles.max_bounces = 2
    ceiling = np.s_[17:20, 8:16, :3]
    reference = stock.render()[ceiling].mean()
    bpy.ops.fogbank.composite()
    assert stock.render()[ceiling].mean() == pytest.approx(reference, rel=0.06)
    assert reference > 0.1


@pytest.mark.parametrize("case", ["sharp", "depth of field", "transparent film"])
def test_edges_have_no_halo(scene, case):
    """Bright cut-outs close by, against thick fog that glows, so that Cycles has no noise to speak of."""
    stock.camera(lens=35).data.dof.use_dof = case == "depth of field"
    stock.assign(scene.camera.data.dof, focus_distance=6, aperture_fstop=0.5)
    scene.render.film_transparent = case == "transparent film"
    holes = props.picture(lambda u, v: (1, 1, 1, (np.hypot(u * 3 % 1 - 0.5, v * 3 % 1 - 0.5) < 0.35) * 1.0), 256)
    leaves = props.principled(base_color=stock.BLACK, emission_strength=1, emission_color=stock.WHITE)
    stock.card((0, 2, 0), 1.6, props.textured(leaves, holes, color=None, alpha="Alpha")).rotation_euler.y = 0.3
    stock.box((0, 6, 0), (30, 7, 30), stock.fog(0.4, stock.BLACK, emission_strength=0.4, emission_color=stock.WHITE))
    stock.use_engine("cycles", 64)
    scene.fogbank.quality = "LOW" if case == "depth of field" else "MEDIUM"
    reference = stock.render()
    bpy.ops.fogbank.composite()
    picture = stock.render()
    # The fog is as bright as the leaves, so a halo would stand out from an even picture.
    assert np.abs(picture - reference).mean(axis=(0, 1)).max() < 0.02
    assert np.percentile(np.abs(picture - reference), 99) < 0.15


def test_transparent_film_without_fog_keeps_the_hosts_alpha(host):
    stock.assign(bpy.context.object, scale=(0.1,) * 3, rotation_euler=(1.57, 0.4, 0))
    host.render.film_transparent = True
    alone = stock.render()
    bpy.ops.fogbank.composite()
    assert stock.render() == pytest.approx(alone, abs=2e-3)


def test_keyframes_and_camera_markers_are_followed(host, tmp_path):
    first = host.camera
    bpy.ops.fogbank.composite()
    smoke(0).location.z = 9
    second = stock.camera((0, -5, 9), type="ORTHO", ortho_scale=16)
    for frame, camera in ((1, first), (2, second)):
        host.timeline_markers.new("", frame=frame).camera = camera
    host.fogbank.global_albedo = stock.BLACK
    for frame, host.fogbank.global_density in ((2, 0), (3, HALF / 10)):
        host.keyframe_insert("fogbank.global_density", frame=frame)
    seen = [columns(picture)[:2] for picture in animation(host, tmp_path, 3)]
    assert np.array(seen) == pytest.approx(np.array([[1, 1], [0.5, 1], [0.25, 0.5]]), abs=0.03)


def test_a_new_camera_size_and_exposure_are_followed(host):
    bpy.ops.fogbank.composite()
    bpy.data.objects.remove(host.camera)
    stock.camera((2, -5, 0), type="ORTHO", ortho_scale=16)
    smoke(1, emission=(2 * HALF,) * 3)
    stock.assign(host.render, resolution_x=128, resolution_y=20, resolution_percentage=50)
    host.cycles.film_exposure = 2
    assert columns()[:2] == pytest.approx([3, 2], abs=0.05)


@pytest.mark.parametrize("crop", [False, True])
def test_a_render_region_shows_its_part(host, crop):
    smoke(5, emission=(2 * HALF,) * 3)
    bpy.ops.fogbank.composite()
    whole = stock.render()
    stock.assign(host.render, use_border=True, use_crop_to_border=crop, border_min_x=0.5, border_min_y=0.25)
    part = stock.render()
    assert part.shape == ((12, 32, 4) if crop else whole.shape)
    assert part[-12:, -32:] == pytest.approx(whole[4:, 32:], abs=0.05)


@pytest.mark.parametrize("persistent", [False, True])
def test_each_view_layer_has_its_own_fog(host, persistent):
    host.render.use_persistent_data = persistent
    smoke(0, shape="MESH")
    extra, collection = smoke(1), bpy.data.collections.new("Extra")
    host.collection.children.link(collection)
    host.collection.objects.unlink(extra)
    collection.objects.link(extra)
    tree, first, output = user_tree(host)
    bpy.ops.fogbank.composite()
    host.view_layers.new("Bare").layer_collection.children["Extra"].exclude = True
    second = props.node(tree, "CompositorNodeRLayers", layer="Bare")
    both = {1: tree.nodes["Exposure"].outputs[0], 2: second.outputs["Image"], 0: 1}
    props.plug(output.inputs[0], props.node(tree, compat.compositor_node("MixRGB"), both, blend_type="ADD").outputs[0])
    assert [tap.picture.node for tap in taps.unfogged(host)] == [second]
    bpy.ops.fogbank.composite()
    assert columns()[:3] == pytest.approx([0.25 + 0.5, 0.25 + 1, 0.5 + 1], abs=0.04)
    first.layer = "Bare"
    assert columns()[1] == pytest.approx(1.5, abs=0.04)


def test_stereo_fogs_each_eye(host, tmp_path):
    stock.assign(host.camera.data, type="PERSP", lens=18)
    stock.assign(host.camera.data.stereo, interocular_distance=2, convergence_mode="PARALLEL")
    stock.box((0, 0, 0), (2, 1, 4), stock.fog(1, stock.BLACK))
    stock.use_engine("cycles", 64)
    host.render.use_multiview = True
    references = animation(host, tmp_path, 1)
    bpy.ops.fogbank.composite()
    assert stock.relative_error(*references) > 0.1
    for picture, reference in zip(animation(host, tmp_path, 1), references, strict=True):
        assert stock.relative_error(picture, reference) < 0.02


def test_render_single_layer_gives_no_stale_fog(host, capfd):
    smoke(0)
    host.view_layers.new("Other")
    bpy.ops.fogbank.composite()
    assert columns()[0] == pytest.approx(0.5, abs=0.03)
    host.render.use_single_layer = True
    assert columns()[0] == pytest.approx(1)
    assert "Render Single Layer" in capfd.readouterr().out
    host.render.use_single_layer = False
    assert columns()[0] == pytest.approx(0.5, abs=0.03)


def test_an_error_in_the_fog_stops_the_render(host, tmp_path, capfd):
    cube = smoke(0, shader=bpy.data.texts.new("Broken"))
    cube.fogbank.shader.from_string("void fog() { nonsense; }")
    bpy.ops.fogbank.composite()
    with pytest.raises(RuntimeError, match='Fog shader "Broken", line 1'):
        animation(host, tmp_path, 2)
    assert not list(tmp_path.iterdir())
    assert 'Error: Fog shader "Broken"' in capfd.readouterr().out
    assert "Broken" in status.latest.error
    cube.fogbank.shader = None
    assert columns()[0] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("kind", ["still", "eevee", "stereo", "motion blur"])
def test_a_script_learns_why_the_fog_failed(host, kind, tmp_path):
    cube = smoke(0, shader=bpy.data.texts.new("Broken"))
    cube.fogbank.shader.from_string("void fog() { nonsense; }")
    host.render.use_multiview, host.render.use_motion_blur = kind == "stereo", kind == "motion blur"
    if kind == "eevee":
        stock.use_engine("eevee", 1)
    bpy.ops.fogbank.composite()
    host.render.filepath = str(tmp_path / "frame")
    with pytest.raises(RuntimeError, match='Fog shader "Broken", line 1'):
        bpy.ops.render.render(write_still=True)
    assert not list(tmp_path.iterdir())
    cube.fogbank.shader = None
    assert bpy.ops.render.render.poll() and bpy.ops.render.render() == {"FINISHED"}


def test_the_fog_follows_a_mirrored_camera(host):
    smoke(0)
    host.camera.scale.x = -1
    bpy.ops.fogbank.composite()
    assert columns()[[0, -1]] == pytest.approx([1, 0.5], abs=0.03)


def test_the_fogbank_command_keeps_the_host(host, tmp_path):
    user_tree(host)
    smoke(0)
    host.cycles.film_exposure = 2  # which Fogbank by itself ignores
    bpy.ops.fogbank.composite()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    main = "from fogbank.command_line import main; main()"
    run_python("-c", main, "render", tmp_path / "scene.blend", "-o", tmp_path / "out.exr")
    assert columns(stock.read_image(tmp_path / "out.exr"))[:2] == pytest.approx([0.5, 1], abs=0.03)


BUILD = """
import bpy, math
scene = bpy.context.scene
scene.render.engine = {engine}
scene.cycles.samples, scene.cycles.use_denoising, scene.eevee.taa_render_samples = 1, False, 1
scene.render.resolution_x = scene.render.resolution_y = 16
scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", "//"
bpy.data.objects.remove(bpy.data.objects["Light"])
scene.world.node_tree.nodes["Background"].inputs[0].default_value = 1, 1, 1, 1
scene.camera.location, scene.camera.rotation_euler = (0, 0, 30), (0, 0, 0)
scene.camera.data.lens = 400
bpy.ops.fogbank.composite()
fog = bpy.data.objects["Cube"].fogbank
fog.enabled, fog.density, fog.albedo = True, math.log(2) / 2, (0, 0, 0)
bpy.ops.wm.save_as_mainfile(filepath={path!r})
"""


@pytest.mark.parametrize("engine", ["'CYCLES'", "scene.render.engine"], ids=["cycles", "eevee"])
def test_blenders_command_line_renders_a_saved_file(blender, installed, tmp_path, engine):
    path = str(tmp_path / "scene.blend")
    script = BUILD.format(engine=engine, path=path)
    run_blender(blender, installed, "-b", "--python-exit-code", 1, "--python-expr", script)
    run_blender(blender, installed, "-b", path, "-f", 1)
    assert stock.read_image(tmp_path / "0001.exr")[7:9, 7:9, :3] == pytest.approx(0.5, abs=0.03)
