"""A tagged volume, a height layer or the global fog, in the one form that the conversion works from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import bpy
import numpy as np
from bpy.types import Object, PropertyGroup, Scene

from ..scene.arrays import Floats
from ..scene.fog import Shape
from ..sync.grids import smoke_domain
from ..sync.settings import FULL_SUN_SCATTER
from .animation import Animation, Setting, curves

UNIT_BOX = np.array([[-1.0] * 3, [1.0] * 3])


@dataclass(eq=False)
class Fog:
    name: str
    label: str  # for messages
    shape: Shape
    density: Setting
    albedo: Setting
    anisotropy: Setting
    noise: PropertyGroup
    anisotropy_factor: float = 1.0
    absorption: Setting | None = None
    enabled: Setting | None = None
    falloff: Setting | None = None
    base_height: Setting | None = None  # of a height layer
    # The rest is for tagged volumes.
    tagged: Object | None = None
    placed_by: Object | None = None  # whose space the shape fills
    bounds: Floats = field(default_factory=UNIT_BOX.copy)  # in that space
    has_voxels: bool = False

    def tag(self, name: str) -> Setting:
        assert self.tagged
        return Setting(self.tagged.fogbank, name, self.density.animation)

    def uses(self, name: str) -> bool:
        return self.tagged is not None and self.tag(name).is_used

    @property
    def has_noise(self) -> bool:
        return Setting(self.noise, "enabled", self.density.animation).is_used

    @property
    def needs_distances(self) -> bool:
        """A shader cannot measure the way to a mesh, so it reads that from a grid."""
        return self.shape is Shape.MESH and not self.has_voxels and self.uses("edge_fade")

    @property
    def needs_floor(self) -> bool:
        """Nor can it find a mesh's lowest point."""
        return self.shape is Shape.MESH and not self.has_voxels and self.uses("height_falloff")

    @property
    def fills_own_space(self) -> bool:
        return self.shape is not Shape.WORLD and self.placed_by == self.tagged

    @property
    def is_smoke(self) -> bool:
        return bool(self.tagged and smoke_domain(self.tagged))

    @property
    def anchor(self) -> Object | None:
        anchor = self.tagged.fogbank.anchor if self.tagged else None
        return anchor if anchor and anchor.users_collection else None


def corners(box: Floats) -> Floats:
    return np.array(list(product(*box.T)))


def in_world(points: Floats, obj: Object) -> Floats:
    matrix = np.array(obj.matrix_world)
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def may_move(obj: Object | None) -> bool:
    if obj is None:
        return False
    is_animated = any(not curve.data_path.startswith(("fogbank.", '["fog_')) for curve in curves(obj))
    return bool(is_animated or obj.constraints or obj.rigid_body or obj.parent_bone or may_move(obj.parent))


def of_object(obj: Object, has_voxels: bool, animation: Animation) -> Fog:
    stored = obj.fogbank
    density, albedo, anisotropy, enabled, falloff = (
        Setting(stored, name, animation) for name in ("density", "albedo", "anisotropy", "enabled", "height_falloff")
    )
    fog = Fog(obj.name, f'Fog volume "{obj.name}"', Shape[stored.shape], density, albedo, anisotropy, stored.noise)
    fog.enabled, fog.falloff, fog.tagged, fog.placed_by = enabled, falloff, obj, obj
    fog.absorption = None if stored.shader else Setting(stored, "absorption", animation)
    if fog.shape is Shape.WORLD and stored.profile == "SPHERICAL" and not fog.tag("profile").path:
        fog.shape, fog.placed_by = Shape.ELLIPSOID, fog.anchor or obj
    elif fog.shape is Shape.MESH:
        fog.has_voxels = has_voxels
        fog.bounds = np.array(obj.bound_box)[[0, 6]]
        if _is_box(obj, fog.bounds):
            fog.shape = Shape.BOX
    return fog


def _is_box(obj: Object, bounds: Floats) -> bool:
    """The commonest mesh, whose edge fade and floor can be exact."""
    mesh = obj.data
    if not isinstance(mesh, bpy.types.Mesh) or obj.modifiers or mesh.shape_keys:
        return False
    if len(mesh.vertices) != 8 or len(mesh.loop_triangles) != 12 or not np.ptp(bounds, axis=0).all():
        return False
    points = np.empty(24, np.float32)
    mesh.vertices.foreach_get("co", points)
    return bool(np.isclose(points.reshape(8, 1, 3), corners(bounds)).all(axis=2).any(axis=0).all())


def of_scene(scene: Scene, animation: Animation) -> Iterator[Fog]:
    stored = scene.fogbank
    density, absorption = (Setting(stored, f"global_{name}", animation) for name in ("density", "absorption"))
    if density.is_used or absorption.is_used:
        albedo, anisotropy = (Setting(stored, f"global_{name}", animation) for name in ("albedo", "anisotropy"))
        fog = Fog("Global Fog", "The global fog", Shape.WORLD, density, albedo, anisotropy, stored.global_noise)
        fog.absorption = absorption
        yield fog
    for index, layer in enumerate(stored.height_layers):
        enabled, density = Setting(layer, "enabled", animation), Setting(layer, "density", animation)
        if enabled.is_used and density.is_used:
            name = layer.name or f"Height Layer {index + 1}"
            color, glow, falloff, base = (
                Setting(layer, each, animation) for each in ("color", "sun_scatter", "falloff", "base_height")
            )
            fog = Fog(name, f'Height layer "{name}"', Shape.WORLD, density, color, glow, layer.noise, FULL_SUN_SCATTER)
            fog.enabled, fog.falloff, fog.base_height = enabled, falloff, base
            yield fog
