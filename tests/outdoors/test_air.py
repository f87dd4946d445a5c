"""Air, against paper and against the sky that it must meet."""

import bpy
import numpy as np
import pytest

from support import passes, stock
from support.stock import mean_color

TEN_KILOMETRES = np.array([0.751, 0.705, 0.595])  # by that sky's own coefficients, over the spectrum


def ridge(distance, material=None):
    return stock.card((0, distance, 2), distance / 10, material or stock.matte())


def transmittance(distance):
    card = ridge(distance, stock.glow())
    white, card.active_material = mean_color(), stock.glow(stock.BLACK)
    black = mean_color()
    bpy.data.objects.remove(card)
    return white - black


@pytest.mark.parametrize(
    ("distance", "scale", "settings"),
    [(1e4, 1, {}), (1e3, 10, {}), (5e3, 1, {"amount": 2}), (3e4, 1, {"start_distance": 2e4})],
)
def test_air_dims_blue_most(small, sky, distance, scale, settings):
    stock.assign(small.fogbank, **settings).atmosphere.scale = scale
    assert transmittance(distance) == pytest.approx(TEN_KILOMETRES, rel=0.03)


def test_air_is_thinner_at_the_skys_altitude(sky):
    sky.altitude = 8000
    setattr(sky, "aerosol_density" if hasattr(sky, "aerosol_density") else "dust_density", 0)
    high = np.log(transmittance(1e4))
    sky.altitude = 0
    assert np.log(transmittance(1e4)) == pytest.approx(high * np.e, rel=0.01)


@pytest.mark.parametrize("rise", [0.05, 2])
def test_the_sky_is_not_counted_twice(small, sky, rise):
    stock.aim(small.camera, (0, 1, rise))
    with_air = mean_color()
    small.fogbank.atmosphere.enabled = False
    assert with_air == pytest.approx(mean_color(), rel=1e-3)


@pytest.mark.parametrize("world", ["noon", "sunset", "plain"])
def test_a_far_ridge_melts_into_the_sky(small, sky, world):
    sky.sky_type = "MULTIPLE_SCATTERING" if bpy.app.version >= (5, 0) else sky.sky_type
    sky.sun_elevation = 0.08 if world == "sunset" else 0.7
    if world == "plain":
        small.world.node_tree.nodes.remove(sky)
        small.world.node_tree.nodes["Background"].inputs["Color"].default_value = (3, 5, 8, 1)
    stock.aim(small.camera, (0, 1, 0.004))
    small.camera.data.lens = 5000
    open_sky = mean_color()
    stock.card((0, 5e5, 2000), 2e4, stock.matte())
    assert mean_color() == pytest.approx(open_sky, rel=0.03)


def test_the_horizon_is_no_line(small, sky):
    small.camera.data.lens = 5000
    rows = stock.render()[..., :3].mean(axis=1)
    assert rows[0] == pytest.approx(rows[17], rel=0.02)


@pytest.mark.parametrize("mode", ["FROXEL", "ANALYTIC"])
def test_a_near_ridge_is_blue_and_darker_in_shade(small, sky, mode):
    small.fogbank.mode = mode
    setattr(sky, "aerosol_density" if hasattr(sky, "aerosol_density") else "dust_density", 0)
    ridge(5000)
    lit = mean_color()
    assert 0 < lit[0] < 0.6 * lit[2]
    stock.box((0, 2500, 300), (2000, 8000, 10), stock.matte())
    assert 0 < mean_color().sum() < 0.4 * lit.sum()


def test_air_lies_before_and_behind_other_fog(small, sky):
    """A black wall of fog halfway shows the air before it, as a black surface there does."""
    wall = ridge(5000)
    right = mean_color()
    wall.location.y = 10_000
    stock.volume(at=(0, 5000, 0), scale=(500, 20, 500), density=1, albedo=stock.BLACK).visible_shadow = False
    assert mean_color() == pytest.approx(right, rel=0.1)


def test_the_passes_hold_air_and_clouds(small, sky):
    small.camera.data.lens, small.world.lightgroup = 30, "World"
    bpy.context.view_layer.lightgroups.add(name="World")
    stock.card((0, 8000, 0), 3000, stock.glow())
    stock.cloud_layer(coverage=0.6)
    found = passes.render()
    light, through = found["Fog Light"][..., :3], found["Fog Transmittance"][..., :3]
    assert (found["Combined"][..., :3] - light)[16, 16] == pytest.approx(through[16, 16], abs=1e-3)
    assert through[16, 16].max() < 0.9
    assert through[20:].min() == 0
    assert found["Combined_World"][16, 16, :3] == pytest.approx(light[16, 16], rel=0.01)


def test_data_passes_hold_none_of_it(small, sky):
    ridge(20_000)
    stock.cloud_layer(coverage=1, base_height=-100)
    names = "Position", "Normal", "Ambient Occlusion"
    passes.switch_on(*names)
    foggy, small.fogbank.amount = passes.render(), 0
    clear = passes.render()
    for name in names:
        assert clear[name].any()
        assert foggy[name] == pytest.approx(clear[name], abs=1e-5)


def test_a_transparent_film_stays_clear(small, sky):
    small.render.film_transparent = True
    assert not stock.render().any()
