"""A bounding volume hierarchy, by parallel locally-ordered clustering (Meister and Bittner 2018)."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import Words

LEAF, LAST, ADDRESS = 1 << 31, 1 << 30, (1 << 27) - 1  # as in walk.glsl
_STEPS, _PADDING = 0xFFFF, 1  # boxes grow by a step, which is more than a ray's rounding
_FLATTEST = 1e-3  # of a box's longest side or its distance: finer steps across it would drown in that rounding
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


def grid_over(box: Floats) -> tuple[Floats, Floats]:
    """The scale and then the low corner that fit a box to the nodes' 16 bits. Powers of two scale without rounding."""
    extents = np.ptp(box, axis=0)
    extents = np.maximum(extents, _FLATTEST * max(float(extents.max()), float(np.abs(box).max())) + 1e-20)
    scale = 2 ** np.floor(np.log2((_STEPS - 4 * _PADDING) / extents))
    return scale, (box[0] * scale - 2 * _PADDING).astype(np.float32)


def hierarchy(low: Floats, high: Floats, first: int, first_leaf: int, leaf_rows: int) -> Words:
    """Over boxes (n, 3) on such a grid, as walk.glsl describes it, for a table in which it starts at row `first`."""
    count = len(low)
    nodes, sizes = np.empty((2 * count - 1, 6), np.float32), np.ones(2 * count - 1, np.int64)
    nodes[:count, :3], nodes[:count, 3:] = low, high
    live, rounds = curve_order(low + high), []
    # With the low corners negated, a union is a maximum.
    spans = np.ascontiguousarray(np.concatenate([-low, high], axis=1)[live].T, np.float32)
    while len(live) > 1:
        left, right = _mates(spans)
        parents = count + np.arange(len(left))
        spans[:, left] = merged = np.maximum(spans[:, left], spans[:, right])
        nodes[parents, :3], nodes[parents, 3:] = -merged[:3].T, merged[3:].T
        sizes[parents] = 1 + sizes[live[left]] + sizes[live[right]]
        rounds.append((parents, live[left], live[right]))
        live[left], count = parents, count + len(left)
        live, spans = np.delete(live, right), np.delete(spans, right, axis=1)
    places = np.zeros_like(sizes)
    for parents, left, right in reversed(rounds):
        places[left], places[right] = places[parents] + 1, places[parents] + 1 + sizes[left]
    links = np.where(places + sizes < len(nodes), first + places + sizes, 0)
    links[: len(low)] = (
        LEAF | LAST * (links[: len(low)] == 0) | first_leaf + leaf_rows * np.arange(len(low), dtype=np.int64)
    )
    lows, highs = (
        (nodes[:, own] + pad).clip(0, _STEPS).astype(np.uint32)
        for own, pad in ((np.s_[:3], -_PADDING), (np.s_[3:], 1 + _PADDING))
    )
    words = np.empty((len(nodes), 4), np.uint32)
    words[places, :3], words[places, 3] = lows | highs << 16, links
    return words


def move(nodes: Words, rows: int) -> None:
    """For a table in which they and their leaves lie so many rows later."""
    nodes[:, 3] += np.uint32(rows) * (nodes[:, 3] != 0)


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
