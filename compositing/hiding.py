"""Takes the fog out of what the host engine sees.

Only the evaluated copies of one render or viewport are edited, never the user's data: linked data is no obstacle, and
a crash or a save leaves nothing behind. EEVEE and Persistent Data use a render's copies again, hence `undo`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import cast

import bpy
from bpy.types import Collection, Depsgraph, Node, NodeSocket, NodeTree, Scene, ShaderNodeTree

from ..sync.changes import uid_of
from ..sync.nodes.cursor import CyclicLinks, Scope, TooManyNodes, follow
from . import water

Owner = bpy.types.Material | bpy.types.World | ShaderNodeTree  # of an output node, which may be inside a group

_RAYS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
_UNSEEN = {f"visible_{ray}": False for ray in _RAYS} | {
    f"hide_probe_{kind}": True for kind in ("volume", "sphere", "plane")
}
_OUTPUTS = {"OUTPUT_MATERIAL", "OUTPUT_WORLD"}
# A face that bounded a volume becomes a transparent one, which costs Cycles a bounce. Past the limit it draws black.
_SPARE_BOUNCES, _MOST_BOUNCES = 128, 1024
_CLEAR = "Fogbank Clear"  # the node that stands in for a volume's missing surface

# Each step holds an ID and nothing inside it: only an ID's Python object notices that Blender has freed it.
Steps = list[Callable[[], object]]
_render_steps: Steps = []


def undo() -> None:
    while _render_steps:
        with suppress(ReferenceError):
            _render_steps.pop()()


def hide_glass_interiors(depsgraph: Depsgraph) -> None:
    """Hides them from Fogbank. A volume inside glass tints what is refracted, which only the host can draw."""
    for owner, output in _volume_outputs(_owners(depsgraph)):
        if _is_glass(output):
            _replug(owner, output, "Volume", None, _steps(depsgraph))


def hide_fog(depsgraph: Depsgraph) -> set[int]:
    """Returns the session_uid of each object that it changed."""
    scene, owners, steps = depsgraph.scene_eval, _owners(depsgraph), _steps(depsgraph)
    # For Volume objects, which are drawn even with no material.
    _change(scene, depsgraph.view_layer.path_from_id(), "use_volumes", False, steps)
    for owner, output in _volume_outputs(owners):
        if not _is_glass(output):
            _replug(owner, output, "Volume", None, steps)
            if output.type == "OUTPUT_MATERIAL" and not _has_surface(output):  # which would now be black
                _make_clear(owner, output, steps)
    _light_water(depsgraph, steps)
    emptied = {owner for owner in owners if (tree := _tree(owner)) and _CLEAR in tree.nodes}

    found = {holder: _fog_objects(holder, emptied) for holder in _holders(depsgraph)}
    sources = _instanced_only_by(depsgraph, {uid for _, instancers, _ in found.values() for uid in instancers.values()})
    in_the_way, changed = False, set[int]()
    for holder, (unseen, instancers, has_clear_faces) in found.items():
        if depsgraph.mode == "RENDER":
            # On a copy that is already evaluated, this stops the object's instances and nothing else.
            _change_flags(holder, "hide_render", dict.fromkeys(instancers, True), steps)
        elif instancers or sources:
            # A viewport evaluates its copies again: `hide_viewport` would hide them from Fogbank too, and a changed
            # `instance_type` would be written back to the original.
            unseen |= instancers | {row: uid for row, uid in enumerate(map(uid_of, _objects(holder))) if uid in sources}
        for flag, value in _UNSEEN.items():
            _change_flags(holder, flag, dict.fromkeys(unseen, value), steps)
        changed.update(unseen.values())
        in_the_way |= has_clear_faces
    if in_the_way and scene.render.engine == "CYCLES":
        bounces = min(scene.cycles.transparent_max_bounces + _SPARE_BOUNCES, _MOST_BOUNCES)
        _change(scene, "cycles", "transparent_max_bounces", bounces, steps)
    return changed


def _light_water(depsgraph: Depsgraph, steps: Steps) -> None:
    materials = water.water_materials(depsgraph, lambda tree: _refracts(tree, set()))
    steps += [partial(water.restore, material) for material in materials if water.let_light_in(material)]
    for block in depsgraph.ids if materials and depsgraph.mode == "RENDER" else ():
        if isinstance(block, bpy.types.Light) and block.is_evaluated:  # or Cycles would focus its light too
            _change(block, "cycles", "is_caustics_light", False, steps)


def reveal_objects(depsgraph: Depsgraph, objects: set[int]) -> None:
    """Half the `undo` of a viewport. Blender renews any of its copies at any time, so this goes by the originals."""
    scene, original = depsgraph.scene_eval, depsgraph.scene
    _change(scene, depsgraph.view_layer.path_from_id(), "use_volumes", depsgraph.view_layer.use_volumes, [])
    if hasattr(original, "cycles"):
        _change(scene, "cycles", "transparent_max_bounces", original.cycles.transparent_max_bounces, [])
    for holder in _holders(depsgraph) if objects else ():
        originals = {row: obj.original for row, obj in enumerate(_objects(holder)) if uid_of(obj) in objects}
        for flag in _UNSEEN:
            _change_flags(holder, flag, {row: getattr(obj, flag) for row, obj in originals.items()}, [])


def reveal_volumes(depsgraph: Depsgraph) -> None:
    """The other half, for materials and the World."""
    for owner in _owners(depsgraph):
        if isinstance(owner, bpy.types.Material):
            water.restore(owner)
    for owner, output in _volume_outputs(each.original for each in _owners(depsgraph)):
        copy = owner.evaluated_get(depsgraph)
        tree = _tree(copy)
        for node in [node for node in tree.nodes if node.name.startswith(_CLEAR)]:
            tree.nodes.remove(node)
        for name in ("Volume", "Surface") if output.name in tree.nodes else ():
            link = _link_into(_tree(owner), output.inputs[name])
            if link and not _link_into(tree, tree.nodes[output.name].inputs[name]):
                _relink(copy, link.from_socket.path_from_id(), link.to_socket.path_from_id())


def mark_changed(host: Scene) -> None:
    """Has the host's viewports read the scene and its volumes again."""
    host.update_tag()
    groups = (tree for tree in bpy.data.node_groups if isinstance(tree, ShaderNodeTree))
    for owner, _ in _volume_outputs((*bpy.data.materials, *bpy.data.worlds, *groups)):
        owner.update_tag()
    for slot in (slot for obj in water.casters(host.objects) for slot in obj.material_slots):
        if slot.material:
            slot.material.update_tag()


