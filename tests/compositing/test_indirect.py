"""What fog changes about the host's surfaces: their bounced light, their reflections and their shadow catchers."""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.compositing import wiring
from fogbank.panels.composite import needs_repair
from support import props, stock
from support.composites import HALF, columns, mix, user_tree


@pytest.fixture
def floor(scene):
    """Seen from straight above, from under any fog."""
    scene.render.resolution_x = scene.render.resolution_y = 16
    stock.use_engine("fogbank:FROXEL:LOW", bounces=True)
    stock.use_engine("cycles", 64, bounces=True)
    stock.camera((0, 0, 1), (0, 0, -1), lens=200)
    return props.add("plane", stock.matte((0.5, 0.5, 0.5)), size=20)


def mean():
    return stock.render().mean(axis=(0, 1))


def show(name):
    """Sends one of the Fog node's passes to the output."""
    scene = bpy.context.scene
    (fog_node,), (passes,) = wiring.fog_nodes(scene), wiring.proxy_nodes(scene)
    props.plug(fog_node.outputs[0].links[0].to_socket, passes.outputs[name])


@pytest.mark.parametrize("bounces", [0, 4])
def test_fog_lights_surfaces_if_the_host_would_show_it(floor, bounces):
    stock.light("SUN", math.pi)
    stock.box((0, 0, 3), (20, 20, 2), stock.fog(HALF / 2))
    bpy.context.scene.cycles.diffuse_bounces = bounces
    reference = mean()[0]
    bpy.ops.fogbank.composite()
    assert mean()[0] == pytest.approx(reference, rel=0.04)
    assert reference > 0.3 if bounces else reference == pytest.approx(0.25, rel=0.03)
    show("Fog Shadow")
    assert mean()[0] == pytest.approx(0.5, abs=0.02)


def test_glowing_fog_lights_surfaces(floor):
    """A ball that gives an intensity of its volume, 3 above the floor."""
    stock.volume("ELLIPSOID", (0, 0, 3), density=0, emission=(1, 1, 1))
    bpy.ops.fogbank.composite()
    assert mean()[0] == pytest.approx(0.5 / math.pi * (4 / 3 * math.pi) / 3**2, rel=0.05)


@pytest.mark.parametrize(("shape", "bounces"), [("plane", 1), ("plane", 0), ("uv_sphere", 1)])
def test_a_mirror_shows_fog(floor, shape, bounces):
    """A red sky behind a slab that halves it, and is lit green."""
    bpy.data.objects.remove(floor)
    scene, chrome = bpy.context.scene, stock.material("ShaderNodeBsdfAnisotropic", "Surface", color=stock.WHITE)
    props.shader(chrome).inputs["Roughness"].default_value = 0
    props.add(shape, chrome, smooth=True, location=(0, 0, -1))
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 1, 0, 0, 1
    stock.light("SUN", 8, color=(0, 1, 0), toward=(0.5, 0, -1))
    stock.box((0, 0, 3), (20, 20, 2), stock.fog(HALF / 2, (0, 1, 0)))
    scene.cycles.glossy_bounces = bounces
    reference = mean()
    bpy.ops.fogbank.composite()
    red, green, _, _ = mean()
    assert green == pytest.approx(reference[1], abs=0.02)
    assert not bounces or red == pytest.approx(0.5, abs=0.03)
    assert (reference[1] > 0.1) == bool(bounces)


def test_a_set_up_of_the_first_release_works_and_can_be_upgraded(addon, capfd):
    """It holds the floor under the white slab, and its group was edited to double the picture."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("first_release.blend")))
    scene = bpy.context.scene
    assert (needs_repair(scene), mean()[0]) == ("", pytest.approx(0.5, rel=0.03))
    scene.fogbank.bounced_light = True
    assert "older" in needs_repair(scene)
    assert mean()[0] == pytest.approx(0.5, rel=0.03)
    assert "Click Repair" in capfd.readouterr().out
    bpy.ops.fogbank.composite()
    assert (needs_repair(scene), mean()[0]) == ("", pytest.approx(0.5 + 0.05, abs=0.012))


@pytest.fixture
def catcher(floor):
    """Under a slab that halves the sun."""
    floor.is_shadow_catcher = True
    stock.light("SUN", math.pi)
    stock.box((0, 0, 3), (20, 20, 2), stock.fog(HALF / 2, stock.BLACK))
    bpy.context.scene.cycles.samples = 4
    return bpy.context.scene


def test_a_catcher_gets_the_fogs_shadow_on_top_of_the_hosts(catcher):
    catcher.render.film_transparent = True
    stock.box((-1, 0, 1.5), (2, 2, 0.01), stock.matte())
    bpy.ops.fogbank.composite()
    picture = stock.render()
    assert [picture[:, :5, 3].mean(), picture[:, -5:, 3].mean()] == pytest.approx([1, 0.5], abs=0.02)
    assert picture[..., :3].max() < 0.01


def test_the_shadow_catcher_pass_gets_the_fogs_shadow(catcher):
    catcher.view_layers[0].cycles.use_pass_shadow_catcher = catcher.render.film_transparent = True
    tree, render, output = user_tree(catcher)
    bpy.ops.fogbank.composite()
    assert mean()[3] == pytest.approx(0, abs=0.01)
    both = mix(tree, "ADD", render.outputs["Shadow Catcher"], output.inputs[0].links[0].from_socket)
    props.plug(output.inputs[0], both)
    assert "Shadow Catcher" in needs_repair(catcher)
    for _ in range(2):
        bpy.ops.fogbank.composite()
    assert (needs_repair(catcher), len(wiring.catcher_nodes(catcher))) == ("", 1)
    assert mean()[0] == pytest.approx(0.5, abs=0.02)
    wiring.fog_nodes(catcher)[0].mute = True
    assert mean()[0] == pytest.approx(1, abs=0.02)
    bpy.ops.fogbank.remove_composite()
    assert both.node.inputs[1].links[0].from_node == render
    assert len(bpy.data.node_groups) == (bpy.app.version >= (5, 0))


@pytest.mark.parametrize("name", ["Fog Light_Key", "Volume Direct"])
def test_the_fog_node_offers_the_hosts_volume_passes_and_light_groups(host, name):
    bpy.data.objects.remove(bpy.context.object)  # the backdrop would light the fog too
    bpy.ops.fogbank.composite()
    layer = host.view_layers[0]
    layer.lightgroups.add(name="Key")
    layer.cycles.use_pass_volume_direct, host.cycles.film_exposure = True, 2
    stock.light("SUN", 4 * math.pi, toward=(0, -1, 0), color=(1, 0, 0), use_shadow=False).lightgroup = "Key"
    stock.light("SUN", 4 * math.pi, toward=(0, -1, 0), use_shadow=False)
    stock.volume(scale=(9, 0.5, 9), density=HALF)
    layer.update()
    show(compat.pass_name(name))
    assert columns() == pytest.approx(np.full(8, 1 if "Key" in name else 2), rel=0.03)
