"""The scene's camera, as nodes see it. In its space, as in Cycles, Z points ahead."""

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..camera import camera_data
from . import values as v
from .values import Value
from .walk import Node, Walk


def find_camera(node: Node) -> Object | None:
    camera = node.walk.scene.camera
    if camera_data(camera) is None:
        node.warn("reads the scene's camera, and there is none. Add one")
        return None
    return camera


def camera_to_world(camera: Object | None) -> np.ndarray:
    return np.array(camera.matrix_world.normalized()) * (1, 1, -1, 1) if camera else np.eye(4)


def transformed(matrix: Matrix | np.ndarray, vector: Value, is_point: bool = True) -> Value:
    rows = np.array(matrix)
    x, y, z, origin = (v.uniform(rows[:3, index]) for index in range(4))
    return x * vector[0] + y * vector[1] + z * vector[2] + (origin if is_point else v.ZERO)


def to_camera(camera: Object | None, vector: Value, is_point: bool) -> Value:
    return transformed(np.linalg.pinv(np.nan_to_num(camera_to_world(camera))), vector, is_point)


def to_window(walk: Walk, camera: Object | None, point: Value) -> Value:
    """From the camera's space to 0..1 across the picture."""
    if (data := camera_data(camera)) is None:
        return v.ZERO
    corners = np.array(data.view_frame(scene=walk.scene))
    if data.type != "ORTHO":
        point, corners = point / point[2], corners / -corners[:, 2:]
    low, size = corners.min(0), np.ptp(corners, axis=0)
    return (point - v.uniform(low)) / v.uniform((size[0], size[1], 0))
