"""Each kind of fog counts once: it halves the white backdrop, where a surface would give 0 and fog drawn twice 0.25."""

import bpy
import pytest

from support import props, stock
from support.composites import HALF, column, columns, smoke

SIZE = 0.8 * 2, 1, 2


def absorber():
    return stock.material("ShaderNodeVolumeAbsorption", "Volume", color=stock.BLACK, density=HALF)


def instance_of(obj, index):
    collection = bpy.data.collections.new("Source")
    collection.objects.link(obj)
    bpy.context.scene.collection.objects.unlink(obj)
    obj.location = 0, 0, 0
    bpy.ops.object.collection_instance_add(collection=collection.name, location=column(index))
    return bpy.context.object


def generated(index, make):
    obj = stock.box(column(index), (1, 1, 1), None)
    tree = obj.modifiers.new("Nodes", "NODES").node_group = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    props.node(tree, "NodeGroupOutput", {0: make(tree)})
    return obj


def tag(obj):
    stock.assign(obj.fogbank, enabled=True, density=HALF, albedo=stock.BLACK)


def every_kind():
    smoke(0)
    stock.box(column(1), SIZE, absorber())
    both = stock.box(column(2), SIZE, absorber()).active_material.node_tree
    props.plug(both.nodes["Material Output"].inputs["Surface"], both.nodes.new("ShaderNodeBsdfTransparent").outputs[0])
    instance_of(smoke(3, shape="MESH"), 3)
    tag(instance_of(stock.box(column(4), SIZE, stock.matte()), 4))
    opaque = stock.box((0, -50, 0), (1, 1, 1), stock.matte())
    inputs = {"Object": opaque, "As Instance": True}
    tag(generated(5, lambda tree: props.node(tree, "GeometryNodeObjectInfo", inputs).outputs["Geometry"]))
    if props.has_openvdb():
        inputs = {"Density": 1, "Min": (-0.8, -0.485, -1), "Max": (0.8, 0.485, 1)}
        tag(generated(6, lambda tree: props.node(tree, "GeometryNodeVolumeCube", inputs).outputs[0]))
    else:
        smoke(6)
    # Fog and a surface, out of sight, in one mesh.
    parts = stock.box((0, -60, 0), (1, 1, 1), stock.matte()), stock.box(column(7), SIZE, absorber())
    parts[0].select_set(True)
    bpy.ops.object.join()


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_every_kind_of_fog_counts_once_in_every_frame(host, engine, tmp_path):
    """EEVEE and Persistent Data keep the edited copies from frame to frame."""
    stock.use_engine(engine, 1)
    bpy.ops.fogbank.composite()
    every_kind()
    stock.assign(host.render, use_persistent_data=True, filepath=f"{tmp_path}/")
    host.render.image_settings.file_format, host.frame_end = "OPEN_EXR", 2
    bpy.ops.render.render(animation=True)
    for frame in ("0001.exr", "0002.exr"):
        assert columns(stock.read_image(tmp_path / frame)) == pytest.approx(0.5, abs=0.04)


def test_the_worlds_volume_counts_once(host):
    tree = host.world.node_tree
    haze = props.node(tree, "ShaderNodeVolumeAbsorption", {"Color": (0, 0, 0, 1), "Density": HALF / 10})
    props.plug(tree.nodes["World Output"].inputs["Volume"], haze.outputs[0])
    bpy.ops.fogbank.composite()
    assert columns() == pytest.approx(0.5, abs=0.02)


def test_fog_casts_no_opaque_shadow_and_uses_no_bounces(host):
    bpy.context.object.active_material = stock.matte(stock.WHITE)
    stock.light("SUN", 3.1416, toward=(0, 1, 0))
    smoke(0)
    layers = stock.box(column(1), (1.6, 0.1, 2), absorber())
    layers.data.materials.append(stock.matte())
    stock.assign(layers.modifiers.new("Stack", "ARRAY"), count=10, relative_offset_displace=(0, 1.5, 0))
    host.cycles.transparent_max_bounces = 8
    bpy.ops.fogbank.composite()
    assert columns()[:3] == pytest.approx([0.25, 0.25, 1], abs=0.03)  # halved on its way in, and on its way out
    host.fogbank.surface_dimming = False
    assert columns()[:3] == pytest.approx([0.5, 0.5, 1], abs=0.03)


def test_glass_keeps_its_interior_in_the_host(host):
    tree = stock.box(column(0), SIZE, absorber()).active_material.node_tree
    glass = props.node(tree, "ShaderNodeBsdfGlass", {"IOR": 1.02, "Roughness": 0})
    props.plug(tree.nodes["Material Output"].inputs["Surface"], glass.outputs[0])
    stock.assign(host.cycles, max_bounces=4, samples=32)
    alone = columns()
    bpy.ops.fogbank.composite()
    assert columns() == pytest.approx(alone, abs=0.01)
    assert alone[0] == pytest.approx(0.5, abs=0.05)


def test_linked_fog_is_hidden_too(host, tmp_path):
    tag(instancer := instance_of(stock.box(column(2), SIZE, stock.matte()), 2))
    fog = {smoke(0), stock.box(column(1), SIZE, absorber()), instancer}
    bpy.data.libraries.write(str(tmp_path / "fog.blend"), fog)
    bpy.data.batch_remove(fog)
    with bpy.data.libraries.load(str(tmp_path / "fog.blend"), link=True) as (offered, wanted):
        wanted.objects = offered.objects
    for obj in wanted.objects:
        if obj.location.x:  # not the instancer's source
            host.collection.objects.link(obj)
    bpy.ops.fogbank.composite()
    assert columns()[:4] == pytest.approx([0.5, 0.5, 0.5, 1], abs=0.03)


def test_persistent_data_follows_the_set_up_and_the_tag(host):
    host.render.use_persistent_data = True
    cube = smoke(0)
    assert columns()[0] < 0.1
    bpy.ops.fogbank.composite()
    assert columns()[0] == pytest.approx(0.5, abs=0.03)
    cube.fogbank.enabled = False
    assert columns()[0] < 0.1
    cube.fogbank.enabled = True
    assert columns()[0] == pytest.approx(0.5, abs=0.03)
    bpy.ops.fogbank.remove_composite()
    assert columns()[0] < 0.1
