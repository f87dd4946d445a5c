"""The quads that cover all of a view's pixels that a lamp may light, each pixel once."""

from collections.abc import Iterator

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from ..device import Binding, Device, Record, bind
from ..resources import Camera, areas, boxes
from .lamps import Lamps

QUAD = Record("quad", corners="mat4", lamp="int", effort="float")  # a strip's corners, in clip space
# Each face of a hull as a strip, by the corners of boxes.corners.
_FACES = np.array([(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 4, 5), (2, 3, 6, 7), (0, 2, 4, 6), (1, 3, 5, 7)])
_BLUR_PIXELS = 2.5  # more than a beam's blur reaches


def lamp_quads(
    device: Device, lamps: Lamps, camera: Camera, chosen: Bools, efforts: Floats | float = 1.0
) -> Iterator[tuple[Binding, range, Floats]]:
    """For each kind of lamp: what lamp_quad.glsl and the lamp need, the instances to draw, and their pixels."""
    hulls, is_narrow = lamps.hulls.copy(), lamps.is_beam & (lamps.rows["zoom"] > 0)
    beams, (width, height) = np.flatnonzero(chosen & is_narrow), camera.size
    hulls[beams] = _blurred(hulls[beams], lamps.rows["axes"][beams], camera)
    rectangles = camera.rectangles(hulls, boxes.EDGES, camera.near, camera.far)
    pixels = areas(rectangles) * chosen
    wide, beams = np.flatnonzero(pixels * ~is_narrow), beams[pixels[beams] > 0]
    flat = (rectangles[wide] / (width, height, width, height) * 2 - 1)[:, [(0, 1), (2, 1), (0, 3), (2, 3)]]
    # A slanting beam fills little of its rectangle.
    beam, faces = _back_faces(hulls[beams], camera)
    corners = np.concatenate([np.pad(flat, ((0, 0), (0, 0), (0, 2)), constant_values=1), faces])
    lamp = np.concatenate([wide, beams[beam]])
    order = np.argsort(lamps.kind_of[lamp], kind="stable")
    lamp, efforts = lamp[order], np.broadcast_to(efforts, len(chosen))
    table = device.records(QUAD, QUAD.rows(len(lamp), corners=corners[order], lamp=lamp, effort=efforts[lamp]))
    for kind, first, count in zip(*np.unique(lamps.kind_of[lamp], True, return_counts=True), strict=True):
        own = range(first, first + count)
        yield bind(table, lamps.binding, lamps.kinds[kind]), own, pixels[lamp[own]]


def _blurred(hulls: Floats, axes: Floats, camera: Camera) -> Floats:
    """Each end of a pyramid, widened by a few pixels at its depth."""
    depths = camera.depths(hulls).reshape(-1, 4, 2).max(axis=1).clip(0)
    margins = _BLUR_PIXELS * max(camera.pitch) * (np.ones_like(depths) if camera.orthographic else depths)
    across = axes[:, :2] / np.linalg.norm(axes[:, :2], axis=2, keepdims=True)
    return hulls + np.tile(margins, 4)[..., None] * (boxes.corners(boxes.UNIT)[:, :2] @ across)


def _back_faces(hulls: Floats, camera: Camera) -> tuple[Ints, Floats]:
    """Each one's hull, and its corners in clip space."""
    faces, eye = hulls[:, _FACES], camera.matrix[:3, 3]
    normals = np.cross(faces[:, :, 3] - faces[:, :, 0], faces[:, :, 2] - faces[:, :, 1])
    centres = faces.mean(axis=2)
    outward = (normals * (centres - hulls.mean(axis=1, keepdims=True))).sum(axis=2)
    away = (normals * (-camera.matrix[:3, 2] if camera.orthographic else centres - eye)).sum(axis=2)
    hull, face = np.nonzero(outward * away > 0)
    clip = hulls @ camera.projection[:, :3].T + camera.projection[:, 3]
    return hull, clip[hull[:, None], _FACES[face]]
