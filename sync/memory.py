"""What one read of a scene hands on to the next."""

from collections.abc import Hashable
from typing import Any, TypeVar

import numpy as np

from ..scene.fog import Volume
from ..scene.geometry import Instances, Model
from ..scene.lamps import Lamp
from ..scene.materials import Material, Program, Sky

T = TypeVar("T")

_COMPARED_BY_IDENTITY = frozenset({Lamp, Material, Instances, Program, Sky, Model, Volume})
_NESTED = _COMPARED_BY_IDENTITY | {np.ndarray, dict}


class Parts:
    """The renderer's caches go by identity, so a part that has not changed must stay the same object."""

    def __init__(self) -> None:
        self._current: dict[Hashable, Any] = {}
        self._previous: dict[Hashable, Any] = {}

    def next_read(self) -> None:
        self._previous, self._current = self._current, {}

    def reuse(self, part: T) -> T:
        key = fingerprint(part)
        known: T = self._current.setdefault(key, self._previous.get(key, part))
        return known


def changed(part: T, **fields: Any) -> T:
    """dataclasses.replace at a tenth of its cost, which counts where it runs several times for every object."""
    copy = object.__new__(type(part))
    vars(copy).update(vars(part), **fields)
    return copy


def fingerprint(part: Any) -> Hashable:
    """Equal for two parts of a scene if and only if their contents are."""
    kind = type(part)
    if kind in _COMPARED_BY_IDENTITY:
        return tuple([fingerprint(value) if type(value) in _NESTED else value for value in vars(part).values()])
    if kind is np.ndarray:
        return part.shape, part.tobytes()
    if kind is dict:
        return tuple(part.items())
    plain: Hashable = part
    return plain
