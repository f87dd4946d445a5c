"""Starting and ending a render process, and both ends of what joins it to Blender."""

import os
import select
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from multiprocessing import connection
from pathlib import Path

from ..scene import cards
from . import launch, lifeline
from .shared import SharedBuffer

LAUNCHER = Path(launch.__file__)
PACKAGE = __name__.removesuffix(".worker.process")
# A process is gone only when its last thread is. Mesa's shader cache has one at the lowest priority, which on a busy
# machine can take ten seconds to get its turn.
EXIT_SECONDS = 1.0  # that Blender waits for a process that it has ended
EXIT_CODE_SECONDS = 15.0  # and for one that died, whose message depends on the exit code
# NVIDIA's driver hands this to the children of a program that Optimus runs on the fast card, and obeys it.
_OPTIMUS = {"SHIM_MCCOMPAT": "0x800000001"}

variables: dict[str, str] = {}  # for the environment of render processes that start from now on

if sys.platform == "win32":
    Pipe = connection.PipeConnection
    # Whoever ends a process chooses its exit code: the Task Manager, os.kill, Stop-Process, a closed console, log-off.
    KILLED = (1, 9, 15, 0xFFFFFFFF, 0xC000013A, 0x40010004)
else:
    Pipe = connection.Connection
    KILLED = (-signal.SIGKILL, -signal.SIGTERM)


@dataclass(frozen=True)
class Link:
    """One side's view of the two pipes and the two shared buffers."""

    incoming: Pipe
    outgoing: Pipe
    inbox: SharedBuffer
    outbox: SharedBuffer

    def has_mail(self, timeout: float = 0.0) -> bool:
        """Or the other side is gone. A pipe's own `poll` takes ten times as long, and this is asked between draws."""
        if sys.platform != "linux":
            return self.incoming.poll(timeout)
        waiting = select.poll()
        waiting.register(self.incoming.fileno(), select.POLLIN)
        return bool(waiting.poll(1000 * timeout))

    @classmethod
    def to_parent(cls, arguments: list[str]) -> "Link":
        """For the render process, from the arguments that `Process` gave it."""
        incoming, outgoing, inbox, outbox, *rest = arguments
        if sys.platform != "win32":
            lifeline.die_with_pipe(int(rest[0]))
        return cls(
            Pipe(int(incoming), writable=False),
            Pipe(int(outgoing), readable=False),
            SharedBuffer(inbox),
            SharedBuffer(outbox),
        )


class Process:
    """A running render process. Raises OSError if it cannot start."""

    def __init__(self) -> None:
        with ExitStack() as ours, ExitStack() as theirs:
            their_commands, commands = connection.Pipe(duplex=False)
            replies, their_replies = connection.Pipe(duplex=False)
            self.link = Link(replies, commands, SharedBuffer.create(), SharedBuffer.create())
            for resource in (commands, replies, self.link.inbox, self.link.outbox):
                ours.callback(resource.close)
            pipes = [theirs.enter_context(pipe).fileno() for pipe in (their_commands, their_replies)]
            buffers = [self.link.outbox.token, self.link.inbox.token]
            # -P: the launcher's neighbours must not shadow other modules.
            command = [sys.executable, "-P", str(LAUNCHER), PACKAGE, *map(str, pipes), *buffers]

            if sys.platform == "win32":
                for handle in pipes:
                    os.set_handle_inheritable(handle, True)
                self._popen = subprocess.Popen(
                    command,
                    env=_environment(),
                    stdin=subprocess.DEVNULL,
                    startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": pipes}),
                    creationflags=subprocess.CREATE_NO_WINDOW,
                )
                ours.callback(lifeline.release, lifeline.tie_to_this_process(self._popen.pid))
            else:
                watched, held = os.pipe()
                theirs.callback(os.close, watched)
                ours.callback(os.close, held)
                self._popen = subprocess.Popen(
                    [*command, str(watched)],
                    env=_environment(),
                    stdin=subprocess.DEVNULL,
                    pass_fds=[*pipes, *map(int, buffers), watched],
                )
            self._resources = ours.pop_all()
        self.pid = self._popen.pid

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def cause_of_death(self) -> str:
        """For users, once the process has closed its pipe."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(EXIT_CODE_SECONDS)
        code = self._popen.returncode
        if code == launch.PYTHON_ERROR:
            return "Fogbank's render process stopped on a Python error, which the console shows. Install Fogbank again"
        if code in KILLED:
            return (
                "Fogbank's render process was killed, by a user or because the system ran out of memory. "
                "Render again; if it happens again, lower the resolution or the quality"
            )
        reason = signal.strsignal(-code) if code and -signal.NSIG < code < 0 else f"exit code {code or 0:#x}"
        return (
            f"Fogbank's render process crashed ({reason}): the graphics driver failed or ran out of memory. "
            "Lower the resolution or the quality, check fog shaders for endless loops, or update the driver"
        )

    def end(self) -> None:
        """It holds nothing worth saving, so there is no polite way to wait for."""
        self._popen.kill()
        self._resources.close()
        try:
            self._popen.wait(EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            with suppress(RuntimeError):  # Python starts no thread while it exits, and then the system reaps it
                threading.Thread(target=self._popen.wait, daemon=True).start()


def _environment() -> dict[str, str]:
    environment = {**os.environ, **variables}
    if sys.flags.ignore_environment:  # as Blender does, whose Python a stray PYTHONHOME would break
        environment = {name: value for name, value in environment.items() if not name.startswith("PYTHON")}
    # Blender puts an extension's wheels on its own search path only.
    environment["PYTHONPATH"] = os.pathsep.join(str(folder) for folder in sys.path if folder)
    # Idle BLAS threads spin, and slow both the start and a software renderer.
    environment["OPENBLAS_NUM_THREADS"] = "1"
    return _with_card(environment)


def _with_card(environment: dict[str, str]) -> dict[str, str]:
    # glcontext would obey this whichever device it is asked for.
    if (index := environment.pop("GLCONTEXT_DEVICE_INDEX", "")) and sys.platform == "linux":
        environment.setdefault(cards.CHOSEN_CARD, index)
    # Windows chooses by the program, and knows Blender but not its Python. Without a window, the fast card is best.
    wanted = environment.get(cards.CHOSEN_CARD) or environment.get(cards.BLENDERS_CARD)
    if sys.platform == "win32" and (not wanted or cards.is_nvidia(wanted)):
        return _OPTIMUS | environment
    return environment
