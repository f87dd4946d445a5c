"""Follows a compositor tree's links upstream, into and out of its groups."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from bpy.types import CompositorNodeGroup, Node, NodeSocket

from ..sync.nodes.cursor import CyclicLinks, Scope


def upstream(socket: NodeSocket, passes: Callable[[NodeSocket], bool] = lambda _output: True) -> Iterator[NodeSocket]:
    """The outputs that feed a socket, nearest first. `passes` says whether to look behind one."""
    found = [(Scope(socket.id_data), socket)]
    seen = set(found)
    for scope, each in found:
        if each.is_output:
            yield each
            if not passes(each):
                continue
        for step in _before(scope, each):
            if step not in seen:
                seen.add(step)
                found.append(step)


def _before(scope: Scope, socket: NodeSocket) -> Iterator[tuple[Scope, NodeSocket]]:
    node = socket.node
    if not socket.is_output:
        if link := scope.links.get(socket):
            yield scope, link.from_socket
    elif node.type == "GROUP_INPUT":
        if scope.parent and scope.group:
            yield from ((scope.parent, each) for each in _inputs_named(scope.group, socket))
    elif isinstance(node, CompositorNodeGroup) and node.node_tree and not node.mute:
        with suppress(CyclicLinks):
            inner = scope.enter(node, node.node_tree)
            for end in node.node_tree.nodes:
                if end.type == "GROUP_OUTPUT" and getattr(end, "is_active_output", False):
                    yield from ((inner, each) for each in _inputs_named(end, socket))
    else:
        yield from ((scope, each) for each in node.inputs)


def _inputs_named(node: Node, socket: NodeSocket) -> list[NodeSocket]:
    return [each for each in node.inputs if each.identifier == socket.identifier]


def meeting_point(sources: set[NodeSocket], end: NodeSocket) -> NodeSocket | None:
    """The first output in the tree of `end` through which everything flows that the sources send to `end`."""

    def is_on_every_way(output: NodeSocket) -> bool:
        reached = set(upstream(end, lambda each: each != output))
        return sources.isdisjoint(reached - {output})

    candidates = [each for each in upstream(end) if each.id_data == end.id_data]
    return next(filter(is_on_every_way, reversed(candidates)), None)
