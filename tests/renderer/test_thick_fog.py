"""Fog that is opaque within a slice, against what paper says of a half space."""

from dataclasses import replace

import numpy as np
import pytest

from fogbank.scene import Scene
from fogbank.scene.fog import FogShader, HeightLayer, Shape
from fogbank.scene.frame import COMBINED
from fogbank.scene.lamps import LampKind
from fogbank.scene.materials import Medium, Sky
from fogbank.scene.settings import Mode, Settings
from support.built import lamp, passes, place, view, volume

lit_modes = pytest.mark.parametrize("mode", [Mode.FROXEL, Mode.RAYMARCH], ids=lambda mode: mode.name)
SIDE = 32
V, U = np.meshgrid(*[(np.arange(SIDE) + 0.5) / SIDE - 0.5] * 2, indexing="ij")
RAYS = np.stack([U, V, 0 * U - 1], axis=-1) / np.sqrt(1 + U * U + V * V)[..., None]
# A cylinder, since boxes and balls cast their shadows in closed form. Its axis is the view's Y.
LOG = place((0, 0, -3), (1, 1, 2), tilt=np.pi / 2)
FROM_THE_RIGHT = np.array([[0.6, 0, 0.8, 0], [0, 1, 0, 0], [-0.8, 0, 0.6, 0], [0, 0, 0, 1]])


def picture(renderer, mode, volumes, lamps=(), **others):
    scene = Scene(Settings(mode=mode), volumes=tuple(volumes), lamps=tuple(lamps), **others)
    return passes(renderer, scene, view(side=SIDE))[0][..., 0]


def sun(matrix):
    """Thick fog shows mu0 / (mu0 + mu) of it."""
    return lamp(LampKind.SUN, matrix, 4 * np.pi)


def log_lit_from_the_right():
    """Along the middle row: what it shows, and where it faces both the view and the sun."""
    rays = RAYS[SIDE // 2]
    flat = rays[:, ::2] / np.linalg.norm(rays[:, ::2], axis=1, keepdims=True)
    along = -3 * flat[:, 1]
    normals = flat * (along - np.sqrt(np.maximum(along**2 - 8, 0)))[:, None] + (0, 3)
    mu, mu0 = -(normals * rays[:, ::2]).sum(axis=1), normals @ FROM_THE_RIGHT[::2, 2]
    return mu0 / np.maximum(mu0 + mu, 1e-6), (mu > 0.6) & (mu0 > 0.3)


@lit_modes
@pytest.mark.parametrize("density", [100, 1e5])
@pytest.mark.parametrize("company", [(), (volume(place(scale=(90, 90, 90)), 1e-4, Shape.CYLINDER),)], ids=len)
def test_dense_fog_lit_from_the_side(renderer, mode, density, company):
    shown = picture(renderer, mode, [volume(LOG, density, Shape.CYLINDER), *company], [sun(FROM_THE_RIGHT)])
    right, facing = log_lit_from_the_right()
    assert facing.sum() > 8 and shown[SIDE // 2, facing] == pytest.approx(right[facing], abs=0.025)


@lit_modes
def test_dense_fog_lit_by_a_lamp_at_the_camera(renderer, mode):
    bulb = lamp(LampKind.POINT, place(), 4 * np.pi * 2**2)
    shown = picture(renderer, mode, [volume(LOG, 100, Shape.CYLINDER)], [bulb])
    assert shown[15:17, 15:17].mean() == pytest.approx(0.5, rel=0.05)


@lit_modes
def test_a_dense_ball_lit_from_the_front(renderer, mode):
    ball = volume(place((0, 0, -3)), 100, Shape.ELLIPSOID)
    assert picture(renderer, mode, [ball], [sun(place())])[14:18, 14:18] == pytest.approx(0.5, abs=0.015)


@lit_modes
@pytest.mark.parametrize("haze", [0, 0.004])
def test_a_sea_of_cloud_has_no_stripes(renderer, mode, haze):
    """Its density rises with depth, from nothing halfway down its box."""
    tilt, height = -1.0, 50
    matrix = place(tilt=tilt) @ place((0, 300, -height), (500, 500, 40))
    rising = FogShader("Sea", "void fog() { DENSITY = max(20.0 - 40.0 * UVW.z, 0.0); }")
    layers = (HeightLayer("Haze", Medium((haze,) * 3, (haze,) * 3)),) if haze else ()
    light = sun(place(tilt=tilt) @ FROM_THE_RIGHT)
    shown = picture(renderer, mode, [volume(matrix, 1, shader=rising)], [light], layers=layers)
    mu = -RAYS @ place(tilt=tilt)[:3, 2]
    clear = np.exp(-haze * (height + 1) / mu)
    right = clear * 0.6 / (0.6 + mu) + 1 - clear
    assert shown[:26].mean(axis=1) == pytest.approx(right[:26].mean(axis=1), rel=0.04)


@lit_modes
def test_dense_fog_under_an_even_sky(renderer, mode):
    shown = picture(renderer, mode, [volume(LOG, 50, Shape.CYLINDER)], sky=Sky((1, 1, 1)))
    assert shown[14:18, 14:18].mean() == pytest.approx((1 - np.log(2)) / 2, rel=0.1)


def test_dense_fog_that_scatters_forward_sends_back_little_of_the_sky(renderer):
    shown = picture(renderer, Mode.FROXEL, [volume(LOG, 50, Shape.CYLINDER, anisotropy=0.5)], sky=Sky((1, 1, 1)))
    mu0 = (np.arange(100) + 0.5) / 100
    right = np.mean(0.75 / 2 / (1.25 + mu0) ** 1.5 * mu0 / (mu0 + 1))
    assert shown[14:18, 14:18].mean() == pytest.approx(right, rel=0.15)


def test_a_glow_deep_in_dense_fog_is_hidden(renderer):
    core = FogShader("Core", "void fog() { EMISSION = vec3(UVW.z < 0.98 ? 100.0 : 0.0); }")
    slab = volume(place((0, 0, -4), (3, 3, 2)), 100, albedo=(0, 0, 0))
    assert picture(renderer, Mode.FROXEL, [replace(slab, shader=core)]).max() < 0.01


def warnings_of(renderer, volumes, lamps):
    scene = Scene(volumes=tuple(volumes), lamps=tuple(lamps))
    return renderer.render(scene, view(side=8), (COMBINED,), lambda _: True).warnings


def test_negative_density_elsewhere_leaves_dense_fog_its_shading(renderer):
    volumes, light = [volume(LOG, 100, Shape.CYLINDER), volume(place((0, 9, -3)), -1)], sun(FROM_THE_RIGHT)
    shown, (right, facing) = picture(renderer, Mode.FROXEL, volumes, [light]), log_lit_from_the_right()
    assert shown[SIDE // 2, facing] == pytest.approx(right[facing], abs=0.025)
    assert not warnings_of(renderer, volumes, [light])


def test_dense_fog_that_is_carved_is_named(renderer):
    volumes = [replace(volume(LOG, 100, Shape.CYLINDER), name="Log"), volume(place((1, 0, -3)), -100)]
    (warning,) = warnings_of(renderer, volumes, [sun(FROM_THE_RIGHT)])
    assert '"Log"' in warning and "negative density" in warning


def test_too_many_lamps_for_dense_fog_are_named(renderer):
    bulbs = [lamp(LampKind.POINT, place((x, 0, 9))) for x in np.linspace(-1, 1, 49)]
    (warning,) = warnings_of(renderer, [volume(LOG, 100, Shape.CYLINDER)], bulbs)
    assert "48 shadow maps" in warning
