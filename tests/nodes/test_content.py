"""A final render learns of no edits, and compiles a tree again only if its content is another."""

import os

import bpy
import PIL.Image
import pytest

from fogbank.sync import SceneReader
from support import stock
from support.node_trees import material, node


def compiled():
    return SceneReader().read(bpy.context.evaluated_depsgraph_get()).materials["Paint"]


def repaint(nodes):
    image = nodes["Image Texture"].image
    PIL.Image.new("RGB", (4, 4), "blue").save(image.filepath)
    os.utime(image.filepath, (1, 1))
    image.reload()


def inner(nodes):
    return nodes["Group"].node_tree.nodes


EDITS = {
    "a socket": lambda nodes: setattr(nodes["Noise Texture"].inputs["Scale"], "default_value", 2),
    "a setting": lambda nodes: setattr(nodes["Noise Texture"], "noise_dimensions", "2D"),
    "a mapping": lambda nodes: setattr(nodes["Noise Texture"].texture_mapping, "scale", (1, 2, 3)),
    "a ramp": lambda nodes: setattr(nodes["Color Ramp"].color_ramp.elements[0], "position", 0.3),
    "muting": lambda nodes: setattr(nodes["Color Ramp"], "mute", True),
    "a muted link": lambda nodes: setattr(nodes["Color Ramp"].inputs[0].links[0], "is_muted", True),
    "a group": lambda nodes: setattr(inner(nodes)["Value"].outputs[0], "default_value", 0.1),
    "a colour space": lambda nodes: setattr(nodes["Image Texture"].image.colorspace_settings, "name", "Non-Color"),
    "an image": repaint,
}


@pytest.mark.parametrize("edit", EDITS)
def test_every_edit_shows_and_nothing_else_compiles(scene, tmp_path, edit):
    PIL.Image.new("RGB", (4, 4), (200, 90, 30)).save(tmp_path / "a.png")
    group = bpy.data.node_groups.new("Share", "ShaderNodeTree")
    group.interface.new_socket("Share", in_out="OUTPUT", socket_type="NodeSocketFloat")
    group.links.new(group.nodes.new("ShaderNodeValue").outputs[0], group.nodes.new("NodeGroupOutput").inputs[0])
    picture = node("TexImage", image=bpy.data.images.load(str(tmp_path / "a.png")))
    color = node("MixRGB", node("Group", node_tree=group), node("ValToRGB", node("TexNoise")), picture)
    paint = material("Paint", surface=node("BsdfDiffuse", color))
    stock.box((0, 0, 0), (1, 1, 1), paint)
    before = compiled()
    assert compiled() is before

    EDITS[edit](paint.node_tree.nodes)
    old, new = ((it.program.source, it.program.values.tolist(), it.program.samplers) for it in (before, compiled()))
    assert new != old
