"""Keeps one viewport's fog passes up with its scene: coarse at once, and finer while nothing changes."""

import time
from dataclasses import replace

from ...scene import Scene
from ...scene.errors import FogbankError
from ...scene.frame import Frame
from ...scene.pace import Pace, within
from ...scene.settings import PRESETS
from ...scene.view import View
from ...worker.client import Client, State
from ...worker.messages import Request
from ...worker.patch import difference
from ...worker.session import REST_SECONDS, STUCK_SECONDS
from ..host import Host

COARSE, DRAFT, FINAL = range(3)

_COARSE_SECONDS = 0.08  # twice a viewport's own, since the host engine draws meanwhile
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
        self._pace = Pace(seconds=_COARSE_SECONDS)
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
        pixels = {name: array.copy() for name, array in frame.passes.items()}
        self._host.finish(pixels, self._sent.scene.settings)
        if self._running == COARSE and self._wanted:
            # Finishing takes the longer the larger the picture is, as drawing does.
            device, finishing = self.client.device_seconds, time.monotonic() - self._busy_at
            self._pace.record(self._wanted.view, self.seconds - device, device + finishing)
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

    def _at_level(self, request: Request, level: int) -> Request:
        if level == FINAL:
            return request
        scene, view, side = request.scene, replace(request.view, lens=None), self._pace.side
        settings, asked = scene.settings, scene.settings.quality
        quality = replace(PRESETS["LOW"], samples=1, grid_grows=False, depth_range=asked.depth_range)
        if level == COARSE:
            settings = replace(settings, bounced_light=False, reflections=False)
            view, columns = within(view, side), min(side // _PIXELS_PER_COLUMN, asked.grid_size)
            quality = replace(quality, grid_size=columns, shadow_size=256, sky_directions=8)
        scene = replace(scene, settings=replace(settings, quality=quality))
        return replace(request, scene=scene, view=view, is_rough=True)


def _shaders(request: Request | None) -> set[object]:
    return {volume.shader for volume in request.scene.volumes if volume.shader} if request else set()
