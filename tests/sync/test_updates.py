"""A viewport's reader takes only what has changed."""

import bpy
import pytest

from support import props, stock


@pytest.fixture
def mesh_reads(addon, monkeypatch):
    from fogbank.sync import geometry_cache

    names, read_mesh = [], geometry_cache.read_mesh
    monkeypatch.setattr(
        geometry_cache, "read_mesh", lambda data, *a, **k: names.append(data.name) or read_mesh(data, *a, **k)
    )
    return names


def test_moving_one_object_reads_no_mesh_and_keeps_the_rest(follow, mesh_reads):
    moved = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    stock.card((0, 0, 0), 1, stock.glow())
    stock.volume("MESH")
    stock.light("SPOT", 1)
    stock.height_layer()
    before = follow()
    mesh_reads.clear()
    moved.location.x = 4
    after = follow()
    assert not mesh_reads
    assert after.models[0].instances.matrices[0, 0, 3] == 4
    for name in ("volumes", "lamps", "layers"):
        assert all(old is new for old, new in zip(getattr(before, name), getattr(after, name), strict=True))
    for name in ("meshes", "materials"):
        assert all(value is getattr(before, name)[key] for key, value in getattr(after, name).items())
    assert after.models[1] is before.models[1] and after.sky is before.sky


def test_sliders_arrive_without_reading_a_mesh(follow, mesh_reads):
    tagged, material, lamp = stock.volume("MESH"), stock.fog(1), stock.light("SUN", 1)
    stock.box((0, 0, 0), (1, 1, 1), material)
    follow()
    tagged.fogbank.density = 3
    assert follow().volumes[0].medium.extinction[0] == 3
    mesh_reads.clear()  # Blender reports any add-on's setting as a change of geometry
    material.node_tree.nodes["Shader"].inputs["Density"].default_value = 5
    assert follow().volumes[1].medium.extinction[0] == pytest.approx(5)
    if bpy.app.version >= (5, 3):  # which reports a material's edit as a change to the geometry of its users too
        assert len(mesh_reads) <= 1
        mesh_reads.clear()
    lamp.data.energy = 7
    assert follow().lamps[0].strength[0] == pytest.approx(7)
    assert not mesh_reads


def test_edits_to_meshes_slots_and_the_world_arrive(follow, scene):
    obj = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    follow()
    obj.data.vertices[0].co.x = -9
    assert [mesh.positions.min() for mesh in follow().meshes.values()] == [-9]
    obj.modifiers.new("Array", "ARRAY")
    assert [len(mesh.triangles) for mesh in follow().meshes.values()] == [24]
    obj.material_slots[0].material = stock.fog(1)
    assert follow().volumes and not follow().models
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 0, 0, 1)
    assert follow().sky.color == (1, 0, 0)
    bpy.data.objects.remove(obj)
    assert not follow().volumes and not follow().meshes


def test_a_mesh_edited_while_hidden_arrives(follow):
    obj = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    follow()
    obj.hide_set(True)
    assert not follow().models
    obj.data.vertices[0].co.x = -9
    follow()
    obj.hide_set(False)
    assert [mesh.positions.min() for mesh in follow().meshes.values()] == [-9]


def test_a_moved_anchor_arrives(follow):
    bpy.ops.object.empty_add()
    anchor = bpy.context.object
    stock.volume(profile="HALFSPACE", anchor=anchor)
    follow()
    anchor.location.z = 2
    assert follow().volumes[0].anchor[2, 3] == 2


def test_keyframes_arrive(follow, scene):
    tagged, material = stock.volume(), stock.fog(1)
    stock.box((0, 0, 0), (1, 1, 1), material)
    socket = material.node_tree.nodes["Shader"].inputs["Density"]
    for frame in (9, 1):
        tagged.fogbank.density = socket.default_value = frame
        tagged.fogbank.keyframe_insert("density", frame=frame)
        socket.keyframe_insert("default_value", frame=frame)
    follow()
    scene.frame_set(9)
    assert [volume.medium.extinction[0] for volume in follow().volumes] == pytest.approx([9, 9])
    assert follow().time == 9 / 24


@pytest.mark.parametrize("modifier", [None, "TRIANGULATE"])
def test_a_mesh_in_edit_mode_arrives(follow, modifier):
    obj = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    if modifier:
        obj.modifiers.new("Modifier", modifier)
    follow()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide()
    assert [len(mesh.triangles) for mesh in follow().meshes.values()] == [48]


def test_a_material_that_reads_the_camera_follows_it(follow):
    camera, material = stock.camera(), stock.fog(1)
    distance = props.node(material.node_tree, "ShaderNodeCameraData").outputs["View Distance"]
    props.plug(props.shader(material).inputs["Density"], distance)
    stock.box((0, 0, 0), (1, 1, 1), material)
    before = follow().volumes[0].program
    camera.location.x = 7
    after = follow().volumes[0].program
    assert after.source == before.source and (after.values != before.values).any()


def test_dragging_a_lamp_goes_through_no_instances(follow, read, monkeypatch):
    from fogbank.sync import reader
    from fogbank.sync.interning import fingerprint

    stock.card((0, 0, 0), 1, stock.glow())
    dragged, _ = stock.light("AREA", 5), stock.light("SPOT", 1)
    before = follow()
    with monkeypatch.context() as patch:
        patch.delattr(reader, "find_instances")
        for step in (1, 2):
            stock.assign(dragged, location=(step, 0, 1), scale=(2, step, 1))
            after = follow()
    assert list(map(fingerprint, after.lamps)) == list(map(fingerprint, read().lamps))
    assert after.lamps[0] is not before.lamps[0] and after.lamps[1:] == before.lamps[1:]


def test_a_dragged_lamp_takes_its_instances_along(follow, scene):
    lamp, copies = stock.light("POINT", 5), bpy.data.collections.new("Copies")
    copies.objects.link(lamp)
    copy = bpy.data.objects.new("Copy", None)
    scene.collection.objects.link(stock.assign(copy, instance_type="COLLECTION", instance_collection=copies))
    follow()
    lamp.location.x = 3
    assert [each.matrix[0, 3] for each in follow().lamps] == [3, 3]
