import bpy
import numpy as np
import pytest

from support import props, stock
from support.props import node, plug, shader


@pytest.fixture
def studio(scene):
    stock.camera((0, -5, 0), lens=70)
    stock.light("SUN", 3, toward=(0.5, 1, -0.6), angle=0)


@pytest.mark.parametrize(
    "inputs",
    [{"roughness": 0.4}, {"metallic": 1, "roughness": 0.5}, {"emission_color": (0, 0.3, 0.1), "emission_strength": 2}],
    ids=["plastic", "metal", "emission"],
)
def test_principled(studio, like_cycles, inputs):
    props.add("uv_sphere", props.principled(base_color=(0.8, 0.4, 0.2), **inputs), smooth=True)
    like_cycles(0.019)


def test_normal_map(studio, like_cycles):
    def ripples(u, v):
        return 0.5 + 0.3 * np.sin(12 * u), 0.5 + 0.3 * np.sin(9 * v), 0.9, 1

    material = props.principled()
    texture = node(material.node_tree, "ShaderNodeTexImage", image=props.picture(ripples, is_data=True))
    bumps = node(material.node_tree, "ShaderNodeNormalMap", {"Color": texture.outputs[0]})
    plug(shader(material).inputs["Normal"], bumps.outputs[0])
    stock.card((0, 0, 0), 2, material).rotation_euler.y = 0.4
    like_cycles(0.029)


@pytest.mark.parametrize("color_space", ["sRGB", "Non-Color"])
def test_an_image_on_disk_through_a_second_uv_map_and_mapping(studio, like_cycles, tmp_path, color_space):
    path = str(tmp_path / 'it\'s "плитка".png')
    props.picture(props.tiles).save(filepath=path)
    image = bpy.data.images.load(path)
    image.colorspace_settings.name = color_space
    material = stock.glow()
    tree = material.node_tree
    uv = node(tree, "ShaderNodeUVMap", uv_map="Second").outputs[0]
    mapped = node(tree, "ShaderNodeMapping", {"Vector": uv, "Rotation": (0, 0, 0.5)}).outputs[0]
    plug(shader(material).inputs["Color"], node(tree, "ShaderNodeTexImage", {0: mapped}, image=image).outputs[0])
    second = stock.card((0, 0, 0), 2.4, material).data.uv_layers.new(name="Second")
    second.uv.foreach_set("vector", [0, 0, 0.5, 0, 0.5, 1.5, 0, 1.5])
    like_cycles(0.02)


@pytest.mark.parametrize(
    ("kind", "domain"), [("FLOAT_COLOR", "POINT"), ("BYTE_COLOR", "CORNER"), ("FLOAT_COLOR", "FACE")]
)
def test_color_attributes(studio, like_cycles, kind, domain):
    material = stock.matte()
    attribute = node(material.node_tree, "ShaderNodeAttribute", attribute_name="Paint")
    plug(shader(material).inputs["Color"], attribute.outputs["Color"])
    paint = props.add("ico_sphere", material, subdivisions=1).data.attributes.new("Paint", kind, domain)
    paint.data.foreach_set("color", np.random.default_rng(1).random(4 * len(paint.data), np.float32))
    like_cycles(0.022)


def test_several_materials_and_an_empty_slot(studio, like_cycles):
    mesh = props.add("ico_sphere", stock.matte((1, 0, 0))).data
    mesh.materials.append(None)
    mesh.materials.append(stock.matte((0, 0, 1)))
    mesh.polygons.foreach_set("material_index", np.arange(len(mesh.polygons)) // 10 % 4)
    like_cycles(0.03)


@pytest.mark.parametrize("normals", ["sharp edges", "custom"])
def test_normals(studio, like_cycles, normals):
    obj = props.add("cylinder", stock.matte(stock.WHITE), smooth=True, vertices=12, depth=1.5, rotation=(0.6, 0, 0))
    if normals == "custom":
        obj.data.normals_split_custom_set_from_vertices([vertex.co.normalized() for vertex in obj.data.vertices])
    else:
        obj.data.set_sharp_from_angle(angle=1)
    like_cycles(0.026)


def test_mix_and_add_through_a_group_a_reroute_and_a_muted_node_to_cycles_output(studio, like_cycles):
    group = bpy.data.node_groups.new("Paint", "ShaderNodeTree")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    red, blue = (node(group, "ShaderNodeBsdfDiffuse", {0: color}).outputs[0] for color in ((1, 0, 0, 1), (0, 0, 1, 1)))
    node(group, "NodeGroupOutput", {0: node(group, "ShaderNodeMixShader", {0: 0.3, 1: red, 2: blue}).outputs[0]})
    material = stock.glow()
    tree = material.node_tree
    tree.nodes["Material Output"].target = "EEVEE"
    green = node(tree, "ShaderNodeRGB").outputs[0]
    green.default_value = (0, 0.2, 0, 1)
    glow = node(tree, "ShaderNodeEmission", {0: node(tree, "ShaderNodeInvert", {"Color": green}, mute=True).outputs[0]})
    paint = node(tree, "NodeReroute", {0: node(tree, "ShaderNodeGroup", node_tree=group).outputs[0]})
    both = node(tree, "ShaderNodeAddShader", {0: paint.outputs[0], 1: glow.outputs[0]})
    node(tree, "ShaderNodeOutputMaterial", {"Surface": both.outputs[0]}).target = "CYCLES"
    props.add("uv_sphere", material, smooth=True)
    like_cycles(0.01)


def test_a_lit_textured_scene_with_fog(scene, like_cycles):
    scene.render.resolution_y = 40
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.05, 0.08, 0.15, 1)
    material = props.textured(props.principled(roughness=0.4), props.picture(props.tiles))
    props.courtyard().data.materials[0] = bpy.data.objects["Plane"].data.materials[0] = material
    props.add("monkey", props.principled(metallic=1.0), location=(2.2, 0.5, 1), rotation=(0, 0, -0.5))
    stock.light("SUN", 3, toward=(1, -0.3, -0.8), color=(1, 0.9, 0.7))
    stock.light("SPOT", 600, (-2, -1, 5), (0.3, 0.2, -1), color=(0.4, 0.6, 1))
    like_cycles(0.041, samples=256)
