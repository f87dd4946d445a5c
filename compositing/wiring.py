"""Reads the set-up from the host's compositor tree. Nothing goes by name, so the user may rename and rearrange."""

from collections.abc import Iterator
from typing import TypeGuard

from bpy.types import CompositorNodeRLayers as RenderLayers
from bpy.types import Node, NodeSocket, Scene

from .. import compat
from . import group

MARK = "fogbank_carrier"  # on a proxy scene, where it holds what Remove puts back, and on its nodes
_PICTURES = ("Image", "Noisy Image")


def is_proxy(scene: Scene | None) -> bool:
    return scene is not None and MARK in scene


def _nodes(host: Scene) -> list[Node]:
    tree = compat.compositor_tree(host)
    return tree.nodes[:] if tree else []


def proxy_nodes(host: Scene) -> list[RenderLayers]:
    return [node for node in _nodes(host) if _is_proxy_node(node)]


def orphaned_nodes(host: Scene) -> list[Node]:
    """What is left of the passes' nodes after the user has deleted the proxy scene or a fog group."""
    idle = [node for node in proxy_nodes(host) if not any(socket.is_linked for socket in node.outputs)]
    return [*idle, *(node for node in _nodes(host) if MARK in node and not _is_proxy_node(node))]


def proxy_of(host: Scene) -> Scene | None:
    """None where the scene has no set-up."""
    return next((node.scene for node in proxy_nodes(host)), None)


def fog_nodes(host: Scene) -> list[Node]:
    return [node for node in _nodes(host) if group.is_fog_node(node)]


def render_nodes(host: Scene) -> list[RenderLayers]:
    """The nodes that bring the host's own render into its tree."""
    return [node for node in _nodes(host) if _is_render(node, host)]


def _is_render(node: Node, host: Scene) -> TypeGuard[RenderLayers]:
    return isinstance(node, RenderLayers) and node.scene == host and MARK not in node


def _is_proxy_node(node: Node) -> TypeGuard[RenderLayers]:
    return isinstance(node, RenderLayers) and is_proxy(node.scene)


def picture(render_node: Node) -> NodeSocket | None:
    """The output that carries the picture, or None where the tree uses only other passes."""
    return next((out for name in _PICTURES if (out := render_node.outputs.get(name)) and out.is_linked), None)


def _upstream(socket: NodeSocket) -> Iterator[Node]:
    """The nodes that feed an input, nearest first."""
    found = [link.from_node for link in socket.links]
    for node in found:
        yield node
        found += [link.from_node for each in node.inputs for link in each.links if link.from_node not in found]


def render_node_of(fog_node: Node, host: Scene) -> RenderLayers | None:
    return next((node for node in _upstream(fog_node.inputs[0]) if _is_render(node, host)), None)


def proxy_node_of(fog_node: Node) -> RenderLayers | None:
    feeding = (node for socket in fog_node.inputs[1:] for node in _upstream(socket))
    return next((node for node in feeding if _is_proxy_node(node)), None)


def layers(host: Scene) -> dict[str, str]:
    """For each of the proxy scene's view layers that is in use, the host's layer whose fog it draws."""
    pairs = ((proxy_node_of(node), render_node_of(node, host)) for node in fog_nodes(host) if not node.mute)
    return {fog.layer: render.layer for fog, render in pairs if fog and render}


def unfogged(host: Scene) -> list[RenderLayers]:
    """The render nodes whose picture goes through no fog group."""
    fogged = [render_node_of(node, host) for node in fog_nodes(host)]
    return [node for node in render_nodes(host) if picture(node) and node not in fogged]
