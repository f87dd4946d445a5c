"""Cycles' passes with Fogbank as the engine, judged by Cycles' own and by paper."""

import math
from types import SimpleNamespace

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.render_engine import final, pass_panels, status
from fogbank.render_engine.switches import SWITCHES, blender_name
from fogbank.scene.frame import COLOR_OF
from fogbank.sync import SceneReader, camera_view
from fogbank.worker.messages import Request
from support import passes, stock

THROUGH = math.exp(-1)


@pytest.fixture
def small(scene):
    stock.assign(scene.render, resolution_x=32, resolution_y=20)
    scene.fogbank.quality = "LOW"
    return scene


def paint(color, **inputs):
    return stock.material("ShaderNodeBsdfPrincipled", "Surface", base_color=color, **inputs)


def keyframed(owner, path, values):
    """At the frames 0, 1 and 2."""
    for frame, value in enumerate(values):
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)
    bpy.context.scene.frame_set(1)


@pytest.fixture
def yard(small):
    """Paint, a faded card and a glowing box, in haze under a sun and the sky. The box moves."""
    small.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.15, 0.2, 0.3, 1)
    stock.assign(small.world.mist_settings, start=3, depth=10)
    stock.camera((0, -7, 2.2), (0, 1, -0.2), lens=40)
    stock.box((0, 0, -0.5), (14, 10, 1), paint((0.6, 0.5, 0.4))).pass_index = 1
    stock.box((-1.5, 0, 1), (2, 2, 2), paint((0.9, 0.7, 0.3))).active_material.pass_index = 7
    stock.card((1.8, -2, 0.8), 1.4, paint((0.1, 0.2, 0.9), alpha=0.4)).pass_index = 5
    glowing = stock.box((1, 1, 0.5), (1, 1, 1), stock.glow((0.3, 1, 0.3)))
    keyframed(glowing, "location", [(x, 1, 0.5) for x in (0.7, 1, 1.5)])
    stock.box((0, 0, 2.4), (7, 3, 2), stock.fog(0.15, emission_strength=0.03))
    stock.light("SUN", 2.5, toward=(0.5, 0.5, -1), angle=0)
    return small


def compositor(scene):
    """A tree, the outputs of its Render Layers node, and the socket of its result."""
    tree = compat.new_compositor_tree(scene)
    tree.nodes.clear()
    for path in compat.COMPOSITOR_SWITCHES[1:]:
        setattr(scene, path, True)
    output = tree.nodes.new(compat.prepare_compositor_output(tree))
    return tree, tree.nodes.new("CompositorNodeRLayers").outputs, output.inputs[0]


def test_a_tree_made_for_cycles_gets_its_mist(small):
    stock.camera(type="ORTHO")
    stock.card((0, 10, 0), 50, stock.matte())
    stock.assign(small.world.mist_settings, start=0, depth=20, falloff="LINEAR")
    stock.use_engine("cycles")
    passes.switch_on("Mist")
    tree, sockets, result = compositor(small)
    tree.links.new(sockets["Mist"], result)
    stock.use_engine("fogbank")
    assert stock.render()[..., :3] == pytest.approx(0.5, rel=0.01)
    assert status.latest.warnings == ()


def test_a_picture_rebuilt_from_light_passes(small):
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.card((0, 10, 0), 50, stock.matte((0.5, 0.5, 0.5)))
    stock.box((0, 2, 0), (2, 2, 2), stock.fog(0.5, stock.BLACK))
    stock.card((0.25, 9.995, 0), 0.5, stock.glow((2, 2, 2)))
    stock.light("SUN", math.pi * 2**0.5, toward=(0, 1, -1), angle=0)
    passes.switch_on("Diffuse Direct", "Diffuse Color", "Emission")
    got = passes.render()
    row = (got["Diffuse Direct"] * got["Diffuse Color"] + got["Emission"])[10, :, 0]
    assert [row[2:12].mean(), row[20:30].mean()] == pytest.approx([0.5 * THROUGH, 2 * THROUGH], rel=0.02)


def from_both(*names, bounces=False):
    passes.switch_on(*names)
    stock.use_engine("cycles", 128 if bounces else 8, bounces=bounces)
    theirs = passes.render()
    stock.use_engine("fogbank:FROXEL:MEDIUM", bounces=bounces)
    return passes.render(), theirs


