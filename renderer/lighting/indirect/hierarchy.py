"""A bounding volume hierarchy, by parallel locally-ordered clustering (Meister and Bittner 2018)."""

import numpy as np

from ....scene.arrays import Floats, Ints

_SEARCH = 4  # neighbours to either side along the curve
_FEW_MERGES = 16  # where less than one in so many finds its mate, as in a row of growing boxes, neighbours are paired


def morton_codes(cells: Ints) -> Ints:
    """Of (n, axes) whole numbers below 1024."""
    axes, bits = cells.shape[1], np.arange(10, dtype=np.int64)
    spread = ((np.arange(1024, dtype=np.int64)[:, None] >> bits & 1) << axes * bits).sum(axis=1)
    return np.asarray(sum(spread[cells[:, axis]] << axis for axis in range(axes)))


def curve_order(points: Floats) -> Ints:
    """In which points that follow each other lie close together."""
    low = points.min(axis=0)
    cells = (points - low) / (float((points.max(axis=0) - low).max()) + 1e-30) * 1023
    return np.argsort(morton_codes(cells.astype(np.int64)), kind="stable")


def hierarchy(low: Floats, high: Floats) -> Floats:
    """Over boxes (n, 3). The nodes come depth first, so a ray that enters one goes on to the next and needs no stack.

    A node is its low corner, its box's index or -1, its high corner, and the node that follows all its children.
    """
    count = len(low)
    nodes, sizes = np.full((2 * count - 1, 8), -1, np.float32), np.ones(2 * count - 1, np.int64)
    nodes[:count, :3], nodes[:count, 3], nodes[:count, 4:7] = low, np.arange(count), high
    live, rounds = curve_order(low + high), []
    # With the low corners negated, a union is a maximum.
    spans = np.ascontiguousarray(np.concatenate([-low, high], axis=1)[live].T, np.float32)
    while len(live) > 1:
        left, right = _mates(spans)
        parents = count + np.arange(len(left))
        spans[:, left] = merged = np.maximum(spans[:, left], spans[:, right])
        nodes[parents, :3], nodes[parents, 4:7] = -merged[:3].T, merged[3:].T
        sizes[parents] = 1 + sizes[live[left]] + sizes[live[right]]
        rounds.append((parents, live[left], live[right]))
        live[left], count = parents, count + len(left)
        live, spans = np.delete(live, right), np.delete(spans, right, axis=1)
    places = np.zeros_like(sizes)
    for parents, left, right in reversed(rounds):
        places[left], places[right] = places[parents] + 1, places[parents] + 1 + sizes[left]
    nodes[:, 7] = places + sizes
    ordered = np.empty_like(nodes)
    ordered[places] = nodes
    return ordered


def _mates(spans: Floats) -> tuple[Ints, Ints]:
    """The pairs of boxes that each make a smaller union with the other than with any neighbour."""
    own = np.arange(spans.shape[1], dtype=np.int64)
    least, mate = np.full(len(own), np.inf, np.float32), own.copy()
    for step in range(1, min(_SEARCH, len(own) - 1) + 1):
        union = np.maximum(spans[:, step:], spans[:, :-step])
        x, y, z = union[:3] + union[3:]
        area = x * y + (x + y) * z
        for these, those in ((np.s_[:-step], np.s_[step:]), (np.s_[step:], np.s_[:-step])):
            np.copyto(mate[these], own[those], where=area < least[these])
            np.minimum(least[these], area, out=least[these])
    left = np.flatnonzero((mate[mate] == own) & (mate > own))
    return (left, mate[left]) if len(left) * _FEW_MERGES >= len(own) else (own[:-1:2], own[1::2])
