"""Flat volumes of thick, uneven fog."""

import pytest

from support import stock


@pytest.fixture
def deck(small):
    """Under an even sky of 1, seen from below."""
    small.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, 0, 0), (0, 0, 1), lens=30, clip_end=1e4)
    volume = stock.volume(at=(0, 0, 300), scale=(2000, 2000, 50), density=0.07)
    stock.assign(volume.fogbank.noise, enabled=True, scale=0.002, detail=0, contrast=0.3)
    return volume


def test_white_clouds_vanish_before_an_even_sky(small, deck):
    small.fogbank.multiple_scattering, small.cycles.volume_bounces, small.cycles.max_bounces = 1, 256, 256
    assert stock.mean_color() == pytest.approx(1, abs=0.06)


def test_the_skys_direct_light_does_not_follow_the_multiple_scattering(small, deck):
    small.fogbank.quality = "MEDIUM"
    direct, small.fogbank.multiple_scattering = stock.mean_color(), 0.01
    assert stock.mean_color() == pytest.approx(direct, rel=0.1)
