"""Passes that the host cannot give, since it has no fog: those of volumes, and the fog's light by light group.

The Fog node offers them when the host's view layer has them on. Each costs a picture, so only linked ones are drawn.
"""

from bpy.types import Depsgraph, Object, Scene, ViewLayer

from ..render_engine.switches import VOLUME_LABELS, blender_name, has_own_passes, switch_of, switched_on, volume_labels
from ..scene.frame import VOLUME_DIRECT, VOLUME_INDIRECT, volume_label
from . import wiring

_OF_VOLUMES = VOLUME_DIRECT, VOLUME_INDIRECT


def offer(fog_scene: Scene, host: Scene) -> None:
    """Gives the proxy scene's view layers the switches and the light groups of the host's."""
    if not any(map(_asked, (*host.view_layers, *fog_scene.view_layers))):  # spares reading the tree
        return
    hosts_names = wiring.layers(host)
    for node in wiring.proxy_nodes(host):
        layer, model = fog_scene.view_layers.get(node.layer), host.view_layers.get(hosts_names.get(node.layer, ""))
        if layer and model and _asked(layer) != _asked(model):
            _copy(model, layer)
            node.layer = node.layer  # renews its sockets


def offer_volumes(fog_scene: Scene, host: Scene, edit: Depsgraph | None = None) -> None:
    """And the passes of single volumes. This goes through all objects, so after an `edit` only if it must."""
    offered = list(fog_scene.get(VOLUME_LABELS, ()))
    if edit:
        edited = (update.id.original for update in edit.updates if isinstance(update.id, Object))
        if all(has_own_passes(obj) == (volume_label(obj.name) in offered) for obj in edited):
            return
    labels = volume_labels(host)
    if labels != offered and not fog_scene.library:
        fog_scene[VOLUME_LABELS] = labels
        fog_scene.update_tag()
        for node in wiring.proxy_nodes(host):
            node.layer = node.layer


def linked(host: Scene) -> dict[str, tuple[str, ...]]:
    """By the host's view layer."""
    found: dict[str, tuple[str, ...]] = {}
    hosts_names = wiring.layers(host)
    for node in wiring.proxy_nodes(host):
        if node.scene and (hosts_name := hosts_names.get(node.layer)):
            read = {socket.name for socket in node.outputs if socket.is_linked}
            offered = switched_on(node.scene, node.scene.view_layers[node.layer])
            own = (name for name in offered if blender_name(name) in read)
            found[hosts_name] = tuple(dict.fromkeys((*found.get(hosts_name, ()), *own)))
    return found


def _asked(layer: ViewLayer) -> set[str]:
    switches = {name for name in _OF_VOLUMES if getattr(*switch_of(layer, name), False)}
    return switches | {group.name for group in layer.lightgroups}


def _copy(model: ViewLayer, layer: ViewLayer) -> None:
    for name in _OF_VOLUMES if hasattr(layer, "cycles") else ():
        setattr(*switch_of(layer, name), getattr(*switch_of(model, name)))
    for group in [group for group in layer.lightgroups if group.name not in model.lightgroups]:
        layer.lightgroups.remove(group)
    for group in model.lightgroups:
        if group.name not in layer.lightgroups:
            layer.lightgroups.add(name=group.name)
