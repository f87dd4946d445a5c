"""The distance to a fog mesh's boundary, for its edge fade and for a fog shader's SDF."""

import numpy as np

from ....scene.arrays import Floats
from ...device import Device, Program, Texture
from ..frame import FrameContext
from ..meshes import DeviceMesh
from ..simplify import merged

DISTANCE_FIELD = Program("resources/media/distance_field.glsl")
SIDE = 33
_MAX_TRIANGLES = 1500  # a grid this coarse shows no more
_STRETCH_STEPS = 20  # for each factor of e, so that an animated scale seldom needs a new field
_CELL_GROWTH = 1.25


def of_volume(frame: FrameContext, key: str, matrix: Floats) -> Texture:
    """In units of the mean half size, for a mesh stretched as by this matrix."""
    mesh, stretch = frame.mesh(key), np.linalg.norm(matrix[:3, :3], axis=0)
    steps = np.round(np.log(stretch / stretch.max()) * _STRETCH_STEPS)
    return frame.cached(("distances", key, *steps), lambda: _draw(frame.device, mesh, np.exp(steps / _STRETCH_STEPS)))


def _draw(device: Device, mesh: DeviceMesh, stretch: Floats) -> Texture:
    half_size = np.ptp(mesh.box, axis=0) / 2 * stretch
    unit = max(half_size.mean(), 1e-20)
    corners = _simplified((mesh.corners - mesh.box.mean(axis=0)) * stretch / unit)[:, :: int(mesh.orientation)]
    inputs = {
        "triangles": device.table(np.pad(corners, ((0, 0), (0, 0), (0, 1)))),
        "triangle_count": len(corners),
        "side": SIDE,
        "half_size": half_size / unit,
    }
    field = device.texture((SIDE, SIDE * SIDE), 1, smooth=True)
    device.target([field]).draw(DISTANCE_FIELD, inputs, cost=len(corners) + 1)
    return field


def _simplified(corners: Floats) -> Floats:
    cell = 1 / 16
    while len(corners) > _MAX_TRIANGLES:
        centres, faces = merged(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3), cell)
        corners = centres[np.unique(faces, axis=0)]
        cell *= _CELL_GROWTH
    return corners
