"""Race Fogbank's viewport against EEVEE's while orbiting, in one window. The extension must be installed.

    blender --enable-event-simulate --window-geometry 0 0 1280 720 --python benchmarks/viewport.py -- shafts
    blender --enable-event-simulate --window-geometry 0 0 1280 720 mine.blend --python benchmarks/viewport.py

The engines take turns, since a machine's speed drifts. Prints a line of JSON for each turn, and last the ratio of every
round and their median. "waiting" is the share of the time that Blender's own thread spends in Fogbank's code.
"ceiling" is the ratio that an engine which draws nothing gets.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy
import gpu
import numpy as np
from mathutils import Vector

SCENE_FOLDER = str(Path(__file__).resolve().parent)
PIXELS_PER_SECOND = 40  # of the mouse; a pixel turns the view by 0.4 degrees
SWING_PIXELS = 50  # to either side
PIVOT_DISTANCE = 10.0
WARM_UP_PICTURES = 4


class Meter:
    """Counts the calls of the functions that it wraps, and the time spent in them."""

    def __init__(self):
        self.calls, self.seconds = 0, 0.0

    def wrap(self, owner, name):
        function = getattr(owner, name)

        def measured(*arguments):
            start = time.perf_counter()
            result = function(*arguments)
            self.calls += 1
            self.seconds += time.perf_counter() - start
            return result

        setattr(owner, name, measured)

    def count(self):
        self.calls += 1


class BlankEngine(bpy.types.RenderEngine):
    """Draws nothing. No add-on can show pictures faster than Blender redraws the window for this one."""

    bl_idname = bl_label = "BLANK"

    def view_update(self, context, depsgraph):
        pass

    def view_draw(self, context, depsgraph):
        gpu.state.active_framebuffer_get().clear(color=(0.2, 0.2, 0.2, 1.0))


def open_scene(name):
    """Another Blender builds it, because building starts from the factory settings, which turn the add-on off."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "scene.blend"))
        script = (
            f"import bpy, sys; sys.path.append({SCENE_FOLDER!r}); from scenes import SCENES; "
            f"SCENES[{name!r}](); bpy.ops.wm.save_as_mainfile(filepath={path!r})"
        )
        # Its own user folder, or it would clear away the extensions' wheels.
        environment = {**os.environ, "BLENDER_USER_RESOURCES": folder}
        command = [bpy.app.binary_path, "-b", "--python-exit-code", "1", "--python-expr", script]
        subprocess.run(command, check=True, env=environment, stdout=subprocess.DEVNULL, timeout=120)
        bpy.ops.wm.open_mainfile(filepath=path, load_ui=False)


def fill_window_with_view():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.screen.screen_full_area(use_hide_panels=True)
    return window.screen.areas[0]


def orbit(space, pictures, waiting, seconds):
    """Drags the middle mouse button to and fro, at a steady speed whatever the frame rate, from the scene's camera."""
    camera, view = bpy.context.scene.camera, space.region_3d
    space.lens = 2 * camera.data.lens  # a viewport's sensor is twice a camera's
    view.view_perspective, view.view_distance = "PERSP", PIVOT_DISTANCE
    view.view_location = camera.matrix_world @ Vector((0, 0, -PIVOT_DISTANCE))
    view.view_rotation = camera.matrix_world.to_quaternion()
    window = bpy.context.window_manager.windows[0]
    x, y = window.width // 2, window.height // 2

    def turn_until(done):
        start = time.perf_counter()
        while not done(elapsed := time.perf_counter() - start):
            travel = (time.perf_counter() - pressed) * PIXELS_PER_SECOND
            swing = abs((travel + 3 * SWING_PIXELS) % (4 * SWING_PIXELS) - 2 * SWING_PIXELS) - SWING_PIXELS
            window.event_simulate("MOUSEMOVE", "NOTHING", x=x + round(swing), y=y)
            yield
        return elapsed

    window.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield
    window.event_simulate("MIDDLEMOUSE", "PRESS", x=x, y=y)
    pressed = time.perf_counter()
    yield from turn_until(lambda elapsed: elapsed > 2 and not bpy.app.is_job_running("SHADER_COMPILATION"))
    pictures.calls = 0
    yield from turn_until(lambda elapsed: pictures.calls >= WARM_UP_PICTURES)
    pictures.calls, waiting.seconds = 0, 0.0
    elapsed = yield from turn_until(lambda elapsed: elapsed > seconds)
    window.event_simulate("MIDDLEMOUSE", "RELEASE", x=x, y=y)
    yield
    return {"pictures_per_second": round(pictures.calls / elapsed, 2), "waiting": round(waiting.seconds / elapsed, 3)}


def race(options, package):
    area = fill_window_with_view()
    yield
    space, scene = area.spaces.active, bpy.context.scene
    space.overlay.show_overlays = space.show_gizmo = options.overlays
    region = next(region for region in area.regions if region.type == "WINDOW")

    # Each of EEVEE's redraws is a new picture. Fogbank's count only when a new frame has come.
    redraws, frames, waiting = Meter(), Meter(), Meter()
    bpy.types.SpaceView3D.draw_handler_add(redraws.count, (), "WINDOW", "POST_PIXEL")
    frames.wrap(sys.modules[f"{package}.render_engine.display"].Display, "upload")
    for method in ("read_scene", "draw", "poll"):
        waiting.wrap(sys.modules[f"{package}.render_engine.viewport"].Viewport, method)

    scene.eevee.use_volumetric_shadows = True
    eevee = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    bpy.utils.register_class(BlankEngine)
    engines = [("BLANK", redraws), ("FOGBANK", frames), (eevee, redraws)][: 2 if options.alone else 3]
    rates = {engine: [] for engine, _ in engines}
    for engine, pictures in engines * options.rounds:
        scene.render.engine, space.shading.type = engine, "RENDERED"
        result = yield from orbit(space, pictures, waiting, options.seconds)
        print(json.dumps({"engine": engine, "region": [region.width, region.height], **result}), flush=True)
        rates[engine].append(result["pictures_per_second"])
    if not options.alone:
        ratios, ceilings = (np.divide(rates[engine], rates[eevee]) for engine in ("FOGBANK", "BLANK"))
        medians = {"ratio": np.median(ratios).round(1), "ceiling": np.median(ceilings).round(1)}
        print(json.dumps({"rounds": ratios.round(1).tolist(), **medians}), flush=True)
    bpy.ops.wm.quit_blender()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scene", nargs="?", help="shafts, lamps or volumes; by default the open file")
    parser.add_argument("--seconds", type=float, default=8.0, help="for each turn")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--overlays", action="store_true", help="leave the grid, outlines and gizmos on")
    parser.add_argument("--alone", action="store_true", help="skip EEVEE")
    options = parser.parse_args(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else [])
    if not bpy.app.use_event_simulate:
        parser.error("start Blender with --enable-event-simulate")

    package = next(name for name in bpy.context.preferences.addons.keys() if name.endswith("fogbank"))  # noqa: SIM118
    if options.scene:
        open_scene(options.scene)
    bpy.context.preferences.view.show_splash = bpy.context.preferences.use_preferences_save = False
    steps = race(options, package)
    bpy.app.timers.register(lambda: None if next(steps, True) else 0.0, first_interval=0.5)


main()
