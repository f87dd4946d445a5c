"""The compositor's groups: host x shadow x transmittance + light + bounce, and one for a Shadow Catcher pass."""

import bpy
from bpy.types import CompositorNodeGroup, Node, NodeSocket, NodeTree

from .. import compat
from ..scene.composite import FOG_BOUNCE, FOG_CATCHER
from ..scene.frame import FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, SHADOW_CATCHER

MARK, CATCHER_MARK = "fogbank_group", "fogbank_catcher_group"
IMAGE, ALPHA, FOGBANK_ALPHA, DIMMING = "Image", "Alpha", "Fogbank Alpha", "Surface Dimming"
# The group's inputs that come from the proxy scene's Render Layers node, and that node's names for them.
FROM_PROXY = {name: name for name in (FOG_LIGHT, FOG_TRANSMITTANCE, FOG_SHADOW, FOG_BOUNCE)} | {FOGBANK_ALPHA: ALPHA}

_COLUMN_WIDTH, _ROW_HEIGHT = 220, 200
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


def is_catcher_node(node: Node) -> bool:
    return bool(isinstance(node, CompositorNodeGroup) and node.node_tree and CATCHER_MARK in node.node_tree)


def find_or_build() -> NodeTree:
    tree = _find(MARK) or _build()
    upgrade(tree)
    return tree


def find_or_build_catcher() -> NodeTree:
    return _find(CATCHER_MARK) or _build_catcher()


def is_outdated(tree: NodeTree) -> bool:
    return FOG_BOUNCE not in tree.interface.items_tree


def upgrade(tree: NodeTree) -> None:
    """Adds what the first release's group lacked. It goes at the end, so whatever the user has changed stays."""
    if not is_outdated(tree):
        return
    description = "The fog's light that surfaces reflect to the camera. Its alpha is the fog's shadow on catchers"
    _new_input(tree, FOG_BOUNCE, (0, 0, 0, 0), description)
    add = _Builder(tree)
    given = add.node("NodeGroupInput", "", (5, 4)).outputs
    for end in [node for node in tree.nodes if node.type == "GROUP_OUTPUT" and node.inputs[0].is_linked]:
        picture = end.inputs[0].links[0].from_socket
        color = add.mix("Add Fog Bounce", (7, 0), "ADD", 1.0, picture, given[FOG_BOUNCE])
        shadow = add.alpha("Caught Shadow", (6, 4), given[FOG_BOUNCE])
        shadow = add.math("Dim Catchers", (7, 4), "MULTIPLY", shadow, given.get(DIMMING) or 1.0)
        before = add.alpha("Alpha So Far", (6, 2), picture)
        footage = add.math("Footage", (7, 3), "SUBTRACT", 1.0, before)
        alpha = add.math("Shadow the Footage", (8, 2), "MULTIPLY_ADD", footage, shadow, before)
        for result, socket in zip((add.with_alpha((9, 0), color, alpha), alpha), end.inputs[:-1], strict=False):
            tree.links.new(result, socket)
        end.location.x += 3 * _COLUMN_WIDTH


def _find(mark: str) -> NodeTree | None:
    return next((tree for tree in bpy.data.node_groups if mark in tree and not tree.library), None)


def _new_input(tree: NodeTree, name: str, default: float | tuple[float, ...], description: str) -> None:
    kind = "NodeSocketFloat" if isinstance(default, float) else "NodeSocketColor"
    socket = tree.interface.new_socket(name, description=description, socket_type=kind)
    socket.default_value, socket.hide_value = default, name != DIMMING
    if name == DIMMING:
        socket.min_value, socket.max_value = 0.0, 1.0


def _build() -> NodeTree:
    tree = bpy.data.node_groups.new("Fogbank Fog", "CompositorNodeTree")
    tree[MARK] = True
    for each in _INPUTS:
        _new_input(tree, *each)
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

    add.node("NodeGroupOutput", "", (7, 1), add.with_alpha((6, 0), color, alpha), alpha)
    return tree


def _build_catcher() -> NodeTree:
    tree = bpy.data.node_groups.new("Fogbank Catcher", "CompositorNodeTree")
    tree[CATCHER_MARK] = True
    _new_input(tree, SHADOW_CATCHER, (1, 1, 1, 1), "The Shadow Catcher pass without fog")
    _new_input(tree, FOG_CATCHER, (1, 1, 1, 1), "The light on shadow catchers with fog, over that without")
    tree.interface.new_socket(SHADOW_CATCHER, in_out="OUTPUT", socket_type="NodeSocketColor")
    add = _Builder(tree)
    given = add.node("NodeGroupInput", "", (0, 0)).outputs
    rendered = add.alpha("Has Fog Passes", (1, 1), given[FOG_CATCHER])
    caught = add.mix("Shadow", (2, 0), "MULTIPLY", rendered, given[SHADOW_CATCHER], given[FOG_CATCHER])
    add.node("NodeGroupOutput", "", (3, 0), caught)
    return tree


class _Builder:
    def __init__(self, tree: NodeTree) -> None:
        self._tree = tree

    def node(self, kind: str, label: str, cell: tuple[int, int], *sources: NodeSocket | float, **settings: str) -> Node:
        node = self._tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        node.label, node.location, node.select = label, (cell[0] * _COLUMN_WIDTH, -cell[1] * _ROW_HEIGHT), False
        for source, socket in zip(sources, node.inputs, strict=False):
            if isinstance(source, float):
                socket.default_value = source
            else:
                self._tree.links.new(source, socket)
        return node

    def alpha(self, label: str, cell: tuple[int, int], color: NodeSocket) -> NodeSocket:
        return self.node("CompositorNodeSeparateColor", label, cell, color).outputs["Alpha"]

    def with_alpha(self, cell: tuple[int, int], color: NodeSocket, alpha: NodeSocket) -> NodeSocket:
        node = self.node("CompositorNodeSetAlpha", "", cell, color, alpha)
        compat.replace_alpha(node)
        return node.outputs[0]

    def math(self, label: str, cell: tuple[int, int], operation: str, *sources: NodeSocket | float) -> NodeSocket:
        return self.node(compat.compositor_node("Math"), label, cell, *sources, operation=operation).outputs[0]

    def mix(self, label: str, cell: tuple[int, int], blend: str, *sources: NodeSocket | float) -> NodeSocket:
        return self.node(compat.compositor_node("MixRGB"), label, cell, *sources, blend_type=blend).outputs[0]
