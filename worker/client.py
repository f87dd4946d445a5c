"""Blender's handle on a render process. Only `render`, `cancel` and a `poll` with a time-out ever wait."""

import os
import sys
import time
import weakref
from collections.abc import Callable, Collection
from contextlib import suppress
from enum import Enum
from pickle import UnpicklingError
from typing import cast

from ..scene import Scene
from ..scene.cards import Card
from ..scene.errors import FogbankError
from ..scene.frame import COMBINED, Frame
from ..scene.view import View
from .failures import explain
from .messages import Cancelled, Command, Failure, Picture, Progress, Reply, Request, Signal, Start
from .patch import difference
from .process import Process

HANG_VARIABLE = "FOGBANK_HANG_SECONDS"
HANG_SECONDS = 60.0  # of silence; the renderer reports between its steps, which are far shorter
COMPILE_PATIENCE = 30  # times as long, for one shader: a large node tree takes some drivers minutes
CANCEL_SECONDS = 0.5  # after which a new process is quicker than waiting
WAKE_SECONDS = 0.35  # how often a waiting render looks for Esc; a reply ends the wait at once
LONGEST_TICK = 2.0  # a longer gap between polls means that this process slept too, as in a suspended laptop


class State(Enum):
    IDLE = 0
    SENT = 1  # the process has yet to read the request
    WORKING = 2
    PAUSED = 3  # after a coarse frame, until `resume` or `submit`


