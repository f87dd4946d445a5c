"""Glowing fog is a direct light, as it is in Cycles with no bounces."""

import math

import numpy as np
import pytest

from support import bouncing, props, stock

PALE = (0.8, 0.8, 0.8)


@pytest.mark.parametrize("bounces", [False, True])
def test_it_lights_the_floor_once(scene, bounces):
    stock.use_engine("fogbank", bounces=bounces)
    stock.camera((0, 0, 0.5), (0, 0, -1), lens=200)
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte(PALE))
    stock.box((0, 0, 1.5), (2, 2, 1), stock.fog(0, stock.BLACK, emission_strength=1))
    steps = (np.arange(40) + 0.5) / 40
    x, y, z = np.meshgrid(2 * steps - 1, 2 * steps - 1, 1 + steps)
    expected = 0.8 / math.pi * 4 * (z / (x * x + y * y + z * z) ** 1.5).mean()
    assert stock.render()[..., :3].mean() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("density", "expected"), [(0.5, 2.80), (8, (3 + math.log(2)) / 16)])
def test_it_lights_itself(scene, density, expected):
    """The first is Cycles' value, and the second that of a half space."""
    stock.camera(type="ORTHO", ortho_scale=1)
    stock.box((0, 5, 0), (4, 4, 4), stock.fog(density, emission_strength=1))
    assert stock.render()[..., :3].mean() == pytest.approx(expected, rel=0.03)


def test_a_flame_lights_the_haze_and_casts_shadows(scene):
    stock.camera((0, -5, 1.5), (0, 1, -0.15))
    stock.box((0, 0, -0.5), (20, 20, 1), stock.matte(PALE))
    stock.box((1, 0, 0.4), (0.3, 0.3, 0.8), stock.matte(PALE))
    flame = stock.fog(1, (0.3, 0.3, 0.3), emission_strength=6, emission_color=(1, 0.4, 0.1))
    props.add("cone", flame, radius1=0.5, depth=1.5, location=(0, 0, 0.8))
    stock.box((0, 0, 2), (8, 8, 3.99), stock.fog(0.05))
    ours = stock.render()
    stock.use_engine("cycles", 128)
    assert bouncing.error(ours, stock.render(), block=4) < 0.05
