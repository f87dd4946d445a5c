"""What lies behind the largest bodies of glass, from views of their own. Like a mirror's, each starts at a plane."""

from dataclasses import dataclass, replace

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.frame import COMBINED, DEPTH, NO_SURFACE, Frame
from ....scene.view import View
from ...lighting.indirect.lists import dots, take, units
from ...resources import Camera, FrameContext, basis_along
from ..mirrors import Mirror, for_mirror
from ..viewpoint import Viewpoint
from .bodies import Bodies, Entries, find_entries
from .paths import Paths

MAX_VIEWS = 2
_LEAST_SHARE, _FEWEST_RAYS = 0.003, 16  # of the picture and of the small one's rays, for a body to be worth a view
_WIDEST = 1.8  # the tangent of half a view's angle
_STRAYS, _MARGIN = 0.01, 0.06  # the share of the rays that may miss the view on each side, and the room around the rest
_OVERSAMPLING = 1.3  # so that looking it up blurs no more than the pixel filter would
_MOST_PIXELS = 1.7, 12  # times those of the picture, and of the body
_PIXELS_PER_LOBE = 4  # behind rough glass
_FARTHEST_EYE = 6  # times the camera's height over the plane
_ORTHOGRAPHIC_EYE, _NEAR_FOCUS, _LEAST_HEIGHT = 20, 2.5, 0.02  # times the body's size
_SAME_DEPTH = 0.02


@dataclass(frozen=True, eq=False)
class BodyView(Mirror):
    body: int
    is_past_body: bool  # so that it lacks the fog within


