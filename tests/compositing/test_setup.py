"""What the operators do to the file."""

from contextlib import suppress

import bpy
import pytest

from fogbank import compat
from fogbank.compositing import wiring
from fogbank.panels import composite as panel
from support import props, stock
from support.composites import HALF, column, columns, smoke, user_tree


def plain(struct):
    kinds = {"BOOLEAN", "INT", "FLOAT", "STRING", "ENUM"}
    names = [each.identifier for each in struct.bl_rna.properties if each.type in kinds and not each.is_readonly]
    values = {name: getattr(struct, name) for name in names}
    return {name: tuple(value) if hasattr(value, "__len__") else value for name, value in values.items()}


def nodes_and_links(tree):
    nodes = {node.name: (plain(node), list(node.keys())) for node in tree.nodes}
    links = {(link.from_socket.path_from_id(), link.to_socket.path_from_id(), link.is_muted) for link in tree.links}
    return nodes, links, list(tree.keys()), tree.nodes.active


def state(scene, with_tree=True):
    tree = compat.compositor_tree(scene)
    return {
        "data": [blocks.keys() for blocks in (bpy.data.scenes, bpy.data.node_groups, bpy.data.objects)],
        "settings": [plain(each) for each in (scene.render, scene.cycles, scene.fogbank, *scene.view_layers)],
        "compositing": compat.uses_compositor(scene),
        "tree": tree and nodes_and_links(tree) if with_tree else None,
        "objects": [{**plain(obj), "matrix": None} for obj in scene.objects],
        "materials": [nodes_and_links(material.node_tree) for material in bpy.data.materials],
    }


@pytest.mark.parametrize("tree", ["none", "own", "off", "empty"])
def test_twice_changes_nothing_and_remove_puts_everything_back(host, tree):
    smoke(0)
    stock.box(column(1), (1.6, 1, 2), stock.fog(HALF, stock.BLACK))
    if tree != "none":
        nodes, render, _ = user_tree(host)
        props.node(nodes, "CompositorNodeViewer", {0: render.outputs["Alpha"]}).inputs[0].links[0].is_muted = True
        host.render.use_compositing = tree != "off"
        if tree == "empty":
            nodes.nodes.clear()
    bpy.context.view_layer.update()
    with_tree = tree != "none" or bpy.app.version >= (5, 0)  # before, a tree can only be switched off
    before = state(host, with_tree)
    bpy.ops.fogbank.composite()
    once = state(host)
    bpy.ops.fogbank.composite()
    assert columns()[:3] * (2 if tree in {"own", "off"} else 1) == pytest.approx([0.5, 0.5, 1], abs=0.03)
    stock.assign(host.render.image_settings, file_format="PNG")
    assert state(host) == once
    assert host.render.engine == "CYCLES"
    bpy.ops.fogbank.remove_composite()
    assert state(host, with_tree) == before
    assert not bpy.ops.fogbank.remove_composite.poll()


def test_the_fog_goes_before_the_users_nodes(host):
    """They halve its light too."""
    user_tree(host)
    smoke(0, emission=(2 * HALF,) * 3)
    bpy.ops.fogbank.composite()
    assert columns()[0] == pytest.approx((0.5 + 1) / 2, abs=0.03)


def test_nodes_added_later_outlive_remove(host):
    smoke(0)
    bpy.ops.fogbank.composite()
    tree, (fog,) = compat.compositor_tree(host), wiring.fog_nodes(host)
    fog.name = wiring.proxy_of(host).name = host.view_layers[0].name = "Renamed"
    darker = props.node(tree, "CompositorNodeExposure", {0: fog.inputs[0].links[0].from_socket, 1: -1})
    props.plug(fog.inputs[0], darker.outputs[0])
    assert columns()[:2] == pytest.approx([0.25, 0.5], abs=0.03)
    bpy.ops.fogbank.remove_composite()
    assert columns()[1] == pytest.approx(0.5)
    assert len(bpy.data.scenes) == 1


