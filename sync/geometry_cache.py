"""Reads each mesh and voxel grid once, however many objects share it, and not again while it stays as it is."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import bpy
from bpy.types import ID, Object, ParticleSystemModifier

from . import strands
from .geometry import Geometry
from .grids import Grid, read_grids
from .instances import Prototype
from .meshes import read_mesh
from .particles import read_hair

T = TypeVar("T")


class GeometryCache:
    """For one read of a scene."""

    def __init__(self) -> None:
        self._by_address: dict[Hashable, object] = {}
        # What the object being read had last time, if its geometry has not changed since.
        self.still_valid: dict[Hashable, object] = {}

    def geometry(self, prototype: Prototype, obj: Object, names: tuple[str, ...], shaded: bool) -> Geometry | None:
        data = obj.data

        def read() -> Geometry | None:
            if isinstance(data, bpy.types.Mesh) and data.is_editmode:  # its arrays are not filled in
                mesh = read_mesh(cast(bpy.types.Mesh, obj.to_mesh()), names, shaded=shaded)
                obj.to_mesh_clear()
            elif isinstance(data, bpy.types.Mesh):
                mesh = read_mesh(data, names, shaded=shaded)
            else:
                mesh = strands.read_strands(data) if isinstance(data, bpy.types.Curves) else strands.unit_ball()
            return Geometry.of(mesh) if mesh else None

        return self._get(prototype, data, (names, shaded), read)

    def hair(
        self, prototype: Prototype, obj: Object, system: ParticleSystemModifier, is_final: bool, names: tuple[str, ...]
    ) -> Geometry | None:
        def read() -> Geometry | None:
            mesh = read_hair(obj, system, is_final, names)
            return Geometry.of(mesh) if mesh else None

        return self._get(prototype, obj.data, (obj.name_full, system.name, names), read)

    def grids(self, prototype: Prototype, obj: Object, names: frozenset[str]) -> dict[str, Grid]:
        path = obj.data.grids.frame_filepath if isinstance(obj.data, bpy.types.Volume) else ""
        return self._get(prototype, obj.data, (names, path), lambda: read_grids(obj, set(names)))

    def _get(self, prototype: Prototype, data: ID | None, request: Hashable, read: Callable[[], T]) -> T:
        address = hash(data), request
        if request in self.still_valid:
            shape = self.still_valid[request]
        elif address in self._by_address:
            shape = self._by_address[address]
        else:
            shape = self._by_address[address] = read()
        prototype.geometry[request] = shape
        return cast(T, shape)
