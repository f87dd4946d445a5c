"""The clicks that make a landscape."""

import importlib

import bpy
import pytest

from support import stock
from support.paths import ROOT


def terrain(width):
    stock.camera((0, -width / 2, width / 10), (0, 1, -0.2), clip_end=10 * width)
    return stock.box((0, 0, 0), (width, width, width / 1000), stock.matte())


@pytest.mark.parametrize(
    ("width", "air", "gets_air"), [(20_000, True, True), (20_000, False, False), (50, True, False)]
)
def test_fog_the_scene_gives_a_landscape_air_when_asked(small, sky, width, air, gets_air):
    settings = small.fogbank
    settings.atmosphere.enabled = False
    terrain(width)
    bpy.ops.fogbank.fog_scene(air=air)
    assert settings.atmosphere.enabled == gets_air
    assert len(settings.height_layers) == (not gets_air)


def test_what_is_added_takes_its_size_from_the_scene(small):
    settings, looks = small.fogbank, []
    for width in (1, 5000):
        bpy.data.batch_remove(list(small.objects))
        land = terrain(width)
        bpy.ops.fogbank.add_layer(fit=True)
        bpy.ops.fogbank.add_ground_mist()
        bpy.ops.fogbank.add_cloud_layer()
        bpy.ops.fogbank.add_cloud_layer(weather="SEA")
        (flat, mist), (cumulus, sea) = settings.height_layers[-2:], settings.cloud_layers[-2:]
        assert mist.ground.objects[:] == [land]
        assert sea.base_height + sea.thickness < small.camera.location.z
        densities = [each.density * width for each in (flat, mist, cumulus, sea)]
        looks.append([*densities, mist.falloff * width, cumulus.base_height / width, cumulus.size / width])
    assert looks[0] == pytest.approx(looks[1], rel=1e-3)


@pytest.mark.parametrize("weather", ["FAIR", "BROKEN", "OVERCAST"])
def test_new_clouds_clear_a_camera_high_above_the_land(small, weather):
    terrain(20_000)
    bpy.ops.fogbank.add_cloud_layer(weather=weather)
    assert small.fogbank.cloud_layers[-1].base_height > small.camera.location.z


def test_ground_mist_needs_a_surface(small):
    with pytest.raises(RuntimeError, match="Add a terrain"):
        bpy.ops.fogbank.add_ground_mist()


def test_removing_a_cloud_layer_keeps_the_others_keyframes(small):
    for coverage in (0.25, 0.75):
        stock.cloud_layer(coverage=coverage).keyframe_insert("coverage", frame=1)
    bpy.ops.fogbank.remove_cloud_layer()
    small.frame_set(2)
    assert [layer.coverage for layer in small.fogbank.cloud_layers] == [0.75]


def test_a_saved_preset_does_without_its_ground(small):
    stock.height_layer(ground=bpy.data.collections.new("Land's [end]"), pooling=0.5)
    bpy.ops.fogbank.add_preset(name="Valley")
    path = bpy.utils.preset_find("Valley", "fogbank", display_name=True)
    for has_ground in (True, False):
        bpy.ops.script.execute_preset(filepath=path, menu_idname="FOGBANK_PT_presets")
        layer = small.fogbank.height_layers[0]
        assert (bool(layer.ground), layer.pooling) == (has_ground, 0.5)
        bpy.data.batch_remove(list(bpy.data.collections))
    bpy.ops.fogbank.add_preset(name="Valley", remove_name=True)


@pytest.mark.parametrize("width", [1, 50_000])
def test_a_volume_from_the_menu_suits_the_scene(small, width):
    terrain(width)
    bpy.ops.fogbank.add_volume(fit=True)
    obj = bpy.context.object
    assert 0.05 < 2 * obj.scale.x / width < 0.2
    assert 2 * obj.scale.x * obj.fogbank.density == pytest.approx(0.5)


@pytest.mark.parametrize(("width", "height"), [(1.5, 0.3), (30, 1.6), (24_000, 600), (50_000, 500)])
def test_the_ground_mist_preset_neither_buries_nor_misses_the_land(small, width, height):
    stock.camera((0, -width / 2, height), (0, width / 2, -height), lens=300, clip_end=10 * width)
    stock.box((0, 0, 0), (width, width, height / 100), stock.glow())
    preset = bpy.utils.preset_find("Ground Mist", "fogbank", display_name=True)
    bpy.ops.script.execute_preset(filepath=preset, menu_idname="FOGBANK_PT_presets")
    for layer in small.fogbank.height_layers:
        layer.noise.enabled = False
    assert 0.1 < stock.render()[16, 16, 1] < 0.8


def test_the_example_builds_a_landscape_that_its_fog_changes(addon, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    scene = importlib.import_module("landscape").build(side=64)
    stock.assign(scene.render, resolution_x=32, resolution_y=18)
    stock.use_engine("fogbank:FROXEL:LOW")
    foggy, scene.fogbank.amount = stock.render(), 0
    assert stock.relative_error(stock.render(), foggy) > 0.1
