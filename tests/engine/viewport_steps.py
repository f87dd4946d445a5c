"""Runs in a real Blender window: uses Rendered shading as an artist would, and judges it by the screen's pixels."""

import os
import signal
import sys
import time
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

sys.path.insert(0, str(Path(__file__).parents[1]))
from bl_ext.user_default.fogbank.render_engine import status, viewport

from support import stock
from support.in_window import (
    FOLDER,
    click,
    drive_each,
    in_view,
    point_at,
    region,
    screen,
    screenshot,
    shown,
    until,
    until_gone,
    views,
    window,
)

LEFT, RIGHT = Vector((-1.5, 0, 1.2)), Vector((1.5, 0, 1.2))


def sessions():
    return [view.session for view in viewport.running]


def settle(count=1):
    """Waits for every viewport's final picture, and for Blender to put it on the screen."""
    quiet, before = 0, None
    deadline = time.monotonic() + 200
    while quiet < 5:
        assert time.monotonic() < deadline, "the viewport never settled"
        done = len(sessions()) == count and all(session.settled and not session.frame for session in sessions())
        now = screen() if done else None
        quiet, before = quiet + 1 if done and np.array_equal(now, before) else 0, now
        yield 0.03
    assert not status.latest.error, status.latest.error


def space():
    return views()[0].spaces.active


def pixel_of(point, area=None):
    area = area or views()[0]
    return np.rint(location_3d_to_region_2d(region(area=area), area.spaces.active.region_3d, point)).astype(int)


def color_at(point, area=None):
    x, y = pixel_of(point, area)
    return shown(area)[y - 3 : y + 4, x - 3 : x + 4].mean(axis=(0, 1))


def assert_glow_at(lit, dark, area=None):
    assert color_at(lit, area)[0] > color_at(dark, area)[0] + 0.2, (color_at(lit, area), color_at(dark, area))


def build_scene():
    bpy.ops.wm.read_homefile(use_empty=True)
    yield 0.1
    with in_view():
        stock.use_engine("fogbank:FROXEL:LOW")
        stock.camera(at=(0, -8, 2), toward=(0, 8, -1), shift_x=0.05, shift_y=-0.03, passepartout_alpha=0, clip_end=100)
        stock.box((0, 0, -0.1), (12, 12, 0.2), stock.matte((0.2, 0.4, 0.2))).name = "Floor"
        stock.box((0, -1, 0.5), (0.8, 0.8, 1), stock.matte((0.2, 0.2, 0.8))).name = "Block"
        # Before 4.4, any mesh hides the overlays inside it from every engine but Blender's own.
        add = bpy.ops.object.empty_add if bpy.app.version < (4, 4) else bpy.ops.mesh.primitive_cube_add
        add(location=(0, 0, 2))
        fog = stock.assign(bpy.context.object, name="Fog", scale=(4, 3, 2))
        stock.assign(fog.fogbank, enabled=True, shape="BOX", density=0.15)
        stock.light("POINT", 150, at=LEFT, color=(1, 0.6, 0.3)).name = "Lamp"
    bpy.context.scene.render.dither_intensity = 0
    stock.assign(space(), show_region_toolbar=False, show_region_header=False, show_gizmo=False)
    space().overlay.show_overlays = False
    space().region_3d.view_perspective = "CAMERA"
    space().shading.type = "RENDERED"
    yield from settle()
    assert_glow_at(LEFT, RIGHT)


def agrees_with_the_final_render():
    """Through a shifted camera, zoomed and panned, with colour management that is not the default."""
    scene = bpy.context.scene
    scene.view_settings.exposure = 0.7
    stock.assign(space().region_3d, view_camera_zoom=12, view_camera_offset=(0.02, -0.01))
    yield from settle()
    corners = [pixel_of(scene.camera.matrix_world @ corner) for corner in scene.camera.data.view_frame(scene=scene)]
    (left, bottom), (right, top) = np.min(corners, axis=0), np.max(corners, axis=0)
    on_screen = shown()[bottom:top, left:right]

    size = scene.render.resolution_x, scene.render.resolution_y
    path = str(FOLDER / "final.png")
    stock.assign(scene.render, resolution_x=right - left, resolution_y=top - bottom, filepath=path)
    bpy.context.preferences.view.render_display_type = "NONE"
    with in_view():
        bpy.ops.render.render("INVOKE_DEFAULT", write_still=True)  # as F12 does: on another thread
    yield from until(lambda: not bpy.app.is_job_running("RENDER"), "the final render")
    scene.render.resolution_x, scene.render.resolution_y = size
    error = stock.relative_error(on_screen, stock.read_image(path))
    print(f"viewport against final render: {error:.4f}")
    assert error < 0.02
    scene.view_settings.exposure = 0
    yield from settle()


