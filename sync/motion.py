"""Notes where everything is at a few key times while the shutter is open."""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ..compat import cycles_setting
from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..scene.view import View
from .camera import camera_view
from .changes import uid_of
from .moments import Moments
from .poses import Pose, pose_of
from .reader import SceneReader
from .travel import travel
from .velocity import shutter_length

_OPENS_AT = {"START": 0.0, "CENTER": -0.5, "END": -1.0}  # in shutter lengths from the frame
_SAME_TIME = 1e-3  # of the shutter
_CURVE_POINTS = 256
_MOST_STEPS = 5  # of Cycles' setting for an object, which asks for 2^steps + 1 keys
_LEAST_TRAVEL = 0.5  # pixels; the pixel filter hides less
_MOMENTS_PER_SAMPLE, _LEAST_LIMIT, _MOST_MOMENTS = 4, 8, 128


class Motion:
    """Of one view layer at one frame. Times are in frames."""

    @classmethod
    def start(cls, depsgraph: Depsgraph, reader: SceneReader, scene: Scene, camera: Object | None) -> "Motion | None":
        """Right after `reader` has read the scene. None where the render has no motion blur."""
        length = shutter_length(depsgraph)
        return cls(depsgraph, reader, scene, camera, length) if length else None

    def __init__(
        self, depsgraph: Depsgraph, reader: SceneReader, scene: Scene, camera: Object | None, length: float
    ) -> None:
        host = depsgraph.scene_eval
        self._reader, self._owner, self._length = reader, _owner_of(depsgraph), length
        # A marker may switch cameras within the shutter.
        self._camera = camera.original if camera else None
        self._frame = depsgraph.scene.frame_float
        self._opens = self._frame + _OPENS_AT[host.render.motion_blur_position] * length
        self._openness = _openness(cast(bpy.types.CurveMapping, host.render.motion_blur_shutter_curve))
        self._most = min(max(_MOMENTS_PER_SAMPLE * scene.settings.quality.samples, _LEAST_LIMIT), _MOST_MOMENTS)
        self._obeys_objects = host.render.engine in {"FOGBANK", "CYCLES"}
        self._still = Pose(reader.table.instances.matrices, {}, camera_view(depsgraph, camera=self._camera))
        self._keys = {self._frame: self._still}
        self._is_animated = False
        if self._obeys_objects and cycles_setting(host, "rolling_shutter_type", "NONE") != "NONE":
            reader.warnings.append(f'Scene "{host.name}" has a Rolling Shutter, which Fogbank leaves out. Turn it off.')

    def belongs_to(self, depsgraph: Depsgraph) -> bool:
        within = abs(depsgraph.scene.frame_float - self._opens - self._length / 2) < self._length
        return depsgraph.mode == "RENDER" and within and _owner_of(depsgraph) == self._owner

    def key_times(self, depsgraph: Depsgraph) -> Iterator[float]:
        """Those that Cycles would go to. `add_key` must follow each, and a still scene ends after the first."""
        ends = [time for time in (self._opens, self._opens + self._length) if not self._has_key(time)]
        yield from ends[:1]
        if self._is_animated:
            steps = max((cycles_setting(obj, "motion_steps", 1) for obj in depsgraph.objects), default=1)
            times = self._opens + np.linspace(0, self._length, 2 ** min(steps, _MOST_STEPS) + 1)
            yield from (time for time in times.tolist() if not self._has_key(time))

    def add_key(self, depsgraph: Depsgraph) -> None:
        """Right after the depsgraph has changed its time, while it still tells what that has changed."""
        if self._has_key(time := depsgraph.scene.frame_float):
            return
        changes = [each for each in depsgraph.updates if isinstance(each.id, (Object, bpy.types.Camera))]
        self._is_animated |= bool(changes)
        if not self._is_animated:
            self._keys[time] = self._still
            return
        deformed = (each.id for each in changes if each.is_updated_geometry)
        reshaped = {uid_of(obj) for obj in deformed if self._allows(obj, "use_deform_motion")}
        moved = self._reader.read_moved(depsgraph, lambda obj: self._allows(obj, "use_motion_blur"), reshaped)
        view = self._still.view
        if self._allows(self._camera, "use_motion_blur"):
            with suppress(FogbankError):  # it has no valid position at that time
                view = camera_view(depsgraph, camera=self._camera)
        if view.is_mirrored != self._still.view.is_mirrored:  # no camera lies between the two
            view = self._still.view
        self._keys[time] = pose_of(self._reader.table, moved, view)

    def moments(self, scene: Scene, view: View) -> Moments | None:
        """About one for each pixel that anything travels. None if nothing visibly does."""
        times = sorted(self._keys) if len(self._keys) > 1 else [self._frame] * 2  # a host may visit no other time
        poses = [self._keys[time] for time in times]
        moves = self._is_animated or any(volume.advection for volume in scene.volumes)
        pixels = travel(self._reader.table, self._still, poses) if moves else 0.0
        if pixels < _LEAST_TRAVEL:
            return None
        count = int(min(np.ceil(pixels) + 1, self._most))
        shares = np.interp((np.arange(count) + 0.5) / count, self._openness, np.linspace(0, 1, len(self._openness)))
        places = np.interp(self._opens + shares * self._length, times, np.arange(len(times)))
        since_frame = shares + (self._opens - self._frame) / self._length
        return Moments(scene, view, self._reader, self._still, poses, places.tolist(), since_frame.tolist())

    def _has_key(self, time: float) -> bool:
        return any(abs(time - key) <= _SAME_TIME * self._length for key in self._keys)

    def _allows(self, block: bpy.types.ID | None, switch: str) -> bool:
        return not self._obeys_objects or cycles_setting(block, switch, True)


def _owner_of(depsgraph: Depsgraph) -> tuple[int, str]:
    return depsgraph.scene.session_uid, depsgraph.view_layer.name


def _openness(curve: bpy.types.CurveMapping) -> Floats:
    """The share of the light that has come in, at evenly spaced times from the opening to the closing."""
    curve.initialize()
    middles = ((np.arange(_CURVE_POINTS) + 0.5) / _CURVE_POINTS).tolist()
    heights = np.nan_to_num([curve.evaluate(curve.curves[0], time) for time in middles]).clip(1e-9, 1e9)
    return np.concatenate([[0], np.cumsum(heights) / heights.sum()])