def _steps(depsgraph: Depsgraph) -> Steps:
    return _render_steps if depsgraph.mode == "RENDER" else []


def _change(block: bpy.types.ID, path: str, name: str, value: object, steps: Steps) -> None:
    def assign(new: object) -> None:
        setattr(block.path_resolve(path), name, new)

    if (old := getattr(block.path_resolve(path), name)) != value:
        steps.append(partial(assign, old))
        assign(value)


def _holders(depsgraph: Depsgraph) -> list[Scene | Collection]:
    return [block for block in depsgraph.ids if isinstance(block, (Collection, Scene)) and block.is_evaluated]


def _fog_objects(holder: Scene | Collection, emptied: set[Owner]) -> tuple[dict[int, int], dict[int, int], bool]:
    """By row, those that are fog and those whose instances are; and whether clear faces are left on any other."""
    unseen, instancers, in_the_way = {}, {}, False
    for row, obj in enumerate(_objects(holder)):
        if not obj.is_evaluated:
            continue
        if obj.fogbank.enabled:
            # A shape on an Empty leaves its instances as surfaces; the Mesh shape makes them fog.
            if obj.type != "EMPTY":
                unseen[row] = uid_of(obj)
            if obj.fogbank.shape == "MESH" and _generates(obj):
                instancers[row] = uid_of(obj)
        elif emptied:
            clear = [slot.material in emptied for slot in obj.material_slots]
            generates = _generates(obj)
            if clear and all(clear) and not generates:
                unseen[row] = uid_of(obj)
            else:
                in_the_way |= generates or any(clear)
    return unseen, instancers, in_the_way


def _instanced_only_by(depsgraph: Depsgraph, instancers: set[int]) -> set[int]:
    """For EEVEE's viewport, whose instances take their visibility from their source and not from their instancer."""
    if not instancers or depsgraph.mode == "RENDER" or depsgraph.scene.render.engine == "CYCLES":
        return set()
    as_fog, as_surface = set[int](), set[int]()
    for each in depsgraph.object_instances:
        is_fog = each.is_instance and uid_of(each.parent) in instancers
        (as_fog if is_fog else as_surface).add(uid_of(each.instance_object if each.is_instance else each.object))
    return as_fog - as_surface


def _generates(obj: bpy.types.Object) -> bool:
    return bool(obj.is_instancer or any(modifier.type == "NODES" for modifier in obj.modifiers))


def _objects(holder: Scene | Collection) -> bpy.types.CollectionObjects:
    return (holder.collection if isinstance(holder, Scene) else holder).objects


def _change_flags(holder: Scene | Collection, flag: str, by_row: dict[int, bool], steps: Steps) -> None:
    if by_row:
        steps.append(partial(_swap_flags, holder, flag, _swap_flags(holder, flag, by_row)))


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


def _owners(depsgraph: Depsgraph) -> list[Owner]:
    return [block for block in depsgraph.ids if isinstance(block, Owner) and block.is_evaluated]


def _volume_outputs(owners: Iterable[Owner]) -> Iterator[tuple[Owner, Node]]:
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


def _make_clear(owner: Owner, output: Node, steps: Steps) -> None:
    node = _tree(owner).nodes.new("ShaderNodeBsdfTransparent")
    node.name = _CLEAR
    steps.append(partial(_remove_node, owner, node.name))
    _replug(owner, output, "Surface", node.outputs[0], steps)


def _replug(owner: Owner, output: Node, name: str, source: NodeSocket | None, steps: Steps) -> None:
    tree = _tree(owner)
    if link := _link_into(tree, output.inputs[name]):
        steps.append(partial(_relink, owner, link.from_socket.path_from_id(), link.to_socket.path_from_id()))
        tree.links.remove(link)
    if source:
        tree.links.new(source, output.inputs[name])


def _relink(owner: Owner, source: str, target: str) -> None:
    tree = _tree(owner)
    tree.links.new(cast(NodeSocket, tree.path_resolve(source)), cast(NodeSocket, tree.path_resolve(target)))


def _remove_node(owner: Owner, name: str) -> None:
    nodes = _tree(owner).nodes
    nodes.remove(nodes[name])
