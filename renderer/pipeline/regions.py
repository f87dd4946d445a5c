"""Chooses the region that is lit: what one camera sees, or all around the place that a viewport orbits."""

from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ..lighting.region import Region, stepped
from ..resources import Camera, Models, boxes, sphere_directions
from ..resources.media import Media
from ..surfaces.viewpoint import Viewpoint

_ORBIT_CORE = 0.5  # in scales; with the first cascade's reach it holds the camera, however far that has strayed
_MOST_DRIFT, _MOST_ZOOM = 0.7, 2.0
# Of the picture's shorter side, in which a lasting region moves. Longer ones would waste the sky's shadow texels.
_STEPS_ACROSS = 12


def stepped_scale(scale: float) -> float:
    """To the nearest step, so that light stands still while a camera moves."""
    return float(stepped(scale * 2**-0.25))


def region_seen(models: Models, media: Media, view: Viewpoint) -> Region:
    scale = stepped_scale(view.scale)

    def seen(camera: Camera, step: float) -> Region:
        bounds = _lit_within(models, media, boxes.around(_hull(camera, step, camera.near, camera.far)))
        outline, reach = _outline(camera, step, bounds)
        if camera.orthographic:
            hits = view.depths[np.isfinite(view.depths)]
            hits = np.round(hits / step) * step if step else hits
            core = _hull(camera, step, hits[0], hits[-1]) if len(hits) else outline
            return Region(outline, bounds, core.mean(axis=0), scale, core, np.zeros((0, 3)), camera.far)
        eye = camera.matrix[:3, 3]
        return Region(outline, bounds, eye, scale, outline[::2], camera.frustum(1, 1)[::2] - eye, reach)

    camera = replace(view.camera, far=media.far_for(view.camera))
    return replace(seen(camera, 0), lasting=seen(*_snapped(camera, scale)), exact_scale=view.scale)


def joined(parts: list[Region]) -> Region:
    """Of views from one point."""
    return replace(
        parts[0],
        outline=np.concatenate([part.outline for part in parts]),
        bounds=boxes.union(np.array([part.bounds for part in parts])),
        core=np.concatenate([part.core for part in parts]),
        spread=np.concatenate([part.spread for part in parts]),
        reach=max(part.reach for part in parts),
        lasting=parts[0].lasting and joined([part.lasting or part for part in parts]),
    )


def _snapped(camera: Camera, scale: float) -> tuple[Camera, float]:
    """A camera that moves and turns in steps, and that sees all that this one does once it is grown by its step."""
    window = np.reshape(camera.window, (2, 2))
    width = float(stepped(np.ptp(window, axis=1).min(), 1)) / _STEPS_ACROSS
    angle, step = (width / camera.far, width) if camera.orthographic else (width, width * scale)
    (x0, _, _), (x1, _, _), (x2, y2, z2) = axes = camera.matrix[:3, :3]
    euler = np.arctan2([y2, -x2, x1], [z2, np.hypot(x0, x1), x0])
    matrix = np.eye(4)
    for axis, turn in enumerate(np.round(euler / angle) * angle):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        cos, sin = np.cos(turn), np.sin(turn)
        matrix[[first, second], :3] = np.array([[cos, -sin], [sin, cos]]) @ matrix[[first, second], :3]
    matrix[:3, 3] = np.round(camera.matrix[:3, 3] / step) * step
    # The window is as wide as most turns need, and only wider where this one needs more.
    corners = (camera.frustum(camera.near, camera.far) - camera.matrix[:3, 3]) @ matrix[:3, :3]
    depths = 1 if camera.orthographic else -corners[:, 2:]
    if np.min(depths) <= 0 or not np.allclose(axes.T @ axes, np.eye(3), atol=1e-4):
        return camera, step
    needed = boxes.around(corners[:, :2] / depths).T
    usual = window + np.array([-width, width])
    (left, right), (bottom, top) = np.column_stack([np.minimum(usual, needed)[:, 0], np.maximum(usual, needed)[:, 1]])
    return replace(camera, matrix=matrix, window=(left, right, bottom, top), far=camera.far * (1 + angle)), step


def _hull(camera: Camera, step: float, near: float, far: float) -> Floats:
    """Its frustum's corners, moved outward by as much as the true camera may stand beside it."""
    outward = boxes.corners(boxes.UNIT) * (1, 1, -1) @ camera.matrix[:3, :3].T
    return np.asarray(camera.frustum(near, far) + outward * step)


def _outline(camera: Camera, step: float, bounds: Floats) -> tuple[Floats, float]:
    """Of what it sees within the bounds, and the greatest depth of that."""
    depths = camera.depths(boxes.corners(bounds)).clip(camera.near, camera.far)
    return _hull(camera, step, depths.min(), depths.max()), float(depths.max())


class Orbit:
    """A moving viewport. Its region lies all around the place that it looks at, and lasts until it leaves there."""

    def __init__(self, depth_pass: Floats) -> None:
        self.depth_pass = depth_pass  # of the last picture
        self._region: Region | None = None
        self._origin: Floats = np.zeros(3)

    def follow(self, view: Viewpoint, origin: Floats) -> float:
        """Drops the region if it no longer serves. Gives the scale of the one that will."""
        if region := self._region:
            near = np.linalg.norm(_looked_at(view) - region.centre) < _MOST_DRIFT * region.scale
            alike = 1 / _MOST_ZOOM < view.scale / region.scale < _MOST_ZOOM and all(origin == self._origin)
            self._region = region if near and alike else None
        self._origin = origin
        return self._region.scale if self._region else stepped_scale(view.scale)

    def region(self, models: Models, media: Media, view: Viewpoint) -> Region:
        if view.camera.orthographic:
            return region_seen(models, media, view)
        if not self._region:
            centre, scale, spread = _looked_at(view), stepped_scale(view.scale), sphere_directions(4, 8).reshape(-1, 3)
            bounds = _lit_within(models, media, boxes.grown(centre, 2 * (media.far_for(view.camera) + scale)))
            outline, core = boxes.corners(bounds), centre + spread * _ORBIT_CORE * scale
            reach = float(np.linalg.norm(outline - centre, axis=1).max())
            self._region = Region(outline, bounds, centre, scale, core, spread, reach)
        return self._region


def _looked_at(view: Viewpoint) -> Floats:
    return np.asarray(view.camera.frustum(view.scale, view.scale).mean(axis=0))


def _lit_within(models: Models, media: Media, box: Floats) -> Floats:
    """Around all surfaces and fog there that light may fall on."""
    points = [media.corners[media.visible].reshape(-1, 3), models.outline(models.visible & models.reflect)]
    if media.is_everywhere or not sum(map(len, points)):
        return box
    return boxes.intersection(box, boxes.around(np.concatenate(points)))
