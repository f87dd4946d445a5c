"""One pass over everything that the depsgraph draws: what each thing is, and where its instances stand."""

from array import array
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from bpy.types import Depsgraph, DepsgraphObjectInstance

from ..scene.arrays import Floats, Ints
from ..scene.cryptomatte import id_of
from ..scene.fog import Volume
from ..scene.geometry import Instances, Mesh, Model
from ..scene.materials import Image, Material, VoxelGrid
from . import transforms
from .checked import Warn
from .lamps import LampSource
from .mesh_lights import MeshLight
from .particles import particle_info

# For the parts of a Prototype, until the pass has found all their instances.
UNPLACED = Instances(np.zeros((0, 4, 4)), np.zeros((0, 4), np.float32), np.zeros((0, 4), np.float32))


@dataclass(eq=False)
class Prototype:
    """What an object, or all the instances that one instancer makes of it, adds to a scene."""

    name: str
    color: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    index: int = 0
    asset: str = ""  # its topmost parent, where Cryptomatte is on
    models: list[Model] = field(default_factory=list)
    volumes: list[Volume] = field(default_factory=list)
    mesh_lights: list[MeshLight] = field(default_factory=list)
    lamp: LampSource | None = None
    # (points, 4, 4) in the object's space, where its parts stand once per point instead of once.
    points: Floats | None = None
    is_instanced: bool = False
    reads_particles: bool = False  # its instances carry Particle Info in place of its colour
    objects: tuple[int, ...] = ()  # the uids of its instancer and of its own object
    collections: tuple[int, int] = (0, 0)  # those of the receivers and the blockers of its light, or 0
    warnings: list[str] = field(default_factory=list)
    # What its parts refer to by key.
    meshes: dict[str, Mesh] = field(default_factory=dict)
    materials: dict[str, Material] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)
    grids: dict[str, VoxelGrid] = field(default_factory=dict)
    # For the viewport's next read.
    geometry: dict[Hashable, object] = field(default_factory=dict)
    uses: frozenset[int] = frozenset()  # other data-blocks whose update makes it stale
    is_volatile: bool = False  # can change with no update
    amount: float | None = None  # the scene's, that its fog was read with


@dataclass(frozen=True, eq=False)
class InstanceTable:
    """Every instance of every Prototype, a row each."""

    instances: Instances
    rows: dict[Prototype, Ints]
    randoms: Ints  # Object Info's, unrounded. An instance keeps its own from frame to frame

    def of(self, rows: Ints) -> Instances:
        every = self.instances
        return Instances(every.matrices.take(rows, 0), every.colors.take(rows, 0), every.ids.take(rows, 0))


def find_instances(
    depsgraph: Depsgraph, describe: Callable[[DepsgraphObjectInstance], Prototype | None], warn: Warn
) -> InstanceTable:
    """Calls `describe` with the first instance of each kind, which is valid only during that call."""
    prototypes: list[Prototype | None] = []
    numbers: dict[tuple[int, int, int], int] = {}
    owners, randoms = array("q"), array("q")
    particles, frame = dict[int, tuple[float, ...]](), depsgraph.scene_eval.frame_current_final
    for instance in depsgraph.object_instances:
        if instance.is_instance:
            # A Blender struct hashes to its address.
            kind = hash(instance.parent), hash(instance.instance_object), hash(instance.object.data)
            number = numbers.setdefault(kind, len(prototypes))
            randoms.append(instance.random_id)
        else:
            number = len(prototypes)
            randoms.append(0)
        if number == len(prototypes):
            prototypes.append(describe(instance))
        if (prototype := prototypes[number]) and prototype.reads_particles:
            particles[len(owners)] = particle_info(instance, frame)
        owners.append(number)

    columns_first = np.empty(len(owners) * 16, np.float32)
    depsgraph.object_instances.foreach_get("matrix_world", columns_first)
    matrices = columns_first.reshape(-1, 4, 4).transpose(0, 2, 1).astype(np.float64, order="C")
    colors = np.array([each.color if each else (0,) * 4 for each in prototypes], np.float32).reshape(-1, 4)
    colors = np.nan_to_num(colors, posinf=1.0, neginf=0.0).clip(-1e6, 1e6)[np.array(owners, np.int64)]
    colors[list(particles)] = np.nan_to_num(np.reshape(list(particles.values()), (-1, 4)), posinf=0, neginf=0)
    return _tabulate(prototypes, np.array(owners, np.int64), matrices, colors, np.array(randoms, np.int64), warn)


