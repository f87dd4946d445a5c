"""Adds the set-up to a scene, and takes it away again."""

from collections.abc import Iterable
from itertools import product
from typing import cast

import bpy
from bpy.types import CompositorNodeGroup, CompositorNodeRLayers, Node, NodeSocket, NodeTree, Scene

from .. import compat
from ..scene.composite import FOG_BOUNCE, FOG_CATCHER
from ..scene.errors import FogbankError
from . import delivery, group, proxy, taps, wiring

_ADDED = "fogbank_added"  # on the nodes, and the tree, that a scene lacked
_ADDED_LINK = "fogbank_added_link"  # on a tree that showed nothing
_STOCK_NODES = {"R_LAYERS", "COMPOSITE", "GROUP_OUTPUT", "VIEWER", "REROUTE"}
_NODE_SPACING = 300
_NODE_HEIGHT = 330  # ample: a node has no size until an editor has drawn it


def install(host: Scene, delivers: bool = False) -> list[str]:
    """Adds whatever is missing, so a complete set-up stays as it is. Returns what the user should know.

    If it `delivers`, it also writes all passes to a file.
    """
    _check(host)
    notes, first_time = [], not wiring.proxy_of(host)
    fog_scene = wiring.proxy_of(host) or proxy.left_behind(host) or proxy.new(host)
    _remove(wiring.orphaned_nodes(host))
    before = fog_scene[wiring.MARK]
    if not compat.uses_compositor(host) and _has_own_nodes(host):
        notes.append("Compositing was off. It is on now, so the rest of the scene's compositor tree runs too")
    if (tree := compat.compositor_tree(host)) is None:
        tree = compat.new_compositor_tree(host)
        tree[_ADDED] = True
    for path, value in _needed_settings(host, first_time).items():
        if (old := host.path_resolve(path)) != value:
            before[path] = before.get(path, old)
            _assign(host, path, value)

    _complete(tree, host)
    proxy.follow(fog_scene, host)
    for outdated in wiring.outdated_nodes(host):
        _upgrade(outdated)
    for node in wiring.catcher_nodes(host):
        if not node.inputs[FOG_CATCHER].is_linked:
            _bypass(node, host)
    for node in wiring.fog_nodes(host):
        if not wiring.proxy_node_of(node):  # the user deleted it, or the proxy scene
            _feed(node, fog_scene, host)
    for tap in taps.unfogged(host):
        node = _insert(group.find_or_build(), "Fogbank Fog", tap.picture, tap.alpha)
        _feed(node, fog_scene, host)
        if len(tap.layers) > 1 and (render := wiring.render_node_of(node, host)):
            notes.append(
                f'"{tap.picture.node.name}" mixes view layers, which all get the fog of "{render.layer}". To give each '
                "its own, bring their pictures out separately"
            )
    proxy.follow(fog_scene, host)
    delivery.connect(host, add=delivers)
    for shadows, passes in taps.uncaught(host):
        node = _insert(group.find_or_build_catcher(), "Fogbank Catcher", shadows)
        tree.links.new(passes.outputs[FOG_CATCHER], node.inputs[FOG_CATCHER])
    _forget_persistent_data(host)
    return notes


def remove(host: Scene) -> None:
    tree, fog_scene = compat.compositor_tree(host), wiring.proxy_of(host) or proxy.left_behind(host)
    _remove(wiring.delivery_nodes(host))
    _remove(wiring.orphaned_nodes(host))
    for node in (*wiring.catcher_nodes(host), *wiring.fog_nodes(host)):
        _bypass(node, host)
    _remove(wiring.proxy_nodes(host))

    before = fog_scene[wiring.MARK].to_dict() if fog_scene else {}
    if tree and _ADDED in tree:
        for owner, mark in product((tree, *tree.nodes), (_ADDED, _ADDED_LINK)):
            owner.pop(mark, None)
        if _has_own_nodes(host):  # the user has built on the tree, so it is theirs now
            before.pop("use_nodes", None)
        else:
            compat.drop_compositor_tree(host)
    elif tree:
        _remove_added_nodes(tree)
    for path, value in before.items():
        _assign(host, path, bool(value))

    if fog_scene and not any(wiring.proxy_of(scene) == fog_scene for scene in bpy.data.scenes):
        bpy.data.scenes.remove(fog_scene)
    for unused in [each for each in bpy.data.node_groups if _is_ours(each) and not each.users]:
        bpy.data.node_groups.remove(unused)
    _forget_persistent_data(host)


def _is_ours(tree: NodeTree) -> bool:
    return group.MARK in tree or group.CATCHER_MARK in tree


def _check(host: Scene) -> None:
    tree = compat.compositor_tree(host)
    if tree is None:
        return
    if not tree.is_editable or tree.override_library:
        raise FogbankError(f'The compositor tree "{tree.name}" is linked from another file. Make it local first')
    output = compat.compositor_output(tree)
    in_use = output and output.inputs[0].is_linked
    if in_use and not _shows_render(host):
        raise FogbankError(
            f'The compositor does not use the picture of scene "{host.name}". Link the Image output of a Render '
            "Layers node, or its light passes, to where the fog should go"
        )


def _shows_render(host: Scene) -> bool:
    return any(wiring.render_node_of(node, host) for node in wiring.fog_nodes(host)) or bool(taps.unfogged(host))


def _remove(nodes: Iterable[Node]) -> None:
    for node in nodes:
        node.id_data.nodes.remove(node)


