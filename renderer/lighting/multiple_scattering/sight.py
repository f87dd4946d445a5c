"""Which side of a wall the camera is on, since a grid's cell may hold both."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ....scene.arrays import Bools, Floats
from .grids import Grid
from .walls import Walls

if TYPE_CHECKING:
    from ...stage import Stage

_PROBE_SIDE = 126


class Sight:
    def __init__(self, stage: "Stage") -> None:
        self._stage = stage
        self._probe = cache(self._draw_probe)

    def nodes_seen(self, grid: Grid) -> Bools:
        """Those that no surface hides, in a view wide enough to hold some however long the lens."""
        camera = self._stage.camera
        projection, surfaces = self._probe(2 * float(grid.cell.max()) if camera.orthographic else 0.7)
        clip = grid.nodes @ projection[:, :3].T + projection[:, 3]
        place = clip[..., :2] / np.maximum(clip[..., 3:], 1e-20)
        x, y = np.moveaxis(np.round((place.clip(-1, 1) + 1) * _PROBE_SIDE / 2).astype(int), -1, 0)
        return (np.abs(place) < 1).all(axis=-1) & (clip[..., 2] > camera.near) & (clip[..., 2] < surfaces[y, x])

    def _draw_probe(self, margin: float) -> tuple[Floats, Floats]:
        stage = self._stage
        left, right, bottom, top = stage.camera.window
        window = left - margin, right + margin, bottom - margin, top + margin
        wide = replace(stage.camera, window=window, size=(_PROBE_SIDE, _PROBE_SIDE))
        surfaces = stage.gpu.read(stage.surfaces.depths(wide, "scattering probe"))[..., 0]
        surfaces = np.pad(np.where(surfaces > 0, surfaces, np.inf), 1, mode="edge")
        # A node must lie before all four texels around it, or one just behind a slanting wall would pass.
        surfaces = np.minimum(surfaces[1:], surfaces[:-1])
        return wide.projection, np.minimum(surfaces[:, 1:], surfaces[:, :-1])


def from_cameras_side(sight: Sight, grid: Grid, walls: Walls, light: Floats) -> Floats:
    """Nodes behind walls take their light from those before, so that filtering brings none through."""
    if not walls.blocked.any():
        return light
    known = sight.nodes_seen(grid)
    for _ in range(3):
        known = known | (_neighbours(known) & ~walls.blocked).any(axis=(3, 4))
    light = light * known[..., None]
    for _ in range(3):
        counts = _neighbours(known).sum(axis=(3, 4))
        means = _neighbours(light).sum(axis=(3, 4)) / np.maximum(counts, 1)[..., None]
        light, known = np.where(known[..., None], light, means), known | (counts > 0)
    return light


def _neighbours(values: np.ndarray) -> np.ndarray:
    """Indexed like walls, and zero past the grid."""
    found = np.zeros((*values.shape[:3], 3, 2, *values.shape[3:]), values.dtype)
    for axis in range(3):
        along, own = np.moveaxis(found, axis, 0), np.moveaxis(values, axis, 0)
        along[1:, :, :, axis, 0], along[:-1, :, :, axis, 1] = own[:-1], own[1:]
    return found
