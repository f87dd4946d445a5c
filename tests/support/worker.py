"""Small scenes for the render process, and ways to watch it."""

import time
from pathlib import Path

import numpy as np

from fogbank.scene import Scene
from fogbank.scene.fog import HeightLayer
from fogbank.scene.lamps import Lamp, LampKind
from fogbank.scene.materials import Medium
from fogbank.scene.view import View

from .paths import ROOT

SCRIPTED_RENDERER = ROOT / "tests" / "worker" / "scripted_renderer.py"


def view(width=8, height=4):
    return View(np.eye(4), (-1.0, 1.0, -1.0, 1.0), width, height)


def lamp(name, x=0.0):
    matrix = np.eye(4)
    matrix[0, 3] = x
    return Lamp(name, LampKind.POINT, matrix, (1.0, 1.0, 1.0))


def order(text, time=0.0):
    """A scene that tells the scripted renderer what to do."""
    return Scene(layers=(HeightLayer(text, Medium()),), time=time)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return result


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def open_files(pid):
    """What a process has open, beside the standard streams that it shares with its parent."""
    return [str(link.readlink()) for link in Path(f"/proc/{pid}/fd").iterdir() if int(link.name) > 2]
