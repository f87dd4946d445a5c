"""How many pixels anything moves while the shutter is open. It errs toward too many."""

from itertools import pairwise, product

import numpy as np

from ..scene.arrays import Floats
from ..scene.view import Projection, View
from .instances import InstanceTable, Prototype
from .poses import Pose, mesh_pairs, paired_volumes

_SIGNS = np.array(list(product((-1.0, 1.0), repeat=3)))
_WITHIN_FOG = 0.1  # fog around the camera looks like something this share of its size away


def travel(table: InstanceTable, still: Pose, poses: list[Pose]) -> float:
    """What is out of view counts too, for its shadow and its light."""
    view, count = still.view, len(still.matrices)
    boxes, stretches, is_soft = np.zeros((count, 2, 3)), np.zeros(count), np.ones(count, bool)
    is_drawn, is_lamp = np.zeros((2, count), bool)
    for prototype, rows in table.rows.items():
        boxes[rows], is_drawn[rows] = _bounds(prototype), True
        is_soft[rows], is_lamp[rows] = not prototype.models, bool(prototype.lamp)
        stretches[rows] = sum(_stretch(prototype, pose.shapes[prototype]) for pose in poses if prototype in pose.shapes)
        stretches[rows] += max((each.advection.top_speed for each in prototype.volumes if each.advection), default=0)

    seen = [(np.linalg.inv(pose.view.matrix) @ pose.matrices)[is_drawn, :3] for pose in (still, *poses)]
    centres, halves = boxes[is_drawn].mean(axis=1), np.ptp(boxes[is_drawn], axis=1) / 2
    middles = np.linalg.norm(_placed(seen[0], centres[:, None])[:, 0], axis=1)
    scales = np.linalg.norm(seen[0][..., :3], axis=1) + 1e-30
    # A lamp that turns sweeps its light through a space that reaches to the camera.
    halves = np.where(is_lamp[is_drawn, None], middles[:, None] / scales, halves)
    corners = centres[:, None] + halves[:, None] * _SIGNS
    paths = stretches[is_drawn] * scales.max(axis=1, initial=0)
    for first, last in pairwise(seen[1:]):
        paths += np.linalg.norm(_placed(last - first, corners), axis=-1).max(axis=1)

    pitch = _pitch(view)
    if not view.orthographic:
        eyes = -np.einsum("nij,ni->nj", seen[0][..., :3], seen[0][..., 3]) / scales**2
        distances = np.linalg.norm((np.abs(eyes - centres) - halves).clip(0) * scales, axis=1)
        softened = _WITHIN_FOG * np.linalg.norm(halves * scales, axis=1) * is_soft[is_drawn]
        paths /= np.maximum(np.where(is_lamp[is_drawn], middles, distances), np.maximum(softened, view.clip_start))
    return float(paths.max(initial=0) / pitch + _camera_travel([pose.view for pose in poses], pitch))


def _camera_travel(views: list[View], pitch: float) -> float:
    """Of the sky, by turning and zooming."""
    turns = sum(np.abs(first.matrix - last.matrix)[:3, :3].max() for first, last in pairwise(views))
    zooms = np.abs(np.diff([view.window for view in views], axis=0)).sum(axis=0).max()
    return float(turns / pitch + zooms / _window_pitch(views[0]))


def _window_pitch(view: View) -> float:
    left, right, bottom, top = view.window
    return max(min(abs(right - left) / view.width, abs(top - bottom) / view.height), 1e-12)


def _pitch(view: View) -> float:
    """A pixel's angle, or its size in an orthographic view."""
    if view.panorama and view.panorama.projection is Projection.POLYNOMIAL:
        return max(_window_pitch(view) * abs(view.panorama.polynomial[1]), 1e-12)
    return _window_pitch(view)


def _placed(matrices: Floats, points: Floats) -> Floats:
    return points @ matrices[..., :3].swapaxes(1, 2) + matrices[:, None, :, 3]


def _bounds(prototype: Prototype) -> Floats:
    points = [mesh.positions for mesh in prototype.meshes.values()]
    points += [np.array(volume.bounds) for volume in prototype.volumes if not volume.mesh]
    ends = np.array([(each.min(axis=0), each.max(axis=0)) for each in points] or np.zeros((1, 2, 3)))
    return np.array([ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)])


def _stretch(own: Prototype, other: Prototype) -> float:
    """The furthest that a point of it moves in its own space."""
    moves = [other.meshes[moved].positions - own.meshes[key].positions for key, moved in mesh_pairs(own, other).items()]
    for volume, moved in zip(own.volumes, paired_volumes(own, other), strict=True):
        moves.append(np.subtract(moved.bounds, volume.bounds))
        if moved.anchor is not None and volume.anchor is not None:
            moves.append((moved.anchor - volume.anchor).T)
    return max((float(np.linalg.norm(each, axis=1).max()) for each in moves), default=0.0)