def follows_a_mirrored_camera():
    before = pixel_of(LEFT)[0]
    for scale in (-1, 1):
        bpy.context.scene.camera.scale.x = scale
        yield from settle()
        assert (pixel_of(LEFT)[0] > before) == (scale < 0)
        assert_glow_at(LEFT, RIGHT)


def follows_a_lamp_and_its_undo():
    before = shown()
    with in_view():
        bpy.ops.ed.undo_push(message="Before")
    for step in range(1, 7):
        bpy.data.objects["Lamp"].location = LEFT.lerp(RIGHT, step / 6)
        yield 0.05
    with in_view():
        bpy.ops.ed.undo_push(message="Moved")
    yield from settle()
    screenshot("moved_lamp")
    assert_glow_at(RIGHT, LEFT)
    with in_view():
        bpy.ops.ed.undo()
    yield from settle()
    assert np.abs(shown() - before).max() < 0.01


def find_button(name):
    """Moves the pointer down the sidebar until it is over a property."""
    sidebar = region("UI")
    x = sidebar.x + sidebar.width // 2
    for y in range(sidebar.y + sidebar.height - 30, sidebar.y, -12):
        yield from point_at(x, y)
        with in_view("UI"):
            if bpy.context.property and bpy.context.property[1].endswith(name):
                return x, y
    raise AssertionError(f"the sidebar has no {name}")


def obeys_a_click_in_the_sidebar():
    space().show_region_ui = True
    yield from until(lambda: region("UI").width > 1, "the sidebar")
    yield from settle()
    sidebar = region("UI")
    for y in range(sidebar.y + sidebar.height - 10, sidebar.y, -20):
        if sidebar.active_panel_category != "Fog":
            yield from click(sidebar.x + sidebar.width - 10, y)
    x, y = yield from find_button("global_density")
    screenshot("sidebar")
    before = color_at(LEFT)
    yield from click(x, y)
    for key, text in (("ONE", "1"), ("RET", "")):
        window().event_simulate(key, "PRESS", x=x, y=y, **({"unicode": text} if text else {}))
        window().event_simulate(key, "RELEASE", x=x, y=y)
        yield
    yield from until(lambda: bpy.context.scene.fogbank.global_density == 1, "the typed density")
    yield from settle()
    screenshot("clicked")
    assert color_at(LEFT)[0] < before[0] - 0.2  # eight units of such fog hide the lamp
    bpy.context.scene.fogbank.global_density = 0
    space().show_region_ui = False
    yield from settle()


def select_only(*names):
    for obj in bpy.context.scene.objects:
        obj.select_set(obj.name in names)


def draws_overlays_on_top():
    """The selected block gets an outline, and hides the part of a wire that is behind it."""
    select_only("Block")
    overlay = stock.assign(space().overlay, show_overlays=True, show_text=False, show_cursor=False)
    bpy.context.preferences.themes[0].view_3d.object_selected = (1, 0, 1)
    with in_view():
        bpy.ops.object.empty_add(location=(0, 0, 0.45), radius=1)
    bpy.context.preferences.themes[0].view_3d.object_active = (0, 1, 1)
    select_only("Block", "Empty")
    yield from settle()
    screenshot("overlays")
    red, green, blue = np.moveaxis(shown(), 2, 0)
    assert ((red > green + 0.25) & (blue > green + 0.25)).sum() > 50
    wire = (green > red + 0.15) & (blue > red + 0.15)
    for point, visible in (((0.8, 0, 0.45), True), ((0.2, 0, 0.45), False)):
        x, y = pixel_of(Vector(point))
        assert wire[y - 2 : y + 3, x - 2 : x + 3].any() == visible
    overlay.show_overlays = False


def shows_local_view():
    yield from settle()
    before = shown()
    select_only("Floor", "Lamp")
    with in_view():
        bpy.ops.view3d.localview(frame_selected=False)
    yield from settle()
    assert color_at(LEFT + Vector((0, 0, 0.3))).max() < 0.05  # no fog, so no glow
    with in_view():
        bpy.ops.view3d.localview(frame_selected=False)
    yield from settle()
    assert np.abs(shown() - before).max() < 0.01


def shows_new_pictures(action):
    """While the action goes on, with no pause in which a picture could settle."""
    seen, newest = 0, shown()
    deadline = time.monotonic() + 60
    while seen < 3:
        assert time.monotonic() < deadline, "the picture stood still"
        action()
        yield
        if np.abs((now := shown()) - newest).max() > 0.1:
            seen, newest = seen + 1, now


def follows_an_orbit():
    x, y = region().x + 100, region().y + 100
    path = iter(range(x, 10**6, 4))
    yield from point_at(x, y)
    window().event_simulate("MIDDLEMOUSE", "PRESS", x=x, y=y)
    yield from shows_new_pictures(lambda: window().event_simulate("MOUSEMOVE", "NOTHING", x=next(path), y=y))
    screenshot("orbiting")
    window().event_simulate("MIDDLEMOUSE", "RELEASE", x=next(path), y=y)
    yield from settle()
    assert space().region_3d.view_perspective == "PERSP"
    assert_glow_at(LEFT, LEFT + Vector((0, 0, 2)))
    space().region_3d.view_perspective = "CAMERA"


