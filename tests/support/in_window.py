"""For scripts that `support.window` runs inside Blender. They are generators: Blender runs on at each yield."""

import os
import sys
import time
import traceback
from pathlib import Path

import bpy
import numpy as np

from .processes import is_running

FOLDER = Path(os.environ["FOGBANK_SCREEN_FOLDER"])
PATIENCE_SECONDS = 120


def drive(steps):
    """Runs the generator, and exits with 0 only if it gets to its end."""

    def step():
        try:
            return next(steps) or 0.02
        except StopIteration:
            bpy.ops.wm.quit_blender()
        except BaseException:
            traceback.print_exc()
            screenshot("failure")
            sys.stdout.flush()
            os._exit(1)

    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.use_preferences_save = False
    bpy.app.timers.register(step, first_interval=0.2, persistent=True)


def drive_each(*steps):
    """Runs generator functions in turn, and names each in the output."""

    def in_turn():
        start = time.monotonic()
        for step in steps:
            print(f"{time.monotonic() - start:5.1f} s: {step.__name__}", flush=True)
            yield from step()
        print("every step passed", flush=True)

    drive(in_turn())


def until(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        yield


def until_gone(*pids):
    """They must have stopped already. Only their zombies get time, which on a busy machine stay for seconds."""
    assert not any(map(is_running, pids))
    yield from until(lambda: not any(Path(f"/proc/{pid}").exists() for pid in pids), "the render process to end")


def window():
    return bpy.context.window_manager.windows[0]


def views():
    return [area for area in window().screen.areas if area.type == "VIEW_3D"]


def space():
    return views()[0].spaces.active


def region(kind="WINDOW", area=None):
    return next(region for region in (area or views()[0]).regions if region.type == kind)


def in_view(kind="WINDOW", area=None):
    return bpy.context.temp_override(window=window(), area=area or views()[0], region=region(kind, area))


def fill_window_with_view():
    with in_view():
        bpy.ops.screen.screen_full_area(use_hide_panels=True)
    yield 0.1


def point_at(x, y):
    window().event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield


def click(x, y):
    yield from point_at(x, y)
    for action in ("PRESS", "RELEASE"):
        window().event_simulate("LEFTMOUSE", action, x=x, y=y)
        yield


def open_fog_tab():
    yield from until(lambda: region("UI").width > 1, "the sidebar")
    yield 0.3
    sidebar = region("UI")
    for y in range(sidebar.y + sidebar.height - 10, sidebar.y, -20):
        if sidebar.active_panel_category != "Fog":
            yield from click(sidebar.x + sidebar.width - 10, y)
    with in_view():
        bpy.ops.ed.undo_push(message="Start")


def find(operator, across=0.45, step=16, below=30):
    """Moves the pointer down the sidebar until it is over the operator's button."""
    sidebar = region("UI")
    x = sidebar.x + int(sidebar.width * across)
    yield from point_at(100, 300)  # lets go of the button that was clicked last
    yield 0.2
    for y in range(sidebar.y + sidebar.height - below, sidebar.y, -step):
        yield from point_at(x, y)
        with in_view("UI"):
            copy = bpy.ops.ui.copy_python_command_button
            if copy.poll() and copy() and f".{operator}(" in bpy.context.window_manager.clipboard:
                return x, y
    raise AssertionError(f"the sidebar has no {operator}")


def screen():
    """What is on the screen: RGB in 0..1, row 0 at the bottom. The file is in X's window dump format."""
    dump = (FOLDER / "Xvfb_screen0").read_bytes()
    header = np.frombuffer(dump, ">u4", 25)
    width, height, start = int(header[4]), int(header[5]), int(header[0]) + 12 * int(header[19])
    pixels = np.frombuffer(dump, np.uint8, width * height * 4, start).reshape(height, width, 4)
    return pixels[::-1, :, 2::-1] / np.float32(255)


def shown(area=None):
    """The part of the screen that a 3D View draws in."""
    part = region(area=area)
    return screen()[part.y : part.y + part.height, part.x : part.x + part.width]


def screenshot(name):
    rgb = screen()
    image = bpy.data.images.new(name, rgb.shape[1], rgb.shape[0])
    image.pixels.foreach_set(np.dstack([rgb, np.ones_like(rgb[..., 0])]).ravel())
    image.save(filepath=str(FOLDER / f"{name}.png"))
    bpy.data.images.remove(image)
