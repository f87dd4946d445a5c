"""A mesh on the device. Its instances share these buffers."""

from functools import cached_property

import numpy as np

from ...scene.arrays import Floats
from ...scene.geometry import Attribute, Mesh
from ..device import Buffer, Device, Shader, VertexArray
from . import boxes
from .shells import outer_side
from .simplify import with_same_area, with_same_volume

_FINEST = 1e-5  # of its size: the smallest cell that simplify.py can number
_CONVEXITY_TESTS = 2_000_000  # vertices times faces; a larger mesh is taken to be concave


class DeviceMesh:
    def __init__(self, device: Device, mesh: Mesh) -> None:
        self._device = device
        self.mesh = mesh
        columns = np.ascontiguousarray(mesh.positions.T)
        self.box = np.array([columns.min(axis=1), columns.max(axis=1)], float) if columns.size else np.zeros((2, 3))
        self._triangles = mesh.triangles
        counts = np.array([len(mesh.triangles)])
        if mesh.slots is not None:
            self._triangles = mesh.triangles[np.argsort(mesh.slots, kind="stable")]
            counts = np.bincount(mesh.slots)
        ends = np.cumsum(counts)
        self.triangles = range(len(mesh.triangles))
        self.parts = {int(slot): range(ends[slot] - counts[slot], ends[slot]) for slot in np.flatnonzero(counts)}
        self._buffers: dict[tuple[str, bool], Buffer] = {}
        self._arrays: dict[tuple[Shader, tuple[str, ...]], VertexArray] = {}
        self._simpler: dict[int, DeviceMesh | None] = {}
        self._coarser: dict[float, DeviceMesh | None] = {}

    def vertices(self, shader: Shader, attributes: tuple[str, ...] = ()) -> VertexArray:
        """The shader's inputs are `position`, `smooth_normal`, and `attribute0`... for the names in `attributes`."""
        if (shader, attributes) not in self._arrays:
            self._arrays[shader, attributes] = self._vertex_array(shader, attributes)
        return self._arrays[shader, attributes]

    def simplified(self, cells: int) -> "DeviceMesh":
        """A closed mesh that is right to one in so many parts of its size, and holds the same volume."""
        if cells * cells >= len(self.triangles):  # it would have more triangles than that
            return self
        if cells not in self._simpler:
            mesh = with_same_volume(self.mesh, cells)
            self._simpler[cells] = DeviceMesh(self._device, mesh) if mesh else None
        return self._simpler[cells] or self.simplified(2 * cells)

    def coarser(self, cell: float) -> "DeviceMesh":
        """An opaque caster whose vertices have moved by no more than that."""
        if not (cell := min(cell, np.ptp(self.box, axis=0).max())) > 2 * self._usual_edge:
            return self
        cell = 2 ** np.floor(np.log2(cell))
        if cell not in self._coarser:
            mesh = with_same_area(self.mesh, cell)
            self._coarser[cell] = DeviceMesh(self._device, mesh) if mesh else None
        return self._coarser[cell] or self.coarser(cell / 2)

    @cached_property
    def _usual_edge(self) -> float:
        ends = self.mesh.positions[self.mesh.corner_vertices[self.mesh.triangles[:, :2]]]
        return max(
            float(np.median(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))), _FINEST * np.ptp(self.box, axis=0).max()
        )

    @cached_property
    def corners(self) -> Floats:
        """(triangles, 3, 3)"""
        return self.mesh.positions[self.mesh.corner_vertices[self._triangles]].astype(float)

    @cached_property
    def mean_shadow(self) -> float:
        """A quarter of a convex body's area (Cauchy), half of a sheet's, and no more than its bounds hide."""
        facings = np.cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0]) / 2
        area, size = (
            np.linalg.norm(facings, axis=1).sum() + np.linalg.norm(facings.sum(axis=0)),
            np.ptp(self.box, axis=0),
        )
        return float(min(area / 4, size @ np.roll(size, 1) / 2))

    @cached_property
    def orientation(self) -> float:
        """-1 where a closed mesh's normals point inward."""
        return -1.0 if np.linalg.det(self.corners - self.box.mean(axis=0)).sum() < 0 else 1.0

    @cached_property
    def outer_side(self) -> int:
        return outer_side(self.mesh)

    @cached_property
    def is_convex(self) -> bool:
        if len(self.mesh.positions) * len(self.corners) > _CONVEXITY_TESTS:
            return False
        first, second, third = self.corners.swapaxes(0, 1)
        normals = np.cross(second - first, third - first) * self.orientation
        heights = normals @ self.mesh.positions.T - (normals * first).sum(axis=1, keepdims=True)
        slack = 1e-4 * np.ptp(self.box, axis=0).max() * np.linalg.norm(normals, axis=1, keepdims=True)
        return bool((heights <= slack).all())

    @cached_property
    def to_unit(self) -> Floats:
        """Takes the bounds onto -1..1, and a flat side to 0."""
        return np.linalg.inv(boxes.from_unit(boxes.grown(self.box, self.box[0] == self.box[1])))

    def _vertex_array(self, shader: Shader, attributes: tuple[str, ...]) -> VertexArray:
        offered = {
            "position": ("", Attribute(self.mesh.positions, False)),
            "smooth_normal": (" normals", self.mesh.normals),
            **{f"attribute{slot}": (name, self.mesh.attributes.get(name)) for slot, name in enumerate(attributes)},
        }
        wanted = {
            field: (name, values)
            for field, (name, values) in offered.items()
            if values and shader.compiled.get(field, None) is not None
        }
        per_corner = any(values.per_corner for _, values in wanted.values())
        content = []
        for field, (name, attribute) in wanted.items():
            width = attribute.values.size // len(attribute.values)
            if (name, per_corner) not in self._buffers:
                values = attribute.values.reshape(-1, width)
                if per_corner and not attribute.per_corner:
                    values = values[self.mesh.corner_vertices]
                values = values.repeat(3, axis=1) if width == 1 else values
                self._buffers[name, per_corner] = self._device.buffer(np.ascontiguousarray(values, np.float32))
            content.append((self._buffers[name, per_corner], f"{3 if width == 1 else width}f", field))
        if (" indices", per_corner) not in self._buffers:
            indices = self._triangles if per_corner else self.mesh.corner_vertices[self._triangles]
            self._buffers[" indices", per_corner] = self._device.buffer(np.ascontiguousarray(indices, np.uint32))
        return self._device.context.vertex_array(shader.compiled, content, self._buffers[" indices", per_corner])
