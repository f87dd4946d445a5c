"""The render process: runs one job at a time, and listens for the next between its draws."""

import importlib
import platform
import signal
import sys
import sysconfig
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ..scene.errors import DeviceLost, FogbankError
from ..scene.frame import Frame
from . import precompiler
from .failures import explain, is_about_memory
from .messages import Cancelled, Command, Failure, Picture, Progress, Reply, Request, Signal, Start
from .patch import Patch, patched
from .process import Link

if TYPE_CHECKING:
    from ..renderer import Renderer

PROGRESS_SECONDS = 0.3  # each report wakes Blender, which competes for the processor
# moderngl hides a failure to load these, which then passes for a missing driver.
BINARIES = ("moderngl.mgl", "glcontext." + {"win32": "wgl", "darwin": "darwin"}.get(sys.platform, "egl"))


def serve(arguments: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in the terminal is Blender's to handle
    if sys.platform == "linux":
        with suppress(OSError):  # when memory runs out, the kernel should take this process and spare Blender
            Path("/proc/self/oom_score_adj").write_text("1000")
    if arguments[0] == precompiler.ARGUMENT:
        return precompiler.run(int(arguments[1]))
    with suppress(EOFError, BrokenPipeError):
        Server(Link.to_parent(arguments)).run()


def make_renderer(report: Callable[[float], None], compiling: Callable[[int], None]) -> "Renderer":
    for name in BINARIES:
        try:
            importlib.import_module(name)
        except ImportError as error:
            raise FogbankError(
                f"Fogbank cannot load its libraries: {name} is missing, or is not built for Python "
                f"{platform.python_version()} on {sysconfig.get_platform()} ({error}). Install the zip that is made "
                "for this platform, or with pip, install moderngl"
            ) from error
    from ..renderer import Renderer

    return Renderer(report, compiling)


class _Interrupted(Exception):
    """A command is waiting."""


class Server:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._job = 0
        self._reported = self._share = 0.0
        self._compiling = 0
        self._request: Request | None = None

    def run(self) -> None:
        try:
            self._renderer = make_renderer(self._between_draws, self._while_compiling)
        except Exception as error:
            self._send(Failure(self._job, explain(error), fatal=True))
            while True:  # leaving now could break the pipe before the client has read why
                self._receive()
        command = self._receive()
        while True:
            if command is Signal.CANCEL:
                self._send(Cancelled(self._job))
            command = (self._attempt(command) if isinstance(command, Start) else None) or self._receive()

    def _attempt(self, start: Start) -> Command | None:
        """Runs a job to its end, or until a command interrupts it, which is returned."""
        self._job, self._compiling = start.job, 0
        try:
            patch = cast(Patch | None, self._link.inbox.take(start.patch))
            is_first = self._request is None
            request = self._request = cast(Request, patched(self._request, patch))
            if is_first and self._renderer.is_mesa and start.patch.capacity < precompiler.LARGEST_REQUEST:
                self._precompiler = precompiler.start(request)
            self._report(0.0)
            if request.passes is None:
                return self._follow(self._renderer.preview(request.scene, request.view, self._link.outbox.reserve))
            return self._follow([self._renderer.render(request.scene, request.view, request.passes, request.is_rough)])
        except _Interrupted:
            return self._receive()
        except (EOFError, BrokenPipeError):
            raise
        except Exception as error:
            self._send(self._failure(error))
            return None

    def _failure(self, error: Exception) -> Failure:
        # A context that has run out of memory is in no defined state, and only its end frees all that it holds.
        if is_about_memory(error):
            return Failure(self._job, explain(error), fatal=True)
        try:
            if not isinstance(error, DeviceLost):
                self._renderer.check_device()
        except DeviceLost as cause:
            error = cause
        except _Interrupted:  # the job is unwanted anyway
            pass
        except Exception:  # the first error says more
            return Failure(self._job, explain(error), fatal=True)
        is_lost = isinstance(error, DeviceLost)
        return Failure(self._job, explain(error), is_lost or not isinstance(error, FogbankError), is_lost)

    def _follow(self, frames: Iterable[Frame]) -> Command | None:
        for frame in frames:
            self._give_way()
            self._send(Picture(self._job, self._link.outbox.store(frame), self._renderer.device_seconds))
            if not frame.final and (command := self._receive()) is not Signal.RESUME:
                return command
        return None

    def _between_draws(self, share: float) -> None:
        self._give_way()
        if time.monotonic() - self._reported > PROGRESS_SECONDS:
            self._report(share)

    def _while_compiling(self, count: int) -> None:
        """At once, since the driver may then be silent for long."""
        self._compiling = count
        self._report(self._share)

    def _give_way(self) -> None:
        if self._link.has_mail():
            raise _Interrupted

    def _report(self, share: float) -> None:
        self._reported, self._share = time.monotonic(), share
        self._send(Progress(self._job, float(share), self._renderer.card, self._compiling))

    def _send(self, reply: Reply) -> None:
        self._link.outgoing.send(reply)

    def _receive(self) -> Command:
        command: Command = self._link.incoming.recv()
        return command
