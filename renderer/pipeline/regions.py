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


def stepped_scale(scale: float) -> float:
    """To the nearest step, so that light stands still while a camera moves."""
    return float(stepped(scale * 2**-0.25))


def region_seen(models: Models, media: Media, view: Viewpoint) -> Region:
    camera, scale = view.camera, stepped_scale(view.scale)
    bounds = _lit_within(models, media, boxes.around(camera.frustum(camera.near, camera.far)))
    depths = camera.depths(boxes.corners(bounds)).clip(camera.near, camera.far)
    outline = camera.frustum(depths.min(), depths.max())
    if camera.orthographic:
        hits = view.depths[np.isfinite(view.depths)]
        core = camera.frustum(hits[0], hits[-1]) if len(hits) else outline
        return Region(outline, bounds, core.mean(axis=0), scale, core, np.zeros((0, 3)), camera.far)
    eye = camera.matrix[:3, 3]
    return Region(outline, bounds, eye, scale, outline[::2], camera.frustum(1, 1)[::2] - eye, depths.max())


def with_indirect_light(region: Region, models: Models, media: Media, far: float, mirrors: list[Camera]) -> Region:
    """Rays end anywhere within `far`, where lamps must still be shadowed, and mirrors see past the outline."""
    bounds = boxes.union(np.array([region.bounds, _lit_within(models, media, boxes.grown(region.centre, far))]))
    outline = [region.outline]
    for camera in mirrors:
        depths = camera.depths(boxes.corners(bounds)).clip(camera.near, camera.far)
        outline.append(camera.frustum(depths.min(), depths.max()))
    return replace(region, bounds=bounds, outline=np.concatenate(outline))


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
            bounds = _lit_within(models, media, boxes.grown(centre, 2 * (view.camera.far + scale)))
            outline, core = boxes.corners(bounds), centre + spread * _ORBIT_CORE * scale
            reach = float(np.linalg.norm(outline - centre, axis=1).max())
            self._region = Region(outline, bounds, centre, scale, core, spread, reach)
        return self._region


def _looked_at(view: Viewpoint) -> Floats:
    return np.asarray(view.camera.frustum(view.scale, view.scale).mean(axis=0))


def _lit_within(models: Models, media: Media, box: Floats) -> Floats:
    """Around all surfaces and fog there that light may fall on."""
    points = [media.corners[media.visible], models.corners[models.visible & models.reflect]]
    if (media.visible & media.endless).any() or not sum(map(len, points)):
        return box
    return boxes.intersection(box, boxes.union(np.concatenate(points)))
