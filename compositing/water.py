"""Lets the host's light straight into water, so that Fog Shadow can focus it. As hiding.py, it edits only copies."""

from collections.abc import Callable, Iterable
from typing import cast

import bpy
from bpy.types import Depsgraph, Material, NodeTree, Object

from ..scene.settings import Mode
from ..sync.nodes.cursor import active_output
from ..sync.switches import caster_name
from ..sync.water import level_top, triangles_of

_MIX = "Fogbank Water"  # the names of the other added nodes start with it


def casters(objects: Iterable[Object]) -> list[Object]:
    return [obj for obj in objects if obj.material_slots and caster_name(obj) and not obj.fogbank.enabled]


def water_materials(depsgraph: Depsgraph, refracts: Callable[[NodeTree], bool]) -> set[Material]:
    if not Mode[depsgraph.scene_eval.fogbank.mode].is_lit:
        return set()
    found = casters(block for block in depsgraph.ids if isinstance(block, Object) and block.is_evaluated)
    slots = (slot for obj in found if level_top(triangles_of(obj)) for slot in obj.material_slots)
    worn = {cast(Material, slot.material.evaluated_get(depsgraph)) for slot in slots if slot.material}
    return {each for each in worn if each.is_evaluated and each.node_tree and refracts(each.node_tree)}


def let_light_in(material: Material) -> bool:
    """Makes it clear for the rays that pass straight through Fogbank's water. False if there was nothing to do."""
    tree = cast(NodeTree, material.node_tree)
    output = active_output(tree)
    link = next((it for it in tree.links if output and it.to_socket == output.inputs["Surface"]), None)
    if link is None or link.is_muted or _MIX in tree.nodes:
        return False
    source, target = link.from_socket, link.to_socket
    kinds = "MixShader", "BsdfTransparent", "LightPath", "Math"
    mix, clear, path, either = nodes = [tree.nodes.new(f"ShaderNode{kind}") for kind in kinds]
    for node in nodes:
        node.name = _MIX
    cast(bpy.types.ShaderNodeMath, either).operation = "MAXIMUM"
    for at, ray in enumerate(("Is Shadow Ray", "Is Diffuse Ray")):
        tree.links.new(path.outputs[ray], either.inputs[at])
    for at, socket in enumerate((either.outputs[0], source, clear.outputs[0])):
        tree.links.new(socket, mix.inputs[at])
    tree.links.new(mix.outputs[0], target)
    return True


def restore(material: Material) -> None:
    tree = material.node_tree
    if tree is None or (mix := tree.nodes.get(_MIX)) is None:
        return
    source = next(link.from_socket for link in tree.links if link.to_socket == mix.inputs[1])
    targets = [link.to_socket for link in tree.links if link.from_node == mix]
    for node in [node for node in tree.nodes if node.name.startswith(_MIX)]:
        tree.nodes.remove(node)
    for target in targets:
        tree.links.new(source, target)
