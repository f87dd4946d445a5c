"""The one way to walk a node tree: through reroutes, groups and muted nodes, to where a value comes from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

from bpy.types import Node, NodeInputs, NodeLink, NodeSocket, NodeTree, ShaderNodeGroup, ShaderNodeTree

MAX_NODES = 2000  # counting each use of a group; drivers take minutes over more


class TooManyNodes(Exception):
    pass


class CyclicLinks(Exception):
    """A socket depends on itself."""


@dataclass(eq=False)
class Scope:
    """A node tree, as entered through one group node."""

    tree: NodeTree
    group: Node | None = None
    parent: "Scope | None" = None
    _children: dict[Node, "Scope"] = field(default_factory=dict)

    @cached_property
    def links(self) -> dict[NodeSocket, NodeLink]:
        # `socket.links` searches the whole tree every time.
        return {link.to_socket: link for link in self.tree.links if not link.is_muted}

    def enter(self, group: Node, tree: NodeTree) -> "Scope":
        if group not in self._children:
            scope: Scope | None = self
            while scope:
                if scope.tree == tree:
                    raise CyclicLinks
                scope = scope.parent
            self._children[group] = Scope(tree, group, self)
        return self._children[group]


class Source(NamedTuple):
    scope: Scope
    socket: NodeSocket  # an output of a node that does work, or an input with nothing plugged in
    types: list[str]  # of the sockets on the way from there, since each converts the value


def active_output(tree: NodeTree) -> Node | None:
    """The output node that Cycles uses, or else EEVEE's."""
    find = cast(ShaderNodeTree, tree).get_output_node
    return find("CYCLES") or find("EEVEE")


def find_output(scope: Scope, kind: str, searched: set[NodeTree] | None = None) -> tuple[Scope, Node] | None:
    """The active output, which may be inside a group."""
    tree = scope.tree
    if node := active_output(tree):
        return (scope, node) if node.type == kind else None
    searched = set() if searched is None else searched
    searched.add(tree)
    for group in tree.nodes:
        inner = group.node_tree if isinstance(group, ShaderNodeGroup) else None
        if inner and inner not in searched and (found := find_output(scope.enter(group, inner), kind, searched)):
            return found
    return None


def follow(scope: Scope, socket: NodeSocket) -> Source:
    """Where an input socket gets its value."""
    types: list[str] = [socket.type]
    seen: set[tuple[Scope, NodeSocket]] = set()
    while socket.is_linked and (link := scope.links.get(socket)):
        if (scope, socket) in seen:
            raise CyclicLinks
        if len(seen) > MAX_NODES:
            raise TooManyNodes
        seen.add((scope, socket))
        node, output = link.from_node, link.from_socket
        if not output.enabled or (output.type == "SHADER" and socket.type != "SHADER"):
            break
        if node.mute:
            passed = next((inner.from_socket for inner in node.internal_links if inner.to_socket == output), None)
        elif node.type == "REROUTE":
            passed = node.inputs[0]
            if not _leads_somewhere(scope, passed):
                break
        elif node.type == "GROUP_INPUT":
            if scope.parent is None or scope.group is None:
                break
            passed, scope = _named(scope.group.inputs, output.identifier), scope.parent
        elif tree := getattr(node, "node_tree", None):
            scope = scope.enter(node, tree)
            exits = (end for end in tree.nodes if end.type == "GROUP_OUTPUT" and end.is_active_output)
            passed = next((_named(end.inputs, output.identifier) for end in exits), None)
        else:
            return Source(scope, output, [output.type, *reversed(types)])
        if passed is None:
            break
        socket = passed
        types += [output.type, socket.type]
    return Source(scope, socket, types[::-1])


def _leads_somewhere(scope: Scope, socket: NodeSocket) -> bool:
    """Whether a chain of reroutes starts at a node."""
    for _ in scope.links:
        link = scope.links.get(socket)
        if link is None or link.from_node.type != "REROUTE":
            return link is not None
        socket = link.from_node.inputs[0]
    raise CyclicLinks


def _named(sockets: NodeInputs, identifier: str) -> NodeSocket | None:
    return next((socket for socket in sockets if socket.identifier == identifier), None)