def keeps_the_last_good_fog_shader():
    text, fog = bpy.data.texts.new("Shader"), bpy.data.objects["Fog"].fogbank
    text.from_string("void fog() { ALBEDO = vec3(0.0, 1.0, 0.0); }")
    fog.shader = text
    yield from settle()
    good = shown()
    assert color_at(LEFT)[1] > color_at(LEFT)[0] + 0.1
    text.from_string("void fog() {\n ALBEDO = misspelt; }")
    yield from until(lambda: "misspelt" in status.latest.shader_errors.get("Shader", ""), "the shader's error")
    yield from settle()
    assert np.abs(shown() - good).max() < 0.01
    fog.shader = None
    yield from settle()
    assert not status.latest.shader_errors


def follows_an_animation():
    lamp = bpy.data.objects["Lamp"]
    for frame, place in ((3, RIGHT), (1, LEFT)):
        lamp.location = place
        lamp.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_end = 3
    with in_view():
        bpy.ops.screen.animation_play()
    yield from shows_new_pictures(lambda: None)
    with in_view():
        bpy.ops.screen.animation_cancel()
    bpy.context.scene.frame_current = 3
    yield from settle()
    assert_glow_at(RIGHT, LEFT)


def recovers_from_a_killed_process():
    os.kill(sessions()[0].client.pid, signal.SIGSTOP)
    bpy.context.scene.frame_current = 2
    yield from until(lambda: sessions()[0].client.busy, "a request")  # which shows that drawing does not wait
    os.kill(sessions()[0].client.pid, signal.SIGKILL)
    yield from until(lambda: "killed" in status.latest.error, "the message")
    yield from until(lambda: np.median(shown()) < 0.2 and 0.002 < (shown() > 0.5).mean() < 0.05, "its letters")
    screenshot("killed")
    bpy.context.scene.frame_current = 1
    yield from settle()
    assert not status.latest.error
    assert_glow_at(LEFT, RIGHT)


def runs_two_viewports():
    """The split resizes the first, and the second looks from the front, orthographic."""
    with in_view():
        bpy.ops.screen.area_split(direction="VERTICAL")
    yield 0.1
    second = views()[1].spaces.active
    stock.assign(second.region_3d, view_perspective="ORTHO", view_location=(0, 0, 1), view_distance=8)
    second.region_3d.view_rotation = (0.7071, 0.7071, 0, 0)
    second.shading.type = "RENDERED"
    yield from settle(2)
    screenshot("two_viewports")
    for area in views():
        assert_glow_at(LEFT, RIGHT, area)


def rests():
    def processor_ticks():
        """Of the threads that draw: on a busy machine Mesa's own is still writing its shader cache."""
        files = [file for session in sessions() for file in Path(f"/proc/{session.client.pid}").glob("task/*/stat")]
        threads = [file.read_text().rpartition(")") for file in files]
        return [fields.split()[11:13] for name, _, fields in threads if "disk$" not in name]

    before = processor_ticks()
    for area in views():
        area.tag_redraw()
    yield 0.5
    assert before and processor_ticks() == before
    assert not bpy.app.timers.is_registered(viewport.poll_all)


def survives_loading_a_file():
    pids = [session.client.pid for session in sessions()]
    path = str(FOLDER / "scene.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.data.objects["Fog"].fogbank.density = 5
    yield
    bpy.ops.wm.open_mainfile(filepath=path)
    yield 0.1
    yield from until_gone(*pids)
    views()[1].spaces.active.shading.type = "SOLID"
    space().shading.type = "RENDERED"
    yield from settle()
    assert_glow_at(LEFT, RIGHT)


def leaves_nothing_when_disabled():
    pid = sessions()[0].client.pid
    bpy.data.objects["Fog"].fogbank.density = 0.2
    yield
    bpy.ops.preferences.addon_disable(module="bl_ext.user_default.fogbank")
    yield 0.2
    yield from until_gone(pid)
    assert not bpy.app.timers.is_registered(viewport.poll_all)


drive_each(
    build_scene,
    agrees_with_the_final_render,
    follows_a_mirrored_camera,
    follows_a_lamp_and_its_undo,
    obeys_a_click_in_the_sidebar,
    draws_overlays_on_top,
    shows_local_view,
    follows_an_orbit,
    keeps_the_last_good_fog_shader,
    follows_an_animation,
    recovers_from_a_killed_process,
    runs_two_viewports,
    rests,
    survives_loading_a_file,
    leaves_nothing_when_disabled,
)
