"""`fogbank replay`. It needs no Blender."""

import os
import struct
import time
import zlib
from argparse import Namespace
from dataclasses import replace
from math import cos, sin
from pathlib import Path

import numpy as np

from ..scene import Scene, capture
from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..scene.frame import COMBINED, Frame
from ..scene.settings import PRESETS
from ..scene.view import View
from ..worker.client import Client

_PROFILE = "FOGBANK_PROFILE"
# Radians and units by which the camera and the lamps have moved in each frame. The last frame is the captured one.
_NUDGES = 0.01, -0.01, 0.02, 0.0


def run(options: Namespace) -> None:
    scene, view = capture.load(options.file)
    if options.quality:
        scene = replace(scene, settings=replace(scene.settings, quality=PRESETS[options.quality]))
    with Client() as client:
        seconds, frames = _timed(client, scene, view)
        print(f"Device       {client.device.name}\nSize         {view.size[0]} x {view.size[1]}")
        print(f"First frame  {1000 * seconds[0]:.0f} ms\nWarm frame   {1000 * min(seconds[1:]):.0f} ms")
        for warning in filter(None, (client.device.warning, *frames[-1].warnings)):
            print(f"Warning: {warning}")
        picture = frames[-1].passes[COMBINED].copy()
    _print_passes(scene, view)
    _write_png(path := options.output or options.file.with_name(f"{options.file.name}.png"), picture)
    print(path.resolve())


def _timed(client: Client, scene: Scene, view: View) -> tuple[list[float], list[Frame]]:
    """Only the last frame's pixels last."""
    seconds, frames = [], []
    for nudge in _NUDGES:
        moved, started = _nudged(scene, view, nudge), time.perf_counter()
        frame = client.render(*moved)
        assert frame
        seconds.append(time.perf_counter() - started)
        frames.append(frame)
    return seconds, frames


def _print_passes(scene: Scene, view: View) -> None:
    """In another process, since waiting for the device after each pass would slow the whole frame."""
    before, os.environ[_PROFILE] = os.environ.get(_PROFILE, ""), "1"
    try:
        with Client() as client:
            _, *profiles = (frame.seconds for frame in _timed(client, scene, view)[1])
    finally:
        os.environ[_PROFILE] = before
    least = {name: min(profile.get(name, 0) for profile in profiles) for name in profiles[-1]}
    print("\n| Pass | ms |\n|---|---:|")
    for name in sorted(least, key=least.__getitem__, reverse=True):
        print(f"| {name} | {1000 * least[name]:.1f} |")


def _nudged(scene: Scene, view: View, step: float) -> tuple[Scene, View]:
    """So that a warm frame reuses no more than one of an animation would."""

    def moved(matrix: Floats) -> Floats:
        matrix = np.array(matrix, float)
        matrix[:2, :3] = np.array([[cos(step), -sin(step)], [sin(step), cos(step)]]) @ matrix[:2, :3]
        matrix[0, 3] += step
        return matrix

    lamps = tuple(lamp if lamp.is_mesh else replace(lamp, matrix=moved(lamp.matrix)) for lamp in scene.lamps)
    return replace(scene, lamps=lamps), replace(view, matrix=moved(view.matrix))


def _write_png(path: Path, picture: Floats) -> None:
    """Through Reinhard's curve and a gamma of 2.2, in place of Blender's colour management."""
    light = np.maximum(picture[::-1, :, :3], 0)
    rows = np.round(255 * (light / (1 + light)) ** (1 / 2.2)).astype(np.uint8).reshape(len(light), -1)
    header = struct.pack(">IIBBBBB", light.shape[1], len(light), 8, 2, 0, 0, 0)  # 8 bits of RGB
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes()), b"IEND"
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    try:
        path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    except OSError as error:
        raise FogbankError(f'Cannot write "{path}": {error.strerror}. Choose another place with -o') from None
