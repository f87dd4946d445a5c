"""The presets that ship, and the user's own."""

import bpy
import numpy as np
import pytest

from support import stock
from support.every_setting import stored

SHIPPED = ["Ground Mist", "God Rays", "Night Street", "Dusty Room", "Underwater"]


def find(name):
    return bpy.utils.preset_find(name, "fogbank", display_name=True)


def apply(name):
    bpy.ops.script.execute_preset(filepath=find(name), menu_idname="FOGBANK_PT_presets")


def test_a_preset_does_not_depend_on_the_one_before(scene):
    scene.fogbank.mode = "RAYMARCH"
    looks = {}
    for name in (*SHIPPED, *reversed(SHIPPED)):
        apply(name)
        assert looks.setdefault(name, stored(scene.fogbank)) == stored(scene.fogbank)
    assert len({repr(look) for look in looks.values()}) == len(SHIPPED)
    assert scene.fogbank.mode == "RAYMARCH"


@pytest.mark.parametrize("name", SHIPPED)
def test_a_preset_makes_a_lamp_glow(scene, name):
    stock.camera(at=(0, -6, 1))
    stock.light("POINT", 200, at=(0, 0, 1))
    scene.fogbank.quality = "LOW"
    apply(name)
    picture = stock.render()
    assert np.isfinite(picture).all()
    assert picture[28:36, 28:36, :3].max() > 0.05


def test_a_preset_looks_the_same_in_a_valley_and_in_a_larger_one(scene):
    land = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    camera, depths = stock.camera(toward=(0, 1, -1)), []
    for unit, ground in ((100, 0), (1000, 40)):
        land.scale, land.location.z, camera.location.z = (9 * unit, 9 * unit, 0), ground, ground + unit
        apply("Night Street")
        layer = scene.fogbank.height_layers[0]
        assert layer.base_height == pytest.approx(ground, abs=0.01)
        depths.append(
            np.multiply((scene.fogbank.global_density, layer.density, layer.falloff, layer.noise.scale), unit)
        )
    assert depths[0] == pytest.approx(depths[1], rel=1e-3)
    assert 0.1 < depths[0][0] < 1  # the ground neither hides nor is clear


def test_a_user_saves_and_removes_a_preset(scene):
    stock.box((0, 0, 500), (900, 900, 1), stock.matte())  # to which a preset that ships is fitted
    scene.fogbank.global_density = 0.125
    stock.height_layer(name='it\'s "霧"', falloff=3).noise.enabled = True
    saved = stored(scene.fogbank)
    bpy.ops.fogbank.add_preset(name="My Fog")
    apply("Underwater")
    apply("My Fog")
    assert stored(scene.fogbank) == saved
    for name in ("My Fog", "Underwater"):
        bpy.ops.fogbank.add_preset(name=name, remove_name=True)
    assert not find("My Fog")
    assert find("Underwater")
