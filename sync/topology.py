"""What shape a mesh has: whether it is closed, whether it is a box, and how to close it."""

from dataclasses import replace

import numpy as np

from ..scene.arrays import Bools, Floats, Ints, Vec3
from ..scene.geometry import Attribute, Mesh

_ODD_NUMBERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def corner_positions(mesh: Mesh) -> Floats:
    """(triangles, 3, 3)."""
    return mesh.positions[mesh.corner_vertices[mesh.triangles]].astype(np.float64)


def only_triangles(mesh: Mesh, kept: Bools) -> Mesh:
    return replace(mesh, triangles=mesh.triangles[kept], slots=None if mesh.slots is None else mesh.slots[kept])


def signed_volume(corners: Floats) -> float:
    """Of a closed mesh; negative if its faces point inward."""
    a, b, c = np.moveaxis(corners - corners[0, 0], 1, 0)
    return float((np.cross(a, b) * c).sum() / 6)


def is_closed(mesh: Mesh) -> bool:
    """Whether every edge is crossed as often one way as the other. Summing hashes spares a sort."""
    starts = _place_hashes(mesh.positions)[mesh.corner_vertices[mesh.triangles]]
    ends = starts[:, [1, 2, 0]]
    return bool((starts * _scrambled(ends)).sum() == (ends * _scrambled(starts)).sum())


def box_bounds(corners: Floats) -> tuple[Vec3, Vec3] | None:
    """The bounds of a closed mesh if it fills them exactly."""
    points = corners.reshape(-1, 3)
    low, high = points.min(axis=0), points.max(axis=0)
    slack = 1e-6 * (high - low)
    on_a_wall = (corners <= low + slack).all(axis=1) | (corners >= high - slack).all(axis=1)
    if not on_a_wall.any(axis=1).all() or not np.isclose(signed_volume(corners), (high - low).prod(), 1e-4, 0):
        return None
    return (float(low[0]), float(low[1]), float(low[2])), (float(high[0]), float(high[1]), float(high[2]))


def capped(mesh: Mesh) -> Mesh:
    """The mesh with a fan of triangles over each hole, which also cancels out faces that are flipped."""
    _, first_at_place, places = np.unique(_place_hashes(mesh.positions), return_index=True, return_inverse=True)
    vertex_count = len(mesh.positions)
    starts, ends = _open_edges(first_at_place[places][mesh.corner_vertices[mesh.triangles]], vertex_count)
    if not len(starts):
        return mesh
    _, holes = np.unique(_components(starts, ends, vertex_count)[starts], return_inverse=True)
    centres = np.stack([np.bincount(holes, axis) for axis in mesh.positions[starts].T], axis=1)
    centres = centres / np.bincount(holes)[:, None]
    fans = np.stack([ends, starts, vertex_count + holes], axis=1).ravel()

    def padded(attribute: Attribute) -> Attribute:
        extra = len(fans) if attribute.per_corner else len(centres)
        return replace(attribute, values=np.pad(attribute.values, ((0, extra), (0, 0))))

    new_triangles = len(mesh.corner_vertices) + np.arange(len(fans)).reshape(-1, 3)
    return Mesh(
        np.concatenate([mesh.positions, centres]).astype(np.float32),
        np.concatenate([mesh.corner_vertices, fans]).astype(np.int32),
        np.concatenate([mesh.triangles, new_triangles]).astype(np.int32),
        attributes={name: padded(attribute) for name, attribute in mesh.attributes.items()},
    )


def _place_hashes(positions: Floats) -> Ints:
    """Equal for vertices in one place: importers split vertices along seams and sharp edges."""
    low = positions.min(axis=0)
    extent = np.maximum(np.ptp(positions, axis=0), 1e-30).astype(np.float64)
    # The odd offset keeps round coordinates away from the edges of the cells.
    cells = ((positions - low) / extent * 2**19 + 0.371).astype(np.uint64)
    return _scrambled((cells * _ODD_NUMBERS).sum(axis=1, dtype=np.uint64))


def _scrambled(values: Ints) -> Ints:
    for odd in _ODD_NUMBERS[:2]:
        values = (values ^ (values >> np.uint64(31))) * odd
    return values


def _open_edges(triangles: Ints, vertex_count: int) -> tuple[Ints, Ints]:
    """The edges that no edge in the other direction makes up for."""
    starts, ends = triangles.ravel().astype(np.int64), triangles[:, [1, 2, 0]].ravel().astype(np.int64)
    edges, which = np.unique(np.minimum(starts, ends) * vertex_count + np.maximum(starts, ends), return_inverse=True)
    surplus = np.bincount(which, np.sign(ends - starts)).astype(np.int64)
    low, high = np.divmod(np.repeat(edges, np.abs(surplus)), vertex_count)
    rising = np.repeat(surplus > 0, np.abs(surplus))
    return np.where(rising, low, high), np.where(rising, high, low)


def _components(starts: Ints, ends: Ints, vertex_count: int) -> Ints:
    """For each vertex, the lowest vertex that the edges join it to."""
    roots = np.arange(vertex_count)
    while (roots[starts] != roots[ends]).any():
        a, b = roots[starts], roots[ends]
        np.minimum.at(roots, np.maximum(a, b), np.minimum(a, b))
        while (roots != roots[roots]).any():
            roots = roots[roots]
    return roots
