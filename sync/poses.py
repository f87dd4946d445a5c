"""Where a frame's instances are at another time, and what shapes they have."""

from dataclasses import dataclass

import numpy as np

from ..scene.arrays import Floats, Ints
from ..scene.fog import Volume
from ..scene.view import View
from .instances import InstanceTable, Prototype


@dataclass(frozen=True, eq=False)
class Pose:
    matrices: Floats  # by the rows of the frame's table
    shapes: dict[Prototype, Prototype]  # by the frame's own, for those that may have another shape
    view: View


def pose_of(frame: InstanceTable, moved: InstanceTable, view: View) -> Pose:
    """What does not exist at that time stays as it is at the frame."""
    prototypes, owners = list(moved.rows), np.full(len(moved.randoms), -1, np.int64)
    for number, rows in enumerate(moved.rows.values()):
        owners[rows] = number
    _, own_rows, their_rows = np.intersect1d(_identities(frame), _identities(moved), True, return_indices=True)
    partners = np.full(len(frame.randoms), -1, np.int64)
    partners[own_rows] = np.where(owners[their_rows] >= 0, their_rows, -1)

    matrices, shapes = frame.instances.matrices.copy(), {}
    for prototype, rows in frame.rows.items():
        if not len(rows := rows[partners[rows] >= 0]):
            continue
        other = prototypes[owners[partners[rows[0]]]]
        if _point_count(prototype) == _point_count(other):  # or there is no telling which point is which
            matrices[rows] = moved.instances.matrices[partners[rows]]
            if other is not prototype:
                shapes[prototype] = other
    return Pose(matrices, shapes, view)


def _identities(table: InstanceTable) -> Ints:
    """The points of one cloud share a random number, so they go by their order too."""
    order = np.argsort(table.randoms, kind="stable")
    ordered, ranks = table.randoms[order], np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(ordered, ordered)
    return table.randoms + (ranks << 32)


def _point_count(prototype: Prototype) -> int:
    return 0 if prototype.points is None else len(prototype.points)


def mesh_pairs(own: Prototype, other: Prototype) -> dict[str, str]:
    """The key of each of a prototype's meshes at the other time, where only its vertices have moved."""
    if len(own.meshes) != len(other.meshes):
        return {}
    return {
        key: other_key
        for (key, mesh), (other_key, moved) in zip(own.meshes.items(), other.meshes.items(), strict=True)
        if key != other_key
        and mesh.positions.shape == moved.positions.shape
        and np.array_equal(mesh.corner_vertices, moved.corner_vertices)
    }


def paired_volumes(own: Prototype, other: Prototype) -> list[Volume]:
    """The prototype's volumes at the other time, or its own where they are not alike."""
    alike = [volume.shape for volume in own.volumes] == [volume.shape for volume in other.volumes]
    return other.volumes if alike else own.volumes
