"""Gobos and falloff in lamps' nodes."""

import math

import bpy
import numpy as np
import pytest

from fogbank.render_engine import status
from support import props, stock
from support.lamps import beside_a_lamp, error_in_blocks, ies_text, shine, stage
from support.node_trees import node, ramp

COORDINATE = node("TexCoord")
LENGTH = node("LightPath")["Ray Length"]


def cells(scale=4.3):
    return node("TexChecker", COORDINATE["Normal"], (1, 0.2, 0, 1), (0, 0.3, 1, 1), scale)


def slide():
    return node("TexImage", image=props.picture(props.tiles))


def sideways():
    return node("TexChecker", node("NewGeometry")["Incoming"], (1, 1, 0, 1), (0, 0, 1, 1), 2.7)


PATTERNS = {
    "slide in a spot": ("SPOT", {"spot_size": 1.0}, slide),
    "slide around a point": ("POINT", {}, slide),
    "slide on a narrow area": ("AREA", {"size": 2, "spread": 0.15}, slide),
    "slide on a wide area": ("AREA", {"size": 3}, slide),
    "normal of a point": ("POINT", {}, lambda: cells(2.3)),
    "blurred by the radius": ("SPOT", {"spot_size": 1.6, "shadow_soft_size": 0.25}, cells),
    "normal of a ball": ("POINT", {"shadow_soft_size": 0.1, "use_soft_falloff": False}, cells),
    "incoming of an area": ("AREA", {"size": 0.1}, sideways),
    "colour by distance": (
        "SPOT",
        {"spot_size": 1.6},
        lambda: ramp(node("Math", LENGTH, 8, operation="DIVIDE"), (0.4, (1, 0, 0, 1)), (0.7, (0, 0, 1, 1))),
    ),
}


@pytest.mark.parametrize("name", PATTERNS)
def test_patterns_on_a_floor(scene, like_cycles, name):
    kind, settings, color = PATTERNS[name]
    lamp = stage(kind, **settings)
    lamp.scale = 1, 1.3, 1.1
    shine(lamp, color())
    like_cycles(0.06, samples=128)


def test_a_slide_colours_the_fog(scene):
    lamp = stage("SPOT", spot_size=1.0)
    stock.box((0, 0, 2), (8, 8, 3.9), stock.fog(0.1))
    stock.camera((0, -7, 2), lens=45)
    shine(lamp, slide())
    assert error_in_blocks() < 0.04


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
@pytest.mark.parametrize("x", [1, -1])
def test_gobo_in_the_lamps_nodes(scene, mode, x):
    lamp, _, lit = beside_a_lamp("SPOT", x, spot_size=2, spot_blend=0)
    shine(lamp, strength=node("Math", node("SeparateXYZ", COORDINATE["Normal"])["X"], 0, operation="GREATER_THAN"))
    stock.use_engine(f"fogbank:{mode}")
    assert stock.render()[..., :3].mean() == pytest.approx(lit.mean() * (x > 0), abs=0.02 * lit.mean())


@pytest.mark.parametrize(("output", "power", "smooth"), [("Constant", 2, 0), ("Linear", 1, 0), ("Quadratic", 0, 3)])
def test_light_falloff(scene, output, power, smooth):
    lamp, r, lit = beside_a_lamp("POINT")
    shine(lamp, strength=node("LightFalloff", 1, smooth)[output])
    expected = lit * r**power * r**2 / (smooth + r**2)
    assert stock.render()[..., :3].mean() == pytest.approx(expected.mean(), rel=0.02)


def test_the_depth_buffer_mode_takes_a_pattern(scene):
    stock.camera((0, -6, 0))
    stock.volume(scale=(2, 1, 2))
    lamp = stock.light("POINT", 100, shadow_soft_size=0)
    shine(lamp, ramp(node("SeparateXYZ", COORDINATE["Normal"])["X"], (0, (1, 0, 0, 1)), (0.01, (0, 0, 1, 1))))
    stock.use_engine("fogbank:DEPTH_BUFFER")
    picture = stock.render()
    left, right = picture[:, :24].mean(axis=(0, 1)), picture[:, 40:].mean(axis=(0, 1))
    assert left[0] > 2 * left[2] and right[2] > 2 * right[0]


def test_a_pattern_that_changes_with_distance_warns(scene):
    place = node("VectorMath", COORDINATE["Normal"], Scale=LENGTH, operation="SCALE")
    shine(stage("POINT"), node("TexChecker", place, (1, 1, 1, 1), (0, 0, 0, 1), 1))
    stock.render()
    assert ['"Point"' in each and "Ray Length" in each for each in status.latest.warnings] == [True]


def test_a_gobo_turns_with_its_lamp(scene):
    lamp = stage("SPOT", spot_size=1.0)
    lamp.location, lamp.rotation_euler = (0, 0, 4), (0, 0, 0)
    shine(lamp, slide())
    before = stock.render()
    bpy.data.objects[lamp.name].rotation_euler.z = math.pi / 2
    assert stock.relative_error(stock.render(), np.rot90(before, -1)) < 0.02


PROFILES = {
    "round": ("POINT", range(0, 181, 10), [0], 1),
    "quadrant": ("SPOT", range(0, 91, 10), [0, 30, 60, 90], 1),
    "half": ("AREA", [0, 5, 10, 20, 40], range(90, 271, 45), 1),
    "whole": ("POINT", range(0, 91, 15), range(0, 360, 30), 1),
    "type B": ("POINT", range(-60, 91, 15), range(0, 91, 15), 2),
    "type A": ("POINT", range(-90, 91, 15), range(-90, 61, 15), 3),
}


@pytest.mark.skipif(bpy.app.version < (5, 2), reason="Cycles 4.5 has a seam at 360 degrees, even in a round profile")
@pytest.mark.parametrize("name", PROFILES)
def test_ies_profiles(scene, like_cycles, name):
    kind, *angles = PROFILES[name]
    lamp = stage(kind, **{"SPOT": {"spot_size": 2}, "AREA": {"size": 0.05}}.get(kind, {}))
    text = bpy.data.texts.new("Profile")
    text.write(ies_text(*angles))
    shine(lamp, strength=node("TexIES", Strength=0.2, ies=text))
    like_cycles(0.025, samples=16)
