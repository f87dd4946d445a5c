"""Object matrices made safe to render with."""

from math import hypot

import numpy as np

from ..scene.arrays import Bools, Floats
from .checked import HUGE

# An axis shorter than this, or than _FLAT times the longest, is lost in the rounding of 32-bit floats.
_TINY = 1e-12
_FLAT = 1e-9
_COPLANAR = 1e-7  # unit axes that span less volume lie in one plane
_THICKNESS = 1e-5  # given to a squashed object, as a share of its width

IDENTITY = np.eye(4)


def are_sane(matrices: Floats) -> Bools:
    return np.asarray((np.abs(matrices) <= HUGE).all(axis=(-2, -1)))


def are_invertible(matrices: Floats) -> Bools:
    x, y, z = np.moveaxis(matrices[..., :3, :3], -1, 0)
    lengths = np.linalg.norm(matrices[..., :3, :3], axis=-2)
    spanned = np.abs((np.cross(x, y) * z).sum(axis=-1))
    long_enough = lengths.min(axis=-1) > np.maximum(_TINY, _FLAT * lengths.max(axis=-1))
    return np.asarray(long_enough & (spanned > _COPLANAR * lengths.prod(axis=-1)))


def thickened(matrices: Floats) -> tuple[Floats, Bools]:
    """Matrices that squash onto a plane, made just invertible; and which of them keep any area."""
    left, scales, right = np.linalg.svd(matrices[:, :3, :3])
    has_area = scales[:, 1] > np.maximum(_TINY, _FLAT * scales[:, 0])
    scales[:, 2] = _THICKNESS * scales[:, 1]
    result = matrices.copy()
    result[:, :3, :3] = left * scales[:, None, :] @ right
    return result, has_area


def without_scale(matrix: Floats) -> Floats:
    """The rotation and translation that keep the Z axis' direction, then the Y axis'."""
    x, y, z, origin = matrix[:3].T.tolist()
    forward = _unit(z) or _unit(_cross(x, y)) or [0.0, 0.0, 1.0]
    right = _unit(_cross(y, forward)) or _unit(_cross([0.0, 1.0, 0.0], forward)) or [1.0, 0.0, 0.0]
    return np.array([*zip(right, _cross(forward, right), forward, origin, strict=True), (0.0, 0.0, 0.0, 1.0)])


# Plain lists: numpy takes ten times as long over three numbers, and this runs once per lamp.
def _cross(a: list[float], b: list[float]) -> list[float]:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _unit(vector: list[float]) -> list[float] | None:
    length = hypot(*vector)
    return [value / length for value in vector] if length > _TINY**2 else None
