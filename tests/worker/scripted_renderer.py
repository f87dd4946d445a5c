"""A render process without OpenGL, whose renderer does what the name of the scene's first layer says."""

import os
import sys
import time

import numpy as np

from fogbank.scene.cards import Card
from fogbank.scene.errors import FogbankError
from fogbank.scene.frame import CHANNELS, COMBINED, Frame
from fogbank.worker import server


class ScriptedRenderer:
    """Fills its frames with the scene's time, and lists in the warnings which lamps it has seen before."""

    card = Card("scripted")
    device_seconds = 0.0
    is_mesa = False
    lamps = ()

    def __init__(self, report, compiling):
        self.report, self.compiling = report, compiling

    def render(self, scene, view, passes, is_rough=False):
        self.obey(scene)
        known = tuple(lamp.name for lamp in scene.lamps if any(lamp is old for old in self.lamps))
        self.lamps = scene.lamps
        pixels = {name: np.full((view.height, view.width, CHANNELS[name]), scene.time, np.float32) for name in passes}
        return Frame(pixels, warnings=known)

    def preview(self, scene, view, memory):
        self.report(0.0)
        (pixels := memory((1, 1, 4))).fill(scene.time)
        yield Frame({COMBINED: pixels}, final=False)
        yield self.render(scene, view, [COMBINED])

    def check_device(self):
        pass

    def obey(self, scene):
        order = scene.layers[0].name if scene.layers else ""
        while order == "work for ever":
            time.sleep(0.001)
            self.report(0.5)
        if order.startswith("compile"):
            self.compiling(7)
            time.sleep(1e3 if order == "compile for ever" else 1)
            self.compiling(0)
        if order in ("hang", "compile and hang"):
            sum(range(1 << 60))  # keeps the GIL, as a driver call does
        if order == "refuse":
            raise FogbankError("Too many teapots")
        if order == "run out of memory":
            bytearray(1 << 60)
        if order == "run out of video memory":
            raise FogbankError("The graphics card ran out of memory. Lower Teapots")
        if order == "meet a full driver":
            raise RuntimeError("GL_OUT_OF_MEMORY")
        if order == "misuse memory":
            memoryview(1)
        if order == "crash":
            os.abort()
        if order == "have a bug":
            raise KeyError("teapot")


if __name__ == "__main__":
    server.make_renderer = ScriptedRenderer
    server.serve(sys.argv[2:])
