"""The lines that show a volume's true shape and its profile, each as (2 x segments, 3) end points."""

from itertools import product

import numpy as np
from bpy.types import Object
from numpy.typing import ArrayLike

from ..properties.tagged_look import EMPTY_OUTLINES


def _circle(height: float = 0.0) -> np.ndarray:
    angles = np.repeat(np.linspace(0, 2 * np.pi, 49), 2)[1:-1]
    return np.stack([np.cos(angles), np.sin(angles), np.full_like(angles, height)], axis=1)


def _on_each_axis(lines: ArrayLike) -> np.ndarray:
    return np.concatenate([np.roll(lines, turn, axis=1) for turn in range(3)])


_RIM = ((1, 0), (0, 1), (-1, 0), (0, -1))
_BALL = _on_each_axis(_circle())
_GRID = np.array([(x, y, 0) for x in np.linspace(-1.25, 1.25, 5) for y in (-1.25, 1.25)])
# It points to the dense side.
_ARROW = [(0, 0, 0), (0, 0, -0.5), *(end for x, y in _RIM for end in ((0, 0, -0.5), (0.08 * x, 0.08 * y, -0.35)))]

SHAPES = {
    "BOX": _on_each_axis(list(product((-1, 1), repeat=3))),
    "ELLIPSOID": _BALL,
    "CONE": np.concatenate([_circle(-1), [end for x, y in _RIM for end in ((x, y, -1), (0, 0, 1))]]),
    "CYLINDER": np.concatenate([_circle(-1), _circle(1), [(x, y, z) for x, y in _RIM for z in (-1, 1)]]),
}
PROFILES = {
    "HALFSPACE": np.concatenate([_GRID, _GRID[:, (1, 0, 2)], _ARROW]),
    "SPHERICAL": _BALL.reshape(-1, 2, 3)[::2].reshape(-1, 3),  # dashed, to tell it from an ellipsoid
}


def _placed(lines: np.ndarray, obj: Object) -> np.ndarray:
    matrix = np.array(obj.matrix_world)
    return (lines @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32)


def of_object(obj: Object) -> list[np.ndarray]:
    """In world space. Leaves out what Blender draws itself: a mesh, and an Empty's cube or sphere."""
    fog, lines = obj.fogbank, []
    is_unit_empty = obj.type == "EMPTY" and obj.empty_display_size == 1
    is_drawn = is_unit_empty and obj.empty_display_type == EMPTY_OUTLINES.get(fog.shape)
    if fog.shape in SHAPES and not is_drawn:
        lines.append(_placed(SHAPES[fog.shape], obj))
    if fog.profile in PROFILES:
        # A deleted anchor stays in the file, in no collection.
        anchor = fog.anchor if fog.anchor and fog.anchor.users_collection else obj
        lines.append(_placed(PROFILES[fog.profile], anchor))
    return lines
