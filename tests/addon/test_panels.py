"""What the panels offer, found by drawing them into a layout that takes notes. test_window.py uses a real one."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest

from fogbank import panels
from fogbank.panels import outlines
from fogbank.render_engine import status
from support import every_setting, stock

MODES = ("FROXEL", "RAYMARCH", "ANALYTIC", "BACKFACE", "DEPTH_BUFFER")


class Notes:
    def __init__(self):
        self.paths, self.labels = set(), []

    def prop(self, owner, name, **_):
        self.paths.add(owner.path_from_id(name).removeprefix("fogbank."))

    template_ID = prop

    def label(self, text, **_):
        self.labels.append(text)

    def panel(self, *_, **__):
        return self, self

    def __getattr__(self, _name):
        return lambda *_, **__: self

    @property
    def text(self):
        return " ".join(self.labels)


def sidebar():
    notes = Notes()
    view = SimpleNamespace(shading=SimpleNamespace(type="SOLID"))
    shared = {name: getattr(bpy.context, name) for name in ("scene", "object", "engine", "preferences")}
    context = SimpleNamespace(**shared, region=None, area=None, space_data=view)
    for panel in (cls for module in panels.MODULES for cls in module.CLASSES):
        if getattr(panel, "bl_category", "") == "Fog" and getattr(panel, "poll", bool)(context):
            panel.draw(SimpleNamespace(layout=notes), context)
    return notes


def fill_world(scene):
    tree = scene.world.node_tree
    volume = tree.nodes.new("ShaderNodeVolumeScatter")
    tree.links.new(volume.outputs[0], tree.nodes["World Output"].inputs["Volume"])


def test_it_says_where_the_worlds_volume_would_block_light_in_cycles(scene):
    def is_noted():
        return "In Cycles it blocks" in sidebar().text

    sun = stock.light("SUN", 1)
    assert not is_noted()
    fill_world(scene)
    assert is_noted()
    sun.hide_render = True
    assert not is_noted()
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    assert is_noted()
    scene.fogbank.world_volume_blocks = True
    assert not is_noted()


def test_every_setting_has_a_tooltip_and_a_control(scene):
    every_setting.build()
    fog = bpy.data.objects["Fog"].fogbank
    fog.shape, offered = "MESH", set()
    fill_world(scene)
    hero = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    for name in ("Fog", "Lamp", hero.name):
        bpy.context.view_layer.objects.active = bpy.data.objects[name]
        for scene.fogbank.mode in MODES:
            offered |= sidebar().paths
    # The lists and Tag set `enabled`; the pass is in the View Layer tab, and live fog with the composite.
    elsewhere = ("enabled", "height_layers[0].enabled", "cloud_layers[0].enabled", "surface_dimming", "live_composite")
    for owner in (scene.fogbank, fog, bpy.data.lights["Lamp"].fogbank):
        for path in every_setting.stored(owner):
            group, _, name = path.rpartition(".")
            definition = (owner.path_resolve(group) if group else owner).bl_rna.properties[name]
            if not (definition.is_hidden or name == "name" or path.startswith("uniforms")):
                assert definition.description, path
                assert definition.is_animatable or definition.type == "POINTER", path
                assert path in offered or path in elsewhere, path
    assert {f"uniforms[{index}].{each.field}" for index, each in enumerate(fog.uniforms)} <= offered


def test_a_mode_hides_what_it_does_not_use_and_names_what_is_lost(scene):
    stock.volume(anisotropy=0.5).fogbank.noise.enabled = True
    scene.fogbank.quality = "CUSTOM"
    drawn = sidebar()
    assert {"grid_size", "noise.scale"} <= drawn.paths
    assert not {"march_steps", "blend", "sprites.count"} & drawn.paths
    assert "ignores" not in drawn.text
    scene.fogbank.mode = "BACKFACE"
    drawn = sidebar()
    assert "blend" in drawn.paths
    assert not {"grid_size", "anisotropy"} & drawn.paths
    assert "Back-Face mode ignores: Anisotropy" in drawn.text
    scene.fogbank.mode = "ANALYTIC"
    assert "Analytic mode ignores volumes" in sidebar().text


def test_the_newest_renders_status_shows(scene, monkeypatch):
    stock.volume(shader=bpy.data.texts.new("mine")).fogbank.shader.from_string("\n#include <x>")
    latest = status.Status("Some GPU", "A slow card", 0.042, ("A hole",), "No camera", {"b": "Bad b"})
    monkeypatch.setattr(status, "latest", latest)
    for words in ("42 ms", "Some GPU", "A slow card", "A hole", "No camera", "Bad b", 'Fog shader "mine", line 2'):
        assert words in sidebar().text


@pytest.mark.parametrize(
    "name",
    [
        *("RENDER_PT_output", "RENDER_PT_format", "RENDER_PT_color_management", "DATA_PT_lens", "DATA_PT_camera_dof"),
        *["OBJECT_PT_shading"] * (bpy.app.version >= (4, 3)),  # light linking, which was Cycles' alone before
        *("DATA_PT_EEVEE_light", "DATA_PT_spot", "EEVEE_MATERIAL_PT_context_material", "EEVEE_MATERIAL_PT_surface"),
        *("EEVEE_MATERIAL_PT_volume", "WORLD_PT_context_world", "EEVEE_WORLD_PT_surface", "EEVEE_WORLD_PT_volume"),
    ],
)
def test_blenders_own_panel_shows(addon, name):
    assert "FOGBANK" in getattr(bpy.types, name).COMPAT_ENGINES


def test_outlines_lie_on_the_true_shape_and_on_the_anchors_sphere(scene):
    anchor = stock.box((9, 0, 0), (3, 3, 3), stock.matte())
    obj = stock.volume("CONE", at=(0, 0, 2), scale=(4, 4, 2), profile="SPHERICAL", anchor=anchor)
    bpy.context.view_layer.update()
    cone, sphere = outlines.of_object(obj)
    assert np.allclose(np.hypot(cone[:, 0], cone[:, 1]), 4 - cone[:, 2], atol=1e-5)
    assert (cone[:, 2].min(), cone[:, 2].max()) == (0, 4)
    assert np.allclose(np.linalg.norm(sphere - (9, 0, 0), axis=1), 3, atol=1e-5)
