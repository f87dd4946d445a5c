"""Air, cloud layers and ground mist as Cycles volumes."""

import bpy
import pytest

from fogbank.conversion import to_cycles
from support import stock


def converted(scene, samples=32):
    """Fogbank's picture, Cycles' of the converted scene, and the warnings."""
    stock.assign(scene.render, resolution_x=24, resolution_y=24)
    stock.use_engine("fogbank:FROXEL:LOW")
    before = stock.render()[..., :3]
    losses = to_cycles(scene, bpy.context.evaluated_depsgraph_get()).losses
    stock.use_engine("cycles", samples)
    if hasattr(scene.cycles, "volume_biased"):  # spares seconds of preparation
        scene.cycles.volume_biased = True
    return before, stock.render()[..., :3], " ".join(losses)


def test_air_dims_as_much(scene):
    stock.camera((0, 0, 100), lens=500, clip_end=1e4)
    stock.card((0, 5000, 100), 1000, stock.glow()).visible_volume_scatter = False
    stock.assign(scene.fogbank.atmosphere, enabled=True, scale=4)
    before, after, losses = converted(scene)
    assert before.max() < 0.9
    assert after.mean(axis=(0, 1)) == pytest.approx(before.mean(axis=(0, 1)), rel=0.05)
    assert "Air becomes a box" in losses
    assert not scene.fogbank.atmosphere.enabled


@pytest.mark.parametrize("is_painted", [False, True])
def test_clouds_keep_their_places(scene, is_painted):
    stock.camera((0, 0, 0), (0, 0, 1), type="ORTHO", ortho_scale=8000, clip_end=1e4)
    glow = stock.box((0, 0, 5000), (9000, 9000, 1), stock.glow())
    glow.visible_volume_scatter = False
    layer, scene.frame_current = stock.cloud_layer(name="Deck", coverage=0.6, wind=(500, 200, 0), seed=3), 100
    if is_painted:
        layer.image, layer.image_width = bpy.data.images.new("Half", 2, 1), 9000
        layer.image.pixels = (0, 0, 0, 1, 1, 1, 1, 1)
    before, after, losses = converted(scene)
    assert 0.15 < before.mean() < 0.85
    assert ((before > 0.5) == (after > 0.5)).mean() > 0.85
    assert after.mean() == pytest.approx(before.mean(), abs=0.06)
    assert '"Deck" keeps its clouds' in losses


def test_ground_mist_stays_on_its_slope(scene):
    stock.camera((0, 0, 100), (0, 0, -1), type="ORTHO", ortho_scale=30, clip_end=200)
    land = stock.assign(stock.box((0, 0, 0), (40, 40, 0.1), stock.glow()), rotation_euler=(0, 0.4, 0))
    ground = bpy.data.collections.new("Land")
    ground.objects.link(land)
    stock.height_layer(ground=ground, density=0.4, falloff=0.5, pooling=0.5, color=stock.BLACK)
    before, after, losses = converted(scene, 64)
    assert 0.2 < before.mean() < 0.7
    assert after.mean(axis=(0, 2)) == pytest.approx(before.mean(axis=(0, 2)), abs=0.04)
    assert '"Land" as they are now' in losses
