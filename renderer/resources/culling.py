"""Which boxes show in which views, and which of them a view looks into."""

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from . import boxes

_TESTS_AT_ONCE = 1 << 20
_NEAR_CORNERS = np.array([[x, y, -1.0, 1.0] for x in (-1, 1) for y in (-1, 1)])  # in clip space
_ROUNDING = 1e-5  # of the coordinates, in a shader


def side_planes(projections: Floats) -> Floats:
    """(..., 4, 4): the planes where clip space x and y reach -w and w."""
    x, y, w = projections[..., 0, :], projections[..., 1, :], projections[..., 3, :]
    return np.stack([w + x, w - x, w + y, w - y], axis=-2)


def near_planes(projections: Floats) -> Floats:
    return projections[..., 2, :] + projections[..., 3, :]


def in_views(around: Floats, planes: Floats) -> Ints:
    """(2, pairs): each box that reaches into a view, and that view, which lies above its planes (views, planes, 4)."""
    low, high = around.swapaxes(0, 1) / 2
    # Against a plane and its absolute normal, these give the height of each box's highest corner.
    spans = np.column_stack([low + high, np.ones(len(low)), high - low])
    tests = np.concatenate([planes, np.abs(planes[..., :3])], axis=-1).swapaxes(0, 1)
    step = _TESTS_AT_ONCE // max(planes[..., 0].size, 1) + 1
    pairs = [np.zeros((2, 0), np.int64)]
    for first in range(0, len(spans), step):
        box, view = (tests @ spans[first : first + step].T >= 0).all(axis=0).T.nonzero()
        pairs.append(np.stack([first + box, view]))
    return np.concatenate(pairs, axis=1)


def coverage(around: Floats, planes: Floats, view: Ints) -> Floats:
    """Roughly the share of its `view` that each box covers. The first four planes are `side_planes`, or it is all."""
    if planes.shape[1] < 4:
        return np.ones(len(around))
    sides = planes[:, :4] / (np.linalg.norm(planes[:, :4, :3], axis=2, keepdims=True) + 1e-30)
    # A point's heights above two opposite sides add up to the width of the view there.
    across = (sides[:, 0::2] + sides[:, 1::2])[view]
    low, high = around.swapaxes(0, 1)
    widths = np.einsum("nij,nj->ni", across[..., :3], (low + high) / 2) + across[..., 3]
    lengths = np.einsum("nij,nj->ni", np.abs(sides[:, 0::2, :3])[view], high - low) + 1e-30
    shares = lengths / np.maximum(widths, lengths)
    return np.asarray(np.nan_to_num(shares[:, 0] * shares[:, 1], nan=1))


def _reach_below(around: Floats, planes: Floats) -> Bools:
    """Each box under its own plane."""
    lowest = np.where(planes[..., :3] > 0, around[:, 0], around[:, 1]) * planes[..., :3]
    return np.asarray(lowest.sum(axis=1) + planes[..., 3] <= _ROUNDING * np.abs(lowest).sum(axis=1))


def cut_open(around: Floats, projections: Floats, view: Ints) -> Bools:
    """Whether the near plane may cut each box within the picture of its `view`."""
    corners = _NEAR_CORNERS @ np.linalg.inv(projections).swapaxes(1, 2)
    windows = boxes.around(corners[..., :3] / corners[..., 3:])
    windows = boxes.grown(windows, _ROUNDING * np.abs(windows).max(axis=(1, 2), keepdims=True))[view]
    meet = ((around[:, 0] <= windows[:, 1]) & (around[:, 1] >= windows[:, 0])).all(axis=1)
    meet[meet] = _reach_below(around[meet], near_planes(projections)[view[meet]])
    return np.asarray(meet)
