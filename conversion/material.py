"""A fog's volume material."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import bpy
import numpy as np
from bpy.types import Material, NodeTree

from .. import compat
from ..scene.fog import Shape
from ..sync.fog import MAX_ANISOTROPY
from .animation import Setting
from .fog import Fog
from .graph import Graph, Term, Wire
from .shaping import Shaping

HAS_MIE = "phase" in bpy.types.ShaderNodeVolumeScatter.bl_rna.properties

_STEPS_AT_RATE_ONE = 10  # that Cycles takes across a mesh's mean width
_LEAST_STEPS, _MOST_STEPS = 32, 400


@dataclass(frozen=True)
class Shared:
    """What all the materials of one conversion use."""

    noises: Mapping[Fog, NodeTree]
    droplet_size: Setting
    dimmed_rays: NodeTree | None  # for fog with no edge; None where it dims all


def empty_material(name: str) -> tuple[Material, Graph]:
    material = bpy.data.materials.new(name)
    if not compat.uses_nodes(material):
        material.use_nodes = True
    graph = Graph(cast(NodeTree, material.node_tree))
    graph.tree.nodes.clear()
    return material, graph


def new_material(fog: Fog, carvers: Sequence[Fog], shared: Shared) -> Material:
    material, graph = empty_material(fog.name)

    shaping = Shaping(graph, fog, shared.noises.get(fog), is_own=fog.shape is not Shape.WORLD)
    amount, density = shaping.amount(), fog.density.term(graph)
    if carvers:
        first, *others = (_carved(graph, each, shared.noises.get(each)) for each in carvers)
        whole = graph.math("MAXIMUM", amount * density, 1e-12)
        amount = (1.0 - sum(others, first) / whole).at_least(0.0) * amount
    if fog.needs_distances or (fog.has_voxels and _is_in_object_space(fog)):
        # Cycles thins a grid as its object grows, and Fogbank's density is per unit of the world.
        x, y, z = shaping.space.axes
        amount = (x + y + z).length() / 3**0.5 * amount

    albedo = fog.albedo.term(graph)
    medium: dict[str | int, object] = {"Color": albedo, "Density": amount * density}
    absorbing = medium
    if fog.absorption and fog.absorption.is_used:  # in the same node, since Cycles has room for few closures
        absorbing = _absorbing((1.0 - albedo) * density + fog.absorption.term(graph), amount)
    scatter = _scatter(graph, fog, medium, shared.droplet_size)
    shader = _add(scatter, graph.wire("ShaderNodeVolumeAbsorption", absorbing))
    if fog.uses("emission"):
        shader = _add(shader, graph.wire("ShaderNodeEmission", {0: fog.tag("emission").term(graph), 1: amount}))
    if fog.shape is Shape.WORLD and shared.dimmed_rays:  # a Mix Shader, because Cycles then skips the unused side
        dims = graph.wire("ShaderNodeGroup", node_tree=shared.dimmed_rays)
        shader = graph.wire("ShaderNodeMixShader", {0: dims, 2: shader})
    graph.node("ShaderNodeOutputMaterial", {"Volume": shader})
    graph.arrange()
    return material


def set_step(material: Material, width: float, step: float) -> None:
    """Where Cycles marches, as before 5.0, it knows nothing of how fine the fog's detail is."""
    rate = _STEPS_AT_RATE_ONE / min(max(width / step, _LEAST_STEPS), _MOST_STEPS)
    material.cycles.volume_step_rate = rate  # type: ignore[attr-defined]  # Cycles defines it


def _is_in_object_space(fog: Fog) -> bool:
    data = fog.tagged.data if fog.tagged else None
    return data.render.space == "OBJECT" if isinstance(data, bpy.types.Volume) else not fog.is_smoke


def _add(one: Wire, other: Wire) -> Wire:
    return one.graph.wire("ShaderNodeAddShader", {0: one, 1: other})


def _absorbing(absorption: Term, amount: Term) -> dict[str | int, object]:
    """Cycles absorbs one minus the Color, times the Density."""
    size = absorption.length().at_least(1e-12) if isinstance(absorption, Wire) else float(np.max(absorption))
    return {"Color": 1.0 - absorption / size, "Density": amount * size}


def _scatter(graph: Graph, fog: Fog, medium: dict[str | int, object], droplet_size: Setting) -> Wire:
    if droplet_size.is_used and HAS_MIE:
        return graph.wire("ShaderNodeVolumeScatter", {**medium, "Diameter": droplet_size.term(graph)}, phase="MIE")
    anisotropy = fog.anisotropy.term(graph) * fog.anisotropy_factor
    if not isinstance(anisotropy, Wire):
        anisotropy = float(np.clip(anisotropy, -MAX_ANISOTROPY, MAX_ANISOTROPY))
    return graph.wire("ShaderNodeVolumeScatter", {**medium, "Anisotropy": anisotropy})


def _carved(graph: Graph, carver: Fog, noise: NodeTree | None) -> Wire:
    """Cycles has no negative density, so the fog that is carved takes it off its own."""
    shaping = Shaping(graph, carver, noise, is_own=False)
    inside: Term = 1.0 if carver.shape is Shape.WORLD else (-shaping.depth).below(0.0)
    return graph.math("MAXIMUM", -carver.density.term(graph), 0.0) * shaping.amount() * inside
