"""The live fog of one viewport."""

from dataclasses import astuple
from enum import Enum

import gpu
from bpy.types import Context, Depsgraph, SpaceView3D

from ...render_engine import status
from ...render_engine.viewport import redraw_views
from ...scene import Scene
from ...scene.errors import FogbankError
from ...sync import SceneReader, viewport_view
from ...worker.failures import explain
from ..host import Host
from .blending import FogLayer, rendered_part
from .refinement import Refinement


class Progress(Enum):
    FAILED = "Live fog failed"
    WORKING = "Live fog is working"
    DONE = "Live fog is done"


class LiveView:
    """Holds nothing of Blender's, which may free any of it between two calls."""

    def __init__(self) -> None:
        self.refinement = Refinement()
        self.picture: gpu.types.GPUFrameBuffer | None = None  # only while the viewport is being drawn
        self._reader = SceneReader()
        self._scene: Scene | None = None
        self._layer: FogLayer | None = None
        self._read_error = self._view_error = self._shown_error = ""
        self._shown_progress: Progress | None = None

    @property
    def error(self) -> str:
        return self._read_error or self._view_error or self.refinement.error

    @property
    def has_scene(self) -> bool:
        return self._scene is not None

    @property
    def has_fog(self) -> bool:
        return self._layer is not None

    @property
    def progress(self) -> Progress:
        if self.error:
            return Progress.FAILED
        return Progress.DONE if self.has_fog and self.refinement.settled else Progress.WORKING

    def read(self, depsgraph: Depsgraph, space: SpaceView3D) -> None:
        try:
            self.refinement.client.start()
            self._scene, self._read_error = self._reader.read(depsgraph, space), ""
        except Exception as error:
            # The reader has missed this update, so the next one starts afresh.
            self._scene, self._read_error, self._reader = None, explain(error), SceneReader()

    def draw(self, context: Context, depsgraph: Depsgraph) -> None:
        picture, self.picture = self.picture, None
        if self._scene is None:
            return
        try:
            view = viewport_view(context, depsgraph)
        except FogbankError as refusal:
            self._view_error = str(refusal)
            return
        self._view_error = ""
        self.refinement.want(self._scene, view, Host.of(depsgraph))
        if picture and self._layer and not self.error:
            self._layer.draw(picture, rendered_part(context))

    def poll(self) -> bool:
        """Whether there is something new to draw."""
        before, refinement = astuple(status.latest), self.refinement
        if frame := refinement.poll():
            self._layer = FogLayer(frame.passes)
            status.latest.record(frame, refinement.client.device, refinement.seconds, self._reader.warnings)
        is_new, self._shown_error = self.error != self._shown_error, self.error
        if is_new:
            status.latest.error = self.error
        has_moved_on, self._shown_progress = self.progress != self._shown_progress, self.progress
        if has_moved_on or astuple(status.latest) != before:
            redraw_views()
        return is_new or has_moved_on or frame is not None