def test_light_passes_are_those_of_cycles(yard):
    """Blocks of pixels take out Cycles' grain. A light pass is weighed as the picture weighs it."""
    glass = stock.material("ShaderNodeBsdfGlass", "Surface", color=(0.8, 1, 0.9), roughness=0.0)
    pane = stock.box((-1.5, -2, 1.2), (1.2, 0.2, 1.2), glass)
    pane.visible_shadow = pane.visible_diffuse = False  # or Cycles would show a caustic
    ours, theirs = from_both(*passes.LIGHT, "Mist", "Ambient Occlusion", bounces=True)
    assert passes.rebuilt(ours) == pytest.approx(ours["Combined"][..., :3], abs=1e-5)
    faint = {"Glossy Direct", "Glossy Indirect", "Diffuse Indirect"}  # and so grainy in both: their halves are compared
    for name in sorted({*passes.LIGHT, "Mist", "Ambient Occlusion"} - {"Transmission Direct", "Volume Indirect"}):
        blocks = (1, 20, 2, 16, -1) if name in faint else (5, 4, 8, 4, -1)
        mine, right = (
            (each[name] * each.get(COLOR_OF.get(name), 1)).reshape(blocks).mean(axis=(1, 3)) for each in (ours, theirs)
        )
        assert stock.relative_error(mine, right) < (0.12 if name in faint else 0.08), name


def test_data_passes_are_those_of_cycles(yard):
    """In most pixels: Cycles draws lots on the faded card, and filters the Vector pass."""
    yard.view_layers[0].use_volumes, yard.render.resolution_percentage = False, 300
    names = "Position", "Normal", "Vector", "Object Index", "Material Index", "Denoising Normal"
    ours, theirs = from_both(*names)
    for name in names:
        is_set = ours[name].any(axis=-1)
        assert np.median(np.abs(ours[name] - theirs[name]).max(axis=-1)[is_set]) < 0.002, name
        assert np.abs(ours[name]).sum() > 0.5 * np.abs(theirs[name]).sum(), name


@pytest.mark.parametrize("mode", ["RAYMARCH", "ANALYTIC", "BACKFACE", "DEPTH_BUFFER"])
def test_light_passes_sum_to_combined_in_every_mode(yard, mode):
    stock.assign(yard.fogbank, mode=mode, global_density=0.01)
    passes.switch_on(*passes.LIGHT)
    got = passes.render()
    assert passes.rebuilt(got) == pytest.approx(got["Combined"][..., :3], abs=1e-5)
    assert all(got[name].max() > 0.01 for name in ("Diffuse Direct", "Glossy Direct", "Volume Direct", "Emission"))


@pytest.mark.parametrize("effect", ["lens", "panorama", "shutter"])
def test_passes_follow_the_camera(yard, effect):
    stock.assign(yard.camera.data.dof, use_dof=effect == "lens", aperture_fstop=0.1, focus_distance=4)
    stock.assign(yard.render, use_motion_blur=effect == "shutter")
    if effect == "panorama":
        stock.assign(yard.camera.data, type="PANO", panorama_type="FISHEYE_EQUIDISTANT", fisheye_fov=1.5)
    passes.switch_on(*passes.LIGHT, "Object Index")
    got = passes.render()
    assert passes.rebuilt(got) == pytest.approx(got["Combined"][..., :3], abs=1e-5)
    assert set(got["Object Index"].ravel()) == {0, 1}
    assert 0.2 < got["Object Index"].mean() < 0.6


def test_a_render_region_has_its_part_of_every_pass(yard):
    passes.switch_on(*passes.LIGHT, "Mist", "Vector")
    whole = passes.render()
    stock.assign(yard.render, use_border=True, use_crop_to_border=True, border_min_x=0.25, border_min_y=0.25)
    for name, part in passes.render().items():
        assert part == pytest.approx(whole[name][5:, 8:], rel=0.01, abs=0.01), name


def test_vectors_follow_the_camera_an_instance_and_a_deforming_mesh(small):
    """A Blender unit is four pixels."""
    keyframed(stock.camera(type="ORTHO", ortho_scale=8), "location", [(0, 0, z) for z in (-0.25, 0, 0)])
    keyframed(stock.card((0, 5, 0), 2, stock.matte()), "location", [(x, 5, 0) for x in (-3, -2, 0)])
    bending = stock.card((2, 5, 0), 2, stock.matte())
    bending.shape_key_add()
    for point in (key := bending.shape_key_add()).data:
        point.co.x += 1
    keyframed(key, "value", [0, 0.5, 0.75])
    passes.switch_on("Vector")
    vectors = passes.render()["Vector"]
    assert vectors[10, 8] == pytest.approx([-4, 1, -8, 0], abs=0.01)
    assert vectors[10, 26] == pytest.approx([-2, 1, -1, 0], abs=0.01)


def test_a_light_group_has_its_own_lamps_glow_and_fog_light(small):
    """Each source has a colour of its own."""
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.card((0, 10, 0), 50, stock.matte(stock.WHITE))
    shader = bpy.data.texts.new("Embers")
    shader.from_string("void fog() { EMISSION = vec3(0, 0, 0.1); }")
    sources = {
        "red": stock.light("SUN", 2, toward=(0, 1, -1), angle=0, color=(1, 0, 0)),
        "green": stock.card((0.25, 9, 0), 0.5, stock.glow((0, 2, 0))),
        "blue": stock.volume(at=(0, 3, 0), density=0.2, shader=shader),
    }
    for name, source in sources.items():
        source.lightgroup = small.view_layers[0].lightgroups.add(name=name).name
    got = passes.render()
    for whole in ("Combined", "Fog Light"):
        for name, own in zip(sources, np.eye(3), strict=True):
            assert got[f"{whole}_{name}"] == pytest.approx(got[whole][..., :3] * own, rel=0.03, abs=2e-3), name
    assert got["Fog Light_red"][..., 0].min() > 0.01
    assert got["Fog Light_blue"][..., 2].min() > 0.1


