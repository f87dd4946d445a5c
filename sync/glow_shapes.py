"""Chooses what stands in for a glowing mesh: a ball, rods or rectangles."""

import numpy as np

from ..scene.arrays import Floats
from ..scene.geometry import Mesh
from . import topology
from .patches import Patch, find_ball, find_panels
from .rods import find_rods

_REMEMBERED_FITS = 64


class Shapes:
    """The patches that stand in for a mesh. An object's scale can make a tube or a panel of a cube."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._is_closed = mesh, topology.is_closed(mesh)
        self._fits: dict[tuple[float, ...], list[list[Patch]]] = {}

    def patches(self, stretch: tuple[float, ...], most_rods: int) -> list[Patch]:
        """In the object's space times `stretch`."""
        if stretch not in self._fits:
            if len(self._fits) >= _REMEMBERED_FITS:
                self._fits.clear()
            self._fits[stretch] = self._fit(topology.corner_positions(self._mesh) * stretch)
        return self._fits[stretch][:most_rods][-1]

    def _fit(self, corners: Floats) -> list[list[Patch]]:
        facings = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
        has_area = np.linalg.norm(facings, axis=1) > 0
        if not has_area.any():
            return [[]]
        corners, facings = corners[has_area], facings[has_area]
        volume = topology.signed_volume(corners) if self._is_closed else 0.0
        if ball := find_ball(corners, facings, abs(volume)):
            return [[ball]]
        return find_rods(corners, facings, bool(volume)) or [find_panels(corners, facings, volume)]
