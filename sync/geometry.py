"""A mesh with its content key, and what is worked out from it once."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from ..scene.arrays import Vec3
from ..scene.geometry import Attribute, Mesh
from . import topology
from .checked import HUGE
from .glow_shapes import Shapes

# A mesh that fills less of its bounds is flat. Caps over holes leave more rounding error.
_LEAST_FILL, _LEAST_CAPPED_FILL = 1e-12, 1e-6


def content_key(*parts: np.ndarray | str | None) -> str:
    digest = hashlib.sha1(usedforsecurity=False)  # the fastest in hashlib
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(np.ascontiguousarray(part).data)
    digest.update(repr([part.shape if isinstance(part, np.ndarray) else part for part in parts]).encode())
    return digest.hexdigest()


@dataclass(frozen=True)
class Interior:
    """The space inside a mesh."""

    geometry: "Geometry | None"  # closed, with its faces pointing out; None if there is no space inside
    box: tuple[Vec3, Vec3] | None
    has_holes: bool


class Geometry:
    _known: "WeakValueDictionary[str, Geometry]" = WeakValueDictionary()

    @classmethod
    def of(cls, mesh: Mesh) -> "Geometry":
        """The one object for all meshes of this content."""
        key = _mesh_key(mesh)
        geometry = cls._known.get(key)
        if geometry is None:
            geometry = cls._known[key] = cls(mesh, key)
        return geometry

    def __init__(self, mesh: Mesh, key: str) -> None:
        self.mesh, self.was_mended = _mended(mesh)
        self.key = key
        self._interiors: dict[tuple[int, ...], Interior] = {}
        self._patches: dict[int, Shapes] = {}

    @cached_property
    def used_slots(self) -> list[int]:
        slots = self.mesh.slots
        return [0] if slots is None else np.flatnonzero(np.bincount(slots)).tolist()

    def interior(self, slots: tuple[int, ...] = ()) -> Interior:
        """Of the faces in these material slots, or of all."""
        if slots not in self._interiors:
            self._interiors[slots] = self._find_interior(self._in_slots(slots))
        return self._interiors[slots]

    def patches(self, slot: int) -> Shapes:
        """The lamps that would stand in for the faces of a slot, were they to glow."""
        if slot not in self._patches:
            self._patches[slot] = Shapes(self._in_slots((slot,)))
        return self._patches[slot]

    def _in_slots(self, slots: tuple[int, ...]) -> Mesh:
        if self.mesh.slots is None or not slots or list(slots) == self.used_slots:
            return self.mesh
        return topology.only_triangles(self.mesh, np.isin(self.mesh.slots, slots))

    def _find_interior(self, mesh: Mesh) -> Interior:
        has_holes = not topology.is_closed(mesh)
        if has_holes:
            mesh = topology.capped(mesh)
        corners = topology.corner_positions(mesh)
        volume = topology.signed_volume(corners)
        extent = np.ptp(corners.reshape(-1, 3), axis=0)
        if extent.min() <= 0 or abs(volume) <= (_LEAST_CAPPED_FILL if has_holes else _LEAST_FILL) * extent.prod():
            return Interior(None, None, has_holes)
        if volume < 0:
            mesh, corners = replace(mesh, triangles=mesh.triangles[:, ::-1].copy()), corners[:, ::-1]
        return Interior(self if mesh is self.mesh else Geometry.of(mesh), topology.box_bounds(corners), has_holes)


def _mended(mesh: Mesh) -> tuple[Mesh, bool]:
    """The mesh with finite numbers only, and whether that cost any faces."""

    def is_sane(values: np.ndarray) -> bool:
        return bool(values.min() >= -HUGE and values.max() <= HUGE)

    def finite(attribute: Attribute) -> Attribute:
        values = attribute.values
        return attribute if is_sane(values) else replace(attribute, values=np.nan_to_num(values).clip(-HUGE, HUGE))

    attributes = {name: finite(attribute) for name, attribute in mesh.attributes.items()}
    mesh = replace(mesh, normals=mesh.normals and finite(mesh.normals), attributes=attributes)
    if is_sane(mesh.positions):
        return mesh, False
    sound = (np.abs(mesh.positions) <= HUGE).all(axis=1)
    # Onto a sound vertex, so that the mesh's bounds stay true.
    refuge = mesh.positions[sound.argmax()] if sound.any() else np.zeros(3, np.float32)
    mesh = replace(mesh, positions=np.where(sound[:, None], mesh.positions, refuge))
    return topology.only_triangles(mesh, sound[mesh.corner_vertices[mesh.triangles]].all(axis=1)), True


def _mesh_key(mesh: Mesh) -> str:
    parts: list[np.ndarray | str | None] = [mesh.positions, mesh.corner_vertices, mesh.triangles, mesh.slots]
    for name, attribute in [("", mesh.normals), *mesh.attributes.items()]:
        if attribute:
            parts += [f"{name} {attribute.per_corner}", attribute.values]
    return content_key(*parts)
