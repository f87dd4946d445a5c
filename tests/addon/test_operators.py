"""The operators, called as a script would."""

import math

import bpy
import numpy as np
import pytest

from support import stock

ops = bpy.ops.fogbank


@pytest.mark.parametrize("shape", ["MESH", "BOX", "ELLIPSOID", "CONE", "CYLINDER", "WORLD"])
def test_add_volume_puts_fog_at_the_cursor(scene, shape):
    scene.cursor.location = (1, 2, 3)
    ops.add_volume(shape=shape, size=6)
    obj = bpy.context.object
    assert (obj.fogbank.enabled, obj.fogbank.shape, obj.select_get()) == (True, shape, True)
    assert (obj.location[:], obj.scale[:]) == ((1, 2, 3), (3, 3, 3))
    assert obj.type == ("MESH" if shape == "MESH" else "EMPTY")


def test_untagging_gives_the_look_back(scene):
    cube = stock.assign(stock.box((0, 0, 0), (1, 1, 1), stock.matte()), display_type="BOUNDS")
    bpy.ops.object.empty_add(type="ARROWS", radius=3)
    empty, lamp = bpy.context.object, stock.light("POINT", 1)
    bpy.ops.object.select_all(action="SELECT")
    for _ in range(2):
        ops.tag()
    assert [obj.fogbank.enabled for obj in (cube, empty, lamp)] == [True, True, False]
    assert (cube.display_type, cube.fogbank.shape) == ("WIRE", "MESH")
    assert (empty.fogbank.shape, empty.empty_display_type, empty.empty_display_size) == ("BOX", "CUBE", 1)
    ops.untag()
    assert not any(obj.fogbank.enabled for obj in scene.objects)
    assert (cube.display_type, empty.empty_display_type, empty.empty_display_size) == ("BOUNDS", "ARROWS", 3)


def test_tag_says_what_it_needs(scene):
    with pytest.raises(RuntimeError, match="Select an object"):
        ops.tag()


@pytest.mark.parametrize("unit", [0.01, 1, 1000])
def test_fog_the_scene_fits_any_size(scene, unit):
    for x in (10, 18):
        stock.box((x * unit, 0, unit), (2 * unit,) * 3, stock.matte())
    stock.light("POINT", 1, at=(14 * unit, 0, 6 * unit))
    stock.light("SUN", 1, at=(0, 0, 20 * unit))
    stock.light("POINT", 1, at=(900 * unit, 0, 0))
    stock.box((0, 0, 0), (5000 * unit, 5000 * unit, 0), stock.matte())
    ops.fog_scene(thickness=0.8)
    obj = bpy.context.object
    fog = obj.fogbank
    assert np.allclose(np.divide(obj.location, unit), (14, 0, 3), atol=1e-3)
    assert np.allclose((np.array(obj.scale) - fog.edge_fade) / unit, (5, 5, 3), atol=1e-3)
    at_floor = fog.density * math.exp(-fog.height_falloff * (obj.scale.z - obj.location.z))
    assert at_floor * 10 * unit == pytest.approx(0.8, rel=1e-3)


def test_fog_the_scene_reaches_a_camera_that_stands_on_the_floor(scene):
    stock.box((0, 0, 1), (2, 2, 2), stock.matte())
    stock.box((0, 0, 0), (50, 50, 0.1), stock.matte())
    stock.camera(at=(0, -19, 1))
    ops.fog_scene()
    assert np.allclose(bpy.context.object.location, (0, -9, 1), atol=1e-3)


def test_fog_the_scene_again_fits_the_same_volume(scene):
    ops.fog_scene()
    first = bpy.context.object
    first.fogbank.albedo = (1, 0, 0)
    stock.box((50, 0, 0), (1, 1, 1), stock.matte())
    ops.fog_scene()
    assert [obj for obj in scene.objects if obj.fogbank.enabled] == [first]
    assert (first.location.x, first.fogbank.albedo[:]) == (50, (1, 0, 0))


def test_fog_the_scene_switches_the_engine_only_when_asked(scene):
    scene.render.engine = "CYCLES"
    ops.fog_scene()
    assert scene.render.engine == "CYCLES"
    ops.fog_scene(show=True)
    assert scene.render.engine == "FOGBANK"


def test_keyframes_and_drivers_stay_with_their_layer_when_another_is_removed(scene):
    layers = scene.fogbank.height_layers
    for number in range(3):
        ops.add_layer()
        layers[number].density = number + 1
        layers[number].keyframe_insert("density", frame=1)
        layers[number].driver_add("falloff").driver.expression = str(number + 5)
    scene.fogbank.active_layer_index = 1
    ops.remove_layer()
    ops.add_layer()
    scene.frame_set(2)
    found = [(layer.name, round(layer.density, 3), round(layer.falloff, 3)) for layer in layers]
    assert found == [("Layer 1", 1, 5), ("Layer 3", 3, 7), ("Layer 2", 0.02, 0.2)]


def test_the_list_selects_and_hides(scene):
    first, second = stock.volume(), stock.volume()
    assert scene.objects[scene.fogbank.active_object_index] == second
    scene.fogbank.active_object_index = scene.objects.find(first.name)
    assert (bpy.context.object, bpy.context.selected_objects) == (first, [first])
    for hidden in (True, False):
        ops.toggle_hidden(name=second.name)
        assert second.hide_get() == hidden


def test_every_operator_that_changes_the_file_can_be_undone(addon):
    for name in set(dir(ops)) - {"add_preset", "doctor", "copy_report"}:
        assert "UNDO" in getattr(ops, name).bl_options, name
