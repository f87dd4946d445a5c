"""The difference between two scenes. Applying it keeps every unchanged part the same object, as caches need."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, is_dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from ..scene.arrays import Ints
from ..scene.geometry import Mesh
from ..scene.materials import Image
from ..scene.voxels import VoxelGrid

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

KEYED_BY_CONTENT = (Mesh, Image, VoxelGrid)
PLAIN = frozenset((bool, int, float, str, type(None)))


@dataclass(frozen=True)
class Whole:
    value: object

    def apply(self, old: object) -> object:
        return self.value


@dataclass(frozen=True)
class Rows:
    indices: Ints
    values: np.ndarray

    def apply(self, old: np.ndarray) -> np.ndarray:
        new = old.copy()
        new[self.indices] = self.values
        return new


@dataclass(frozen=True)
class Fields:
    changes: dict[str, "Patch"]

    def apply(self, old: "DataclassInstance") -> object:
        return replace(old, **{name: change.apply(getattr(old, name)) for name, change in self.changes.items()})


@dataclass(frozen=True)
class Entries:
    keys: tuple[Hashable, ...] | None  # None where they are the old ones, in the old order
    changes: dict[Hashable, "Patch"]

    def apply(self, old: dict[Hashable, object]) -> dict[Hashable, object]:
        keys = old if self.keys is None else self.keys
        return {key: patched(old.get(key), self.changes.get(key)) for key in keys}


@dataclass(frozen=True)
class Items:
    entries: Entries

    def apply(self, old: tuple[object, ...]) -> tuple[object, ...]:
        return tuple(self.entries.apply(dict(_labelled(old))).values())


Patch = Whole | Rows | Fields | Entries | Items


def patched(old: object, patch: Patch | None) -> object:
    return old if patch is None else patch.apply(old)  # type: ignore[arg-type]  # it was made from this very value


def difference(old: object, new: object) -> Patch | None:
    """What turns `old` into `new`, or None if they are equal."""
    if old is new:
        return None
    kind = type(new)
    if type(old) is not kind:
        return Whole(new)
    if kind not in PLAIN:
        if isinstance(old, np.ndarray) and isinstance(new, np.ndarray):
            return _changed_rows(old, new)
        if isinstance(old, dict) and isinstance(new, dict):
            return _changed_entries(old, new)
        if type(old) is tuple and type(new) is tuple:
            if old and new and is_dataclass(old[0]) and is_dataclass(new[0]):
                entries = _changed_entries(dict(_labelled(old)), dict(_labelled(new)))
                return entries and Items(entries)
        elif is_dataclass(kind):
            return _changed_fields(old, cast("DataclassInstance", new))
    return None if old == new else Whole(new)


def _changed_rows(old: np.ndarray, new: np.ndarray) -> Patch | None:
    if old.shape != new.shape or old.dtype != new.dtype:
        return Whole(new)
    if old.tobytes() == new.tobytes():
        return None
    indices = np.flatnonzero((old != new).reshape(len(new), -1).any(axis=1))
    return Rows(indices, new[indices]) if 2 * len(indices) < len(new) else Whole(new)


def _changed_fields(old: object, new: "DataclassInstance") -> Fields | None:
    before = vars(old)
    changes = {
        name: change
        for name in new.__dataclass_fields__
        if before[name] is not (value := getattr(new, name)) and (change := difference(before[name], value))
    }
    return Fields(changes) if changes else None


def _changed_entries(old: dict[Hashable, object], new: dict[Hashable, object]) -> Entries | None:
    changes: dict[Hashable, Patch] = {}
    for key, value in new.items():
        if key not in old:
            changes[key] = Whole(value)
        elif not isinstance(value, KEYED_BY_CONTENT) and (change := difference(old[key], value)):
            changes[key] = change
    keys = None if tuple(old) == tuple(new) else tuple(new)
    return Entries(keys, changes) if changes or keys is not None else None


def _labelled(items: tuple[object, ...]) -> Iterator[tuple[Hashable, object]]:
    """Labels that survive the removal of a neighbour, which positions do not."""
    seen: Counter[str] = Counter()
    for item in items:
        name = getattr(item, "name", None) or getattr(item, "mesh", None) or ""
        seen[name] += 1
        yield (name, seen[name]), item
