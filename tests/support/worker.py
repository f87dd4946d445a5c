"""Small scenes for the render process, and a way to wait for it."""

import time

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
