"""Meshes and their instances."""

from dataclasses import dataclass, field
from enum import IntFlag

import numpy as np

from .arrays import Floats, Ints
from .links import Link


class Rays(IntFlag):
    """By what a ray has last met, as in Cycles' Ray Visibility. The numbers are those of geometry.glsl."""

    DIFFUSE = 1
    GLOSSY = 2
    TRANSMISSION = 4
    VOLUME_SCATTER = 8


ALL_RAYS = Rays(15)


@dataclass(frozen=True, eq=False)
class Attribute:
    """One to four floats per vertex, or per face corner."""

    values: Floats
    per_corner: bool


@dataclass(frozen=True, eq=False)
class Mesh:
    """Blender's own layout, so that reading a mesh is a few copies."""

    positions: Floats  # (vertices, 3)
    corner_vertices: Ints  # (corners,)
    triangles: Ints  # (triangles, 3), indices of corners
    slots: Ints | None = None  # (triangles,) material slot; None where all use the first
    normals: Attribute | None = None  # None for flat shading
    # By the names in `Program.attributes`; a missing one reads as zero.
    attributes: dict[str, Attribute] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Instances:
    """The instances of one thing, a row each."""

    matrices: Floats  # (instances, 4, 4) object to world, row-major, finite
    colors: Floats  # (instances, 4) Object Info's colour and alpha
    ids: Floats  # (instances, 4) Object Info's random number and index; Cryptomatte's object and asset, or 0

    @classmethod
    def at(cls, *matrices: Floats) -> "Instances":
        count = len(matrices)
        return cls(np.array(matrices), np.ones((count, 4), np.float32), np.zeros((count, 4), np.float32))

    def __len__(self) -> int:
        return len(self.matrices)


@dataclass(frozen=True, eq=False)
class Model:
    """Instances of one mesh that wear the same materials."""

    mesh: str  # key in Scene.meshes
    # Keys in Scene.materials by slot, at least one. None where a slot has no surface.
    materials: tuple[str | None, ...]
    instances: Instances
    visible: bool = True  # to the camera
    seen_by: Rays = ALL_RAYS
    casts_shadow: bool = True
    holdout: bool = False
    shadow_catcher: bool = False
    caster: str = ""  # the name of its object, if that is a caustics caster
    receive: float = 1.0  # the share of the fog before it that shows
    light_group: str = ""  # of its emission
    receivers: Link | None = None  # of that, as for a lamp
    blockers: Link | None = None
    material_indices: tuple[int, ...] = ()  # the materials' Pass Index, by slot
    link_exceptions: frozenset[Link] = frozenset()  # the links whose default does not hold for it
