"""F12 through Blender, with the real renderer. Expected values are worked out on paper."""

import math

import bpy
import numpy as np
import pytest

from fogbank.render_engine import final, passes, status
from support import stock

DENSITY, GLOW, DISTANCE = 0.2, 0.1, 4.0
TRANSMITTANCE = math.exp(-DENSITY * DISTANCE)
FOG_LIGHT = GLOW / DENSITY * (1 - TRANSMITTANCE)


@pytest.fixture
def foggy_card(scene):
    """A white glowing card behind glowing fog, which fills the upper right of an orthographic picture."""
    scene.render.resolution_x, scene.render.resolution_y = 32, 24
    scene.fogbank.quality = "LOW"
    stock.camera(type="ORTHO", ortho_scale=2, clip_start=0.001)
    stock.card((2, DISTANCE, 2), 4, stock.glow())
    stock.volume(scale=(10, 10, 10), density=DENSITY, albedo=stock.BLACK, emission=(GLOW,) * 3)
    return scene


def composite(scene, socket, layer=None):
    """Renders with one output of the Render Layers node wired to the result."""
    if bpy.app.version >= (5, 0):
        tree = scene.compositing_node_group = bpy.data.node_groups.new("Pass", "CompositorNodeTree")
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        output = tree.nodes.new("NodeGroupOutput")
    else:
        scene.use_nodes = True
        tree = scene.node_tree
        tree.nodes.clear()
        output = tree.nodes.new("CompositorNodeComposite")
    source = tree.nodes.new("CompositorNodeRLayers")
    source.layer = layer or source.layer
    tree.links.new(source.outputs[socket], output.inputs[0])
    return stock.render()


@pytest.mark.parametrize(
    ("socket", "expected"),
    [
        ("Image", TRANSMITTANCE + FOG_LIGHT),
        ("Fog Light", FOG_LIGHT),
        ("Fog Transmittance", TRANSMITTANCE),
        ("Depth", DISTANCE),
    ],
)
def test_a_pass_reaches_the_compositor(foggy_card, socket, expected):
    assert composite(foggy_card, socket)[16:, 20:, :3] == pytest.approx(expected, rel=0.02)


def write_multilayer(scene, folder):
    if bpy.app.version >= (5, 0):
        scene.render.image_settings.media_type = "MULTI_LAYER_IMAGE"
    scene.render.image_settings.file_format = "OPEN_EXR_MULTILAYER"
    scene.render.filepath = str(folder / "passes.exr")
    bpy.ops.render.render(write_still=True)
    return folder / "passes.exr"


@pytest.mark.parametrize("dimming", [False, True])
def test_multilayer_exr_holds_the_passes(foggy_card, tmp_path, dimming):
    foggy_card.fogbank.surface_dimming = foggy_card.view_layers[0].use_pass_z = dimming
    written = write_multilayer(foggy_card, tmp_path).read_bytes()
    for channel in (b"Combined.A", b"Depth.Z", b"Fog Light.R", b"Fog Transmittance.B"):
        assert written.count(b"ViewLayer." + channel) == 1
    assert (b"ViewLayer.Fog Shadow.R" in written) == dimming


def test_multilayer_exr_holds_the_values(foggy_card, tmp_path):
    getattr(bpy.utils, "expose_bundled_modules", lambda: None)()
    oiio = pytest.importorskip("OpenImageIO")
    file, channels, part = oiio.ImageInput.open(str(write_multilayer(foggy_card, tmp_path))), {}, 0
    while file.seek_subimage(part, 0):
        channels.update(zip(file.spec().channelnames, file.read_image("float")[4, 26], strict=True))
        part += 1
    expected = {
        "Combined.R": TRANSMITTANCE + FOG_LIGHT,
        "Depth.Z": DISTANCE,
        "Fog Light.G": FOG_LIGHT,
        "Fog Transmittance.B": TRANSMITTANCE,
    }
    assert {name: channels[f"ViewLayer.{name}"] for name in expected} == pytest.approx(expected, rel=0.02)


def test_a_window_gets_the_same_pixels_in_strips(foggy_card, monkeypatch):
    whole = stock.render()
    monkeypatch.setattr(passes, "write", passes._write_in_strips)
    monkeypatch.setattr(passes, "STRIP_PIXELS", 5 * 32)
    assert (stock.render() == whole).all()


@pytest.mark.parametrize("crop", [False, True])
def test_a_render_region_shows_its_part_of_the_picture(foggy_card, crop):
    whole = stock.render()
    stock.assign(foggy_card.render, use_border=True, use_crop_to_border=crop, border_min_x=0.25, border_min_y=0.25)
    part = stock.render()
    assert part.shape == ((18, 24, 4) if crop else whole.shape)
    assert part[-18:, -24:] == pytest.approx(whole[6:, 8:], abs=1e-3)


def test_each_view_layer_has_its_own_picture(foggy_card):
    bare = foggy_card.view_layers.new("Bare")
    fog, collection = bpy.context.object, bpy.data.collections.new("Fog")
    foggy_card.collection.children.link(collection)
    foggy_card.collection.objects.unlink(fog)
    collection.objects.link(fog)
    bare.layer_collection.children["Fog"].exclude = True
    assert composite(foggy_card, "Fog Transmittance", "Bare")[20, 24, 0] == pytest.approx(1)
    assert composite(foggy_card, "Fog Transmittance", "ViewLayer")[20, 24, 0] == pytest.approx(TRANSMITTANCE, rel=0.02)


def test_stereo_renders_both_eyes(foggy_card, tmp_path):
    foggy_card.camera.data.type = "PERSP"
    foggy_card.camera.data.stereo.interocular_distance = 0.5
    foggy_card.camera.data.stereo.convergence_mode = "PARALLEL"
    stock.assign(foggy_card.render, use_multiview=True, filepath=str(tmp_path / "eye"))
    bpy.ops.render.render(write_still=True)
    left, right = (stock.read_image(tmp_path / f"eye_{eye}.png")[20, :, 0] for eye in "LR")
    assert np.diff(left).argmax() > np.diff(right).argmax() + 2  # the card's edge


def test_the_process_stays_warm_across_files(foggy_card):
    stock.render()
    pid = final.client.pid
    assert status.latest.device
    assert status.latest.frame_seconds > 0
    stock.new_scene((8, 8))
    stock.use_engine("fogbank")
    stock.camera()
    stock.render()
    assert final.client.pid == pid


def test_a_warning_is_reported(foggy_card, capfd):
    foggy_card.camera.data.type, foggy_card.camera.data.dof.use_dof = "ORTHO", True
    stock.render()
    assert any("depth of field" in warning for warning in status.latest.warnings)
    assert "depth of field" in "".join(capfd.readouterr())


def test_no_camera_is_an_error(scene):
    with pytest.raises(RuntimeError, match=r"(?i)camera"):
        bpy.ops.render.render()
