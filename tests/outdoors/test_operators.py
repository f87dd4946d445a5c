"""The clicks that make a landscape."""

import importlib

import bpy
import numpy as np
import pytest

from fogbank.conversion.survey import Survey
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


def test_conversion_names_what_cycles_lacks(small, sky):
    stock.cloud_layer(name="Deck")
    stock.height_layer(name="Mist", ground=bpy.data.collections.new("Land"))
    losses = " ".join(Survey(small, bpy.context.evaluated_depsgraph_get()).losses())
    assert np.all([words in losses for words in ("no Air", '"Deck" is left out', '"Mist" becomes flat')])


def test_the_example_builds_a_landscape_that_its_fog_changes(addon, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    scene = importlib.import_module("landscape").build()
    stock.assign(scene.render, resolution_x=32, resolution_y=18)
    stock.use_engine("fogbank:FROXEL:LOW")
    foggy, scene.fogbank.amount = stock.render(), 0
    assert stock.relative_error(stock.render(), foggy) > 0.1
