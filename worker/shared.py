"""Objects passed through memory that two processes share. It has no file name, so a kill leaves nothing behind."""

import mmap
import os
import pickle
import sys
import tempfile
import uuid
from dataclasses import dataclass
from math import prod

import numpy as np

from ..scene.arrays import Floats

ALIGNMENT = 64
SMALLEST = 1 << 20


@dataclass(frozen=True)
class Parcel:
    """Where an object lies: a table of its parts' spans, at the end of the parts."""

    capacity: int
    table: tuple[int, int]


class SharedBuffer:
    """Holds one object at a time. One process stores, the other loads, and they take turns."""

    def __init__(self, token: str) -> None:
        self.token = token  # an inherited file descriptor; on Windows the stem of a mapping's name
        self._memory: mmap.mmap | None = None

    @classmethod
    def create(cls) -> "SharedBuffer":
        if sys.platform == "win32":
            return cls(f"fogbank-{uuid.uuid4().hex}")
        if hasattr(os, "memfd_create"):
            return cls(str(os.memfd_create("fogbank")))
        with tempfile.TemporaryFile() as unlinked:
            return cls(str(os.dup(unlinked.fileno())))

    def reserve(self, shape: tuple[int, ...]) -> Floats:
        """An array that the next `store` need not copy, if it is the object's first."""
        memory = self._with_room(4 * prod(shape) + SMALLEST)
        return np.frombuffer(memory, np.float32, prod(shape)).reshape(shape)

    def store(self, value: object) -> Parcel:
        arrays: list[pickle.PickleBuffer] = []
        skeleton = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        parts = [*(array.raw() for array in arrays), memoryview(skeleton)]
        spans, end = [], 0
        for part in parts:
            spans.append((end, end + len(part)))
            end += -(-len(part) // ALIGNMENT) * ALIGNMENT
        table = pickle.dumps(spans)
        table_span = (end, end + len(table))

        memory = self._with_room(table_span[1])
        for (start, stop), part in zip([*spans, table_span], [*parts, memoryview(table)], strict=True):
            if start or _address(part) != _address(memory):
                memory[start:stop] = part
        return Parcel(len(memory), table_span)

    def borrow(self, parcel: Parcel) -> object:
        """The stored object, whose arrays change when the next one is stored."""
        *arrays, skeleton = self._parts(parcel)
        return pickle.loads(skeleton, buffers=arrays)

    def take(self, parcel: Parcel) -> object:
        """A copy of the stored object."""
        *arrays, skeleton = self._parts(parcel)
        value = pickle.loads(skeleton, buffers=[bytearray(array) for array in arrays])
        if sys.platform == "linux" and self._memory and parcel.table[1] > SMALLEST:
            self._memory.madvise(mmap.MADV_REMOVE)  # a large scene should not stay in memory twice
        return value

    def close(self) -> None:
        self._memory = None  # unmapped when the last borrowed array goes
        if sys.platform != "win32":
            os.close(int(self.token))

    def _with_room(self, length: int) -> memoryview:
        capacity = len(self._memory) if self._memory else 0
        if length > capacity:
            capacity = max(SMALLEST, length * 5 // 4)
            if sys.platform != "win32":
                os.ftruncate(int(self.token), capacity)
        return self._map(capacity)

    def _parts(self, parcel: Parcel) -> list[memoryview]:
        memory = self._map(parcel.capacity)
        return [memory[start:stop] for start, stop in pickle.loads(memory[slice(*parcel.table)])]

    def _map(self, capacity: int) -> memoryview:
        if self._memory is None or len(self._memory) != capacity:
            if sys.platform == "win32":
                # A named mapping cannot grow, so each size has its own name.
                self._memory = mmap.mmap(-1, capacity, tagname=f"{self.token}-{capacity}")
            else:
                self._memory = mmap.mmap(int(self.token), capacity)
        return memoryview(self._memory)


def _address(memory: memoryview) -> int:
    return int(np.frombuffer(memory, np.uint8).ctypes.data)
