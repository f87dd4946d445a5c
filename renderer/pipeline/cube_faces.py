"""Covers a panorama with overlapping faces of a cube, each cut down to what the picture needs of it."""

from dataclasses import dataclass, replace

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from ...scene.view import View
from ..device import Device, Inputs, Program
from ..resources import basis_along, boxes

RAYS = Program("pipeline/panorama_rays.glsl", few_fragments=True)
OVERLAP = 0.08  # of half a face. Each face slices its fog in its own way, which would show along a hard edge
_CELLS = 96  # each way, of the grid of rays that the faces are fitted to
_BULGE = 0.25  # a cell's sides are curved: by at most this share of its size
_FILTER_MARGIN = 4  # texels
# Reading a face blurs it, so it is drawn with more texels than the picture has pixels, and with a narrower filter.
_FINENESS, _FILTER_SHARE = 1.2, 0.6
_FINEST = 3.0  # a face has at most this many times the pixels of the picture's longer side
_LEAST_PITCH = 1e-7  # radians; the rays are 32-bit floats
_LEAST_COSINE = 0.05  # rays further from a face's axis lie far outside it


@dataclass(frozen=True, eq=False)
class Face:
    axes: Floats  # from the panorama's space to the face's
    view: View  # cropped to what the render region needs
    pitch: float  # a texel's size in the window
    shows_in: Ints | None  # the low and high corner of a box of the panorama's pixels; None outside the render region


def panorama_inputs(view: View) -> Inputs:
    """For panorama.glsl."""
    assert view.panorama
    left, right, bottom, top = view.window
    return {
        "panorama_type": view.panorama.projection.value,
        "panorama_window": (left, bottom, (right - left) / view.width, (top - bottom) / view.height),
        "half_fov": view.panorama.fov / 2,
        "polynomial": view.panorama.polynomial,
    }


def cube_faces(device: Device, view: View) -> list[Face]:
    """Those of the whole frame, also for a render region."""
    cell = np.array([view.width, view.height]) / _CELLS
    grid = device.texture((_CELLS + 1, _CELLS + 1))
    device.target([grid]).draw(RAYS, panorama_inputs(view), {"grid_pitch": cell})
    rays = np.nan_to_num(device.read(grid).astype(np.float64))
    corners = np.stack([rays[:-1, :-1], rays[:-1, 1:], rays[1:, :-1], rays[1:, 1:]], axis=2).reshape(-1, 4, 4)
    pixels = (np.indices((_CELLS, _CELLS))[::-1].reshape(2, -1).T[:, None] + [[0], [1]]) * cell
    region = np.reshape(view.crop or (0, 0, view.width, view.height), (2, 2))
    in_region, pitch = _meet(pixels, region), _pixel_angle(corners, cell) / _FINENESS

    fits = []
    for axis in (*np.eye(3), *-np.eye(3)):
        axes = basis_along(axis)
        turned = corners[..., :3] @ axes.T
        cells = boxes.around(turned[..., :2] / np.maximum(-turned[..., 2:], _LEAST_COSINE))
        cells = boxes.grown(cells, _BULGE * np.ptp(cells, axis=1, keepdims=True))
        square = boxes.grown(np.zeros((1, 2)), 1 + OVERLAP)
        if (used := (turned[..., 2] < 0).any(axis=1) & _meet(cells, square)).any():
            fits.append((axes, boxes.intersection(cells, square), used))
    widest = max((np.ptp(cells[used].reshape(-1, 2), axis=0).max() for _, cells, used in fits), default=0.0)
    pitch = max(pitch, float(widest) / min(_FINEST * max(view.width, view.height), device.max_side / 2))

    faces = []
    for axes, cells, used in fits:
        whole, wanted = _texels(cells[used] / pitch, _FILTER_MARGIN), used & in_region
        matrix, (width, height) = view.matrix.copy(), (whole[1] - whole[0]).tolist()
        matrix[:3, :3] = matrix[:3, :3] @ axes.T
        own = replace(view, matrix=matrix, window=tuple((whole.T * pitch).ravel().tolist()), width=width, height=height)
        own, shows_in = replace(own, panorama=None, lens=None, filter_width=view.filter_width * _FILTER_SHARE), None
        if wanted.any():
            crop = _texels(cells[wanted] / pitch, _FILTER_MARGIN) - whole[0]
            own = replace(own, crop=tuple(crop.ravel().tolist()))
            shows_in = _texels(pixels[wanted], 0).clip(*region)
        faces.append(Face(axes, own, pitch, shows_in))
    return faces


def _pixel_angle(corners: Floats, cell: Floats) -> float:
    """A pixel's width where it is narrowest: the upper quartile over the sphere, since at a pole it is nothing."""
    longer, shorter = np.linalg.svd((corners[:, 1:3, :3] - corners[:, :1, :3]) / cell[:, None], compute_uv=False).T
    order = np.argsort(shorter)
    solid_angles = np.cumsum((longer * shorter * (corners[:, 0, 3] < 0))[order])
    return max(float(shorter[order][np.searchsorted(solid_angles, 0.75 * solid_angles[-1])]), _LEAST_PITCH)


def _meet(rectangles: Floats, other: Floats) -> Bools:
    return np.asarray(((rectangles[:, 0] < other[1]) & (rectangles[:, 1] > other[0])).all(axis=1))


def _texels(rectangles: Floats, margin: int) -> Ints:
    low, high = boxes.around(rectangles.reshape(-1, 2))
    return np.array([np.floor(low) - margin, np.ceil(high) + margin], np.int64)
