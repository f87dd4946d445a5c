"""Where a moving viewport looks. Lights fitted to this, and not to the view, keep their maps while the view orbits."""

from dataclasses import dataclass

import numpy as np

from ..scene.arrays import Floats
from .camera import Camera

_RADII = (2.0, 8.0, 32.0)  # in scales; the first holds the camera, however far that has strayed
_MOST_DRIFT, _MOST_ZOOM = 0.7, 2.0


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    centre: Floats
    scale: float
    origin: Floats  # of the stage, which the centre is relative to

    @classmethod
    def before(cls, camera: Camera, scale: float, origin: Floats) -> "Neighbourhood":
        return cls(camera.frustum(scale, scale).mean(axis=0), scale, origin)

    def serves(self, other: "Neighbourhood") -> bool:
        near = np.linalg.norm(other.centre - self.centre) < _MOST_DRIFT * self.scale
        return bool(
            near and 1 / _MOST_ZOOM < other.scale / self.scale < _MOST_ZOOM and all(self.origin == other.origin)
        )

    @property
    def radii(self) -> list[float]:
        """Of spheres around the centre, from the inside out."""
        return [radius * self.scale for radius in _RADII]

    def depth_within(self, camera: Camera, radius: float) -> float:
        """Up to which a perspective view stays inside a sphere; 0 if it starts outside."""
        eye = camera.matrix[:3, 3]
        edges, offset = camera.frustum(1, 1) - eye, eye - self.centre
        room = radius**2 - offset @ offset
        if room <= 0:
            return 0.0
        along, speeds = edges @ offset, (edges**2).sum(axis=1)
        return float(((np.sqrt(along**2 + speeds * room) - along) / speeds).min())
