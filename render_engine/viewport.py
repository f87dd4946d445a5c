"""Rendered shading in one 3D View."""

import weakref
from contextlib import suppress
from dataclasses import astuple
from typing import cast

import bpy

from ..scene import Scene
from ..scene.errors import FogbankError
from ..sync import SceneReader, viewport_view
from ..worker.failures import explain
from ..worker.messages import Request
from ..worker.session import PreviewSession
from . import status
from .display import Display, draw_message

POLL_SECONDS = 0.005

running: "weakref.WeakSet[Viewport]" = weakref.WeakSet()


class Viewport:
    """Only its engine holds it, so that its render process ends as soon as Blender frees the engine."""

    def __init__(self, engine: bpy.types.RenderEngine) -> None:
        self.session = PreviewSession()
        self._engine = weakref.ref(engine)
        self._reader = SceneReader()
        self._display = Display()
        self._scene: Scene | None = None
        self._read_error = ""
        self._shown = "", ""  # the error and the activity
        running.add(self)

    def read_scene(self, context: bpy.types.Context, depsgraph: bpy.types.Depsgraph) -> None:
        """Notes what changed, which Blender tells only now. Nothing is sent until the next draw."""
        space = cast(bpy.types.SpaceView3D, context.space_data)
        try:
            if self._scene is None:
                self.session.client.start()
            self._scene, self._read_error = self._reader.read(depsgraph, space), ""
        except Exception as error:
            # The reader has missed this update, so the next one starts afresh.
            self._scene, self._read_error, self._reader = None, explain(error), SceneReader()

    def draw(self, context: bpy.types.Context, depsgraph: bpy.types.Depsgraph) -> None:
        session = self.session
        before = astuple(status.latest)
        session.collect()
        if session.frame:
            self._display.upload(session.frame)
            status.latest.record(session.frame, session.client.device, session.seconds, self._reader.warnings)
            session.release()
        error = self._read_error
        if self._scene:
            try:
                session.want(Request(self._scene, viewport_view(context, depsgraph)))
            except FogbankError as refusal:
                error = str(refusal)
        session.advance()
        if not session.settled and not bpy.app.timers.is_registered(poll_all):
            bpy.app.timers.register(poll_all, first_interval=POLL_SECONDS, persistent=True)

        self._shown = session.error, session.client.activity
        if error := error or session.error:
            status.latest.error = error
            draw_message(context, error)
        else:  # an old picture under an error would pass for the scene as it is now
            self._display.draw(context.region)
        if engine := self._engine():
            engine.update_stats("", "" if error else self._activity())
        if astuple(status.latest) != before:
            bpy.app.timers.register(redraw_views)

    def poll(self) -> None:
        self.session.collect()
        self.session.advance()
        is_new = (self.session.error, self.session.client.activity) != self._shown
        if (self.session.frame or is_new) and (engine := self._engine()):
            with suppress(ReferenceError):
                engine.tag_redraw()

    def _activity(self) -> str:
        if activity := self.session.client.activity:
            return activity
        if self._display.empty:
            return "Starting Fogbank"
        return "" if self.session.settled else "Refining"


def close_all() -> None:
    for viewport in running:
        viewport.session.client.close()
    running.clear()
    for timer in (poll_all, redraw_views):
        while bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)


def poll_all() -> float | None:
    """Runs only while a picture is on its way. A frame that waits for a hidden viewport needs no timer either."""
    for viewport in running:
        viewport.poll()
    waiting = any(not viewport.session.settled and not viewport.session.frame for viewport in running)
    return POLL_SECONDS if waiting else None


def redraw_views(only_sidebars: bool = True) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and (region.type == "UI" or not only_sidebars):
                    region.tag_redraw()
