"""Meshes with fewer triangles."""

import numpy as np

from ...scene.arrays import Floats, Ints
from ...scene.geometry import Mesh

_MOST_VOLUME_ERROR = 0.01
_MOST_AREA_ERROR = 0.2
_INFLATIONS = 3


def merged(points: Floats, faces: Ints, cell: Floats | float) -> tuple[Floats, Ints]:
    """Merges the vertices within each cell of a grid (Rossignac and Borrel 1993). A closed mesh stays closed."""
    cells = np.floor((points - points.min(axis=0)) / cell).astype(np.int64) @ (1, 1 << 20, 1 << 40)
    _, cluster, counts = np.unique(cells, False, True, True)
    centres = np.stack([np.bincount(cluster, axis) for axis in points.T], axis=1) / counts[:, None]
    faces = cluster[faces]
    return centres, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def with_same_volume(mesh: Mesh, cells: int) -> Mesh | None:
    """On a grid of so many cells each way, inflated to hold as much fog. None if it is too thin for that grid."""
    points, faces = mesh.positions.astype(float), mesh.corner_vertices[mesh.triangles]
    centre, cell = points.mean(axis=0), np.maximum(np.ptp(points, axis=0), 1e-20) * 1.001 / cells
    points = (points - centre) / cell
    wanted = _volume(points, faces)
    points, faces = merged(points, faces, 1)
    if not len(faces) or not wanted or _volume(points, faces) / wanted < 0.5:
        return None
    for _ in range(_INFLATIONS):  # Newton's steps along the gradient of the volume
        first, second, third = points[faces].swapaxes(0, 1)
        areas = np.cross(second - first, third - first).repeat(3, axis=0) / 6
        gradient = np.stack([np.bincount(faces.ravel(), axis, len(points)) for axis in areas.T], axis=1)
        points += gradient * (wanted - _volume(points, faces)) / (gradient**2).sum()
    if abs(_volume(points, faces) / wanted - 1) > _MOST_VOLUME_ERROR:
        return None
    return _mesh(points * cell + centre, faces)


def with_same_area(mesh: Mesh, cell: float) -> Mesh | None:
    """On a grid of that cell, for casting shadows. None if it would lose parts, such as twigs, or gain any."""
    points, faces = mesh.positions.astype(float), mesh.corner_vertices[mesh.triangles]
    fewer = merged(points, faces, cell)
    return _mesh(*fewer) if abs(_area(*fewer) - (area := _area(points, faces))) < _MOST_AREA_ERROR * area else None


def _mesh(points: Floats, faces: Ints) -> Mesh:
    triangles = np.arange(faces.size, dtype=np.int32).reshape(-1, 3)
    return Mesh(points.astype(np.float32), faces.ravel().astype(np.int32), triangles)


def _area(points: Floats, faces: Ints) -> float:
    first, second, third = points[faces.T]
    return float(np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2)


def _volume(points: Floats, faces: Ints) -> float:
    return float(np.linalg.det(points[faces]).sum() / 6)
