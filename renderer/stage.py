"""One frame's scene on the device, around an origin near the camera so that floats keep their precision."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.frame import NO_SURFACE
from ..scene.settings import Quality
from ..scene.view import View
from . import boxes
from .cache import Slot, Value
from .camera import Camera
from .media import Media
from .neighbourhood import Neighbourhood
from .shader import Inputs
from .solids import Solids
from .surfaces import Surfaces

if TYPE_CHECKING:
    from .studio import Studio

_ORIGIN_STEP = 256.0  # the origin seldom moves, so what is kept between frames stays valid
_SURVEY_SIDE = 60
_PRESET_SIDE = 640
_MOST_GROWN_FROXELS = 10e6  # keeps a 4K render under 3 GB


class Stage:
    def __init__(self, studio: "Studio", scene: Scene, view: View, keep_good_shaders: bool = False) -> None:
        """With `keep_good_shaders`, a fog shader that does not compile is noted and its last good version drawn."""
        studio.start_frame()
        studio.assets.start_frame(scene)
        self.studio, self.gpu, self.assets = studio, studio.gpu, studio.assets
        self.scene, self.view = scene, view
        self.settings, self.quality = scene.settings, _for_picture(scene.settings.quality, view)
        self.keep_good_shaders = keep_good_shaders
        self.warnings: list[str] = []  # with repeats
        self.shader_errors: dict[str, str] = {}
        self.neighbourhood: Neighbourhood | None = None

        matrix = np.array(view.matrix, float)
        self.origin: Floats = np.round(matrix[:3, 3] / _ORIGIN_STEP) * _ORIGIN_STEP
        matrix[:3, 3] -= self.origin
        # Depths must be positive, and an orthographic view may start behind its camera.
        self.depth_shift = max(1e-6 * (view.clip_end - view.clip_start) - view.clip_start, 0.0) * view.orthographic
        matrix[:3, 3] += matrix[:3, 2] * self.depth_shift
        near = max(view.clip_start + self.depth_shift, 1e-9)
        far = max(view.clip_end + self.depth_shift, near * 1.001)
        self.camera = Camera(matrix, view.window, (view.width, view.height), view.orthographic, near, far)
        with self.gpu.timed("scene"):
            self.solids = Solids(self.gpu, self.assets, scene, self.origin)
            self.surfaces = Surfaces(self)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def kept(self, slot: Hashable, content: object, make: Callable[[], Value]) -> Value:
        """What `make` gave for this slot in an earlier frame, if the content, all that went into it, is equal."""
        held, content = self.studio.slots.get(slot, Slot), (content, *self.origin)
        if held.content != content:
            held.content = None  # if `make` fails, it leaves the slot's textures half drawn
            earlier = len(self.warnings)
            held.value = make()
            held.content, held.warnings = content, self.warnings[earlier:]
        else:
            self.warnings += held.warnings
        return cast(Value, held.value)

    @cached_property
    def media(self) -> Media:
        with self.gpu.timed("scene"):
            return Media(self)

    @cached_property
    def surveyed_depths(self) -> Floats:
        """The opaque surfaces' depths in a small picture, sorted; infinite for the sky."""
        camera = self.camera.cropped(0, 0, *self.camera.size, size=self.camera.fitted(_SURVEY_SIDE))
        depths = self.gpu.read(self.surfaces.depths(camera)).ravel()
        return np.sort(np.where(depths > 0, depths, np.inf))

    def follow(self, depths: Floats, neighbourhood: Neighbourhood | None) -> None:
        """For a moving viewport. Takes over the last frame's Depth pass as the survey, and its neighbourhood."""
        step = -(-max(depths.shape) // _SURVEY_SIDE)
        depths = depths[::step, ::step].ravel()
        self.surveyed_depths = np.sort(np.where(depths < NO_SURFACE, depths + self.depth_shift, np.inf))
        if not self.camera.orthographic:
            own = Neighbourhood.before(self.camera, self.scale, self.origin)
            self.neighbourhood = neighbourhood if neighbourhood and neighbourhood.serves(own) else own
            self.scale = self.neighbourhood.scale

    @cached_property
    def scale(self) -> float:
        """The size of what the picture is about, which tells centimetres from kilometres. It changes smoothly."""
        camera = self.camera
        if camera.orthographic:
            return float(max(np.multiply(camera.pitch, camera.size)))
        depths = self.surveyed_depths
        hits = np.log(depths[np.isfinite(depths)])
        # Counts for little, unless there is next to no surface in view.
        guess, weight = np.log(np.sqrt(camera.near * camera.far)), 0.01 * len(depths)
        return float(np.exp((hits.sum() + guess * weight) / (len(hits) + weight)))

    @cached_property
    def lit_box(self) -> Floats:
        """Around all surfaces and fog that light may fall on, as far as the view reaches."""
        camera, media, solids = self.camera, self.media, self.solids
        in_view = boxes.around(camera.frustum(camera.near, camera.far))
        if self.neighbourhood:
            in_view = boxes.grown(self.neighbourhood.centre, 2 * (camera.far + self.scale))
        points = [media.corners[media.visible], solids.corners[solids.visible & self.surfaces.reflect]]
        if (media.visible & media.endless).any() or not sum(map(len, points)):
            return in_view
        return boxes.intersection(in_view, boxes.union(np.concatenate(points)))

    def sample_inputs(self, index: int, count: int) -> Inputs:
        """For common/dither.glsl."""
        return {"blue_noise": self.studio.blue_noise, "sample_of": (index, count)}


def _for_picture(quality: Quality, view: View) -> Quality:
    """A larger picture gets a finer grid, though not in proportion."""
    longer, shorter = max(view.width, view.height), min(view.width, view.height)
    if not quality.grid_grows or longer <= _PRESET_SIDE:
        return quality
    most = (_MOST_GROWN_FROXELS / quality.slices * longer / shorter) ** 0.5
    grown = min(quality.grid_size * (longer / _PRESET_SIDE) ** 0.75, most, 1500)
    return replace(quality, grid_size=max(int(grown), quality.grid_size))
