"""The passes that a view layer or its compositor tree asks for, so that one which is not written can be named."""

from collections.abc import Collection, Iterable, Iterator

from bpy.types import Node, NodeTree, Scene, ViewLayer

from .. import compat
from ..scene import cryptomatte
from ..scene.fog import Volume
from ..scene.frame import VOLUME_LIGHT
from .switches import SWITCHES, blender_name, unwritten

_OF_COMBINED = {"Image", "Alpha"}
_CRYPTOMATTE = "Cryptomatte"  # whichever its node picks from


def linked(scene: Scene, layer: ViewLayer) -> set[str]:
    """By Blender's names, without Combined."""
    tree = compat.compositor_tree(scene) if compat.uses_compositor(scene) else None
    found: set[str] = set()
    for node in _nodes(tree, set()):
        if node.type not in {"R_LAYERS", "CRYPTOMATTE_V2"} or (getattr(node, "scene", None) or scene) != scene:
            continue
        read = {socket.name for socket in node.outputs if socket.is_linked}
        if node.type == "R_LAYERS":
            found |= read if getattr(node, "layer", None) == layer.name else set()
        elif read and getattr(node, "source", None) == "RENDER":
            found.add(_CRYPTOMATTE)
    return found - _OF_COMBINED


def missing(scene: Scene, layer: ViewLayer, written: Collection[str], volumes: Iterable[Volume]) -> Iterator[str]:
    """A warning for each."""
    offered = set(map(blender_name, SWITCHES))
    given = {*map(blender_name, written), *[_CRYPTOMATTE] * bool(cryptomatte.by_kind(written))}
    for name in sorted(read := linked(scene, layer) - given):
        start = f'The compositor reads the pass "{name}" of view layer "{layer.name}", which'
        if name in offered or name == _CRYPTOMATTE or cryptomatte.is_pass(name):
            yield f"{start} is off. Switch it on in View Layer > Passes."
        else:
            yield f"{start} Fogbank does not write. Unlink it, or render with Cycles and use Composite Fog."
    for name in (name for name in (*unwritten(layer), *(aov.name for aov in layer.aovs)) if name not in read):
        yield (
            f'View layer "{layer.name}" asks for the pass "{name}", which Fogbank does not write. Switch it off in '
            "View Layer > Passes, or render with Cycles and use Composite Fog."
        )
    for label in sorted({volume.label for volume in volumes if volume.label}):
        if VOLUME_LIGHT + label not in written:
            yield f'Fog volume "{label}" is only instanced, and gets no passes. Turn on Own Passes for its instancer.'


def _nodes(tree: NodeTree | None, seen: set[NodeTree]) -> Iterator[Node]:
    if tree is None or tree in seen:
        return
    seen.add(tree)
    for node in tree.nodes:
        if not node.mute:
            yield node
            yield from _nodes(getattr(node, "node_tree", None), seen)