def _tabulate(
    found: list[Prototype | None], owners: Ints, matrices: Floats, colors: Floats, randoms: Ints, warn: Warn
) -> InstanceTable:
    is_drawn = np.array([prototype is not None for prototype in found], bool)
    prototypes = [prototype for prototype in found if prototype is not None]
    kept = is_drawn[owners]
    owners, matrices, randoms = (np.cumsum(is_drawn) - 1)[owners[kept]], matrices[kept], randoms[kept]
    colors = colors[kept]
    by_name = _object_randoms([prototype.name for prototype in prototypes])
    is_instanced = np.array([prototype.is_instanced for prototype in prototypes], bool)
    randoms = np.where(is_instanced[owners], randoms % 2**32, by_name[owners])

    for number, prototype in enumerate(prototypes):
        if prototype.points is not None:
            mine = owners == number
            with np.errstate(invalid="ignore"):
                spread = (matrices[mine, None] @ prototype.points).reshape(-1, 4, 4)
            randoms = np.concatenate([randoms[~mine], np.repeat(randoms[mine], len(prototype.points))])
            colors = np.concatenate([colors[~mine], np.repeat(colors[mine], len(prototype.points), axis=0)])
            owners = np.concatenate([owners[~mine], np.full(len(spread), number)])
            matrices = np.concatenate([matrices[~mine], spread])

    usable = _repair(prototypes, owners, matrices, warn)
    indices = np.array([prototype.index for prototype in prototypes], np.float32)
    mattes = np.reshape([(id_of(it.name), id_of(it.asset)) if it.asset else (0, 0) for it in prototypes], (-1, 2))
    ids = np.column_stack([randoms / 0xFFFFFFFF, indices[owners], mattes[owners]]).astype(np.float32)
    instances = Instances(matrices, colors, ids)
    return InstanceTable(instances, dict(_rows_by_prototype(prototypes, owners, np.flatnonzero(usable))), randoms)


def _rows_by_prototype(prototypes: list[Prototype], owners: Ints, rows: Ints) -> Iterator[tuple[Prototype, Ints]]:
    rows = rows[np.argsort(owners[rows], kind="stable")]
    ends = np.cumsum(np.bincount(owners[rows], minlength=len(prototypes))).tolist()
    for prototype, start, end in zip(prototypes, [0, *ends], ends, strict=False):
        if end > start:
            yield prototype, rows[start:end]


def _repair(prototypes: list[Prototype], owners: Ints, matrices: Floats, warn: Warn) -> np.ndarray:
    """Which rows can be drawn. Mends the matrices of surfaces that are squashed flat."""
    sane = transforms.are_sane(matrices)
    for number in np.unique(owners[~sane]):
        warn(
            f'Object "{prototypes[number].name}" is left out, because its transform is not a number or too large. '
            "Check its location, rotation, scale and drivers."
        )
    matrices[~sane] = np.eye(4)
    usable = sane.copy()
    flat = np.flatnonzero(~transforms.are_invertible(matrices))
    for number in np.unique(owners[flat]):
        prototype, rows = prototypes[number], flat[owners[flat] == number]
        if prototype.lamp:  # which needs no volume
            continue
        matrices[rows], has_area = transforms.thickened(matrices[rows])
        usable[rows] = has_area & bool(prototype.models)
        # Particles that have not grown yet are no fault, as long as others show.
        if not usable[owners == number].any():
            warn(f'Object "{prototype.name}" is left out, because its scale is zero. Give it a size on every axis.')
    return usable


def _object_randoms(names: list[str]) -> Ints:
    """Object Info's Random as Cycles has it: the end of Jenkins' lookup3 hash on a hash of the name."""
    state = np.full((3, len(names)), 0xDEADBEEF + (2 << 2) + 13, np.uint32)
    state[0] += np.array([_name_hash(name) for name in names], np.uint32)
    for step, turn in enumerate((14, 11, 25, 16, 4, 14, 24)):
        target, other = (step + 2) % 3, state[(step + 1) % 3]
        state[target] = (state[target] ^ other) - ((other << np.uint32(turn)) | (other >> np.uint32(32 - turn)))
    return state[2].astype(np.int64)


@lru_cache(maxsize=65536)
def _name_hash(name: str) -> int:
    value = 0
    for byte in memoryview(name.encode(errors="replace")).cast("b"):
        value = (value * 37 + byte) & 0xFFFFFFFF
    return value
