"""A view's camera, and a first look at what it sees."""

from dataclasses import dataclass, replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.frame import NO_SURFACE
from ...scene.view import View
from ..resources import Camera, FrameContext, Models
from .gbuffer import Rasterizer

_SURVEY_SIDE = 60  # pixels
_GUESS_WEIGHT = 0.01  # of the clipping range in the scale; it counts only where next to no surface is in view


@dataclass(frozen=True, eq=False)
class Viewpoint:
    camera: Camera  # of the whole frame, whatever part of it is rendered
    depth_shift: float  # by which the camera stands behind the view's own
    rasterizer: Rasterizer
    depths: Floats  # of the opaque surfaces in a small picture, sorted; infinite for the sky
    scale: float  # the size of what the picture is about. It changes smoothly


def camera_of(view: View, origin: Floats) -> tuple[Camera, float]:
    """And how far it stands back: depths must be positive, and an orthographic view may start behind its camera."""
    shift = max(1e-6 * (view.clip_end - view.clip_start) - view.clip_start, 0.0) * view.orthographic
    matrix, near = np.array(view.matrix, float), max(view.clip_start + shift, 1e-9)
    matrix[:3, 3] += matrix[:3, 2] * shift - origin
    far = max(view.clip_end + shift, near * 1.001)
    return Camera(matrix, view.window, (view.width, view.height), view.orthographic, near, far), shift


def survey(frame: FrameContext, models: Models, view: View, depth_pass: Floats | None = None) -> Viewpoint:
    """The Depth pass of a picture much like this one spares drawing."""
    camera, shift = camera_of(view, frame.origin)
    start = frame.scene.settings.direction.start_distance
    camera = replace(camera, eye_depth=shift, start_distance=start and start + shift)
    rasterizer = Rasterizer(frame, models, camera)
    if depth_pass is None:
        small = camera.resized(camera.fitted(_SURVEY_SIDE))
        depths = frame.device.read(rasterizer.depths(small))
    else:
        step = -(-max(depth_pass.shape) // _SURVEY_SIDE)
        depths = np.where(depth_pass < NO_SURFACE, depth_pass + shift, 0)[::step, ::step]
    depths = np.sort(np.where(depths > 0, depths, np.inf).ravel())
    hits, weight = np.log(depths[np.isfinite(depths)]), _GUESS_WEIGHT * len(depths)
    scale = np.exp((hits.sum() + np.log(camera.near * camera.far) / 2 * weight) / (len(hits) + weight))
    if camera.orthographic:
        scale = max(np.multiply(camera.pitch, camera.size))
    return Viewpoint(camera, shift, rasterizer, depths, float(scale))
