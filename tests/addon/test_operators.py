"""The operators, called as a script would."""

import bpy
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
