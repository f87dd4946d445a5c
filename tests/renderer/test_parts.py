"""The renderer's arithmetic that needs no OpenGL."""

import numpy as np
import pytest

from fogbank.renderer.resources import boxes
from fogbank.renderer.resources.camera import Camera, not_empty
from fogbank.renderer.resources.packing import pack
from fogbank.renderer.resources.sampling import blue_noise, pixel_offsets, sphere_directions


def test_packed_rectangles_fit_and_do_not_overlap():
    sizes = np.random.default_rng(0).integers(1, 90, (200, 2))
    corners, size = pack(sizes)
    used = np.zeros(size, int)
    for (x, y), (width, height) in zip(corners, sizes, strict=True):
        used[x : x + width, y : y + height] += 1
    assert used.max() == 1 and used.sum() == sizes.prod(axis=1).sum()


def test_blue_noise_has_every_value_once_and_no_low_frequencies():
    mask = blue_noise()
    assert np.sort(mask.ravel()) == pytest.approx((np.arange(mask.size) + 0.5) / mask.size)
    power = np.abs(np.fft.fft2(mask - 0.5)) ** 2
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(len(mask))] * 2))
    assert power[frequency < 0.12].mean() < 0.02 * power.mean()


@pytest.mark.parametrize("count", [1, 2, 6, 64])
def test_pixel_offsets_are_centred(count):
    assert pixel_offsets(count, 1.5).mean(axis=0) == pytest.approx([0, 0], abs=1e-6)


def test_the_skys_directions_light_every_normal_alike():
    normals = sphere_directions(25, 8).reshape(-1, 3)
    irradiance = (normals @ sphere_directions(12, 8).reshape(-1, 3).T).clip(0).mean(axis=1)
    assert irradiance == pytest.approx(0.25, rel=0.03)


def test_a_box_covers_its_pixels_and_none_when_behind():
    camera = Camera(np.eye(4), (-1, 1, -1, 1), (100, 100), False, 0.1, 50)
    ahead, through, behind = camera.rectangles(
        boxes.corners(np.array([[[0.25, -1, -4], [1, 0.5, -2]], [[0.5, -1, -2], [1, 1, 3]], [[-1, -1, 1], [1, 1, 2]]])),
        boxes.EDGES,
        camera.near,
        camera.far,
    )
    assert list(ahead) == [53, 25, 75, 63] and list(through) == [62, 0, 100, 100]
    assert not not_empty(behind)
