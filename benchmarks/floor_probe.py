"""The render process of floor.py. It counts what passes through moderngl, in the file $FLOOR_COUNTS."""

import os
import sys
import time

import moderngl
import numpy as np

from fogbank.renderer.device import Device
from fogbank.renderer.device.drawing import Query
from fogbank.renderer.pipeline.open_image_denoise import OpenImageDenoise
from fogbank.renderer.pipeline.path_denoiser import Denoiser
from fogbank.renderer.pipeline.preview import Preview
from fogbank.worker import precompiler, server

FIELDS = ("driver", "denoiser", "draws", "waits", "queries", "reads", "read", "uploaded")
FIELDS += ("denoiser_reads", "denoiser_read", "denoiser_uploaded")
COUNTS = np.dtype([(name, np.float64) for name in FIELDS])
CLASSES = ("Context", "Framebuffer", "Texture", "Texture3D", "Buffer", "VertexArray", "ComputeShader")
DRAWING = (moderngl.VertexArray, "render"), (moderngl.ComputeShader, "run"), (moderngl.Framebuffer, "clear")
DRAWING += ((Device, "check_stamp"),)
LARGEST_ANSWER = 1 << 20  # bytes; anything larger is the picture


class Probe:
    def __init__(self):
        self.totals = dict.fromkeys(FIELDS, 0.0)
        self.is_inside, self.prefix = False, ""

    def timed(self, owner, name, field):
        method = getattr(owner, name)

        def call(*arguments, **keywords):
            if self.is_inside:
                return method(*arguments, **keywords)
            self.is_inside, start = True, time.thread_time()
            try:
                self.count(name, (*arguments, *keywords.values()))
                return method(*arguments, **keywords)
            finally:
                self.is_inside = False
                self.totals[field] += time.thread_time() - start

        setattr(owner, name, call)

    def count(self, name, arguments):
        totals, given = self.totals, sum(each.nbytes for each in arguments if isinstance(each, np.ndarray))
        totals["draws"] += name in ("render", "run")
        totals["waits"] += name == "finish"
        if name == "read_into":
            totals[f"{self.prefix}reads"] += 1
            totals[f"{self.prefix}read"] += given
        else:
            totals[f"{self.prefix}uploaded"] += given

    def install(self):
        for owner in (getattr(moderngl, kind) for kind in CLASSES):
            for name, method in list(vars(owner).items()):
                if callable(method) and not name.startswith("_"):
                    self.timed(owner, name, "driver")
        self.timed(OpenImageDenoise, "_execute", "denoiser")
        denoised, samples, send = Denoiser.denoised, Query.samples, server.Server._send
        shared = np.memmap(os.environ["FLOOR_COUNTS"], COUNTS)

        def apart(*arguments):
            self.prefix = "denoiser_"
            light = denoised(*arguments)
            self.prefix = ""
            return light

        def asked(query):
            self.totals["queries"] += 1
            return samples.fget(query)

        def published(*arguments):
            shared[0] = tuple(self.totals.values())
            send(*arguments)

        Query.asked = asked
        self.timed(Query, "asked", "driver")
        Denoiser.denoised, Query.samples, server.Server._send = apart, property(Query.asked), published


def take_no_time():
    """Only the first frame of each size is drawn, for what the renderer learns from it. Later reads repeat its own."""
    sides, answers, coarse, read_into = [None], {}, Preview._coarse, moderngl.Framebuffer.read_into

    def only_at_first(owner, name):
        method = getattr(owner, name)
        setattr(owner, name, lambda *arguments: method(*arguments) if sides[-1] != sides[-2] else None)

    def read(framebuffer, pixels, *arguments, **keywords):
        if sides[-1] != sides[-2]:
            read_into(framebuffer, pixels, *arguments, **keywords)
            answers[pixels.shape] = pixels.copy()
        elif pixels.nbytes < LARGEST_ANSWER:
            pixels[:] = answers.get(pixels.shape, 0)

    for owner, name in DRAWING:
        only_at_first(owner, name)
    moderngl.Framebuffer.read_into = read
    Preview._coarse = lambda preview, *arguments: sides.append(preview._pace.side) or coarse(preview, *arguments)


if __name__ == "__main__":
    if os.environ.get("FLOOR_NO_TIME"):
        take_no_time()
    Probe().install()
    precompiler.start = lambda request: None
    server.serve(sys.argv[2:])
