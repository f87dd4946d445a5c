"""What a warm frame costs however fast the graphics card is. Linux only.

    python benchmarks/floor.py
    python benchmarks/floor.py --scenes concert --size 1920 1080
    python benchmarks/floor.py --viewport --size 1920 1080

"host" is the processor time, in milliseconds, of Blender and of the render process's own thread outside the driver and
the denoiser: the least of several frames, each after the camera and every light have moved. "reads", "queries" and the
watchdog's "waits" each stall a card. "read" is in pictures of four floats a pixel, and "uploaded" in megabytes. What
goes to the denoiser and comes from it is counted apart.

--viewport orbits, and then drags a lamp, on a device that takes no time. It gives the median coarse frame and its size.
Set FOGBANK_KERNELS=1 to have a software driver make a card's calls.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import bpy
import numpy as np
from floor_probe import COUNTS
from race import add_size_option, nudge, set_up
from shots import SHOTS

import fogbank
from fogbank.render_engine import final
from fogbank.scene.frame import COMBINED
from fogbank.sync import SceneReader, camera_view
from fogbank.worker import process
from fogbank.worker.messages import Request

COLUMNS = "Shot", "Host", "Of it, Blender", "Draws", "Waits", "Queries", "Reads", "Read", "Uploaded"
COLUMNS += "Denoiser: reads", "Read", "Uploaded"
STEPS = 0.01, -0.02, 0.015
SETTLING_FRAMES, VIEWPORT_FRAMES = 40, 21


def snapshot():
    counts = np.fromfile(os.environ["FLOOR_COUNTS"], COUNTS)[0]
    own = int(Path(f"/proc/{final.client.pid}/schedstat").read_text().split()[0]) / 1e9
    host = own + time.process_time() - counts["driver"] - counts["denoiser"]
    return {
        "host": 1000 * host,
        "blender": 1000 * time.process_time(),
        **{name: counts[name] for name in COUNTS.names[2:]},
    }


def measured(draw):
    before = snapshot()
    draw()
    return {name: value - before[name] for name, value in snapshot().items()}


def final_frame():
    bpy.ops.render.render()
    frames = [nudge(step) or measured(bpy.ops.render.render) for step in STEPS]
    return min(frames, key=lambda frame: frame["host"])


class Viewport:
    """Reads the scene when a viewport would: after a lamp has moved, but not in an orbit."""

    def __init__(self):
        self.reader, self.depsgraph = SceneReader(), bpy.context.evaluated_depsgraph_get()
        self.scene, self.view, self.size = self.reader.read(self.depsgraph), camera_view(self.depsgraph), ""
        self.lamp = next((obj for obj in bpy.context.scene.objects if obj.type == "LIGHT"), None)

    def read(self, _scene, depsgraph):
        self.scene = self.reader.read(depsgraph)

    def draw(self):
        final.client.submit(Request(self.scene, self.view))
        while not (frame := final.client.poll(1)):
            pass
        self.size = "{1} x {0}".format(*frame.passes[COMBINED].shape)

    def orbit(self, step):
        nudge(step, ("CAMERA",))
        self.view = camera_view(bpy.context.evaluated_depsgraph_get())
        return measured(self.draw)

    def drag(self, step):
        self.lamp.location.x += step
        self.lamp.rotation_euler.z += step
        bpy.app.handlers.depsgraph_update_post.append(self.read)
        frame = measured(lambda: bpy.context.view_layer.update() or self.draw())
        bpy.app.handlers.depsgraph_update_post.remove(self.read)
        return frame


def viewport_frames():
    viewport = Viewport()
    viewport.draw()
    for move in (viewport.orbit, viewport.drag)[: 1 + bool(viewport.lamp)]:
        frames = [move(0.002) for _ in range(SETTLING_FRAMES + VIEWPORT_FRAMES)][SETTLING_FRAMES:]
        median = sorted(frames, key=lambda frame: frame["host"])[VIEWPORT_FRAMES // 2]
        yield f"{move.__name__} at {viewport.size}", median


def row(name, frame, size):
    picture = 16 * np.prod(size)
    cells = [
        f"{frame['host']:.1f}",
        f"{frame['blender']:.1f}",
        *(f"{frame[key]:.0f}" for key in ("draws", "waits", "queries")),
    ]
    for of in ("", "denoiser_"):
        cells += [f"{frame[f'{of}reads']:.0f}", f"{frame[f'{of}read'] / picture:.2f}"]
        cells += [f"{frame[f'{of}uploaded'] / 1e6:.2f}"]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scenes", nargs="+", choices=SHOTS, default=list(SHOTS))
    parser.add_argument("--engine", default="fogbank:FROXEL:MEDIUM")
    parser.add_argument("--viewport", action="store_true")
    add_size_option(parser)
    options = parser.parse_args()
    fogbank.register()
    process.LAUNCHER = Path(__file__).with_name("floor_probe.py")
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    with tempfile.NamedTemporaryFile() as counts:
        counts.truncate(COUNTS.itemsize)
        os.environ.update(FLOOR_COUNTS=counts.name, FLOOR_NO_TIME="1" * options.viewport)
        for name in options.scenes:
            set_up(name, options.engine, options.size)
            with final.client:
                for what, frame in viewport_frames() if options.viewport else [("", final_frame())]:
                    row(f"{name} {what}".strip(), frame, options.size)


if __name__ == "__main__":
    main()