@dataclass(frozen=True, eq=False)
class Picture:
    view: BodyView
    camera: Camera
    frame: Frame

    def look_up(self, paths: Paths) -> tuple[Floats, Floats]:
        """The radiance from where those rays end, times how far it can be trusted, and that trust."""
        lengths, projection = paths.lengths, self.camera.projection.astype(np.float32)
        ends = paths.starts + paths.ways * np.minimum(lengths, NO_SURFACE)[:, None]
        clip, size = ends @ projection[:, :3].T + projection[:, 3], np.array(self.camera.size, np.float32)
        places = (clip[:, :2] / np.maximum(clip[:, 3:], 1e-9) + 1) * size / 2 - 0.5
        within = places.clip(0, size - 1.001)
        corners, (across, up) = within.astype(np.int64), (within % 1).T
        texels = corners @ (1, self.camera.size[0]) + np.array([0, 1, 0, 1])[:, None]
        texels[2:] += self.camera.size[0]
        weights = np.array([(1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up])
        light = np.einsum("tn,tnc->nc", weights, take(self.frame.passes[COMBINED].reshape(-1, 4), texels))
        # The view may see something else there, which hides the ray's end or is missing from the view.
        shown, depths = (
            self.frame.passes[DEPTH].reshape(-1)[texels],
            np.where(lengths < NO_SURFACE, clip[:, 2], NO_SURFACE),
        )
        nearest, farthest = shown.min(axis=0), shown.max(axis=0)
        slack = _SAME_DEPTH * depths + np.minimum(farthest - nearest, depths)
        light[(depths < nearest - slack) | (depths > farthest + slack) | (places != within).any(axis=1)] = 0
        return light[:, :3], light[:, 3]


def find_views(frame: FrameContext, view: View, viewpoint: Viewpoint, bodies: Bodies) -> list[BodyView]:
    entries = find_entries(frame, bodies, viewpoint.rasterizer, bodies.camera)
    numbers, counts = np.unique(entries.faces.bodies, return_counts=True)
    views = []
    for index in np.argsort(-counts, kind="stable")[:MAX_VIEWS]:
        if counts[index] >= _LEAST_SHARE * bodies.covered.size:
            own = np.flatnonzero(entries.faces.bodies == numbers[index])
            views.append(_fitted(frame, view, bodies, entries, own))
    return [each for each in views if each]


def without_glass(frame: FrameContext, view: BodyView) -> FrameContext:
    """To render that view with: rays have passed all glass before they look anything up."""
    scene = (frame := for_mirror(frame, view)).scene
    glass = {key for key, material in scene.materials.items() if material.glass}
    models = (
        replace(it, materials=tuple(None if key in glass else key for key in it.materials)) for it in scene.models
    )
    return replace(frame, scene=replace(scene, models=tuple(models)))


def _fitted(frame: FrameContext, view: View, bodies: Bodies, entries: Entries, own: Ints) -> BodyView | None:
    faces, camera = entries.faces.rows(own), bodies.camera
    paths = bodies.tracer.follow(faces, take(entries.ways, own), own)
    normal = units(faces.flat_normals.mean(axis=0, keepdims=True, dtype=np.float64))[0]
    plane = np.append(-normal, (faces.positions @ normal).max())
    ends = paths.starts + paths.ways * np.minimum(paths.lengths, NO_SURFACE)[:, None]
    behind = np.flatnonzero((ends @ normal < plane[3]) & (paths.ways @ normal < 0))
    if len(behind) < _FEWEST_RAYS:
        return None
    eye = _eye(camera, plane, faces.positions[behind], paths.rows(behind))
    above = eye @ normal - plane[3]
    plane[3] += min(above, 0)
    ways = units(ends[behind] - eye)
    axes = _upright(camera, -units(ways.mean(axis=0, keepdims=True))[0])
    local = ways @ axes.T
    places = (local[:, :2] / np.maximum(-local[:, 2:], 1e-6)).clip(-_WIDEST, _WIDEST)
    shares = _STRAYS, 0.25, 0.75, 1 - _STRAYS
    low, lower, upper, high = np.quantile(places, shares, axis=0)

    # The middle half of the rays gets as many pixels in the view as it has in the picture.
    enlarged, bend = max(view.width, view.height) / max(camera.size), np.abs(bodies.tracer.iors[faces.materials[0]] - 1)
    pixels = np.column_stack([entries.columns[own], entries.rows[own]])[behind]
    densities = _OVERSAMPLING * enlarged * (np.ptp(np.quantile(pixels, shares[1:3], axis=0), axis=0) + 1)
    densities /= upper - lower + 1e-6
    margins = _MARGIN * (high - low) + 2 * enlarged / densities
    low, high = low - margins, high + margins
    size = np.minimum(densities, _PIXELS_PER_LOBE / (bend * faces.roughness.min() ** 2 + 1e-9)) * (high - low)
    most = min(_MOST_PIXELS[0] * view.width * view.height, _MOST_PIXELS[1] * len(own) * enlarged**2)
    size = (size * min(np.sqrt(most / size.prod()), 1)).clip(16, 2 * max(view.width, view.height, 8))
    width, height = np.round(size).astype(np.int64).tolist()

    matrix, near = np.eye(4), abs(above) / (4 if above > 0 else 20)
    matrix[:3, :3], matrix[:3, 3] = axes.T, eye + frame.origin
    window = float(low[0]), float(high[0]), float(low[1]), float(high[1])
    seen = View(matrix, window, width, height, clip_start=near, clip_end=view.clip_end + abs(above))
    return BodyView(
        plane, seen, min(max(width, height) / max(view.width, view.height), 1), int(faces.bodies[0]), bool(above < 0)
    )


def _eye(camera: Camera, plane: Floats, entries: Floats, paths: Paths) -> Floats:
    """On the camera's own normal to the plane, where the bent rays pass nearest, so that its rays are much like them.

    It rises above water, and lies at the back of a ball. Where rays end too soon to meet, it is as far before the ball.
    """
    normal, eye, size = -plane[:3], camera.matrix[:3, 3], float(np.ptp(entries, axis=0).max()) + 1e-9
    if camera.orthographic:
        eye = entries.mean(axis=0) + camera.matrix[:3, 2] * _ORTHOGRAPHIC_EYE * size
    height, offsets, rises = eye @ normal - plane[3], paths.starts - eye, paths.ways @ normal
    to_axis = ((offsets @ normal) * rises - dots(offsets, paths.ways)) / np.maximum(1 - rises**2, 1e-12)
    starts = paths.starts @ normal - plane[3]
    wanted = float(np.median(starts + rises * to_axis))
    if -_NEAR_FOCUS * size < wanted < np.median(starts) < -_LEAST_HEIGHT * size < size < np.median(paths.lengths):
        wanted = float(np.quantile(starts, 0.25))
    else:
        wanted = max(min(abs(wanted), _FARTHEST_EYE * height), _LEAST_HEIGHT * size)
    return np.asarray(eye + normal * (wanted - height))


def _upright(camera: Camera, back: Floats) -> Floats:
    """Rows of axes, the first as near to the camera's as it can be."""
    right = camera.matrix[:3, 0] - back * (camera.matrix[:3, 0] @ back)
    if right @ right < 1e-6:
        return basis_along(back)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(back, right), back])