def _needed_settings(host: Scene, first_time: bool) -> dict[str, bool]:
    needed = dict.fromkeys(compat.COMPOSITOR_SWITCHES, True)
    if len(host.view_layers) == 1:  # where it does nothing but keep Blender from rendering the proxy scene
        needed["render.use_single_layer"] = False
    if first_time:
        needed["fogbank.surface_dimming"] = True
    return needed


def _assign(host: Scene, path: str, value: bool) -> None:
    owner, _, name = path.rpartition(".")
    setattr(host.path_resolve(owner) if owner else host, name, value)


def _forget_persistent_data(host: Scene) -> None:
    """Cycles would keep the scene as it last saw it, with its volumes or without."""
    if host.render.use_persistent_data:
        host.render.use_persistent_data = False
        host.render.use_persistent_data = True


def _has_own_nodes(host: Scene) -> bool:
    """Any that a new tree would not have."""
    tree = compat.compositor_tree(host)
    ours = {*wiring.fog_nodes(host), *wiring.catcher_nodes(host)}
    return tree is not None and any(node.type not in _STOCK_NODES and node not in ours for node in tree.nodes)


def _new_node(tree: NodeTree, kind: str, location: tuple[float, float]) -> Node:
    active = tree.nodes.active
    node = tree.nodes.new(kind)
    node.location, node.select = location, False
    tree.nodes.active = active
    return node


def _complete(tree: NodeTree, host: Scene) -> None:
    """Gives a tree that shows nothing a render and an output."""
    output, is_complete = compat.compositor_output(tree), _shows_render(host)
    # Even a complete tree needs one: Blender does not render a scene whose nodes are all inside groups.
    if not (renders := wiring.render_nodes(host)):
        renders = [cast(CompositorNodeRLayers, _new_node(tree, "CompositorNodeRLayers", (0, 0)))]
        renders[0].scene, renders[0][_ADDED] = host, True
        renders[0].layer = next((layer for layer in host.view_layers if layer.use), host.view_layers[0]).name
    if is_complete:
        return
    if output is None:
        output = _new_node(tree, compat.prepare_compositor_output(tree), (2 * _NODE_SPACING, 0))
        output[_ADDED] = True
    tree.links.new(renders[0].outputs["Image"], output.inputs[0])
    tree[_ADDED_LINK] = True


def _remove_added_nodes(tree: NodeTree) -> None:
    output = compat.compositor_output(tree)
    if tree.pop(_ADDED_LINK, False) and output:
        for link in output.inputs[0].links:
            if link.from_node.type == "R_LAYERS":
                tree.links.remove(link)
    for node in [node for node in tree.nodes if node.pop(_ADDED, False)]:
        if not any(socket.is_linked for socket in (*node.inputs, *node.outputs)):
            tree.nodes.remove(node)


def _position(node: Node) -> tuple[float, float]:
    """A node in a frame is placed relative to it."""
    x, y = _position(node.parent) if node.parent else (0.0, 0.0)
    return x + node.location.x, y + node.location.y


def _move_links(old: NodeSocket, new: NodeSocket) -> None:
    tree = old.id_data
    for target, muted in [(link.to_socket, link.is_muted) for link in old.links]:
        tree.links.new(new, target).is_muted = muted


def _insert(inner: NodeTree, name: str, first: NodeSocket, *others: NodeSocket | None) -> Node:
    """A group that those outputs go through. It goes above all other nodes, which stay where they are."""
    tree = first.id_data
    top = max(_position(node)[1] for node in tree.nodes)
    place = _position(first.node)[0] + _NODE_SPACING, top + _NODE_HEIGHT
    node = cast(CompositorNodeGroup, _new_node(tree, "CompositorNodeGroup", place))
    node.node_tree, node.name, node.width = inner, name, 200
    for index, source in enumerate((first, *others)):
        if source:
            _move_links(source, node.outputs[index])
            tree.links.new(source, node.inputs[index])
    return node


def _upgrade(fog_node: CompositorNodeGroup) -> None:
    inner = cast(NodeTree, fog_node.node_tree)
    if inner.is_editable:
        group.upgrade(inner)
    else:
        fog_node.node_tree = group.find_or_build()
    if passes := wiring.proxy_node_of(fog_node):
        fog_node.id_data.links.new(passes.outputs[FOG_BOUNCE], fog_node.inputs[FOG_BOUNCE])


def _feed(fog_node: Node, fog_scene: Scene, host: Scene) -> None:
    tree = fog_node.id_data
    layer = proxy.free_layer(fog_scene, {node.layer for node in wiring.proxy_nodes(host)})
    x, y = _position(fog_node)
    with bpy.context.temp_override(scene=fog_scene):  # a new node counts as a user of the context's scene
        passes = cast(CompositorNodeRLayers, _new_node(tree, "CompositorNodeRLayers", (x - _NODE_SPACING, y)))
    passes.name, passes.label, passes.show_preview = "Fogbank Passes", "Fog", False
    passes.scene, passes[wiring.MARK] = fog_scene, True
    passes.layer = layer.name
    for name, output in group.FROM_PROXY.items():
        tree.links.new(passes.outputs[output], fog_node.inputs[name])


def _bypass(fog_node: Node, host: Scene) -> None:
    render_node = wiring.render_node_of(fog_node, host)
    if render_node and render_node.id_data != fog_node.id_data:
        render_node = None
    for index, output in enumerate(fog_node.outputs):
        feeding = [link.from_socket for link in fog_node.inputs[index].links]
        if source := next(iter(feeding), render_node.outputs.get(output.name) if render_node else None):
            _move_links(output, source)
    fog_node.id_data.nodes.remove(fog_node)
