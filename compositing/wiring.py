"""Reads the set-up from the host's compositor tree. Nothing goes by name, so the user may rename and rearrange."""

from collections.abc import Iterator
from typing import TypeGuard, cast

from bpy.types import CompositorNodeGroup, Node, NodeSocket, Scene
from bpy.types import CompositorNodeRLayers as RenderLayers

from .. import compat
from . import group, tracing

MARK = "fogbank_carrier"  # on a proxy scene, where it holds what Remove puts back, and on its nodes
DELIVERY_MARK = "fogbank_delivery"  # on the File Output node that writes a view layer's passes: that layer's name
OUTDATED = "The set-up is from an older Fogbank, so fog neither lights surfaces nor shows in mirrors"
HOSTS = {"CYCLES": "Cycles", "BLENDER_EEVEE": "EEVEE", "BLENDER_EEVEE_NEXT": "EEVEE"}


def is_proxy(scene: Scene | None) -> bool:
    return scene is not None and MARK in scene


def nodes(host: Scene) -> list[Node]:
    tree = compat.compositor_tree(host)
    return tree.nodes[:] if tree else []


def proxy_nodes(host: Scene) -> list[RenderLayers]:
    return [node for node in nodes(host) if _is_proxy_node(node)]


def orphaned_nodes(host: Scene) -> list[Node]:
    """What is left of the passes' nodes after the user has deleted the proxy scene or a fog group."""
    idle = [node for node in proxy_nodes(host) if all(DELIVERY_MARK in reader for reader in _readers(node))]
    return [*idle, *(node for node in nodes(host) if MARK in node and not _is_proxy_node(node))]


def _readers(node: Node) -> Iterator[Node]:
    return (link.to_node for socket in node.outputs if socket.is_linked for link in socket.links)


def delivery_nodes(host: Scene) -> list[Node]:
    return [node for node in nodes(host) if DELIVERY_MARK in node]


def proxy_of(host: Scene) -> Scene | None:
    """None where the scene has no set-up."""
    return next((node.scene for node in proxy_nodes(host)), None)


def fog_nodes(host: Scene) -> list[Node]:
    return [node for node in nodes(host) if group.is_fog_node(node)]


def catcher_nodes(host: Scene) -> list[Node]:
    return [node for node in nodes(host) if group.is_catcher_node(node)]


def outdated_nodes(host: Scene) -> list[CompositorNodeGroup]:
    """The fog groups of a set-up that the first release made."""
    groups = (cast(CompositorNodeGroup, node) for node in fog_nodes(host))
    return [node for node in groups if node.node_tree and group.is_outdated(node.node_tree)]


def needs_upgrade(host: Scene) -> bool:
    """That release had neither setting, so without them its set-up is still complete."""
    return bool((host.fogbank.bounced_light or host.fogbank.reflections) and outdated_nodes(host))


def render_nodes(host: Scene) -> list[RenderLayers]:
    """The nodes that bring the host's own render into its tree."""
    return [node for node in nodes(host) if is_render(node, host)]


def is_render(node: Node, host: Scene) -> TypeGuard[RenderLayers]:
    return isinstance(node, RenderLayers) and node.scene == host and MARK not in node


def _is_proxy_node(node: Node) -> TypeGuard[RenderLayers]:
    return isinstance(node, RenderLayers) and is_proxy(node.scene)


def renders_behind(socket: NodeSocket, host: Scene) -> Iterator[RenderLayers]:
    """Nearest first, inside groups too, but not those that have been through a fog group."""
    outputs = tracing.upstream(socket, lambda output: not group.is_fog_node(output.node))
    return (output.node for output in outputs if is_render(output.node, host))


def render_node_of(fog_node: Node, host: Scene) -> RenderLayers | None:
    return next(renders_behind(fog_node.inputs[0], host), None)


def proxy_node_of(fog_node: Node) -> RenderLayers | None:
    sockets = [socket for socket in fog_node.inputs if socket.name in group.FROM_PROXY]
    feeding = (output.node for socket in sockets for output in tracing.upstream(socket))
    return next((node for node in feeding if _is_proxy_node(node)), None)


def layers(host: Scene) -> dict[str, str]:
    """For each of the proxy scene's view layers that is in use, the host's layer whose fog it draws."""
    pairs = ((proxy_node_of(node), render_node_of(node, host)) for node in fog_nodes(host) if not node.mute)
    return {fog.layer: render.layer for fog, render in pairs if fog and render}
