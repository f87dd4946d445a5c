"""One pass over everything that the depsgraph draws: what each thing is, and where its copies stand."""

from array import array
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..scene.arrays import Floats, Ints
from ..scene.fog import Volume
from ..scene.geometry import Instances, Mesh, Model
from ..scene.materials import Image, Material, VoxelGrid
from . import transforms
from .checked import Warn
from .glow import Glow
from .lamps import LampSource

# For the parts of a Source, until the pass has found all their copies.
UNPLACED = Instances(np.zeros((0, 4, 4)), np.zeros((0, 4), np.float32), np.zeros((0, 2), np.float32))


@dataclass(eq=False)
class Source:
    """What an object, or all the instances that one instancer makes of it, adds to a scene."""

    name: str
    color: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    index: int = 0
    models: list[Model] = field(default_factory=list)
    volumes: list[Volume] = field(default_factory=list)
    glows: list[Glow] = field(default_factory=list)
    lamp: LampSource | None = None
    # (points, 4, 4) in the object's space, where its parts stand once per point instead of once.
    points: Floats | None = None
    is_instanced: bool = False
    warnings: list[str] = field(default_factory=list)
    # What its parts refer to by key.
    meshes: dict[str, Mesh] = field(default_factory=dict)
    materials: dict[str, Material] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)
    grids: dict[str, VoxelGrid] = field(default_factory=dict)
    # For the viewport's next read.
    shapes: dict[Hashable, Any] = field(default_factory=dict)
    uses: frozenset[int] = frozenset()  # other data-blocks whose update makes it stale
    is_volatile: bool = False  # can change with no update


@dataclass(frozen=True, eq=False)
class Copies:
    """Every copy of every Source, a row each."""

    instances: Instances
    rows: dict[Source, Ints]

    def of(self, rows: Ints) -> Instances:
        every = self.instances
        return Instances(every.matrices.take(rows, 0), every.colors.take(rows, 0), every.ids.take(rows, 0))


def find_copies(depsgraph: Any, describe: Callable[[Any], Source | None], warn: Warn) -> Copies:
    """Calls `describe` with the first instance of each kind, which is valid only during that call."""
    sources: list[Source | None] = []
    numbers: dict[tuple[int, int, int], int] = {}
    owners, randoms = array("q"), array("q")
    for instance in depsgraph.object_instances:
        if instance.is_instance:
            # A Blender struct hashes to its address.
            kind = hash(instance.parent), hash(instance.instance_object), hash(instance.object.data)
            number = numbers.setdefault(kind, len(sources))
            randoms.append(instance.random_id)
        else:
            number = len(sources)
            randoms.append(0)
        if number == len(sources):
            sources.append(describe(instance))
        owners.append(number)

    columns_first = np.empty(len(owners) * 16, np.float32)
    depsgraph.object_instances.foreach_get("matrix_world", columns_first)
    matrices = columns_first.reshape(-1, 4, 4).transpose(0, 2, 1).astype(np.float64, order="C")
    return _sorted_out(sources, np.array(owners, np.intp), matrices, np.array(randoms, np.int64), warn)


def _sorted_out(found: list[Source | None], owners: Ints, matrices: Floats, randoms: Ints, warn: Warn) -> Copies:
    is_drawn = np.array([source is not None for source in found], bool)
    sources = [source for source in found if source is not None]
    kept = is_drawn[owners]
    owners, matrices, randoms = (np.cumsum(is_drawn) - 1)[owners[kept]], matrices[kept], randoms[kept]
    by_name = _object_randoms([source.name for source in sources])
    is_instanced = np.array([source.is_instanced for source in sources], bool)
    randoms = np.where(is_instanced[owners], randoms % 2**32, by_name[owners])

    for number, source in enumerate(sources):
        if source.points is not None:
            mine = owners == number
            with np.errstate(invalid="ignore"):
                spread = (matrices[mine, None] @ source.points).reshape(-1, 4, 4)
            randoms = np.concatenate([randoms[~mine], np.repeat(randoms[mine], len(source.points))])
            owners = np.concatenate([owners[~mine], np.full(len(spread), number)])
            matrices = np.concatenate([matrices[~mine], spread])

    usable = _repair(sources, owners, matrices, warn)
    colors = np.array([source.color for source in sources], np.float32).reshape(-1, 4)
    indices = np.array([source.index for source in sources], np.float32)
    ids = np.stack([randoms / 0xFFFFFFFF, indices[owners]], axis=1).astype(np.float32)
    instances = Instances(matrices, np.nan_to_num(colors, posinf=1.0, neginf=0.0).clip(-1e6, 1e6)[owners], ids)
    return Copies(instances, dict(_rows_by_source(sources, owners, np.flatnonzero(usable))))


def _rows_by_source(sources: list[Source], owners: Ints, rows: Ints) -> Iterator[tuple[Source, Ints]]:
    rows = rows[np.argsort(owners[rows], kind="stable")]
    ends = np.cumsum(np.bincount(owners[rows], minlength=len(sources))).tolist()
    for source, start, end in zip(sources, [0, *ends], ends, strict=False):
        if end > start:
            yield source, rows[start:end]


def _repair(sources: list[Source], owners: Ints, matrices: Floats, warn: Warn) -> np.ndarray:
    """Which rows can be drawn. Mends the matrices of surfaces that are squashed flat."""
    sane = transforms.are_sane(matrices)
    for number in np.unique(owners[~sane]):
        warn(
            f'Object "{sources[number].name}" is left out, because its transform is not a number or too large. '
            "Check its location, rotation, scale and drivers."
        )
    matrices[~sane] = np.eye(4)
    usable = sane.copy()
    flat = np.flatnonzero(~transforms.are_invertible(matrices))
    for number in np.unique(owners[flat]):
        source, rows = sources[number], flat[owners[flat] == number]
        if source.lamp:  # which needs no volume
            continue
        matrices[rows], has_area = transforms.thickened(matrices[rows])
        usable[rows] = has_area & bool(source.models)
        # Particles that have not grown yet are no fault, as long as others show.
        if not usable[owners == number].any():
            warn(f'Object "{source.name}" is left out, because its scale is zero. Give it a size on every axis.')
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
