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


class Tween:
    """Between two sets of matrices (n, 4, 4), as in Cycles: rotation goes along an arc, and all else along a line."""

    def __init__(self, first: Floats, last: Floats) -> None:
        ends = np.stack([first, last])
        self._turns = _nearest_rotations(ends[..., :3, :3])
        cosines = (self._turns[0] * self._turns[1]).sum(axis=-1, keepdims=True)
        self._turns[1] *= np.where(cosines < 0, -1, 1)
        self._angles = np.arccos(np.abs(cosines).clip(0, 1)).clip(1e-6)
        self._rests = ends
        ends[..., :3, :3] = _rotation_matrices(self._turns).swapaxes(-1, -2) @ ends[..., :3, :3]

    def at(self, share: float) -> Floats:
        turns = np.sin((1 - share) * self._angles) * self._turns[0] + np.sin(share * self._angles) * self._turns[1]
        matrices: Floats = (1 - share) * self._rests[0] + share * self._rests[1]
        matrices[:, :3, :3] = _rotation_matrices(turns / np.sin(self._angles)) @ matrices[:, :3, :3]
        return matrices


def _nearest_rotations(linear: Floats) -> Floats:
    """As quaternions (..., xyzw), after Bar-Itzhack 2000. A mirrored matrix is taken as its negative."""
    linear = linear * np.where(np.linalg.det(linear) < 0, -1, 1)[..., None, None]
    trace, transposed = np.trace(linear, axis1=-2, axis2=-1), linear.swapaxes(-1, -2)
    fit = np.zeros((*trace.shape, 4, 4))
    fit[..., :3, :3] = linear + transposed - trace[..., None, None] * np.eye(3)
    fit[..., 3, :3] = fit[..., :3, 3] = (linear - transposed)[..., [2, 0, 1], [1, 2, 0]]
    fit[..., 3, 3] = trace
    return np.asarray(np.linalg.eigh(fit)[1][..., -1])


def _rotation_matrices(quaternions: Floats) -> Floats:
    crossed = np.cross(np.eye(3), quaternions[..., None, :3])
    return np.asarray(np.eye(3) + 2 * (quaternions[..., 3:, None] * crossed + crossed @ crossed))


# Plain lists: numpy takes ten times as long over three numbers, and this runs once per lamp.
def _cross(a: list[float], b: list[float]) -> list[float]:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _unit(vector: list[float]) -> list[float] | None:
    length = hypot(*vector)
    return [value / length for value in vector] if length > _TINY**2 else None