def test_light_groups_of_a_crowd_of_lamps_add_up(small):
    """Each group has few enough for shadow maps, and the whole picture has not."""
    stock.use_engine("fogbank", bounces=True)
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.card((0, 10, 0), 50, stock.matte(stock.WHITE))
    for name in "ab":
        small.view_layers[0].lightgroups.add(name=name)
        for x in np.linspace(-1, 1, 24):
            stock.light("POINT", 10, (x, 6, 1), shadow_soft_size=0).lightgroup = name
    got = passes.render()
    assert (got["Combined_a"] + got["Combined_b"]).mean() == pytest.approx(got["Combined"][..., :3].mean(), rel=0.02)


@pytest.fixture
def catcher(small):
    """Seen from below a slab that lets a share of THROUGH of the sun through."""
    stock.camera((0, 0, 1), (0, 0, -1), lens=200)
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte((0.8, 0.8, 0.8))).is_shadow_catcher = True
    stock.box((0, 0, 5), (20, 20, 2), stock.fog(0.5, stock.BLACK))
    stock.light("SUN", math.pi)
    return small


def test_a_shadow_catcher_catches_fog(catcher):
    catcher.render.film_transparent = True
    assert stock.render()[10, 16] == pytest.approx([0, 0, 0, 1 - THROUGH], abs=0.01)
    passes.switch_on("Shadow Catcher")
    got = passes.render()
    assert got["Shadow Catcher"] == pytest.approx(THROUGH, abs=0.01)
    assert got["Combined"] == pytest.approx(0, abs=1e-4)


def test_a_catcher_darkens_the_world_behind_it_in_the_viewport_too(catcher):
    catcher.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1e-3, 1e-3, 1e-3, 1)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    final.client.submit(Request(SceneReader().read(depsgraph), camera_view(depsgraph)))
    while not (coarse := final.client.poll(1)):
        pass
    assert coarse.passes["Combined"][10, 16] == pytest.approx([1e-3 * THROUGH] * 3 + [1], rel=0.02)
    final.client.cancel()


def test_fog_before_a_catcher_stays_in_the_picture(catcher):
    catcher.render.film_transparent = True
    stock.box((0, 0, 0.5), (20, 20, 0.5), stock.fog(1, stock.BLACK))
    assert stock.render()[..., 3] == pytest.approx(1 - THROUGH * math.exp(-0.5) ** 2, abs=0.01)


def test_fog_that_is_a_catcher_warns(catcher):
    stock.volume(at=(0, 0, 3)).is_shadow_catcher = True
    stock.render()
    assert ["is a shadow catcher" in warning for warning in status.latest.warnings] == [True]


def test_a_pass_that_is_off_is_not_drawn(yard, monkeypatch):
    asked, render = [], final.client.render
    monkeypatch.setattr(final.client, "render", lambda *given: asked.append(given[2]) or render(*given))
    assert set(passes.render()) == {"Combined", "Depth", "Fog Light", "Fog Transmittance"}
    assert [len(names) for names in asked] == [4]


def test_a_linked_pass_that_is_missing_warns(small):
    stock.camera()
    stock.use_engine("cycles")
    small.view_layers[0].use_pass_uv = True
    tree, sockets, result = compositor(small)
    tree.links.new(sockets["UV"], result)
    stock.use_engine("fogbank")
    stock.render()
    assert ['"UV"' in warning and "does not write" in warning for warning in status.latest.warnings] == [True]


def test_every_pass_has_its_switch_in_a_panel(scene):
    offered = set()

    class Layout:
        def prop(self, owner, name, *_, **__):
            offered.add(owner.bl_rna.properties[name].identifier)

        prop_search = prop

        def __getattr__(self, _name):
            return lambda *_, **__: self

    stock.card((0, 0, 0), 1, stock.matte())
    for panel in pass_panels.CLASSES:
        panel.draw(SimpleNamespace(layout=Layout()), bpy.context)
    assert {path.rpartition(".")[2] for path in SWITCHES.values()} | {"lightgroup", "is_shadow_catcher"} <= offered


def test_passes_have_the_names_and_channels_of_cycles(scene):
    from cycles.engine import list_render_passes

    from fogbank.render_engine.passes import _channel_names

    passes.switch_on(*SWITCHES)
    theirs = {name: letters for name, letters, _ in list_render_passes(scene, scene.view_layers[0])}
    assert {blender_name(name): _channel_names(name) for name in SWITCHES}.items() <= theirs.items()
