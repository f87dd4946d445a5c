"""Finds the meshes whose back faces can never be seen from outside."""

import numpy as np

from ...scene.arrays import Floats, Ints
from ...scene.geometry import Mesh

_MOST_TRIANGLES = 200_000  # for more, the test would take longer than a graphics card saves


def outer_side(mesh: Mesh) -> int:
    """1 if every ray from outside first meets the front of a face, -1 if the back, and 0 if that is not sure.

    It is sure for closed shells that are each star-shaped: all their faces turn the same side to their centre.
    """
    if len(mesh.triangles) > _MOST_TRIANGLES:
        return 0
    faces = mesh.corner_vertices[mesh.triangles].astype(np.int64)
    starts, ends, count = faces.ravel(), np.roll(faces, 1, axis=1).ravel(), len(mesh.positions)
    if not np.array_equal(np.sort(starts * count + ends), np.sort(ends * count + starts)):
        return 0
    points = mesh.positions.astype(float)
    if side := _side_from(points - points.mean(axis=0), faces):
        return side
    shells = _shells(starts, ends, count)
    centres = np.stack([np.bincount(shells, axis)[shells] for axis in points.T], axis=1)
    return _side_from(points - centres / np.bincount(shells)[shells, None], faces)


def _side_from(offsets: Floats, faces: Ints) -> int:
    volumes = np.linalg.det(offsets[faces])
    return int((volumes >= 0).all()) - int((volumes <= 0).all())


def _shells(starts: Ints, ends: Ints, count: int) -> Ints:
    """For each vertex, the lowest that edges join it to (Shiloach and Vishkin 1982)."""
    roots = np.arange(count, dtype=np.int64)
    while (apart := roots[starts] > roots[ends]).any():
        roots[roots[starts[apart]]] = roots[ends[apart]]
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
    return roots
