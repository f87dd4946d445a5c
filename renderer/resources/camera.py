"""A grid of rays: the picture, the froxel columns, or the view from a sun."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...scene.arrays import Floats, Ints
from ..device import Inputs, Size, constant
from . import boxes


@dataclass(frozen=True, eq=False)
class Camera:
    matrix: Floats  # to world; any affine matrix. Depth is measured along its -Z
    window: tuple[float, float, float, float]  # left, right, bottom, top, at depth 1
    size: Size
    orthographic: bool
    near: float
    far: float
    eye_depth: float = 0.0  # of the view's own camera, which may stand before this one
    start_distance: float = 0.0  # up to which it sees no fog
    lens_shift: tuple[float, float] = (0.0, 0.0)  # of its window, if it looks through a lens off the centre

    @cached_property
    def from_world(self) -> Floats:
        return np.linalg.inv(self.matrix)

    @property
    def pitch(self) -> tuple[float, float]:
        """The window's step from one pixel to the next."""
        left, right, bottom, top = self.window
        return (right - left) / self.size[0], (top - bottom) / self.size[1]

    def cropped(self, x: float, y: float, width: float, height: float, size: Size | None = None) -> "Camera":
        """The same rays, through a rectangle given in pixels."""
        (left, _, bottom, _), (across, up) = self.window, self.pitch
        window = (left + x * across, left + (x + width) * across, bottom + y * up, bottom + (y + height) * up)
        return replace(self, window=window, size=size or (int(width), int(height)))

    def resized(self, size: Size) -> "Camera":
        """The whole picture, in another number of pixels."""
        return self.cropped(0, 0, *self.size, size=size)

    def shifted(self, x: float, y: float) -> "Camera":
        return self.cropped(x, y, *self.size)

    def onto(self, other: "Camera") -> tuple[float, ...]:
        """The scale and offset from its pixels to those of another crop of the same camera, for what is in focus."""
        own, others = (np.subtract(each.window[::2], each.lens_shift) for each in (self, other))
        return *np.divide(self.pitch, other.pitch), *((own - others) / other.pitch)

    def through_lens(self, offset: Floats, focus_distance: float) -> "Camera":
        matrix, shift = self.matrix.copy(), -offset / focus_distance
        matrix[:3, 3] += matrix[:3, :2] @ offset
        return replace(self, matrix=matrix, lens_shift=tuple(shift)).shifted(*(shift / self.pitch))

    def widened(self, share: float) -> "Camera":
        """By that share of the picture on every side."""
        x, y = self.size[0] * share, self.size[1] * share
        return self.cropped(-x, -y, self.size[0] + 2 * x, self.size[1] + 2 * y, self.size)

    def closely_contains(self, other: "Camera") -> bool:
        """Whether it is a crop of the same camera that sees all that `other` sees, and less than as much again."""
        (left, right, bottom, top), (x0, x1, y0, y1) = self.window, other.window
        if self.matrix is not other.matrix or (self.near, self.far) != (other.near, other.far):
            return False
        within = left <= x0 < x1 <= right and bottom <= y0 < y1 <= top
        return within and (right - left) * (top - bottom) < 2 * (x1 - x0) * (y1 - y0)

    def fitted(self, longer_side: int) -> Size:
        """A size of the same shape."""
        scale = longer_side / max(self.size)
        return max(round(self.size[0] * scale), 2), max(round(self.size[1] * scale), 2)

    @cached_property
    def projection(self) -> Floats:
        """From the world to clip space x, y and w, with depth in place of z."""
        left, right, bottom, top = self.window
        w = np.array([0.0, 0.0, 0.0, 1.0] if self.orthographic else [0.0, 0.0, -1.0, 0.0])
        x = (np.array([2.0, 0.0, 0.0, 0.0]) - (left + right) * w) / (right - left)
        y = (np.array([0.0, 2.0, 0.0, 0.0]) - (bottom + top) * w) / (top - bottom)
        return np.array([x, y, [0.0, 0.0, -1.0, 0.0], w]) @ self.from_world

    @property
    def to_clip(self) -> Floats:
        """Like `projection`, with a z of -w at the near plane."""
        x, y, depth, w = self.projection
        return np.array([x, y, depth - (0, 0, 0, self.near) - w, w])

    def inputs(self) -> Inputs:
        """For resources/camera.glsl."""
        return self._inputs

    @cached_property
    def _inputs(self) -> Inputs:
        (left, _, bottom, _), (across, up) = self.window, self.pitch
        spread = np.array([[across, 0, left], [0, up, bottom], [0, 0, 0]])
        forward = np.array([[0, 0, 0], [0, 0, 0], [0, 0, -1.0]])
        origins = self.matrix[:3, :3] @ (spread * self.orthographic)
        origins[:, 2] += self.matrix[:3, 3]
        return {
            "ray_origins": constant(origins),
            "ray_directions": constant(self.matrix[:3, :3] @ (forward + spread * (not self.orthographic))),
            "projection": constant(self.projection),
            "pixel_count": self.size,
            "depth_range": (self.near, self.far),
            "eye_depth": self.eye_depth,
            "start_distance": self.start_distance,
            "orthographic": self.orthographic,
            "pixel_pitch": max(map(abs, self.pitch)),
        }

    def frustum(self, near: float, far: float) -> Floats:
        """Its eight corners in the world."""
        left, right, bottom, top = self.window
        points = boxes.corners(np.array([[left, bottom, near], [right, top, far]]))
        if not self.orthographic:
            points[:, :2] *= points[:, 2:]
        return boxes.transformed(points * (1, 1, -1), self.matrix)

    def depths(self, points: Floats) -> Floats:
        return points @ self.projection[2, :3] + self.projection[2, 3]

    def rectangles(self, points: Floats, edges: Ints, near: Floats | float, far: Floats | float) -> Floats:
        """The pixels (..., left bottom right top) that convex hulls (..., points, 3) cover between two depths.

        A hull that covers none gets an empty rectangle. `near` and `far` broadcast against the leading axes.
        """
        # numpy reduces fast only across long rows, so the hulls come last: (x y depth w, points, hulls).
        shape = np.broadcast_shapes(points.shape[:-2], np.shape(near), np.shape(far))
        hulls = np.broadcast_to(points, (*shape, *points.shape[-2:])).reshape(-1, *points.shape[-2:])
        clip = (self.projection[:, :3] @ hulls.T.reshape(3, -1) + self.projection[:, 3:]).reshape(
            4, *hulls.shape[1::-1]
        )
        start, end = clip[:, edges[:, 0]], clip[:, edges[:, 1]]
        step = end - start
        slope = np.where(np.abs(step[2]) < 1e-20, 1e-20, step[2])
        enter, leave = ((np.broadcast_to(depth, shape).ravel() - start[2]) / slope for depth in (near, far))
        first, last = np.maximum(np.minimum(enter, leave), 0), np.minimum(np.maximum(enter, leave), 1)
        inside = first <= last
        one, other = (start + step * np.where(inside, at, 0) for at in (first, last))
        one, other = (each[:2] / np.maximum(each[3], 1e-12) for each in (one, other))
        low = np.where(inside, np.minimum(one, other), 1).min(axis=1)
        high = np.where(inside, np.maximum(one, other), -1).max(axis=1)
        half = np.array(self.size)[:, None] / 2
        low, high = ((np.minimum(np.maximum(each, -1), 1) + 1) * half for each in (low, high))
        return np.concatenate([np.floor(low), np.ceil(high)]).T.reshape(*shape, 4)


def not_empty(rectangles: Floats) -> np.ndarray:
    return (rectangles[..., 2] > rectangles[..., 0]) & (rectangles[..., 3] > rectangles[..., 1])


def areas(rectangles: Floats) -> Floats:
    sides = np.maximum(rectangles[..., 2:] - rectangles[..., :2], 0)
    return np.where(not_empty(rectangles), sides[..., 0] * sides[..., 1], 0)


def overlap(first: Floats, second: Floats) -> Floats:
    """Of rectangles."""
    return np.concatenate([np.maximum(first, second)[..., :2], np.minimum(first, second)[..., 2:]], axis=-1)
