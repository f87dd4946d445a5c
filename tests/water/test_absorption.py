"""Absorption: red, green and blue extinction that scatters nothing."""

import math

import bpy
import numpy as np
import pytest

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


@pytest.mark.parametrize("is_global", [False, True], ids=["a volume", "global fog"])
def test_cycles_gets_it_with_its_keyframes(addon, is_global):
    look_down()
    owner, name = (bpy.context.scene, "global_absorption") if is_global else (water(), "absorption")
    for frame, absorption in ((1, SEA), (2, SEA[::-1])):
        setattr(owner.fogbank, name, absorption)
        owner.keyframe_insert(f"fogbank.{name}", frame=frame)
    bpy.ops.fogbank.to_cycles()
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
