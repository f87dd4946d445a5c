"""The compositor group: host x shadow x transmittance + light."""

import bpy
from bpy.types import CompositorNodeGroup, Node, NodeSocket, NodeTree

from .. import compat
from ..scene.frame import FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE

MARK = "fogbank_group"
IMAGE, ALPHA, FOGBANK_ALPHA, DIMMING = "Image", "Alpha", "Fogbank Alpha", "Surface Dimming"
# The group's inputs that come from the proxy scene's Render Layers node, and that node's names for them.
FROM_PROXY = {FOG_LIGHT: FOG_LIGHT, FOG_TRANSMITTANCE: FOG_TRANSMITTANCE, FOG_SHADOW: FOG_SHADOW, FOGBANK_ALPHA: ALPHA}

_INPUTS = (
    (IMAGE, (0, 0, 0, 1), "The render without fog"),
    (ALPHA, 1.0, "What the Alpha output gives while the group is muted"),
    (FOG_LIGHT, (0, 0, 0, 0), "The light that the fog sends to the camera. Its alpha is the fog's opacity"),
    (FOG_TRANSMITTANCE, (1, 1, 1, 1), "The share of a surface's light that reaches the camera"),
    (FOG_SHADOW, (1, 1, 1, 1), "The share of the lamps' light that reaches a surface"),
    (FOGBANK_ALPHA, 0.0, "The alpha of Fogbank's own picture, for clean edges on transparent film"),
    (DIMMING, 1.0, "How much Fog Shadow darkens the surfaces"),
)


def is_fog_node(node: Node) -> bool:
    return bool(isinstance(node, CompositorNodeGroup) and node.node_tree and MARK in node.node_tree)


def find_or_build() -> NodeTree:
    return next((tree for tree in bpy.data.node_groups if MARK in tree and not tree.library), None) or _build()


def _build() -> NodeTree:
    tree = bpy.data.node_groups.new("Fogbank Fog", "CompositorNodeTree")
    tree[MARK] = True
    for name, default, description in _INPUTS:
        kind = "NodeSocketFloat" if isinstance(default, float) else "NodeSocketColor"
        socket = tree.interface.new_socket(name, description=description, socket_type=kind)
        socket.default_value, socket.hide_value = default, name != DIMMING
        if name == DIMMING:
            socket.min_value, socket.max_value = 0.0, 1.0
    tree.interface.new_socket(IMAGE, in_out="OUTPUT", socket_type="NodeSocketColor")
    tree.interface.new_socket(ALPHA, in_out="OUTPUT", socket_type="NodeSocketFloat")

    add = _Builder(tree)
    given = add.node("NodeGroupInput", "", (0, 0)).outputs
    # Where the passes were not rendered they are all zero, which must not black out the picture.
    rendered = add.alpha("Has Fog Passes", (1, 1), given[FOG_TRANSMITTANCE])
    dimming = add.math("Dimming", (2, 1), "MULTIPLY", rendered, given[DIMMING])
    color = add.mix("Dim Surfaces", (3, 0), "MULTIPLY", dimming, given[IMAGE], given[FOG_SHADOW])
    color = add.mix("Transmit", (4, 0), "MULTIPLY", rendered, color, given[FOG_TRANSMITTANCE])
    color = add.mix("Add Fog Light", (5, 0), "ADD", rendered, color, given[FOG_LIGHT])

    # On a silhouette, only Fogbank's own alpha knows how surface and fog share the pixel. It is clamped between
    # "over" and the sum of the two alphas, which both equal the host's where there is no fog.
    host = add.alpha("Host Alpha", (1, 2), given[IMAGE])
    fog = add.math("Fog Opacity", (2, 3), "MULTIPLY", rendered, add.alpha("Fog Alpha", (1, 3), given[FOG_LIGHT]))
    most = add.math("Side by Side", (3, 2), "ADD", host, fog)
    least = add.math("One Over the Other", (4, 3), "SUBTRACT", most, add.math("Overlap", (3, 3), "MULTIPLY", host, fog))
    alpha = add.math("At Most", (4, 2), "MINIMUM", given[FOGBANK_ALPHA], most)
    alpha = add.math("At Least", (5, 2), "MAXIMUM", alpha, least)

    result = add.node("CompositorNodeSetAlpha", "", (6, 0), color, alpha)
    compat.replace_alpha(result)
    add.node("NodeGroupOutput", "", (7, 1), result.outputs[0], alpha)
    return tree


class _Builder:
    def __init__(self, tree: NodeTree) -> None:
        self._tree = tree

    def node(self, kind: str, label: str, cell: tuple[int, int], *sources: NodeSocket, **settings: str) -> Node:
        node = self._tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        node.label, node.location, node.select = label, (cell[0] * 220, cell[1] * -200), False
        for source, socket in zip(sources, node.inputs, strict=False):
            self._tree.links.new(source, socket)
        return node

    def alpha(self, label: str, cell: tuple[int, int], color: NodeSocket) -> NodeSocket:
        return self.node("CompositorNodeSeparateColor", label, cell, color).outputs["Alpha"]

    def math(self, label: str, cell: tuple[int, int], operation: str, *sources: NodeSocket) -> NodeSocket:
        return self.node(compat.compositor_node("Math"), label, cell, *sources, operation=operation).outputs[0]

    def mix(self, label: str, cell: tuple[int, int], blend: str, *sources: NodeSocket) -> NodeSocket:
        return self.node(compat.compositor_node("MixRGB"), label, cell, *sources, blend_type=blend).outputs[0]
