"""What the conversion does to the file, and what it says."""

import bpy
import pytest

from fogbank import compat
from fogbank.conversion import to_cycles
from support import props, stock
from support.blender import run_python
from support.composites import HALF

WITHOUT_THE_ADD_ON = """
import sys, bpy
from support import stock
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
for frame in (1, 11):
    bpy.context.scene.frame_set(frame)
    print("SEEN", stock.render()[12, 48, 0])
"""


def losses(scene):
    return "\n".join(to_cycles(scene, bpy.context.evaluated_depsgraph_get()).losses)


def fading_cube():
    cube = stock.volume(albedo=stock.BLACK)
    for frame, density in ((1, HALF / 2), (11, HALF)):
        cube.fogbank.density = density
        cube.keyframe_insert("fogbank.density", frame=frame)
    return cube


def test_a_blender_without_the_add_on_plays_the_nla(backlit, tmp_path):
    animation = fading_cube().animation_data
    animation.nla_tracks.new().strips.new("Fade", 1, animation.action)
    animation.action = None
    stock.use_engine("cycles", 16)
    bpy.ops.fogbank.composite()
    bpy.ops.fogbank.to_cycles()
    assert len(bpy.data.scenes) == 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "farm.blend"))
    output = run_python("-c", WITHOUT_THE_ADD_ON, tmp_path / "farm.blend").stdout
    seen = [float(line.split()[1]) for line in output.splitlines() if line.startswith("SEEN")]
    assert seen == pytest.approx([0.5, 0.25], abs=0.02), output


def test_one_undo_step_and_nothing_twice(backlit):
    def state():
        blocks = (bpy.data.objects, bpy.data.materials, bpy.data.node_groups, bpy.data.images)
        scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
        settings = scene.render.engine, scene.fogbank.global_density, cube.fogbank.enabled, len(cube.modifiers)
        return [each.keys() for each in blocks], settings, list(cube.keys())

    fading_cube().fogbank.noise.enabled = True
    backlit.fogbank.global_density = 0.5
    before = state()
    bpy.ops.ed.undo_push()
    bpy.ops.fogbank.to_cycles("EXEC_DEFAULT", True)
    once = state()
    assert once[1] == ("CYCLES", 0, False, 1)
    bpy.ops.fogbank.to_cycles()
    assert state() == once
    bpy.ops.ed.undo()
    assert state() == before


def test_others_keep_a_shared_action_and_mesh(backlit):
    cube = fading_cube()
    cube.data.materials.append(stock.matte())
    other = cube.copy()
    bpy.data.scenes.new("Other").collection.objects.link(other)
    assert losses(backlit) == ""
    assert [curve.data_path for curve in compat.keyframe_curves(other.animation_data)] == ["fogbank.density"]
    assert other.fogbank.enabled
    assert (other.data.materials[:], len(other.modifiers)) == ([bpy.data.materials["ShaderNodeBsdfDiffuse"]], 0)


def test_a_keyframed_tag_shows_the_surface_while_it_is_off(backlit):
    cube = stock.volume(density=HALF / 2, albedo=stock.BLACK)
    cube.data.materials.append(stock.glow((0.1, 0.1, 0.1)))
    for frame in (2, 1):
        cube.fogbank.enabled = frame == 2
        cube.keyframe_insert("fogbank.enabled", frame=frame)
    stock.use_engine("cycles", 16)
    bpy.ops.fogbank.to_cycles()
    for frame, expected in ((1, 0.1), (2, 0.5)):
        backlit.frame_set(frame)
        assert stock.render()[10:14, 46:50, 0].mean() == pytest.approx(expected, abs=0.02)
        assert not cube.fogbank.enabled


def test_what_is_lost_is_named(backlit):
    stock.volume(shader=bpy.data.texts.new("Swirl")).name = "Coded"
    props.add("ico_sphere").name = "Hole"
    stock.assign(bpy.context.object.fogbank, enabled=True, density=-1)
    stock.volume().name = "Changing"
    bpy.context.object.keyframe_insert("fogbank.shape")
    stock.assign(stock.volume("MESH"), name="Sprayer", instance_type="VERTS")
    stock.assign(stock.volume(scale=(500, 500, 500)), name="Vast").fogbank.noise.enabled = True
    stock.assign(stock.light("SUN", 1), name="Key").data.fogbank.strength = 2
    stock.assign(backlit.fogbank, mode="BACKFACE", sky_affect=0.5, global_density=0.1)
    said = losses(backlit)
    for words in ('"Coded"', '"Swirl"', '"Hole"', '"Changing"', '"Sprayer"', '"Vast"', '"Key"', '"Plane"', "Back-Face"):
        assert words in said
    assert "Sky Affect" in said
    assert [obj.name for obj in backlit.objects if obj.fogbank.enabled] == ["Sprayer"]


def test_a_linked_volume_is_named_and_left(backlit, tmp_path):
    cube = stock.volume()
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {cube})
    bpy.data.objects.remove(cube)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = ["Cube"]
    backlit.collection.objects.link(linked.objects[0])
    assert '"Cube" is not converted, because it is linked' in losses(backlit)
    assert linked.objects[0].fogbank.enabled
