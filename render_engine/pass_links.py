"""The passes that a scene's compositor tree reads, so that one which Fogbank does not write can be named."""

from collections.abc import Collection, Iterator

from bpy.types import Node, NodeTree, Scene, ViewLayer

from .. import compat
from .switches import SWITCHES, blender_name

_OF_COMBINED = {"Image", "Alpha"}


def linked(scene: Scene, layer: ViewLayer) -> set[str]:
    """By Blender's names, without Combined."""
    tree = compat.compositor_tree(scene) if compat.uses_compositor(scene) else None
    found: set[str] = set()
    for node in _nodes(tree, set()):
        if node.type not in {"R_LAYERS", "CRYPTOMATTE_V2"} or (getattr(node, "scene", None) or scene) != scene:
            continue
        read = {socket.name for socket in node.outputs if socket.is_linked}
        if getattr(node, "layer", None) == layer.name:
            found |= read
        elif read and getattr(node, "source", None) == "RENDER":
            found.add("Cryptomatte")
    return found - _OF_COMBINED


def missing(scene: Scene, layer: ViewLayer, written: Collection[str]) -> Iterator[str]:
    """A warning for each."""
    offered = set(map(blender_name, SWITCHES))
    for name in sorted(linked(scene, layer) - set(map(blender_name, written))):
        start = f'The compositor reads the pass "{name}" of view layer "{layer.name}", which'
        if name in offered:
            yield f"{start} is off. Switch it on in View Layer > Passes."
        else:
            yield f"{start} Fogbank does not write. Unlink it, or render with Cycles and use Composite Fog."


def _nodes(tree: NodeTree | None, seen: set[NodeTree]) -> Iterator[Node]:
    if tree is None or tree in seen:
        return
    seen.add(tree)
    for node in tree.nodes:
        if not node.mute:
            yield node
            yield from _nodes(getattr(node, "node_tree", None), seen)
