"""Takes the fog out of what the host engine sees.

Only the evaluated copies that belong to one render are edited, never the user's data: linked data is no obstacle, and
a crash or a save in mid-render leaves nothing behind. EEVEE and Persistent Data use those copies again, hence `undo`.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import cast

import bpy
from bpy.types import Collection, Depsgraph, Node, NodeSocket, NodeTree, Scene, ShaderNodeTree

from ..sync.nodes.cursor import CyclicLinks, Scope, TooManyNodes, follow

Owner = bpy.types.Material | bpy.types.World | ShaderNodeTree  # of an output node, which may be inside a group

_RAYS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
_UNSEEN = {f"visible_{ray}": False for ray in _RAYS} | {
    f"hide_probe_{kind}": True for kind in ("volume", "sphere", "plane")
}
_OUTPUTS = {"OUTPUT_MATERIAL", "OUTPUT_WORLD"}
# A face that bounded a volume becomes a transparent one, which costs Cycles a bounce. Past the limit it draws black.
_SPARE_BOUNCES, _MOST_BOUNCES = 128, 1024

# Each step holds an ID and nothing inside it: only an ID's Python object notices that Blender has freed it.
_undo_steps: list[Callable[[], object]] = []


def undo() -> None:
    while _undo_steps:
        with suppress(ReferenceError):
            _undo_steps.pop()()


def hide_glass_interiors(depsgraph: Depsgraph) -> None:
    """Hides them from Fogbank. A volume inside glass tints what is refracted, which only the host can draw."""
    for owner, output in _volume_outputs(depsgraph):
        if _is_glass(output):
            _replug(owner, output, "Volume", None)


def hide_fog(depsgraph: Depsgraph) -> None:
    scene, emptied = depsgraph.scene_eval, set[Owner]()
    # For Volume objects, which are drawn even with no material.
    _change(scene, depsgraph.view_layer.path_from_id(), "use_volumes", False)
    for owner, output in _volume_outputs(depsgraph):
        if not _is_glass(output):
            _replug(owner, output, "Volume", None)
            if output.type == "OUTPUT_MATERIAL" and not _has_surface(output):  # which would now be black
                _make_clear(owner, output)
                emptied.add(owner)

    in_the_way = False
    for holder in depsgraph.ids:
        if isinstance(holder, (Collection, Scene)) and holder.is_evaluated:
            in_the_way |= _hide_objects(holder, emptied)
    if in_the_way and scene.render.engine == "CYCLES":
        bounces = min(scene.cycles.transparent_max_bounces + _SPARE_BOUNCES, _MOST_BOUNCES)
        _change(scene, "cycles", "transparent_max_bounces", bounces)


def _change(block: bpy.types.ID, path: str, name: str, value: object) -> None:
    def assign(new: object) -> None:
        setattr(block.path_resolve(path), name, new)

    if (old := getattr(block.path_resolve(path), name)) != value:
        _undo_steps.append(partial(assign, old))
        assign(value)


def _hide_objects(holder: Scene | Collection, emptied: set[Owner]) -> bool:
    """Returns whether clear faces may be left, on an object that is more than fog."""
    unseen, instancers, in_the_way = [], [], False
    for row, obj in enumerate(_objects(holder)):
        if not obj.is_evaluated:
            continue
        if obj.fogbank.enabled:
            # A shape on an Empty leaves its instances as surfaces; the Mesh shape makes them fog.
            unseen += [row] * (obj.type != "EMPTY")
            instancers += [row] * (obj.fogbank.shape == "MESH" and _generates(obj))
        elif emptied:
            clear = [slot.material in emptied for slot in obj.material_slots]
            generates = _generates(obj)
            if clear and all(clear) and not generates:
                unseen.append(row)
            else:
                in_the_way |= generates or any(clear)
    for flag, value in _UNSEEN.items():
        _change_flags(holder, flag, dict.fromkeys(unseen, value))
    # On a copy that is already evaluated, this stops the object's instances and nothing else.
    _change_flags(holder, "hide_render", dict.fromkeys(instancers, True))
    return in_the_way


def _generates(obj: bpy.types.Object) -> bool:
    return bool(obj.is_instancer or any(modifier.type == "NODES" for modifier in obj.modifiers))


def _objects(holder: Scene | Collection) -> bpy.types.CollectionObjects:
    return (holder.collection if isinstance(holder, Scene) else holder).objects


def _change_flags(holder: Scene | Collection, flag: str, by_row: dict[int, bool]) -> None:
    if by_row:
        _undo_steps.append(partial(_swap_flags, holder, flag, _swap_flags(holder, flag, by_row)))


def _swap_flags(holder: Scene | Collection, flag: str, by_row: dict[int, bool]) -> dict[int, bool]:
    """Returns the old values. Plain assignment would rebuild every view layer, from the render's thread."""
    objects = _objects(holder)
    values = [False] * len(objects)
    objects.foreach_get(flag, values)
    objects.foreach_set(flag, [by_row.get(row, value) for row, value in enumerate(values)])
    for row, obj in enumerate(objects):
        if row in by_row and getattr(obj, flag) != by_row[row]:  # `foreach_set` skips what is linked
            setattr(obj, flag, by_row[row])
    return {row: values[row] for row in by_row}


