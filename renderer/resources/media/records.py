"""The record of every instance of every volume."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.fog import Profile, Shape, Volume
from ...device import Record, Rows
from .. import boxes
from ..frame import FrameContext

VOLUME = Record(
    "volume",
    to_unit="mat3x4",  # from the world to -1..1 across its bounds
    to_world="mat3x4",
    to_profile="mat3x4",
    position="vec3",
    half_size="vec3",
    sigma_t="vec3",
    sigma_s="vec3",
    emission="vec3",
    anisotropy="float",
    edge_fade="float",
    falloff="float",
    base_height="float",  # where the falloff starts
    noise_offset="vec3",
    noise_scale="float",
    noise_octaves="float",
    noise_contrast="float",
    noise_evolution="float",
    color="vec4",
    random="float",
    pass_index="float",
    sample_spacing="float",  # in fog that varies
)
_SAMPLES_PER_SLICE = 1.6  # across a volume that has all the slices to itself
_FLAT_ASPECT, _MOST_FLATNESS = 6, 6  # a volume is flat if it is this many times as long as it is thick
_ENDLESS_SAMPLES = 4  # per unit of the region's scale
_NOISE_SEED_RANGE = 512  # in features: far apart, yet precise in floats


def local_bounds(frame: FrameContext, volume: Volume) -> Floats:
    box = frame.mesh(volume.mesh).box if volume.mesh else np.array((volume.advection or volume).bounds)
    # A flat mesh holds no fog, but its bounds must still be invertible.
    return boxes.grown(box, (box[0] == box[1]) * 1e-6)


def flatness(records: Rows) -> Floats:
    """How many times too long each is for its thickness. A deck of cloud has details to suit the latter."""
    sizes = records["half_size"]
    return np.asarray(np.clip(sizes.max(axis=1) / (_FLAT_ASPECT * sizes.min(axis=1) + 1e-30), 1, _MOST_FLATNESS))


def place_instances(
    frame: FrameContext, volumes: list[Volume], owners: Ints, scale: float
) -> tuple[Floats, Floats, Rows]:
    """The matrices from object space, those from -1..1 across the bounds, and the records."""
    if not volumes:
        return np.zeros((0, 4, 4)), np.zeros((0, 4, 4)), VOLUME.rows(0)
    matrices = np.concatenate([volume.instances.matrices for volume in volumes]).astype(float)
    matrices[:, :3, 3] -= frame.origin
    from_unit = matrices @ boxes.from_unit(np.array([local_bounds(frame, volume) for volume in volumes])[owners])
    endless = np.array([volume.shape is Shape.WORLD for volume in volumes])[owners]
    rows = VOLUME.rows(
        len(volumes),
        sigma_t=[volume.medium.extinction for volume in volumes],
        sigma_s=[volume.medium.scattering for volume in volumes],
        emission=[volume.medium.emission for volume in volumes],
        anisotropy=[volume.medium.anisotropy for volume in volumes],
        edge_fade=[volume.edge_fade for volume in volumes],
        falloff=[volume.height_falloff for volume in volumes],
    )[owners]
    rows["to_unit"], rows["to_world"] = np.linalg.inv(from_unit)[:, :3], matrices[:, :3]
    rows["position"], rows["half_size"] = matrices[:, :3, 3], np.linalg.norm(from_unit[:, :3, :3], axis=1)
    rows["base_height"] = np.where(endless, matrices[:, 2, 3], from_unit[:, 2, 3])
    rows["color"] = np.concatenate([volume.instances.colors for volume in volumes])
    rows["random"], rows["pass_index"] = np.concatenate([volume.instances.ids[:, :2] for volume in volumes]).T
    across = 2 * rows["half_size"].max(axis=1) / (_SAMPLES_PER_SLICE * frame.quality.slices)
    across /= np.maximum(flatness(rows) - 1, 1)  # from where it is a deck
    rows["sample_spacing"] = np.where(endless, scale / _ENDLESS_SAMPLES, across)
    starts, time = np.searchsorted(owners, np.arange(len(volumes) + 1)), frame.scene.time
    for index, volume in enumerate(volumes):
        own = slice(starts[index], starts[index + 1])
        if noise := volume.noise:
            seeded = np.random.default_rng(noise.seed % 2**32).random(3) * _NOISE_SEED_RANGE
            rows["noise_offset"][own] = (frame.origin - np.multiply(noise.wind, time)) * noise.scale + seeded
            rows["noise_scale"][own], rows["noise_octaves"][own] = noise.scale, noise.detail + 1
            rows["noise_contrast"][own], rows["noise_evolution"][own] = noise.contrast, noise.evolution * time
        if volume.profile is not Profile.CONSTANT:
            rows["to_profile"][own] = _to_profile(volume, matrices[own], frame.origin)
        if volume.height_falloff and volume.shape is not Shape.WORLD:
            rows["base_height"][own] = _lowest(frame, volume, matrices[own], from_unit[own])
    return matrices, from_unit, rows


def _to_profile(volume: Volume, matrices: Floats, origin: Floats) -> Floats:
    if volume.anchor is not None:
        matrices = np.array([volume.anchor], float)
        matrices[:, :3, 3] -= origin
    rows = np.linalg.inv(matrices)[:, :3]
    if volume.profile is Profile.HALFSPACE:
        rows /= np.linalg.norm(rows[:, 2, :3], axis=1)[:, None, None]  # so that z is in Blender units
    return rows


def _lowest(frame: FrameContext, volume: Volume, matrices: Floats, from_unit: Floats) -> Floats:
    if volume.mesh:
        positions = frame.scene.meshes[volume.mesh].positions
        return np.array([(positions @ row[:3]).min() + row[3] for row in matrices[:, 2]])
    x, y, z, centre = from_unit[:, 2].T
    reach = {
        Shape.BOX: abs(x) + abs(y) + abs(z),
        Shape.ELLIPSOID: np.sqrt(x * x + y * y + z * z),
        Shape.CYLINDER: np.hypot(x, y) + abs(z),
        Shape.CONE: np.maximum(np.hypot(x, y) + z, -z),
    }
    return centre - reach[volume.shape]
