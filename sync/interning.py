"""Compares a scene's parts by content, and keeps one object for each content from one read to the next."""

from collections.abc import Hashable
from typing import TypeVar, cast

import numpy as np

from ..scene.changing import changed as changed
from ..scene.fog import Volume
from ..scene.geometry import Instances, Model
from ..scene.lamps import Glow, Lamp, Pattern
from ..scene.materials import Material, Program, Sky

T = TypeVar("T")

_COMPARED_BY_IDENTITY = frozenset({Lamp, Glow, Pattern, Material, Instances, Program, Sky, Model, Volume})
_NESTED = _COMPARED_BY_IDENTITY | {np.ndarray, dict}


class Interner:
    """The renderer's caches go by identity, so a part that has not changed must stay the same object."""

    def __init__(self) -> None:
        self._current: dict[Hashable, object] = {}
        self._previous: dict[Hashable, object] = {}

    def next_read(self) -> None:
        self._previous, self._current = self._current, {}

    def reuse(self, part: T) -> T:
        key = fingerprint(part)
        return cast(T, self._current.setdefault(key, self._previous.get(key, part)))


def fingerprint(part: object) -> Hashable:
    """Equal for two parts of a scene if and only if their contents are."""
    if type(part) in _COMPARED_BY_IDENTITY:
        return tuple([fingerprint(value) if type(value) in _NESTED else value for value in vars(part).values()])
    if isinstance(part, np.ndarray):
        return part.shape, part.tobytes()
    return tuple(part.items()) if isinstance(part, dict) else part