def _tree(owner: Owner) -> NodeTree:
    return owner if isinstance(owner, ShaderNodeTree) else cast(NodeTree, owner.node_tree)


def _volume_outputs(depsgraph: Depsgraph) -> Iterator[tuple[Owner, Node]]:
    owners = [block for block in depsgraph.ids if isinstance(block, Owner) and block.is_evaluated]
    for owner in owners:
        if not owner.is_embedded_data and (tree := _tree(owner)):
            for node in [node for node in tree.nodes if node.type in _OUTPUTS and node.inputs["Volume"].is_linked]:
                if _link_into(tree, node.inputs["Volume"]):
                    yield owner, node


def _link_into(tree: NodeTree, socket: NodeSocket) -> bpy.types.NodeLink | None:
    return next((link for link in tree.links if link.to_socket == socket and not link.is_muted), None)


def _has_surface(output: Node) -> bool:
    try:
        return bool(follow(Scope(output.id_data), output.inputs["Surface"]).socket.is_output)
    except (CyclicLinks, TooManyNodes):
        return True


def _is_glass(output: Node) -> bool:
    return output.type == "OUTPUT_MATERIAL" and _has_surface(output) and _refracts(output.id_data, set())


def _refracts(tree: NodeTree, seen: set[NodeTree]) -> bool:
    seen.add(tree)
    for node in {link.from_node for link in tree.links if not (link.is_muted or link.from_node.mute)}:
        weight = node.inputs["Transmission Weight"] if node.type == "BSDF_PRINCIPLED" else None
        if node.type in {"BSDF_GLASS", "BSDF_REFRACTION"} or (weight and (weight.is_linked or weight.default_value)):
            return True
        inner = node.node_tree if isinstance(node, bpy.types.ShaderNodeGroup) else None
        if inner and inner not in seen and _refracts(inner, seen):
            return True
    return False


def _make_clear(owner: Owner, output: Node) -> None:
    node = _tree(owner).nodes.new("ShaderNodeBsdfTransparent")
    _undo_steps.append(partial(_remove_node, owner, node.name))
    _replug(owner, output, "Surface", node.outputs[0])


def _replug(owner: Owner, output: Node, name: str, source: NodeSocket | None) -> None:
    tree = _tree(owner)
    if link := _link_into(tree, output.inputs[name]):
        _undo_steps.append(partial(_relink, owner, link.from_socket.path_from_id(), link.to_socket.path_from_id()))
        tree.links.remove(link)
    if source:
        tree.links.new(source, output.inputs[name])


def _relink(owner: Owner, source: str, target: str) -> None:
    tree = _tree(owner)
    tree.links.new(cast(NodeSocket, tree.path_resolve(source)), cast(NodeSocket, tree.path_resolve(target)))


def _remove_node(owner: Owner, name: str) -> None:
    nodes = _tree(owner).nodes
    nodes.remove(nodes[name])
