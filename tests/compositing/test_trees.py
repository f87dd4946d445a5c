"""Trees that do not simply use a Render Layers node's Image."""

import math

import bpy
import pytest

from fogbank import compat
from fogbank.compositing import setup, taps, wiring
from support import props, stock
from support.composites import HALF, column, columns, mix, smoke, user_tree

SINCE_5 = bpy.app.version >= (5, 0)
DIRECT, COLOR, EMISSION = ("Diffuse Direct", "Diffuse Color", "Emission") if SINCE_5 else ("DiffDir", "DiffCol", "Emit")
needs_5 = pytest.mark.skipif(not SINCE_5, reason="a group cannot hold a Render Layers node")


@pytest.fixture
def lit(host):
    """Glowing fog before a lit card of 0.5 in column 0, and before the backdrop of 1 in column 2."""
    stock.assign(host.view_layers[0], use_pass_diffuse_direct=True, use_pass_diffuse_color=True, use_pass_emit=True)
    stock.card((-7, 4.99, 0), 2, stock.matte((0.5, 0.5, 0.5)))
    stock.light("SUN", math.pi * 2**0.5, toward=(0, 1, -1), angle=0)
    for index in (0, 2):
        smoke(index, emission=(HALF,) * 3)
    return host


def summed(tree, passes):
    return mix(tree, "ADD", mix(tree, "MULTIPLY", passes[DIRECT], passes[COLOR]), passes[EMISSION])


def links(tree):
    return set(tree.nodes.keys()) | {
        (link.from_socket.path_from_id(), link.to_socket.path_from_id()) for link in tree.links
    }


def check(scene):
    """The fog comes once, and before the user's node that halves the picture."""
    tree = compat.compositor_tree(scene)
    before = links(tree)
    for _ in range(2):
        bpy.ops.fogbank.composite()
    assert (len(wiring.fog_nodes(scene)), taps.unfogged(scene)) == (1, [])
    assert columns()[[0, 2, 4]] * 2 == pytest.approx([0.25 + 0.5, 0.5 + 0.5, 1], abs=0.03)
    bpy.ops.fogbank.remove_composite()
    assert links(tree) == before


def test_fog_goes_after_the_sum_of_light_passes(lit):
    tree, render, _ = user_tree(lit)
    props.plug(tree.nodes["Exposure"].inputs[0], summed(tree, render.outputs))
    props.node(tree, "CompositorNodeViewer", {0: render.outputs["Image"]})
    check(lit)


def test_a_pass_taken_off_the_picture_and_added_again(lit):
    """From a second node for the same layer."""
    tree, render, _ = user_tree(lit)
    glow = tree.nodes.new("CompositorNodeRLayers").outputs[EMISSION]
    rest = mix(tree, "SUBTRACT", render.outputs["Image"], glow)
    props.plug(tree.nodes["Exposure"].inputs[0], mix(tree, "ADD", rest, render.outputs[EMISSION]))
    check(lit)


def wrapped(tree, name, build):
    """A node for a new group with a Depth and a Picture output."""
    inner = bpy.data.node_groups.new(name, "CompositorNodeTree")
    for output in ("Depth", "Picture"):
        inner.interface.new_socket(output, in_out="OUTPUT", socket_type="NodeSocketColor")
    props.node(inner, "NodeGroupOutput", {"Picture": build(inner)})
    return props.node(tree, "CompositorNodeGroup", node_tree=inner).outputs["Picture"]


@needs_5
@pytest.mark.parametrize("picture", [lambda _tree, passes: passes["Image"], summed], ids=["image", "passes"])
def test_render_layers_two_groups_deep(lit, picture):
    def innermost(tree):
        return picture(tree, tree.nodes.new("CompositorNodeRLayers").outputs)

    tree, render, _ = user_tree(lit)
    tree.nodes.remove(render)
    props.plug(tree.nodes["Exposure"].inputs[0], wrapped(tree, "Outer", lambda outer: wrapped(outer, "In", innermost)))
    check(lit)


@needs_5
def test_a_group_that_mixes_view_layers_is_named(host):
    def both(tree):
        layers = (props.node(tree, "CompositorNodeRLayers", layer=layer.name) for layer in host.view_layers)
        return mix(tree, "LIGHTEN", *(node.outputs["Image"] for node in layers))

    host.view_layers.new("Second")
    stock.box(column(0), (1.6, 1, 2), stock.fog(HALF, stock.BLACK))
    tree, render, output = user_tree(host)
    tree.nodes.remove(render)
    props.plug(output.inputs[0], wrapped(tree, "Both", both))
    (note,) = setup.install(host)
    assert "mixes view layers" in note
    assert columns()[:2] == pytest.approx([0.5, 1], abs=0.03)
