"""Cloud layers."""

from math import pi

import bpy
import numpy as np
import pytest

from fogbank.sync import SceneReader
from support import stock


@pytest.fixture
def layer(small):
    return stock.cloud_layer(base_height=1500, thickness=600, coverage=1)


def opacity(scene):
    scene.render.film_transparent = True
    return stock.render()[..., 3]


def look_up(width):
    return stock.camera((0, 0, 0), (0, 0, 1), type="ORTHO", ortho_scale=width, clip_start=1, clip_end=1e4)


def floor(material, size=50):
    return stock.box((0, 0, -0.5), (size, size, 1), material)


@pytest.mark.parametrize("coverage", [0.2, 0.5, 0.8])
def test_coverage_is_the_share_of_the_sky_that_is_hidden(small, layer, coverage):
    layer.coverage = coverage
    stock.assign(small.render, resolution_x=64, resolution_y=64)
    look_up(60_000)
    assert (opacity(small) > 0.5).mean() == pytest.approx(coverage, abs=0.08)


@pytest.mark.parametrize(("height", "rise"), [(2, 0.005), (1700, 0), (3000, -0.05)])
def test_overcast_reaches_the_horizon_from_below_inside_and_above(small, layer, height, rise):
    stock.camera((0, 0, height), (0, 1, rise), lens=5000, clip_end=1000)
    assert opacity(small).mean() == pytest.approx(1, abs=0.01)


def test_overcast_shades_the_ground_and_lights_it_by_paths(small, layer):
    stock.camera((0, 0, 2), (0, 0, -1), lens=200)
    floor(stock.matte(stock.WHITE))
    stock.light("SUN", pi)
    assert stock.mean_color().max() < 0.05
    small.fogbank.bounced_light = True
    assert 0.1 < stock.mean_color().mean() < 0.6  # two-stream theory gives 0.4


def test_a_thick_layer_reflects_most_of_a_high_sun(layer):
    stock.camera((0, 0, 5000), (0, 0, -1))
    stock.light("SUN", pi, toward=(0.5, 0, -1))
    assert 0.45 < stock.mean_color().mean() < 0.9  # and a white floor 0.89


def test_shadows_and_mirror_images_lie_where_the_clouds_are(small, layer):
    layer.coverage = 0.5
    camera = look_up(12_000)
    camera.rotation_euler = pi, 0, 0
    cover = opacity(small)[::-1] > 0.5
    small.render.film_transparent = False
    camera.location.z, camera.rotation_euler = 10, (0, 0, 0)
    ground = floor(stock.matte(stock.WHITE), 20_000)
    stock.light("SUN", pi)
    shade = 1 - stock.render()[..., 0]
    ground.active_material = stock.material("ShaderNodeBsdfAnisotropic", "Surface", roughness=0)
    stock.aim(small.objects["Sun"], (0.3, 0, -1))
    small.fogbank.reflections = True
    assert ((shade > 0.5) == cover).mean() > 0.8
    assert ((stock.render()[..., 0] > 0.15) == cover).mean() > 0.8


def test_the_wind_carries_the_clouds(small, layer):
    stock.assign(layer, coverage=0.5, wind=(300, 0, 0))
    camera, small.frame_current = look_up(6000), 0
    before = opacity(small)
    small.frame_current = 5 * small.render.fps
    assert np.abs(opacity(small) - before).mean() > 0.2
    camera.location.x = 1500
    assert np.abs(opacity(small) - before).mean() < 0.005


def test_an_image_paints_the_coverage_and_stays_while_the_wind_blows(small, layer):
    """Black, grey and white bands from west to east. Clouds and their shadows read the same map."""
    image = bpy.data.images.new("Bands", 48, 24)
    image.pixels = np.tile(np.repeat([(0, 0, 0, 1), (0.5, 0.5, 0.5, 1), (1, 1, 1, 1)], 16, axis=0).ravel(), 24)
    stock.assign(layer, image=image, image_width=60_000, image_center=(5000, 0), size=500, wind=(9000, 0, 0))
    stock.cloud_layer(base_height=4000, coverage=1e-4)
    camera, small.frame_current = look_up(60_000), 48
    camera.location.x, camera.rotation_euler = 5000, (pi, 0, 0)

    def bands(picture):
        return [picture[9:23, part].mean() for part in (slice(1, 9), slice(12, 20), slice(23, 31))]

    assert bands(opacity(small)) == pytest.approx([0, 0.5, 1], abs=0.12)
    small.render.film_transparent = False
    camera.location.z, camera.rotation_euler = 10, (0, 0, 0)
    floor(stock.matte(stock.WHITE), 100_000)
    stock.light("SUN", pi)
    assert bands(1 - stock.render()[..., 0]) == pytest.approx([0, 0.5, 1], abs=0.12)


def test_a_surface_before_the_clouds_has_none_on_it(small, layer):
    stock.camera((0, 0, 2), (0, 0, 1), lens=200)
    stock.box((0, 0, 1000), (900, 900, 1), stock.glow())
    assert stock.mean_color() == pytest.approx(1, abs=1e-3)


def test_a_mountain_shades_the_clouds(small, layer):
    stock.camera((0, 0, 2500), (0, 0, -1))
    stock.light("SUN", pi, toward=(1, 0, -0.3))
    lit = stock.mean_color().mean()
    stock.box((-3000, 0, 2500), (10, 8000, 5000), stock.matte())
    assert stock.mean_color().mean() < 0.05 * lit


def test_haze_under_overcast_is_grey(small, sky, layer):
    stock.card((0, 6e4, 2), 1000, stock.matte())
    stock.camera((0, 0, 2), lens=20_000, clip_start=1, clip_end=1e5)
    red, _, blue = stock.mean_color()
    assert 0.6 < red / blue < 1.4


def test_coverage_can_be_keyframed(small, layer):
    look_up(20_000)
    for frame, layer.coverage in ((1, 0), (9, 1)):
        layer.keyframe_insert("coverage", frame=frame)
    shares = []
    for frame in (1, 5, 9):
        small.frame_set(frame)
        shares.append(opacity(small).mean())
    assert shares == pytest.approx([0, 0.5, 1], abs=0.12)


def test_too_many_layers_are_named(small):
    for number in range(5):
        stock.cloud_layer(name=f"Deck {number}")
    reader = SceneReader()
    assert len(reader.read(bpy.context.evaluated_depsgraph_get()).clouds) == 4
    assert any('"Deck 4" is left out' in warning for warning in reader.warnings)
