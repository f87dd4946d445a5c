"""Keeps what is costly to make for as long as frames go on using it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from math import inf
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(slots=True)
class _Entry(Generic[Value]):
    value: Value
    frame: int = 0  # that last used it
    whole_frame: float = -inf  # likewise, counting only those that are not rough


class Cache(Generic[Value]):
    """A viewport's rough frames use little, so they do not wear out what a whole one has used."""

    def __init__(self, frames: int) -> None:
        self._lifetime = frames
        self._frame = self._whole_frame = 0
        self._is_rough = False
        self._entries: dict[Hashable, _Entry[Value]] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if (entry := self._entries.get(key)) is None:
            entry = _Entry(make())
            self._entries[key] = entry
        entry.frame = self._frame
        if not self._is_rough:
            entry.whole_frame = self._whole_frame
        return entry.value

    def discard(self, is_unwanted: Callable[[Value], bool]) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if not is_unwanted(entry.value)}

    def __len__(self) -> int:
        return len(self._entries)

    def age(self, is_rough: bool = False) -> None:
        """Before each frame."""
        self._frame, self._whole_frame, self._is_rough = self._frame + 1, self._whole_frame + (not is_rough), is_rough
        oldest, oldest_whole = self._frame - self._lifetime, self._whole_frame - self._lifetime
        for key in [key for key, it in self._entries.items() if it.frame < oldest and it.whole_frame < oldest_whole]:
            del self._entries[key]