@pytest.mark.parametrize("part", ["proxy", "passes", "group"])
@pytest.mark.parametrize("cure", ["composite", "remove_composite"])
def test_a_broken_set_up_can_be_repaired_or_removed(host, part, cure):
    smoke(0)
    tree, render, _ = user_tree(host)
    bpy.ops.fogbank.composite()
    if part == "proxy":
        bpy.data.scenes.remove(wiring.proxy_of(host))
    elif part == "passes":
        tree.nodes.remove(wiring.proxy_nodes(host)[0])
    else:
        tree.nodes.remove(wiring.fog_nodes(host)[0])
        props.plug(tree.nodes["Exposure"].inputs[0], render.outputs["Image"])
    assert "deleted" in panel.needs_repair(host)
    getattr(bpy.ops.fogbank, cure)()
    if cure == "composite":
        assert (len(tree.nodes), len(bpy.data.scenes), panel.needs_repair(host)) == (5, 2, "")
        assert columns()[:2] == pytest.approx([0.25, 0.5], abs=0.03)
    else:
        assert (len(tree.nodes), len(tree.links), len(bpy.data.scenes)) == (3, 2, 1)
        assert "Fogbank Fog" not in bpy.data.node_groups


def test_a_tree_that_ignores_the_render_is_refused(host):
    tree, _, output = user_tree(host)
    tree.nodes.remove(tree.nodes["Exposure"])
    props.plug(output.inputs[0], tree.nodes.new("CompositorNodeRGB").outputs[0])
    before = state(host)
    with pytest.raises(RuntimeError, match="Link the Image output"):
        bpy.ops.fogbank.composite()
    assert state(host) == before


def test_fogbank_cannot_be_its_own_host(scene):
    with pytest.raises(RuntimeError, match="Cycles or EEVEE"):
        bpy.ops.fogbank.composite()


def test_a_preview_keeps_the_set_up_and_is_not_saved(host, tmp_path):
    smoke(0)
    bpy.ops.fogbank.composite()
    before = state(host)
    columns()
    bpy.ops.fogbank.preview_composite()
    assert host.render.engine == "FOGBANK"
    assert columns()[:2] == pytest.approx([0.5, 1], abs=0.03)  # not twice
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "preview.blend"))
    assert host.render.engine == "FOGBANK"
    bpy.ops.fogbank.preview_composite()
    stock.assign(host.render.image_settings, file_format="PNG")
    assert state(host) == before

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "preview.blend"))
    assert bpy.context.scene.render.engine == "CYCLES"
    assert columns()[:2] == pytest.approx([0.5, 1], abs=0.03)
    bpy.ops.fogbank.remove_composite()
    assert (len(bpy.data.scenes), bpy.context.scene.fogbank.surface_dimming) == (1, False)


def test_the_add_on_may_be_enabled_after_the_file_is_opened(host, addon, tmp_path):
    smoke(0)
    bpy.ops.fogbank.composite()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "late.blend"))
    addon.unregister()
    try:
        with suppress(RuntimeError):  # "Engine not available"
            bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "late.blend"))
    finally:
        addon.register()
    assert columns()[:2] == pytest.approx([0.5, 1], abs=0.03)


def test_a_copy_of_the_scene_has_its_own_fog(host):
    host.fogbank.global_density, host.fogbank.global_albedo = HALF / 10, stock.BLACK
    bpy.ops.fogbank.composite()
    copy = host.copy()
    copy.fogbank.global_density *= 2
    if bpy.app.version >= (5, 0):  # as Full Copy does
        copy.compositing_node_group = host.compositing_node_group.copy()
        copy.compositing_node_group.nodes["Render Layers"].scene = copy
    with bpy.context.temp_override(scene=copy):
        bpy.ops.fogbank.composite()
        assert columns() == pytest.approx(0.25, abs=0.02)
        bpy.ops.fogbank.remove_composite()
    assert columns() == pytest.approx(0.5, abs=0.02)
