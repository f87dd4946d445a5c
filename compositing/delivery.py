"""One multilayer EXR for each view layer, with the host's passes and the fog's.

Blender's own multilayer output holds only the host's render, so a File Output node writes it.
"""

from collections.abc import Iterator
from typing import cast

import bpy
from bpy.types import Node, NodeSocket, Scene

from .. import compat
from ..render_engine.switches import blender_name, switched_on
from ..scene.composite import FOG_BOUNCE
from ..scene.frame import COMBINED, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, light_group_of
from . import extra_passes, group, tracing, wiring

CLEAN = "Clean"  # the host's picture, without fog
_OF_THE_PICTURE = {"Image", "Alpha", "Noisy Image"}
_CURE = "Click Write Passes to EXR in the Composite panel"
_NODE_OFFSET = 300, 100


def connect(host: Scene, add: bool) -> None:
    """Brings the File Output nodes up to date, and may `add` those that are missing."""
    if not ((fog_scene := wiring.proxy_of(host)) and (add or wiring.delivery_nodes(host))):
        return
    extra_passes.offer_volumes(fog_scene, host)
    idle = wiring.delivery_nodes(host)
    for layer, fog_node, sources in _layers(host):
        node = next((each for each in idle if each[wiring.DELIVERY_MARK] == layer), None)
        node = _writer_of(fog_node, host) or node or (_new_node(host, fog_node, layer) if add else None)
        if node:
            idle = [each for each in idle if each != node]
            node[wiring.DELIVERY_MARK] = layer
            for name, source in sources.items():
                if not (socket := compat.file_layer(node, name, source)).is_linked:
                    node.id_data.links.new(source, socket)
            compat.drop_unlinked_file_layers(node)


def gaps(host: Scene) -> Iterator[str]:
    """A warning for the passes that were asked for, and that no file will hold."""
    is_multilayer = host.render.image_settings.file_format == "OPEN_EXR_MULTILAYER"
    files = [node for node in wiring.nodes(host) if node.type == "OUTPUT_FILE" and not node.mute]
    for layer, fog_node, sources in _layers(host):
        if (node := _writer_of(fog_node, host)) and not node.mute:
            if lacking := [name for name in sources if not any(each.is_linked for each in _inputs(node, name))]:
                yield f'The EXR of view layer "{layer}" lacks {", ".join(lacking)}. {_CURE} again.'
            continue
        written = (each for file in files for socket in file.inputs for each in _short_of_the_fog(socket))
        if is_multilayer and sources[FOG_LIGHT] not in written:
            yield f'The multilayer EXR holds view layer "{layer}" without fog, and none of its fog passes. {_CURE}.'
        elif unread := [name for name in _only_of_fog(sources) if not sources[name].is_linked]:
            yield (
                f'View layer "{layer}" gets {", ".join(unread)} only from the Fog node in the compositor, where '
                f"nothing reads that. {_CURE}."
            )


def _inputs(node: Node, name: str) -> list[NodeSocket]:
    return [socket for socket in node.inputs if socket.name == name]


def _short_of_the_fog(socket: NodeSocket) -> Iterator[NodeSocket]:
    return tracing.upstream(socket, lambda output: not group.is_fog_node(output.node))


def _only_of_fog(sources: dict[str, NodeSocket]) -> list[str]:
    """Those that have a switch of their own, which the host cannot honour."""
    usual = {FOG_LIGHT, FOG_TRANSMITTANCE, FOG_SHADOW, FOG_BOUNCE}
    own = (name for name, source in sources.items() if source.node == sources[FOG_LIGHT].node)
    return [name for name in own if name not in usual and not light_group_of(name)]


def _layers(host: Scene) -> Iterator[tuple[str, Node, dict[str, NodeSocket]]]:
    """Each fogged view layer's name, its first fog group, and the outputs that its file takes, by their names there."""
    seen: set[str] = set()
    for node in wiring.fog_nodes(host):
        render, fog = wiring.render_node_of(node, host), wiring.proxy_node_of(node)
        if node.mute or not (render and fog and fog.scene and FOG_BOUNCE in fog.outputs) or render.layer in seen:
            continue
        seen.add(render.layer)
        sources = {COMBINED: node.outputs[0], CLEAN: node.inputs[0].links[0].from_socket}
        if render.id_data == node.id_data:  # no link can reach into a group
            sources |= {each.name: each for each in render.outputs if each.enabled and each.name not in _OF_THE_PICTURE}
        # The host's Combined of a light group is clean too, and its passes of volumes are black.
        offered = switched_on(fog.scene, fog.scene.view_layers[fog.layer])
        extras = (name for name in offered if not name.startswith(COMBINED))
        names = map(blender_name, (FOG_LIGHT, FOG_TRANSMITTANCE, FOG_SHADOW, FOG_BOUNCE, *extras))
        yield render.layer, node, sources | {name: fog.outputs[name] for name in names if name in fog.outputs}


def _writer_of(fog_node: Node, host: Scene) -> Node | None:
    fed = {link.to_node for link in fog_node.outputs[0].links}
    return next((node for node in wiring.delivery_nodes(host) if node in fed), None)


def _new_node(host: Scene, fog_node: Node, layer: str) -> Node:
    node = cast(bpy.types.CompositorNodeOutputFile, fog_node.id_data.nodes.new("CompositorNodeOutputFile"))
    node.name, node.label, node.select = "Fogbank EXR", "Passes with Fog", False
    node.location = fog_node.location.x + _NODE_OFFSET[0], fog_node.location.y + _NODE_OFFSET[1]
    # Cryptomatte needs every bit.
    compat.set_image_format(node.format, "OPEN_EXR_MULTILAYER")
    node.format.color_depth, node.format.exr_codec = "32", "ZIP"
    output = host.render.filepath
    folder = output.removesuffix(bpy.path.basename(output))
    name = "_".join(map(bpy.path.clean_name, (host.name, layer, "passes")))
    compat.set_file_output_path(node, folder, f"{name}_####")
    compat.drop_unlinked_file_layers(node)
    return node
