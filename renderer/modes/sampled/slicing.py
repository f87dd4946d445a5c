"""Fits the sampled range of depths to the fog, and spends the slices where they show most."""

import numpy as np

from ....scene.arrays import Floats
from ...device import Size
from ...lighting import Lighting
from ...resources import Camera, FrameContext, Models, areas, boxes
from ...resources.media.columns import SEGMENTS
from ...surfaces.viewpoint import Viewpoint

_BINS = 400
_CONTENT_MARGIN = 1.5  # lamps and shadows reach past the farthest object
_OPEN_RANGE, _OPEN_WORTH = 20, 0.3  # how much farther layers are sampled, and what a slice out there is worth
# What a depth is still worth where surfaces hide it from every ray, and where haze does.
_BEHIND_SURFACES, _BEHIND_HAZE = 0.03, 0.05
_CLAIMED = 0.4  # the share of the slices that go to volumes by their size in the picture


def fit_slices(frame: FrameContext, lighting: Lighting, view: Viewpoint) -> Floats:
    """The breaks of the slice distribution. Depth is cut into fine bins, each is given a worth, and every slice gets
    an equal share of the sum.
    """
    camera, quality, media, layers = view.camera, frame.quality, lighting.media, lighting.layers
    corners = media.corners[media.visible & ~media.endless]
    pixels = areas(camera.rectangles(corners, boxes.EDGES, camera.near, camera.far))
    depths = camera.depths(corners[pixels > 0]).clip(camera.near, camera.far)
    starts, ends = depths.min(axis=1), depths.max(axis=1)
    has_layers = bool((media.visible & media.endless).any())
    content = _content_depth(frame, lighting.models, view, ends) if has_layers else camera.far

    near, far = camera.near, min(media.far_for(camera), _OPEN_RANGE * content)
    if not has_layers and len(starts):
        near, far = starts.min(), ends.max()
    if quality.depth_range:
        near, far = np.add(quality.depth_range, view.depth_shift).clip(camera.near, camera.far)
        if len(starts) and (starts.min() < near or ends.max() > far):
            frame.warn(
                "Some fog volumes reach past the Depth Range, and are cut off there. Widen it, or make it automatic."
            )
    far = max(far, near * 1.001)

    # Bins are even up to the knee, and past it grow with depth as pixels do.
    knee = far - near if camera.orthographic else near + min(_scale(frame, view, starts) / 2, (far - near) / 4)
    edges = near - knee + np.geomspace(knee, far - near + knee, _BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    worth: Floats = np.diff(edges) / (middles - near + knee) ** (2 * quality.slice_distribution)
    worth *= _BEHIND_SURFACES + np.sqrt(1 - np.searchsorted(view.depths, edges[:-1]) / len(view.depths))
    if has_layers:
        haze = max(sum(min(layer.medium.extinction) for layer in layers if not layer.falloff), 0.0)
        worth *= np.where(middles < content, 1.0, _OPEN_WORTH) * (_BEHIND_HAZE + np.exp(-haze * (middles - near) / 2))
    if len(starts):
        filled = np.minimum(_by_bin(ends - starts, starts, ends, edges) / np.diff(edges), 1)
        even = worth * (1.0 if has_layers else filled + 1e-3)  # empty depths lose their slices
        claims = np.sqrt(_by_bin(pixels[pixels > 0], starts, ends, edges) / np.diff(edges)) * worth
        worth = (1 - _CLAIMED) * even / even.sum() + _CLAIMED * claims / (claims.sum() + 1e-30)
    cumulative = np.concatenate([[0], np.cumsum(worth)])
    return np.interp(np.linspace(0, cumulative[-1], SEGMENTS + 1), cumulative, edges)


def foreshortened(camera: Camera, size: Size, finer: float, coarser: float = 1.0) -> Size:
    """A grid for a deck of cloud, whose far parts are thin streaks: finer across the horizon, and coarser along it."""
    is_upright = abs(camera.matrix[2, 1]) >= abs(camera.matrix[2, 0])
    factors = np.array([1 / coarser, finer] if is_upright else [finer, 1 / coarser])
    width, height = np.clip(size * factors, 1, camera.size).astype(np.int64).tolist()
    return width, height


def _scale(frame: FrameContext, view: Viewpoint, volume_starts: Floats) -> float:
    """With no surface in sight the view's own is a guess, which would waste slices before the first lamp."""
    if np.isfinite(view.depths[0]):
        return view.scale
    distances = [
        *np.linalg.norm(frame.places_of(frame.scene.lamps) - view.camera.matrix[:3, 3], axis=1),
        *volume_starts,
    ]
    return max(view.scale, float(min(distances, default=0)))


def _by_bin(amounts: Floats, starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """Each amount spread evenly between its start and end, and summed by bin. It changes smoothly as they move."""
    ends = np.maximum(ends, starts + 1e-6 * edges[-1])
    rates, depths = amounts / (ends - starts), np.concatenate([starts, ends])
    order = np.argsort(depths)
    rate = np.cumsum(np.concatenate([rates, -rates])[order])[:-1]
    totals = np.concatenate([[0], np.cumsum(rate * np.diff(depths[order]))])
    return np.diff(np.interp(edges, depths[order], totals)).clip(0)


def _content_depth(frame: FrameContext, models: Models, view: Viewpoint, volume_ends: Floats) -> float:
    """Past this there is nothing but the layers."""
    depths = view.camera.depths(np.concatenate([models.outline(), frame.places_of(frame.scene.lamps)]))
    return _CONTENT_MARGIN * float(np.concatenate([depths, volume_ends]).max(initial=view.camera.near + view.scale))
