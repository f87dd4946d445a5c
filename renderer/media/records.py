"""The rows that media/record.glsl reads, for every copy of every volume."""

from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats, Ints, Vec3
from ...scene.fog import Noise, Profile, Shape, Volume
from .. import boxes

if TYPE_CHECKING:
    from ..stage import Stage

EXTINCTION, SIZE = 3, 6  # rows
_NO_NOISE = Noise()


def local_bounds(stage: "Stage", volume: Volume) -> Floats:
    box = stage.assets.mesh(volume.mesh).box if volume.mesh else np.array(volume.bounds)
    # A flat mesh holds no fog, but its bounds must still be invertible.
    return boxes.grown(box, (box[0] == box[1]) * 1e-6)


def placed_copies(stage: "Stage", volumes: list[Volume], owners: Ints) -> tuple[Floats, Floats, Floats]:
    """The matrices from object space, those from -1..1 across the bounds, and the rows."""
    if not volumes:
        return np.zeros((0, 4, 4)), np.zeros((0, 4, 4)), np.zeros((0, 17, 4))
    matrices = np.concatenate([volume.instances.matrices for volume in volumes]).astype(float)
    matrices[:, :3, 3] -= stage.origin
    bounds = np.array([local_bounds(stage, volume) for volume in volumes])[owners]
    from_unit = matrices @ boxes.from_unit(bounds)
    half_sizes = np.linalg.norm(from_unit[:, :3, :3], axis=1)
    endless = np.array([volume.shape is Shape.WORLD for volume in volumes])[owners]

    rows = np.zeros((len(owners), 17, 4))
    rows[:, 0:3] = np.linalg.inv(from_unit)[:, :3]
    rows[:, [3, 4, 5, 10, 11]] = np.array([_settings(stage, volume) for volume in volumes]).reshape(-1, 5, 4)[owners]
    rows[:, SIZE, :3] = half_sizes
    rows[:, SIZE, 3] = np.where(endless, matrices[:, 2, 3], from_unit[:, 2, 3])
    rows[:, 12:15] = matrices[:, :3]
    rows[:, 15] = np.concatenate([volume.instances.colors for volume in volumes])
    rows[:, 16, :2] = np.concatenate([volume.instances.ids for volume in volumes])
    rows[:, 16, 2] = np.where(endless, stage.scale / 4, 1.25 * half_sizes.max(axis=1) / stage.quality.slices)
    starts = np.searchsorted(owners, np.arange(len(volumes) + 1))
    for index, volume in enumerate(volumes):
        own = slice(starts[index], starts[index + 1])
        if volume.profile is not Profile.CONSTANT:
            rows[own, 7:10] = _to_profile(volume, matrices[own], stage.origin)
        if volume.height_falloff and volume.shape is not Shape.WORLD:
            rows[own, SIZE, 3] = _lowest(stage, volume, matrices[own], from_unit[own])
    return matrices, from_unit, rows


def _settings(stage: "Stage", volume: Volume) -> tuple[float, ...]:
    medium, noise = volume.medium, volume.noise or _NO_NOISE
    offset: Floats | Vec3 = (0.0, 0.0, 0.0)
    if volume.noise:
        seeded = np.random.default_rng(noise.seed % 2**32).random(3) * 512
        offset = (stage.origin - np.multiply(noise.wind, stage.scene.time)) * noise.scale + seeded
    return (
        *(*medium.extinction, medium.anisotropy),
        *(*medium.scattering, volume.edge_fade),
        *(*medium.emission, volume.height_falloff),
        *(*offset, noise.scale),
        *(noise.detail + 1, noise.contrast, noise.evolution * stage.scene.time, 0.0),
    )


def _to_profile(volume: Volume, matrices: Floats, origin: Floats) -> Floats:
    if volume.anchor is not None:
        matrices = np.array([volume.anchor], float)
        matrices[:, :3, 3] -= origin
    rows = np.linalg.inv(matrices)[:, :3]
    if volume.profile is Profile.HALFSPACE:
        rows /= np.linalg.norm(rows[:, 2, :3], axis=1)[:, None, None]  # so that z is in Blender units
    return rows


def _lowest(stage: "Stage", volume: Volume, matrices: Floats, from_unit: Floats) -> Floats:
    if volume.mesh:
        positions = stage.scene.meshes[volume.mesh].positions
        return np.array([(positions @ row[:3]).min() + row[3] for row in matrices[:, 2]])
    x, y, z, centre = from_unit[:, 2].T
    reach = {
        Shape.BOX: abs(x) + abs(y) + abs(z),
        Shape.ELLIPSOID: np.sqrt(x * x + y * y + z * z),
        Shape.CYLINDER: np.hypot(x, y) + abs(z),
        Shape.CONE: np.maximum(np.hypot(x, y) + z, -z),
    }
    return centre - reach[volume.shape]
