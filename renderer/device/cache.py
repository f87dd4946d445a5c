"""Keeps what is costly to make for as long as frames go on using it."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Cache(Generic[Value]):
    def __init__(self, frames: int) -> None:
        self._lifetime = frames
        self._frame = 0
        self._entries: dict[Hashable, tuple[int, Value]] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        entry = self._entries.get(key)
        if entry and entry[0] == self._frame:
            return entry[1]
        value = entry[1] if entry else make()
        self._entries[key] = self._frame, value
        return value

    def discard(self, is_unwanted: Callable[[Value], bool]) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if not is_unwanted(entry[1])}

    def __len__(self) -> int:
        return len(self._entries)

    def age(self) -> None:
        self._frame += 1
        oldest = self._frame - self._lifetime
        for key in [key for key, entry in self._entries.items() if entry[0] < oldest]:
            del self._entries[key]
