import bpy
import numpy as np
import pytest

from support import props, stock
from support.props import node


@pytest.fixture
def clay(scene):
    stock.camera((0, -1, 8), (0, 1, -8), lens=60)
    stock.light("SUN", 3, toward=(0.3, 0.4, -1), angle=0)
    return stock.matte((0.8, 0.6, 0.4))


def with_geometry_nodes(obj, build):
    """`build(tree, geometry)` returns the output socket."""
    tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    node(tree, "NodeGroupOutput", {0: build(tree, node(tree, "NodeGroupInput").outputs[0])})
    obj.modifiers.new("Nodes", "NODES").node_group = tree


def parts():
    from fogbank.sync import SceneReader

    return SceneReader().read(bpy.context.evaluated_depsgraph_get())


def test_curves_text_and_metaballs(clay, like_cycles):
    bpy.ops.curve.primitive_bezier_circle_add(radius=1.9)
    bpy.context.object.data.bevel_depth = 0.25
    bpy.ops.object.text_add(location=(-1.2, 0.2, 0))
    stock.assign(bpy.context.object.data, body="Fog", size=1.6, extrude=0.1, offset=0.03)
    bpy.ops.object.metaball_add(radius=1, location=(0, -0.8, 0))
    like_cycles(0.041)


@pytest.mark.parametrize("fill", ["surface", "fog"])
def test_geometry_nodes_instances_share_one_mesh(clay, like_cycles, fill):
    material = clay if fill == "surface" else stock.fog(2)

    def scatter(tree, geometry):
        cone = node(tree, "GeometryNodeMeshCone", {"Radius Bottom": 0.5, "Depth": 1}).outputs[0]
        cone = node(tree, "GeometryNodeSetMaterial", {0: cone, "Material": material}).outputs[0]
        return node(tree, "GeometryNodeInstanceOnPoints", {0: geometry, "Instance": cone}).outputs[0]

    with_geometry_nodes(props.add("grid", x_subdivisions=3, y_subdivisions=3, size=3.3), scatter)
    like_cycles(0.056, samples=96, noisy=True)
    read = parts()
    assert len(read.meshes) == 1 and [len(part.instances) for part in read.models + read.volumes] == [16]


def test_point_clouds(clay, like_cycles):
    def convert(tree, geometry):
        points = node(tree, "GeometryNodeMeshToPoints", {0: geometry, "Radius": 0.5}).outputs[0]
        return node(tree, "GeometryNodeSetMaterial", {0: points, "Material": clay}).outputs[0]

    with_geometry_nodes(props.add("grid", x_subdivisions=2, y_subdivisions=2, size=3), convert)
    like_cycles(0.038)


def test_hair_curves(clay, like_cycles):
    hair = bpy.data.hair_curves.new("Hair")
    hair.add_curves([3] * 9)
    points = [(x / 2, y, np.sin(x) * y / 2) for x in range(-4, 5) for y in (-3, 0, 3)]
    hair.attributes["position"].data.foreach_set("vector", np.ravel(points))
    hair.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", [0.1] * len(points))
    hair.materials.append(stock.glow())
    bpy.context.collection.objects.link(bpy.data.objects.new("Hair", hair))
    like_cycles(0.077, samples=128)  # every pixel is on an edge


def test_particles_with_a_hidden_emitter_and_object_info(clay, scene, like_cycles):
    props.plug(props.shader(clay).inputs["Color"], node(clay.node_tree, "ShaderNodeObjectInfo").outputs["Random"])
    pebble = props.add("ico_sphere", clay)
    emitter = props.add("plane", size=4)
    emitter.show_instancer_for_render = False
    settings = emitter.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    stock.assign(settings, count=12, frame_end=1, render_type="OBJECT", instance_object=pebble, particle_size=0.5)
    settings.use_rotations = True  # or Blender turns them differently in each render
    scene.frame_set(1)
    like_cycles(0.037)


def test_a_linked_collection_instanced_with_negative_scale(clay, like_cycles, tmp_path):
    monkey = props.add("monkey", clay, smooth=True, rotation=(-1.2, 0, 0.4))
    collection = bpy.data.collections.new("Props")
    collection.objects.link(monkey)
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {collection})
    monkey.location.y = 1.3
    props.shader(clay).inputs["Color"].default_value = (0.1, 0.3, 1, 1)  # the linked one has the same name
    with bpy.data.libraries.load(path, link=True) as (_, linked):
        linked.collections = ["Props"]
    for x in (-1, 1):
        bpy.ops.object.empty_add(location=(1.2 * x, -1, 0))
        stock.assign(bpy.context.object, instance_type="COLLECTION", instance_collection=linked.collections[0])
        bpy.context.object.scale.x = x
    like_cycles(0.05)


def test_an_animated_armature_and_render_only_modifiers(clay, scene, like_cycles):
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    bone = rig.pose.bones[0]
    for frame, shift in ((1, 0), (11, 2)):
        bone.location.x = shift
        bone.keyframe_insert("location", frame=frame)
    body = props.add("cube", clay)
    body.vertex_groups.new(name=bone.name).add([4, 5, 7], 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    body.modifiers.new("Smooth", "SUBSURF").show_viewport = False
    props.add("cube", clay, location=(-1, 0, 2)).hide_render = True
    scene.frame_set(6)
    like_cycles(0.024)


def test_one_mesh_with_a_surface_and_fog_inside(clay, like_cycles):
    material = stock.material("ShaderNodeBsdfTransparent", "Surface", color=(1, 0.8, 0.3))
    inside = node(material.node_tree, "ShaderNodeVolumeScatter", {"Density": 1}).outputs[0]
    props.plug(material.node_tree.nodes["Material Output"].inputs["Volume"], inside)
    props.add("torus", material, major_radius=1.3, minor_radius=0.7).scale.x = -1
    assert np.ptp(like_cycles(0.026, samples=96, noisy=True)[..., :3]) > 0.05


@pytest.mark.parametrize("space", ["OBJECT", "WORLD"])
def test_a_scaled_volume_object(clay, like_cycles, space):
    props.openvdb()
    ball = props.add("ico_sphere")
    ball.hide_render = True
    bpy.ops.object.volume_add()
    cloud = bpy.context.object
    cloud.data.render.space, cloud.scale = space, (4, 3, 3)
    stock.assign(cloud.modifiers.new("Fill", "MESH_TO_VOLUME"), object=ball, interior_band_width=0.1, density=3)
    like_cycles(0.035, noisy=True)


def test_a_volume_made_by_geometry_nodes(clay, like_cycles):
    props.openvdb()

    def cloud(tree, _geometry):
        density = node(tree, "ShaderNodeTexChecker", {"Scale": 1}).outputs[1]
        voxels = node(tree, "GeometryNodeVolumeCube", {"Density": density}).outputs[0]
        return node(tree, "GeometryNodeSetMaterial", {0: voxels, "Material": stock.fog(2)}).outputs[0]

    with_geometry_nodes(props.add("plane", rotation=(0.3, 0, 0.2)), cloud)
    bpy.context.object.scale = (1.5, 1.5, 1)
    like_cycles(0.06, samples=96, noisy=True)
