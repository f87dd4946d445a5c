"""Three of OpenVDB's scalar grids, read as one grid of vectors. They are taken to share the first one's transform."""

from typing import Any

import numpy as np

from ..scene.arrays import Floats
from .bricks import Accessor, Coordinates


class VectorGrid:
    def __init__(self, parts: list[Any]) -> None:  # openvdb has no stubs
        self._parts, self._trees = parts, [part.getConstAccessor() for part in parts]
        self.background, self.transform = tuple(part.background for part in parts), parts[0].transform

    def activeVoxelCount(self) -> int:
        return max(int(part.activeVoxelCount()) for part in self._parts)

    def evalActiveVoxelBoundingBox(self) -> Floats:
        ends = np.array([part.evalActiveVoxelBoundingBox() for part in self._parts if part.activeVoxelCount()])
        return np.array([ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)])

    def copyToArray(self, array: Floats, ijk: Coordinates) -> None:
        scalars = np.zeros(array.shape[:3], np.float32)
        for axis, part in enumerate(self._parts):
            part.copyToArray(scalars, ijk=ijk)
            array[..., axis] = scalars

    def getConstAccessor(self) -> Accessor:
        return self

    def getValueDepth(self, ijk: Coordinates) -> int:
        return max(int(tree.getValueDepth(ijk)) for tree in self._trees)

    def isValueOn(self, ijk: Coordinates) -> bool:
        return any(tree.isValueOn(ijk) for tree in self._trees)
