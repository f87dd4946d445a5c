"""Places rectangles side by side in one texture."""

import numpy as np

from ...scene.arrays import Ints
from ..device import Size

_STEP = 192  # so that sizes repeat from frame to frame


def pack(sizes: Ints) -> tuple[Ints, Size]:
    """The lower left corners of rectangles (n, 2) on shelves, and the size of the texture."""
    if not len(sizes):
        return sizes, (0, 0)
    width = _rounded(max(float(np.sqrt(sizes.prod(axis=1).sum())), int(sizes[:, 0].max())))
    order = np.argsort(-sizes[:, 1], kind="stable")
    ends = np.concatenate([[0], np.cumsum(sizes[order, 0])])
    corners = np.zeros_like(sizes)
    first = height = 0
    while first < len(order):
        last = int(np.searchsorted(ends, ends[first] + width, side="right")) - 1
        corners[order[first:last], 0] = ends[first:last] - ends[first]
        corners[order[first:last], 1] = height
        height += int(sizes[order[first], 1])
        first = last
    return corners, (width, _rounded(height))


def _rounded(length: float) -> int:
    return int(-(-length // _STEP)) * _STEP
