"""All that a tree's compilation depends on, read at a tenth of its cost."""

from collections.abc import Hashable
from functools import cache
from typing import Any, cast

import bpy
from bpy.types import ID, Image, Node, NodeTree

from ...compat import uses_nodes
from .images import image_content
from .walk import Owner

_READ_THE_SCENE = {"ShaderNodeCameraData", "ShaderNodeVectorTransform", "GeometryNodeInputSceneTime"}
_OF_OWNER = "name", "pass_index", "displacement_method", "type"
_OF_EVERY_NODE = "bl_idname", "name", "label", "mute"
_UNREAD = {"rna_type", "color_mapping", "image_user", "select"}
_PLAIN = frozenset({bool, int, float, str, type(None)})


class _Unknown(Exception):
    """It reads something beyond itself, such as an object or a file."""


def content_of(owner: Owner) -> Hashable:
    """None where that is more than the tree holds."""
    if owner.node_tree is None or not uses_nodes(owner):
        return None
    try:
        return *[getattr(owner, name, None) for name in _OF_OWNER], _tree(owner.node_tree, {})
    except _Unknown:
        return None


def reads_scene(node: Node) -> bool:
    is_camera_space = node.type == "TEX_COORD" and (
        node.outputs["Camera"].is_linked or node.outputs["Window"].is_linked
    )
    return is_camera_space or node.bl_idname in _READ_THE_SCENE


def _tree(tree: NodeTree, seen: dict[NodeTree, int]) -> Hashable:
    if tree in seen:
        return seen[tree]
    seen[tree] = len(seen)
    links: list[Any] = tree.links[:]
    return (
        *[_node(node, seen) for node in tree.nodes],
        *[(it.from_node.name, it.from_socket.identifier, it.to_node.name, it.to_socket.identifier) for it in links],
        *[it.is_muted for it in links],
    )


def _node(node: Node, seen: dict[NodeTree, int]) -> Hashable:
    if node.type == "TEX_IES" or reads_scene(node):
        raise _Unknown
    sockets = [*node.inputs, *node.outputs]
    values = [getattr(node, name) for name in _settings(cast(Hashable, type(node)))]
    values += [getattr(socket, "default_value", None) for socket in sockets]
    if node.type in ("GROUP", "GROUP_INPUT", "GROUP_OUTPUT"):  # whose sockets the user makes
        values += [(it.identifier, it.type, it.hide_value) for it in sockets]
    return tuple([value if type(value) in _PLAIN else _value(value, seen) for value in values])


def _value(value: Any, seen: dict[NodeTree, int]) -> Hashable:
    if isinstance(value, bpy.types.bpy_prop_collection):
        return tuple([_value(item, seen) for item in value])
    if not isinstance(value, bpy.types.bpy_struct):
        return value if type(value) in _PLAIN else frozenset(value) if isinstance(value, set) else value[:]
    if isinstance(value, NodeTree):
        return value.name, _tree(value, seen)
    if isinstance(value, Image) and (content := image_content(value)):
        return content
    if isinstance(value, ID | Node):
        raise _Unknown
    return tuple([_value(getattr(value, name), seen) for name in _settings(cast(Hashable, type(value)))])


@cache
def _settings(kind: Any) -> tuple[str, ...]:
    own = [name for name in kind.bl_rna.properties.keys() if name not in _UNREAD]  # noqa: SIM118 (not a dict)
    if issubclass(kind, Node):
        return *_OF_EVERY_NODE, *(name for name in own if name not in Node.bl_rna.properties)
    return tuple(own)
