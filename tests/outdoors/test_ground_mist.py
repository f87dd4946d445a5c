"""Height layers that lie on a Ground."""

from math import exp

import bpy
import pytest

from fogbank.sync import SceneReader
from support import stock


@pytest.fixture
def mist(small):
    """Black, on a glowing plain and a glowing plateau that is 100 higher."""
    ground = bpy.data.collections.new("Ground")
    ground.objects.link(stock.box((0, 0, -1), (1000, 1000, 2), stock.glow()))
    ground.objects.link(stock.box((250, 0, 50), (500, 1000, 100), stock.glow()))
    return stock.height_layer(name="Mist", density=0.1, falloff=0.2, color=stock.BLACK, ground=ground)


def seen_from_above(x):
    stock.camera((x, 0, 300), (0, 0, -1), lens=2000)
    return stock.mean_color().mean()


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
def test_mist_lies_on_the_ground_and_not_on_a_roof(small, mist, mode):
    small.fogbank.mode = mode
    stock.box((-300, 0, 60), (40, 40, 1), stock.glow())
    assert [seen_from_above(x) for x in (-150, 150, -300)] == pytest.approx([exp(-0.5), exp(-0.5), 1], abs=0.005)


def test_it_is_even_below_its_base_and_follows_the_amount(small, mist):
    mist.base_height, small.fogbank.amount = 10, 0.5
    assert seen_from_above(150) == pytest.approx(exp(-0.75), abs=0.005)


def test_pooling_fills_hollows_and_clears_ridges(mist):
    mist.pooling = 1
    assert seen_from_above(-30) < 0.1
    assert seen_from_above(30) > 0.98
    assert seen_from_above(-400) == pytest.approx(exp(-0.5), abs=0.01)


def test_it_follows_a_terrain_that_has_moved(mist):
    seen_from_above(150)
    mist.ground.objects[1].location.z += 50
    assert seen_from_above(150) == pytest.approx(exp(-0.5), abs=0.005)


@pytest.mark.parametrize(("fault", "cure"), [("empty", "Put the terrain"), ("falloff", "Raise its Falloff")])
def test_a_layer_that_cannot_lie_on_its_ground_says_why(mist, fault, cure):
    stock.assign(mist, **{"ground": bpy.data.collections.new("Empty")} if fault == "empty" else {"falloff": 0})
    reader = SceneReader()
    assert len(reader.read(bpy.context.evaluated_depsgraph_get()).layers) == 1
    assert any('"Mist"' in warning and cure in warning for warning in reader.warnings)


def test_it_stays_under_motion_blur(small, mist):
    cube, small.render.use_motion_blur = stock.box((145, 0, 280), (1, 1, 1), stock.matte()), True
    for frame in (0, 2):
        cube.location.y = 5 * frame
        cube.keyframe_insert("location", frame=frame)
    assert seen_from_above(150) == pytest.approx(exp(-0.5), abs=0.005)
