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
from dataclasses import replace

import numpy as np

from ..scene import Scene
from ..scene.geometry import Attribute, Mesh
from . import process
from .messages import Request

ARGUMENT = "precompile"
LARGEST_REQUEST = 100_000_000  # bytes; a larger scene is not worth holding twice
_MOST_TRIANGLES = 20_000  # of a surface's mesh: more would take the same programs, and a long time to build
_SET_PARENT_DEATH_SIGNAL = 1  # for prctl


def _can_help() -> bool:
    has_cache = os.environ.get("MESA_SHADER_CACHE_DISABLE", "false").lower() in ("0", "false")
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1 and has_cache


def start(request: Request) -> subprocess.Popen[bytes] | None:
    """The picture never depends on it, so it need not succeed."""
    if not _can_help():
        return None
    with suppress(OSError), tempfile.TemporaryFile() as pickled:
        pickle.dump(replace(request, scene=_with_few_triangles(request.scene)), pickled)
        pickled.seek(0)
        # It takes only idle time, so with a warm cache it delays nothing.
        command = ["nice", "-n", "19", sys.executable, "-P", str(process.LAUNCHER), process.PACKAGE, ARGUMENT]
        return subprocess.Popen([*command, str(os.getpid())], stdin=pickled, stderr=subprocess.DEVNULL)
    return None


def _with_few_triangles(scene: Scene) -> Scene:
    surfaces = {model.mesh for model in scene.models} - {volume.mesh for volume in scene.volumes}
    dense = {key: _thinned(mesh) for key in surfaces if len((mesh := scene.meshes[key]).triangles) > _MOST_TRIANGLES}
    return replace(scene, meshes={**scene.meshes, **dense})


def _thinned(mesh: Mesh) -> Mesh:
    kept = np.s_[:: len(mesh.triangles) // _MOST_TRIANGLES + 1]
    corners = mesh.triangles[kept].ravel()
    vertices, numbers = mesh.corner_vertices[corners], np.arange(len(corners), dtype=np.int32)

    def part(whole: Attribute) -> Attribute:
        return replace(whole, values=whole.values[corners if whole.per_corner else vertices])

    slots, normals = None if mesh.slots is None else mesh.slots[kept], mesh.normals and part(mesh.normals)
    attributes = {name: part(whole) for name, whole in mesh.attributes.items()}
    return Mesh(mesh.positions[vertices], numbers, numbers.reshape(-1, 3), slots, normals, attributes)


def run(worker: int) -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() == worker:
        from ..renderer import precompile

        request: Request = pickle.load(sys.stdin.buffer)
        precompile(request.scene, request.view, request.passes)
