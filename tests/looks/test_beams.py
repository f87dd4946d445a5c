"""Beams of any width, against values found on paper."""

import math

import bpy
import numpy as np
import pytest

from support import stock

PHASE, DENSITY, SLOPE = 1 / (4 * math.pi), 0.05, math.hypot(1, 0.2)
START, ALONG = (-4.5, 0, -0.9), (1, 0, 0.2)


@pytest.fixture(params=["FROXEL", "RAYMARCH"])
def haze(scene, request):
    """An orthographic view of haze, 8 pixels to a unit."""
    scene.fogbank.mode = request.param
    stock.camera((0, -2, 0), type="ORTHO", ortho_scale=8)
    return stock.box((0, 0, 0), (12, 3, 12), stock.fog(DENSITY))


def laser(at=START, toward=ALONG, **data):
    return stock.light("AREA", 100, at, toward, **{"shape": "DISK", "size": 0.02, "spread": math.radians(0.1), **data})


def spot(degrees, radius, blend=0.0):
    """With a flux of 100."""
    watts = 100 / ((1 - math.cos(math.radians(degrees / 2))) / 2 * (1 - blend / 2))
    return stock.light(
        "SPOT", watts, START, ALONG, spot_size=math.radians(degrees), spot_blend=blend, shadow_soft_size=radius
    )


def column_shares():
    """The light in each column of pixels, over what a beam with a flux of 100 gives."""
    x = (np.arange(64) - 31.5) / 8
    right = DENSITY * PHASE * 100 * SLOPE * np.exp(-DENSITY * (1.5 + (x + 4.5) * SLOPE))
    return stock.render()[..., 0].sum(axis=0) / 8 / right


BEAMS = {
    "laser": laser,
    "square laser": lambda: laser(shape="RECTANGLE", size=0.3, size_y=0.02),
    "area lamp with a spread": lambda: laser(size=0.1, spread=math.radians(12)),
    "narrowest spot": lambda: spot(1, 0, blend=0.5),
    "spot with a wide lens": lambda: spot(3, 0.1),
}


@pytest.mark.parametrize("make", BEAMS.values(), ids=BEAMS)
def test_a_beam_is_unbroken_and_carries_its_power(haze, make):
    make()
    assert column_shares() == pytest.approx(1, abs=0.03)


def test_a_spots_beam_starts_as_wide_as_its_lens(haze):
    spot(1, 0.5).location = (-4.1, 0, -0.9)
    column = stock.render()[:, 1, 0]
    heights = (np.arange(64) - 31.5) / 8
    variance = np.average((heights - np.average(heights, weights=column)) ** 2, weights=column)
    assert 2 * math.sqrt(variance) / SLOPE == pytest.approx(0.5, rel=0.06)


def test_a_blocker_ends_a_beam_and_a_wall_hides_it(haze):
    laser()
    stock.box((2, 0, 0), (0.02, 2, 4), stock.matte())
    stock.box((-2, -1, 0), (1, 0.02, 4), stock.matte())
    shares = column_shares()
    assert shares[[*range(10), *range(22, 46)]] == pytest.approx(1, abs=0.03)
    assert shares[[14, 15, 16, 17, *range(50, 64)]] == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize(("y", "share"), [(-1, 0.25), (1, 1)], ids=["before", "behind"])
def test_glass_tints_only_the_beams_behind_it(haze, y, share):
    laser()
    stock.card((0, y, 0), 20, stock.material("ShaderNodeBsdfTransparent", "Surface", color=(0.25, 1, 1)))
    assert column_shares() == pytest.approx(share, rel=0.03)


def test_a_beam_takes_uneven_fog_and_the_fog_before_it(haze):
    laser()
    stock.box((-2, -1, 0), (2, 0.5, 8), stock.fog(2, stock.BLACK))
    stock.box((3, 0, 0), (2, 1, 8), stock.fog(DENSITY))
    shares, crossed = column_shares(), (np.arange(50, 62) - 31.5) / 8 - 2
    assert shares[10:22] == pytest.approx(math.exp(-1), rel=0.04)
    assert shares[50:62] == pytest.approx(2 * np.exp(-DENSITY * (crossed * SLOPE + 0.5)), rel=0.04)


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
@pytest.mark.parametrize("rise", [0, 0.2], ids=["level", "slanting"])
def test_a_laser_holds_still_under_a_dolly(scene, mode, rise):
    scene.fogbank.mode = mode
    camera = stock.camera(lens=50)
    stock.box((0, 0, 0), (12, 30, 12), stock.fog(0.002))
    laser((-4.5, 0, 0.1), (1, 0, rise))
    totals = []
    for frame in range(10):
        camera.location = 0, -10 + 0.005 * frame, 0.0125 * frame  # a pixel in all
        totals.append(stock.render()[..., 0].sum())
    assert np.ptp(totals) < 0.03 * np.mean(totals)


def test_a_lasers_dot_has_its_power_however_small(scene):
    stock.camera((0, -2, 0), type="ORTHO", ortho_scale=8)
    stock.card((0, 3, 0), 20, stock.matte((0.5, 0.5, 0.5)))
    lamp = laser(toward=(0, 1, 0), size=0.002)
    for x in (0, 0.03, 0.06):
        lamp.location = x, 0, 2 * x
        assert stock.render()[..., 0].sum() / 64 == pytest.approx(100 * 0.5 / math.pi, rel=0.05)


def test_a_beam_lights_only_the_fog_that_it_is_linked_to(haze):
    linking = laser().light_linking
    linking.receiver_collection = bpy.data.collections.new("Lit")
    linking.receiver_collection.objects.link(stock.box((2, 0, 0), (4, 1, 8), stock.fog(DENSITY)))
    shares, crossed = column_shares(), (np.arange(34, 62) - 31.5) / 8
    assert shares[:30] == pytest.approx(0, abs=0.002)
    assert shares[34:62] == pytest.approx(np.exp(-DENSITY * (crossed * SLOPE + 0.5)), rel=0.04)


def test_a_mirror_shows_a_beam(haze):
    laser()
    direct = stock.render()[..., 0].sum()
    stock.card((0, 0.5, 0), 20, stock.material("ShaderNodeBsdfAnisotropic", "Surface", color=stock.WHITE, roughness=0))
    bpy.context.scene.fogbank.reflections, bpy.context.scene.cycles.sample_clamp_indirect = True, 0
    assert stock.render()[..., 0].sum() == pytest.approx(direct * (1 + math.exp(-DENSITY)), rel=0.04)
