"""Axis-aligned boxes, as arrays (..., 2, 3) of the low and the high corner."""

from itertools import product

import numpy as np

from ...scene.arrays import Floats

_CORNERS = np.array(list(product((0, 1), repeat=3)))
# Pairs of corners that differ along one axis.
EDGES = np.array([(corner, corner | bit) for corner in range(8) for bit in (1, 2, 4) if not corner & bit])
_OUTWARD = np.array([[-1.0], [1.0]])
UNIT = np.array([[-1.0] * 3, [1.0] * 3])


def corners(boxes: Floats) -> Floats:
    """(..., 8, 3)"""
    return boxes[..., _CORNERS, np.arange(3)]


def around(points: Floats) -> Floats:
    """Of points (..., n, 3)."""
    # numpy reduces fast only along a long axis that lies last in memory, or across long ones that do.
    is_one = points.ndim == 2
    lined_up = np.ascontiguousarray(points.T if is_one else np.moveaxis(points, -2, 0))
    return np.stack([lined_up.min(axis=int(is_one)), lined_up.max(axis=int(is_one))], axis=-2)


def union(boxes: Floats) -> Floats:
    return around(boxes.reshape(-1, 3))


def intersection(first: Floats, second: Floats) -> Floats:
    """Flat where the two do not meet."""
    low = np.maximum(first[..., 0, :], second[..., 0, :])
    return np.stack([low, np.maximum(np.minimum(first[..., 1, :], second[..., 1, :]), low)], axis=-2)


def grown(boxes: Floats, margin: Floats | float) -> Floats:
    """By the same margin on both sides, which may differ from axis to axis. A point (..., 1, 3) grows into a box."""
    return boxes + margin * _OUTWARD


def transformed(points: Floats, matrices: Floats) -> Floats:
    """Points (..., n, 3) through affine matrices (..., 4, 4)."""
    return points @ matrices[..., :3, :3].swapaxes(-1, -2) + matrices[..., None, :3, 3]


def from_unit(boxes: Floats) -> Floats:
    """The matrices that take -1..1 onto boxes."""
    matrices = np.zeros((*boxes.shape[:-2], 4, 4))
    matrices[..., [0, 1, 2], [0, 1, 2]] = (boxes[..., 1, :] - boxes[..., 0, :]) / 2
    matrices[..., :3, 3] = boxes.mean(axis=-2)
    matrices[..., 3, 3] = 1
    return matrices
