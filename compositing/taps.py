"""Finds where a compositor tree has a view layer's whole picture, which is where its fog goes."""

import re
from collections.abc import Iterator
from typing import NamedTuple, cast

from bpy.types import CompositorNodeRLayers as RenderLayers
from bpy.types import Node, NodeSocket, Scene

from .. import compat
from ..scene.frame import SHADOW_CATCHER
from . import group, tracing, wiring

_PICTURES = ("Image", "Noisy Image")
# The passes that sum to the picture, by their names since 5.0 and before. A light group's starts with "Combined_".
_LIGHT = re.compile(r"(Diff|Gloss|Trans|Volume).*(Dir|Ind).*|Emi(t|ssion)|Env(ironment)?|Combined_.*")
_COLOR = re.compile(r"(Diff|Gloss|Trans).*Col(or)?")


class Tap(NamedTuple):
    """Outputs in the scene's own tree. Blender renders no scene for a node in a group, so the fog stays outside."""

    layers: list[str]  # whose surfaces the picture holds
    picture: NodeSocket
    alpha: NodeSocket | None = None


def unfogged(host: Scene) -> list[Tap]:
    """The pictures that go through no fog group."""
    fogged = {render for node in wiring.fog_nodes(host) for render in wiring.renders_behind(node.inputs[0], host)}
    taps = [tap for tap in _rebuilt(host) if fogged.isdisjoint(wiring.renders_behind(tap.picture, host))]
    fogged.update(render for tap in taps for render in wiring.renders_behind(tap.picture, host))
    taps += _whole(host, fogged)
    return list({tap.picture: tap for tap in taps}.values())


def uncaught(host: Scene) -> list[tuple[NodeSocket, RenderLayers]]:
    """The Shadow Catcher passes in use that lack the fog's shadow, each with the node that has its layer's fog."""
    pairs = ((wiring.render_node_of(node, host), wiring.proxy_node_of(node)) for node in wiring.fog_nodes(host))
    fog_of = {render.layer: fog for render, fog in pairs if render and fog}
    caught = {each for node in wiring.catcher_nodes(host) for each in _passes_behind(node.inputs[0], host)}
    found = []
    for node in wiring.nodes(host):
        for output, passes in _brought_in(node, host).items():
            if [each.name for each in passes] == [SHADOW_CATCHER] and caught.isdisjoint(passes):
                found += [(output, fog_of[layer]) for layer in _layers(passes) if layer in fog_of]
    return found


def _brought_in(node: Node, host: Scene) -> dict[NodeSocket, list[NodeSocket]]:
    """The host's passes behind each output in use, of a Render Layers node or of a group that holds one."""
    if group.is_fog_node(node) or not (wiring.is_render(node, host) or node.type == "GROUP"):
        return {}
    given = {each for socket in node.inputs for each in _passes_behind(socket, host)}
    return {
        output: [each for each in _passes_behind(output, host) if each not in given]
        for output in node.outputs
        if output.is_linked or output.name == "Alpha"
    }


def _passes_behind(socket: NodeSocket, host: Scene) -> list[NodeSocket]:
    return [each for each in tracing.upstream(socket) if wiring.is_render(each.node, host)]


def _layers(passes: list[NodeSocket]) -> list[str]:
    return list(dict.fromkeys(cast(RenderLayers, each.node).layer for each in passes))


def _rebuilt(host: Scene) -> Iterator[Tap]:
    """Fog dims the sum of the light passes and adds its own light once, so it goes where they have all met."""
    tree = compat.compositor_tree(host)
    if not (tree and (output := compat.compositor_output(tree))):
        return
    used = _passes_behind(output.inputs[0], host)
    parts = [each for each in used if _is_part_of_picture(each.name)]
    for layer in _layers([each for each in used if _LIGHT.fullmatch(each.name)]):
        own = {each for each in parts if _layers([each]) == [layer]}
        if picture := tracing.meeting_point(own, output.inputs[0]):
            yield Tap(_layers(_passes_behind(picture, host)), picture)


def _is_part_of_picture(name: str) -> bool:
    return bool(name in {*_PICTURES, "Alpha"} or _LIGHT.fullmatch(name) or _COLOR.fullmatch(name))


def _whole(host: Scene, fogged: set[RenderLayers]) -> Iterator[Tap]:
    """Straight after a Render Layers node, or after a group that holds one."""
    for node in wiring.nodes(host):
        carried = _brought_in(node, host)
        for name in _PICTURES:
            for output, passes in carried.items():
                renders = {cast(RenderLayers, each.node) for each in passes if each.name == name}
                if renders and fogged.isdisjoint(renders):
                    alphas = [[render.outputs["Alpha"]] for render in renders]
                    alpha = next((other for other, its in carried.items() if its in alphas), None)
                    yield Tap(_layers(passes), output, alpha)
                    if wiring.is_render(node, host):  # a group may give out its picture in several ways
                        fogged.add(node)
