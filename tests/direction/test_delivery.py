"""What a compositor is handed: the composite's EXR, the passes of single volumes, and warnings."""

from collections import defaultdict
from math import exp

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.compositing import wiring
from fogbank.panels.composite import needs_repair
from fogbank.render_engine import status
from fogbank.render_engine.switches import blender_name
from support import passes, stock


@pytest.fixture
def shot(scene, tmp_path):
    """For Cycles: a lamp of a light group, in smoke, over a floor."""
    stock.assign(scene.render, resolution_x=32, resolution_y=24, filepath=f"{tmp_path}/shot_")
    stock.use_engine("cycles", 4, bounces=True)
    scene.fogbank.quality = "LOW"
    stock.camera((0, -6, 2), (0, 1, -0.2))
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte((0.6, 0.5, 0.4))).name = "Floor"
    stock.light("POINT", 300, (0, 0, 2)).lightgroup = scene.view_layers[0].lightgroups.add(name="key").name
    stock.volume(at=(0, 0, 1.5), scale=(2, 2, 1.5), density=0.2).name = "Smoke.001"
    return scene


def written(folder):
    """The layers of the one EXR in it, row 0 at the bottom, and its header."""
    (path,) = folder.glob("*.exr")
    parts, layers = pytest.importorskip("OpenEXR").File(str(path), separate_channels=True).parts, defaultdict(dict)
    for name, channel in (each for part in parts for each in part.channels.items()):
        layer, letter = name.rsplit(".", 1)
        layers[layer][letter.upper()] = channel.pixels[::-1]
    stacked = {name: np.dstack([own[each] for each in "RGBVXYZ" if each in own]) for name, own in layers.items()}
    return stacked, parts[0].header


def warned(words):
    return any(words in warning for warning in status.latest.warnings)


def test_one_click_writes_a_file_that_rebuilds_the_picture(shot, tmp_path):
    passes.switch_on("Volume Direct", "Normal", "Vector", "Mist")
    shot.view_layers[0].use_pass_cryptomatte_object = True
    bpy.data.objects["Smoke.001"].fogbank.own_passes = True
    stock.assign(shot.fogbank, start_distance=4.5, max_opacity=0.4)
    bpy.ops.fogbank.write_passes()
    bpy.ops.fogbank.write_passes()
    assert (len(wiring.delivery_nodes(shot)), needs_repair(shot)) == (1, "")
    picture = stock.render()[..., :3]
    assert not status.latest.warnings
    file, header = written(tmp_path)
    light = file["Fog Light"]
    rebuilt = file["Clean"] * file["Fog Shadow"] * file["Fog Transmittance"] + light + file["Fog Bounce"]
    assert stock.relative_error(file["Clean"], picture) > 0.2
    for each in (rebuilt, file["Combined"]):
        assert np.allclose(each, picture, rtol=1e-4, atol=1e-6)
    for name in ("Fog Light_key", blender_name("Volume Direct"), "Fog Light of Smoke_001"):
        assert stock.relative_error(file[name], light) < 0.02, name
    assert stock.relative_error(file["Combined_key"], file["Clean"]) < 0.01
    assert file["Fog Matte of Smoke_001"].max() == pytest.approx(0.4, abs=0.01)
    assert {"CryptoObject00", "Normal", "Vector", "Mist"} <= file.keys()
    assert [value for key, value in header.items() if key.endswith("/name")] == ["CryptoObject"]
    assert any('"Floor"' in value for key, value in header.items() if key.endswith("/manifest"))


def test_a_composite_warns_of_passes_that_no_file_gets(shot):
    bpy.ops.fogbank.composite()
    passes.switch_on("Volume Direct")
    stock.render()
    assert warned(f"gets {blender_name('Volume Direct')} only from the Fog node")
    passes.render()
    assert warned("without fog, and none of its fog passes")
    bpy.ops.fogbank.write_passes()
    shot.view_layers[0].lightgroups.add(name="rim")
    bpy.data.objects["Smoke.001"].fogbank.own_passes = True
    stock.render()
    assert warned("Fog Light_rim")
    assert warned("Fog Matte of Smoke_001")
    bpy.ops.fogbank.write_passes()
    passes.render()
    assert not status.latest.warnings


def test_repair_feeds_the_file_again_and_remove_takes_it_away(shot):
    bpy.ops.fogbank.write_passes()
    (node,) = wiring.delivery_nodes(shot)
    linked = {socket.name for socket in node.inputs if socket.is_linked}
    node.id_data.nodes.remove(wiring.fog_nodes(shot)[0])
    bpy.ops.fogbank.composite()
    assert {socket.name for socket in node.inputs if socket.is_linked} == linked
    assert len(wiring.proxy_nodes(shot)) == 1
    bpy.ops.fogbank.remove_composite()
    assert not wiring.delivery_nodes(shot)
    assert not (compat.uses_compositor(shot) and compat.compositor_tree(shot))


def test_each_volume_gets_its_share_of_the_light_and_of_the_opacity(scene):
    """One behind the other, and the far one glows and lights the near one."""
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.light("SUN", 2)
    stock.volume(at=(0, 3, 0), density=0.125, albedo=(1, 0.5, 0.2), own_passes=True).name = "Near"
    text = bpy.context.object.fogbank.shader = bpy.data.texts.new("own")
    text.from_string("void fog() { DENSITY *= 2.0; }")
    far = stock.box((0, 6, 0), (2, 2, 2), stock.fog(0.5, emission_strength=1))
    far.name, far.fogbank.own_passes = "Far", True
    drawn = passes.render()
    assert drawn["Fog Matte of Near"] == pytest.approx(1 - exp(-0.5), abs=0.005)
    assert drawn["Fog Matte of Far"] == pytest.approx(exp(-0.5) * (1 - exp(-1)), abs=0.005)
    near, far = drawn["Fog Light of Near"], drawn["Fog Light of Far"]
    assert near.mean(axis=(0, 1)) / near[..., 0].mean() == pytest.approx((1, 0.5, 0.2), abs=0.01)
    assert stock.relative_error(near + far, drawn["Fog Light"]) < 0.005
    scene.fogbank.mode = "BACKFACE"
    stock.render()
    assert warned('"Near" are empty in this mode')


def test_a_pass_that_is_switched_on_in_vain_warns(scene):
    stock.camera()
    scene.view_layers[0].use_pass_uv = True
    scene.view_layers[0].aovs.add().name = "Wetness"
    stock.render()
    assert [warned(f'"{name}"') for name in ("UV", "Wetness")] == [True, True]
    assert len(status.latest.warnings) == 2
