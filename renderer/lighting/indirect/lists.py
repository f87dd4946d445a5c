"""Runs a fragment shader over lists: see lighting/indirect/list.glsl."""

import numpy as np

from ....scene.arrays import Floats
from ...device import Blend, Device, Texture

_WIDTH, _ROW_STEP = 1020, 61  # sizes come in steps, so that textures are reused, and none is a power of two


class Batch:
    """So many items, one to a texel, and the outputs that draws into `target` add up for each."""

    def __init__(self, device: Device, count: int, outputs: int) -> None:
        self._device, self._count, self._rows = device, count, count // _WIDTH + 1
        self._size = _WIDTH, -(-self._rows // _ROW_STEP) * _ROW_STEP
        self._outputs = [device.texture(self._size) for _ in range(outputs)]
        self.target = device.target(self._outputs, blend=Blend.ADD, clear=(0,), area=(0, 0, _WIDTH, self._rows))

    def column(self, vectors: Floats, numbers: Floats | float = 0.0) -> Texture:
        """An input: a vector and a number for each item."""
        texels = np.zeros((self._size[0] * self._size[1], 4), np.float32)
        texels[: self._count, :3], texels[: self._count, 3] = vectors, numbers
        return self._device.upload(texels.reshape(-1, _WIDTH, 4))

    def read(self) -> list[Floats]:
        """(items, 4) for each output."""
        shape = self._rows, _WIDTH, 4
        arrays = (self._device.read_values(each, np.empty(shape, np.float32)) for each in self._outputs)
        return [array.reshape(-1, 4)[: self._count] for array in arrays]


def dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))


def take(rows: Floats, chosen: np.ndarray) -> Floats:
    """Several times faster than indexing."""
    return np.take(rows, chosen, axis=0)


def units(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.sqrt(dots(vectors, vectors))[:, None] + 1e-30))


def sums(owners: np.ndarray, values: Floats, count: int) -> Floats:
    """Of the rows that each owner has."""
    return np.stack([np.bincount(owners, column, count) for column in values.T], axis=1).astype(np.float32)
