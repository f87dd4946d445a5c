"""Keeps a viewport's picture up with a scene that keeps changing."""

import time

from ..scene.errors import FogbankError
from ..scene.fog import FogShader
from ..scene.frame import Frame
from .client import Client, State
from .messages import Request
from .patch import difference

# Refinement starts after this much rest. Its steps are long, and would hold up the next coarse frame of a drag.
REST_SECONDS = 0.15
# A process that is silent for this long may be caught in a fog shader, and is replaced once that shader is edited.
STUCK_SECONDS = 3.0


class PreviewSession:
    """A coarse frame always finishes, or a steady drag would show nothing. Refinement gives way at once.

    Nothing here waits. After a fault the session rests until it is asked for another picture.
    """

    def __init__(self) -> None:
        self.client = Client()
        self.frame: Frame | None = None  # the newest; call `release` when its pixels have been read
        self.error = ""
        self.seconds = 0.0  # spent on the newest request so far, without the rests
        self._wanted: Request | None = None
        self._sent: Request | None = None
        self._running: Request | None = None  # the last that the process has read
        self._unsent = False
        self._answered = True  # the running job has given a frame, or has failed
        self._refining = False
        self._resting_since = 0.0
        self._working_since = 0.0

    @property
    def settled(self) -> bool:
        return self.client.state is State.IDLE and not self._unsent

    def want(self, request: Request) -> None:
        if difference(self._wanted, request):
            self._unsent = True
        self._wanted = request

    def collect(self) -> None:
        """Takes in what the render process has sent."""
        try:
            if frame := self.client.poll():
                self.frame, self.error = frame, ""
                self.seconds += time.monotonic() - self._working_since
                self._answered = True
        except FogbankError as error:
            self.error, self._answered = str(error), True
        if self.client.state is not State.SENT:
            self._running = self._sent

    def release(self) -> None:
        self.frame = None
        if not self._refining:
            self._resting_since = time.monotonic()

    def advance(self) -> None:
        """Gives the render process its next work, unless that would overwrite a frame that has not been read."""
        if self.frame:
            return
        now = time.monotonic()
        if self._caught_in_an_old_shader():
            self.client.close()
            self._unsent = self._answered = True
            self._running = None
        if self._wanted and self._unsent and self._answered and self.client.state is not State.SENT:
            self._unsent = self._refining = False
            self.seconds, self._working_since = 0.0, now
            try:
                self.client.submit(self._wanted)
                self._sent, self._answered = self._wanted, False
            except FogbankError as error:
                self.error = str(error)
        elif self.client.state is State.PAUSED and now - self._resting_since > REST_SECONDS:
            self._refining, self._working_since = True, now
            self.client.resume()

    def _caught_in_an_old_shader(self) -> bool:
        stuck = self.client.busy and self.client.silence > STUCK_SECONDS
        return stuck and not _fog_shaders(self._running) <= _fog_shaders(self._wanted)


def _fog_shaders(request: Request | None) -> set[FogShader]:
    return {volume.shader for volume in request.scene.volumes if volume.shader} if request else set()
