"""Keeps one viewport's fog passes up with its scene: coarse at once, and finer while nothing changes."""

import time
from dataclasses import replace

from ...scene import Scene
from ...scene.errors import FogbankError
from ...scene.frame import Frame
from ...scene.settings import PRESETS
from ...scene.view import View
from ...worker.client import Client, State
from ...worker.messages import Request
from ...worker.patch import difference
from ...worker.session import REST_SECONDS, STUCK_SECONDS
from ..host import Host

COARSE, DRAFT, FINAL = range(3)

_COARSE_SIDES = (160, 240, 360, 540, 810, 1200)  # pixels along the longer side
_SLOW_SECONDS, _QUICK_SECONDS = 0.08, 0.025  # for a coarse frame; a step costs about twice the one below
_PACE_FRAMES = 3  # any one may have compiled a shader
_PIXELS_PER_COLUMN = 4


class Refinement:
    """Nothing here waits. A coarse frame always finishes, or a steady drag would show nothing; finer ones give way."""

    def __init__(self) -> None:
        self.client = Client()
        self.error = ""
        self.seconds = 0.0  # that the newest frame took
        self._wanted: Request | None = None
        self._sent: Request | None = None
        self._host = Host()
        self._next = FINAL + 1  # the level to draw next
        self._running = FINAL
        self._size, self._paces = 0, list[float]()
        self._sent_at = self._busy_at = 0.0

    @property
    def settled(self) -> bool:
        return self._next > FINAL and not self.client.busy

    def want(self, scene: Scene, view: View, host: Host) -> None:
        request = Request(host.scene(scene), host.view(view), host.pass_names(scene))
        if host != self._host or difference(self._wanted, request):
            self._next = COARSE
        self._wanted, self._host = request, host

    def poll(self) -> Frame | None:
        """A new frame, in memory of its own."""
        try:
            frame = self._collect()
            self._advance()
        except FogbankError as error:
            self.error = str(error)
            if self._next != COARSE:  # rests until it is asked for another picture
                self._next = FINAL + 1
            return None
        return frame

    def _collect(self) -> Frame | None:
        if (frame := self.client.poll()) is None or self._sent is None:
            return None
        self._busy_at = time.monotonic()
        self.error, self.seconds = "", self._busy_at - self._sent_at
        if self._running == COARSE:
            self._keep_pace()
        pixels = {name: array.copy() for name, array in frame.passes.items()}
        self._host.finish(pixels, self._sent.scene.settings)
        return replace(frame, passes=pixels, final=self._running == FINAL)

    def _advance(self) -> None:
        client, level = self.client, self._next
        if self._wanted is None or level > FINAL:
            return
        if client.busy and client.silence > STUCK_SECONDS and _shaders(self._sent) != _shaders(self._wanted):
            client.close()  # it may be caught in a fog shader that has since been edited
        if level == COARSE:
            is_due = not client.busy or (client.state is State.WORKING and self._running != COARSE)
        else:
            is_due = not client.busy and (level == FINAL or time.monotonic() - self._busy_at > REST_SECONDS)
        if is_due:
            self._running, self._next, self._sent_at = level, level + 1, time.monotonic()
            self._sent = self._at_level(self._wanted, level)
            client.submit(self._sent)

    def _keep_pace(self) -> None:
        self._paces.append(self.seconds)
        if len(self._paces) == _PACE_FRAMES:
            step = (max(self._paces) < _QUICK_SECONDS) - (min(self._paces) > _SLOW_SECONDS)
            self._size, self._paces = min(max(self._size + step, 0), len(_COARSE_SIDES) - 1), []

    def _at_level(self, request: Request, level: int) -> Request:
        if level == FINAL:
            return request
        scene, view, side = request.scene, replace(request.view, lens=None), _COARSE_SIDES[self._size]
        settings, asked = scene.settings, scene.settings.quality
        quality = replace(PRESETS["LOW"], samples=1, grid_grows=False, depth_range=asked.depth_range)
        if level == COARSE:
            settings = replace(settings, bounced_light=False, reflections=False)
            scale = min(side / max(view.width, view.height), 1.0)
            view = replace(view, width=max(round(view.width * scale), 1), height=max(round(view.height * scale), 1))
            quality = replace(quality, grid_size=side // _PIXELS_PER_COLUMN, shadow_size=256, sky_directions=8)
        return replace(request, scene=replace(scene, settings=replace(settings, quality=quality)), view=view)


def _shaders(request: Request | None) -> set[object]:
    return {volume.shader for volume in request.scene.volumes if volume.shader} if request else set()
