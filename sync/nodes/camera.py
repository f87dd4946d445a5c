"""The scene's camera, as nodes see it. In its space, as in Cycles, Z points ahead."""

from typing import Any

import numpy as np

from . import values as v
from .values import Value
from .walk import Node, Walk


def find_camera(node: Node) -> Any:
    camera = node.walk.scene.camera
    if camera is None or camera.type != "CAMERA":
        node.warn("reads the scene's camera, and there is none. Add one")
        return None
    return camera


def camera_to_world(camera: Any) -> np.ndarray:
    return np.array(camera.matrix_world.normalized()) * (1, 1, -1, 1) if camera else np.eye(4)


def transformed(matrix: Any, vector: Value, is_point: bool = True) -> Value:
    rows = np.array(matrix)
    x, y, z, origin = (v.uniform(rows[:3, index]) for index in range(4))
    return x * vector[0] + y * vector[1] + z * vector[2] + (origin if is_point else v.ZERO)


def to_camera(camera: Any, vector: Value, is_point: bool) -> Value:
    return transformed(np.linalg.pinv(np.nan_to_num(camera_to_world(camera))), vector, is_point)


def to_window(walk: Walk, camera: Any, point: Value) -> Value:
    """From the camera's space to 0..1 across the picture."""
    if camera is None:
        return v.ZERO
    corners = np.array(camera.data.view_frame(scene=walk.scene))
    if camera.data.type != "ORTHO":
        point, corners = point / point[2], corners / -corners[:, 2:]
    low, size = corners.min(0), np.ptp(corners, axis=0)
    return (point - v.uniform(low)) / v.uniform((size[0], size[1], 0))
