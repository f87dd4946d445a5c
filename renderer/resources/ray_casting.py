"""Meshes with many triangles to a pixel are found by a ray for each pixel, which costs the same for any number."""

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.geometry import Mesh
from ..device import Inputs
from . import boxes
from .frame import FrameContext
from .meshes import DeviceMesh
from .rays.table import PlacedMesh

_TRIANGLES_PER_RAY = 6  # that llvmpipe draws in the time of one ray
_WORTH_COMPILING = 500_000  # triangles that a draw must be spared
_MARGIN = 1e-3  # of a box's longest side, so that no ray starts on the mesh
# Of boxes.corners, facing out.
_BOX_FACES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]], np.int32)


def is_faster(corners: Floats, projections: Floats, pixels: Floats, triangles: Floats) -> Bools:
    """For boxes (n, 8, 3) that hold so many `triangles` for each draw, each in a view of so many `pixels`."""
    clip = corners @ projections[..., :3].swapaxes(1, 2) + projections[:, None, :, 3]
    is_ahead = (clip[..., 2] + clip[..., 3] > 0).all(axis=1)
    places = (clip[..., :2] / np.maximum(clip[..., 3:], 1e-30)).clip(-1, 1)
    faster = is_ahead & (triangles > _TRIANGLES_PER_RAY * np.ptp(places, axis=1).prod(axis=1) / 4 * pixels)
    return np.asarray(faster & (triangles[faster].sum() > _WORTH_COMPILING))


def with_margin(box: Floats) -> Floats:
    return boxes.grown(box, _MARGIN * np.ptp(box, axis=-2).max(axis=-1)[..., None, None])


def box_around(frame: FrameContext, key: str) -> DeviceMesh:
    def make() -> DeviceMesh:
        corners, triangles = boxes.corners(with_margin(frame.mesh(key).box)), _BOX_FACES[:, [0, 1, 2, 0, 2, 3]]
        return DeviceMesh(frame.device, Mesh(corners, np.arange(8, dtype=np.int32), triangles.reshape(-1, 3)))

    return frame.cached(("box around", key), make)


def casting_inputs(placed: PlacedMesh, slot: int, attributes: tuple[str, ...]) -> Inputs:
    """For ray_cast.glsl."""
    mesh = placed.mesh
    inputs = {"mesh_root": placed.span.first, "mesh_grid": (mesh.scale, mesh.low), "mesh_slot": slot}
    return {**inputs, "mesh_attributes": mesh.attribute_places(attributes)}