class Client:
    """Starts its process when first needed, and again after a fault. Faults raise FogbankError."""

    def __init__(self) -> None:
        self.device = Card()
        self.state = State.IDLE
        self.progress = 0.0
        self.device_seconds = 0.0  # of the last frame
        self.compiling = 0  # the number of the shader that the driver is busy with
        self.silence = 0.0  # seconds since a busy process last answered
        self._process: Process | None = None
        self._request: Request | None = None  # what the process holds
        self._job = 0
        self._polled = 0.0
        self._may_retry = False  # the job, in a new process

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    @property
    def busy(self) -> bool:
        return self.state in (State.SENT, State.WORKING)

    @property
    def activity(self) -> str:
        """For users, while the progress stands still."""
        return f"Compiling shader {self.compiling}" if self.busy and self.compiling else ""

    def start(self) -> Process:
        """Returns at once, so that the process can start up while the scene is read."""
        if self._process and not self._process.alive:
            self.close()
        if self._process is None:
            try:
                self._process = Process()
            except OSError as error:
                raise FogbankError(
                    f"Fogbank cannot start its render process ({error}). Check that {sys.executable!r} may be run"
                ) from error
            self._end_process = weakref.finalize(self, self._process.end)
        return self._process

    def close(self) -> None:
        if self._process:
            self._end_process()
        self._process, self._request, self.state = None, None, State.IDLE

    def render(
        self,
        scene: Scene,
        view: View,
        passes: Collection[str] = (COMBINED,),
        keep_going: Callable[[float], bool] = lambda progress: True,
    ) -> Frame | None:
        """Waits for a frame, which lasts until the next request. None if `keep_going` said no."""
        try:
            self.submit(Request(scene, view, tuple(passes)))
            while keep_going(self.progress):
                if frame := self.poll(WAKE_SECONDS):
                    return frame
            return None
        finally:
            self.cancel()

    def submit(self, request: Request) -> None:
        """Replaces the running job, which must have left the state SENT. Only what changed is sent."""
        assert self.state is not State.SENT
        process = self.start()
        try:
            patch = process.link.outbox.store(difference(self._request, request))
        except (MemoryError, OSError) as error:
            raise FogbankError("Fogbank ran out of memory for the scene. Hide heavy objects or images") from error
        self._request, self.progress, self.compiling, self._may_retry = request, 0.0, 0, True
        self._job += 1
        self._send(Start(self._job, patch), State.SENT)

    def resume(self) -> None:
        """Goes on from a coarse frame, whose pixels may then change."""
        self._send(Signal.RESUME, State.WORKING)

    def cancel(self) -> None:
        if self.state is State.IDLE:
            return
        self._may_retry = False
        self._send(Signal.CANCEL, self.state)
        deadline = time.monotonic() + CANCEL_SECONDS
        with suppress(FogbankError):
            while reply := self._receive(deadline - time.monotonic()):
                if isinstance(reply, Cancelled):
                    self.state = State.IDLE
                    return
        self.close()

    def poll(self, timeout: float = 0.0) -> Frame | None:
        """The job's next frame if there is one. Its pixels last until `submit` or `resume`."""
        while self.busy and (reply := self._receive(timeout)):
            timeout = 0.0
            if isinstance(reply, Progress) and reply.job == self._job:
                self.state, self.progress, self.device = State.WORKING, reply.share, reply.card
                self.compiling = reply.compiling
            elif isinstance(reply, Picture) and reply.job == self._job:
                frame, self.device_seconds = self._borrow(reply), reply.device_seconds
                self.state = State.IDLE if frame.final else State.PAUSED
                return frame
            elif isinstance(reply, Failure) and reply.job == self._job:
                self.state = State.IDLE
                raise FogbankError(reply.message)
        if self.busy:
            self._watch_for_hang()
        return None

    def _borrow(self, picture: Picture) -> Frame:
        assert self._process
        try:
            return cast(Frame, self._process.link.inbox.borrow(picture.frame))
        except UnpicklingError:  # on Windows, memory that Blender had yet to open goes with the process
            message = self._process.cause_of_death()
        except (MemoryError, OSError) as error:
            message = explain(error)
        self.close()
        raise FogbankError(message)

    def _send(self, command: Command, state: State) -> None:
        assert self._process
        self.state, self.silence, self._polled = state, 0.0, time.monotonic()
        with suppress(OSError):  # the process is dead, which the next poll reports
            self._process.link.outgoing.send(command)

    def _receive(self, timeout: float) -> Reply | None:
        assert self._process
        try:
            if not self._process.link.has_mail(max(timeout, 0.0)):
                return None
            reply: Reply = self._process.link.incoming.recv()
        except (EOFError, OSError):
            reply = Failure(self._job, self._process.cause_of_death(), fatal=True)
        if isinstance(reply, Failure) and reply.fatal:
            request = self._request
            self.close()
            if not (reply.device_lost and self._may_retry and request):
                raise FogbankError(reply.message)
            print("Warning: Fogbank's graphics device stopped drawing, so its render process starts again", flush=True)
            self.submit(request)
            self._may_retry = False
            return None
        self.silence = 0.0
        return reply

    def _watch_for_hang(self) -> None:
        now = time.monotonic()
        self.silence += min(now - self._polled, LONGEST_TICK)
        self._polled = now
        limit = _hang_seconds() * (COMPILE_PATIENCE if self.compiling else 1)
        if self.silence > limit and self.compiling:
            self.close()
            raise FogbankError(
                f"The graphics driver was still compiling one shader after {limit:g} seconds, and was stopped. "
                f"Simplify the largest node tree or fog shader, update the driver, or raise {HANG_VARIABLE}"
            )
        if self.silence > limit:
            assert self._request
            shaders = sorted({volume.shader.name for volume in self._request.scene.volumes if volume.shader})
            suspect = f"the fog shader {' or '.join(map(repr, shaders))}" if shaders else "a shader"
            self.close()
            raise FogbankError(
                f"Fogbank's render process hung: it did not answer for {limit:g} seconds and was stopped. Look for an "
                f"endless loop in {suspect}, lower the quality, or on a slow machine raise {HANG_VARIABLE}"
            )


def _hang_seconds() -> float:
    with suppress(ValueError):
        if (seconds := float(os.environ.get(HANG_VARIABLE) or 0)) > 0:
            return seconds
    return HANG_SECONDS
