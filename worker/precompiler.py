"""A second process, which compiles a new worker's shaders side by side with it and then ends.

It works through Mesa's shader cache, which a running process shares with others. Other drivers promise no such thing.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress

from . import process
from .messages import Request

ARGUMENT = "precompile"
LARGEST_REQUEST = 100_000_000  # bytes; a larger scene is not worth holding twice
_SET_PARENT_DEATH_SIGNAL = 1  # for prctl


def _can_help() -> bool:
    has_cache = os.environ.get("MESA_SHADER_CACHE_DISABLE", "false").lower() in ("0", "false")
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1 and has_cache


def start(request: Request) -> subprocess.Popen[bytes] | None:
    """The picture never depends on it, so it need not succeed."""
    if not _can_help():
        return None
    with suppress(OSError), tempfile.TemporaryFile() as pickled:
        pickle.dump(request, pickled)
        pickled.seek(0)
        # It takes only idle time, so with a warm cache it delays nothing.
        command = ["nice", "-n", "19", sys.executable, "-P", str(process.LAUNCHER), process.PACKAGE, ARGUMENT]
        return subprocess.Popen([*command, str(os.getpid())], stdin=pickled, stderr=subprocess.DEVNULL)
    return None


def run(worker: int) -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() == worker:
        from ..renderer import precompile

        request: Request = pickle.load(sys.stdin.buffer)
        precompile(request.scene, request.view, request.passes)
