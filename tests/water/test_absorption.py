"""Absorption: red, green and blue extinction that scatters nothing."""

import math

import bpy
import numpy as np
import pytest

from fogbank.render_engine import status
from support import stock
from support.shiny import sheet

SEA = np.array([0.4, 0.1, 0.05])


def look_down():
    """At a white bed 5 below the surface, from 1 above it."""
    stock.new_scene((16, 16))
    stock.use_engine("fogbank")
    stock.camera((0, 0, -4), (0, 0, -1), lens=200)
    sheet((0, 0, -5), (0, 0, 1), 20, stock.matte(stock.WHITE))
    stock.light("SUN", math.pi, angle=0)


def water():
    return stock.volume("MESH", (0, 0, -3), (20, 20, 3), density=0, absorption=SEA)


def test_water_takes_red_first(addon):
    look_down()
    water()
    assert stock.mean_color() == pytest.approx(np.exp(-6 * SEA), rel=0.03)


def test_global_fog_absorbs_only_on_the_way_to_the_camera(addon):
    look_down()
    bpy.context.scene.fogbank.global_absorption = SEA
    assert stock.mean_color() == pytest.approx(np.exp(-SEA), rel=0.01)


def glowing_wall(mode):
    """4 away."""
    stock.use_engine(f"fogbank:{mode}")
    stock.assign(bpy.context.scene.render, resolution_x=16, resolution_y=16)
    stock.camera(lens=600)
    stock.card((0, 4, 0), 9, stock.glow())


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH", "ANALYTIC", "BACKFACE", "DEPTH_BUFFER"])
def test_every_mode_absorbs_by_colour(scene, mode):
    glowing_wall(mode)
    scene.fogbank.global_absorption, way = SEA, 4
    if mode not in {"ANALYTIC", "DEPTH_BUFFER"}:
        stock.volume(at=(0, 2, 0), density=0, absorption=SEA)
        way += 2
    assert stock.mean_color() == pytest.approx(np.exp(-way * SEA), rel=0.01)


def test_sprites_say_that_they_cannot(scene):
    glowing_wall("DEPTH_BUFFER")
    stock.volume(at=(0, 2, 0), density=0, absorption=SEA)
    stock.render()
    assert any("Cube" in each and "all colours alike" in each for each in status.latest.warnings)


def test_it_dims_a_lamp_the_sky_and_bounced_light_as_in_cycles(scene):
    """A room with no lid, and a mirror."""
    stock.assign(scene.render, resolution_x=24, resolution_y=24)
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 0.5, 0.5, 0.5, 1
    mirror = stock.material("ShaderNodeBsdfAnisotropic", "Surface", roughness=0)
    sheet((0, 0, -3), (0, 0, 1), 9, stock.matte(stock.WHITE))
    sheet((2, 0, -1), (-1, 0, 0), 9, stock.matte(stock.WHITE))
    sheet((0, 2, -2), (0, -1, 0), 3, mirror)
    stock.volume(at=(0, 0, -2), scale=(6, 6, 2), density=0.05, absorption=SEA)
    stock.light("POINT", 60, (-1, 0, -0.5)).visible_glossy = False
    stock.camera((-1, -2, -1), (0.5, 1, -0.4), lens=24)
    stock.use_engine("fogbank", bounces=True)
    ours = stock.mean_color()
    bpy.ops.fogbank.to_cycles()
    stock.use_engine("cycles", 64, bounces=True)
    assert ours == pytest.approx(stock.mean_color(), rel=0.04)


def test_a_preset_replaces_it(scene):
    for name, is_red_first in (("Underwater", True), ("God Rays", False)):
        path = bpy.utils.preset_find(name, "fogbank", display_name=True)
        bpy.ops.script.execute_preset(filepath=path, menu_idname="FOGBANK_PT_presets")
        red, _, blue = scene.fogbank.global_absorption
        assert (red > 5 * blue) == is_red_first


@pytest.mark.parametrize("is_global", [False, True], ids=["a volume", "global fog"])
def test_cycles_gets_it_with_its_keyframes(addon, is_global):
    look_down()
    owner, name = (bpy.context.scene, "global_absorption") if is_global else (water(), "absorption")
    for frame, absorption in ((1, SEA), (2, SEA[::-1])):
        setattr(owner.fogbank, name, absorption)
        owner.keyframe_insert(f"fogbank.{name}", frame=frame)
    bpy.ops.fogbank.to_cycles()
    assert not any(bpy.context.scene.fogbank.global_absorption)
    stock.use_engine("cycles", 16)
    for frame, absorption in ((1, SEA), (2, SEA[::-1])):
        bpy.context.scene.frame_set(frame)
        assert stock.mean_color() == pytest.approx(np.exp(-(1 if is_global else 6) * absorption), rel=0.04)


def test_it_is_shown_as_a_colour_at_a_distance(scene):
    fog = stock.volume().fogbank
    assert fog.absorption_color[:] == (1, 1, 1)
    fog.absorption_distance, fog.absorption_color = 2, (0.25, 0.5, 1)
    assert fog.absorption[:] == pytest.approx((math.log(2), math.log(2) / 2, 0))
    fog.absorption_distance = 4
    assert fog.absorption_color[:] == pytest.approx((0.25, 0.5, 1))
    assert fog.absorption[0] == pytest.approx(math.log(2) / 2)
    fog.absorption_color = 0, 0, 0
    assert np.isfinite(fog.absorption).all()
