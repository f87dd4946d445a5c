"""The one way to walk a node tree: through reroutes, groups and muted nodes, to where a value comes from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

MAX_NODES = 2000  # counting each use of a group; drivers take minutes over more


class TooManyNodes(Exception):
    pass


class CyclicLinks(Exception):
    """A socket depends on itself."""


@dataclass(eq=False)
class Scope:
    """A node tree, as entered through one group node."""

    tree: Any
    group: Any = None
    parent: "Scope | None" = None
    _children: dict[Any, "Scope"] = field(default_factory=dict)

    @cached_property
    def links(self) -> dict[Any, Any]:
        # `socket.links` searches the whole tree every time.
        return {link.to_socket: link for link in self.tree.links if not link.is_muted}

    def enter(self, group: Any) -> "Scope":
        if group not in self._children:
            scope: Scope | None = self
            while scope:
                if scope.tree == group.node_tree:
                    raise CyclicLinks
                scope = scope.parent
            self._children[group] = Scope(group.node_tree, group, self)
        return self._children[group]


class Source(NamedTuple):
    scope: Scope
    socket: Any  # an output of a node that does work, or an input with nothing plugged in
    types: list[str]  # of the sockets on the way from there, since each converts the value


def active_output(tree: Any) -> Any:
    """The output node that Cycles uses, or else EEVEE's."""
    return tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE")


def find_output(scope: Scope, kind: str, searched: set[Any] | None = None) -> tuple[Scope, Any] | None:
    """The active output, which may be inside a group."""
    tree = scope.tree
    if node := active_output(tree):
        return (scope, node) if node.type == kind else None
    searched = set() if searched is None else searched
    searched.add(tree)
    for group in tree.nodes:
        is_new = group.type == "GROUP" and group.node_tree and group.node_tree not in searched
        if is_new and (found := find_output(scope.enter(group), kind, searched)):
            return found
    return None


def follow(scope: Scope, socket: Any) -> Source:
    """Where an input socket gets its value."""
    types = [socket.type]
    seen: set[tuple[Scope, Any]] = set()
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
            if scope.parent is None:
                break
            scope, passed = scope.parent, _named(scope.group.inputs, output.identifier)
        elif getattr(node, "node_tree", None):
            inner = scope.enter(node)
            exits = (end for end in inner.tree.nodes if end.type == "GROUP_OUTPUT" and end.is_active_output)
            passed = next((_named(end.inputs, output.identifier) for end in exits), None)
            scope = inner
        else:
            return Source(scope, output, [output.type, *reversed(types)])
        if passed is None:
            break
        socket = passed
        types += [output.type, socket.type]
    return Source(scope, socket, types[::-1])


def _leads_somewhere(scope: Scope, socket: Any) -> bool:
    """Whether a chain of reroutes starts at a node."""
    for _ in scope.links:
        link = scope.links.get(socket)
        if link is None or link.from_node.type != "REROUTE":
            return link is not None
        socket = link.from_node.inputs[0]
    raise CyclicLinks


def _named(sockets: Any, identifier: str) -> Any:
    return next((socket for socket in sockets if socket.identifier == identifier), None)
