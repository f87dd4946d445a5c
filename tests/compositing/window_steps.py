"""Runs in a real Blender window, where a render has a thread of its own: sets up, previews, renders and undoes."""

import sys
from math import log
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.in_window import FOLDER, click, drive_each, find, in_view, open_fog_tab, screenshot, shown, space, until
from support.stock import save_render


def scene():
    return bpy.context.scene


def press(operator):
    x, y = yield from find(operator, across=0.5, below=500)
    yield from click(x, y)
    yield 0.2


def render(**options):
    """As F12 does. Returns the colour in the middle."""
    with in_view():
        bpy.ops.render.render("INVOKE_DEFAULT", **options)
    yield 0.1
    yield from until(lambda: not bpy.app.is_job_running("RENDER"), "the render")
    return save_render()[8, 8, :3]


def builds_a_cube_of_fog_against_a_white_sky():
    bpy.context.preferences.view.render_display_type = "NONE"
    scene().render.engine, scene().fogbank.quality = "CYCLES", "LOW"
    scene().cycles.samples, scene().cycles.use_denoising = 1, False
    scene().render.resolution_x = scene().render.resolution_y = 16
    scene().world.node_tree.nodes["Background"].inputs[0].default_value = 1, 1, 1, 1
    camera, fog = scene().camera, bpy.data.objects["Cube"].fogbank
    camera.location, camera.rotation_euler, camera.data.lens = (0, 0, 30), (0, 0, 0), 400
    fog.enabled, fog.density, fog.albedo = True, log(2) / 2, (0, 0, 0)
    bpy.context.view_layer.objects.active = camera  # so that the Composite panel is on the screen
    space().show_region_ui, space().overlay.show_overlays = True, False
    yield from open_fog_tab()
    screenshot("before")


def sets_up_undoes_and_redoes():
    yield from press("composite")
    assert len(bpy.data.scenes) == 2
    for step, scenes in ((bpy.ops.ed.undo, 1), (bpy.ops.ed.redo, 2)):
        with in_view():
            step()
        yield 0.1
        assert len(bpy.data.scenes) == scenes
    assert np.allclose((yield from render()), 0.5, atol=0.03)
    screenshot("set_up")


def previews_and_comes_back():
    def middle():
        picture = shown()
        return picture[len(picture) // 2, picture.shape[1] // 2]

    yield from press("preview_composite")
    assert (scene().render.engine, space().shading.type) == ("FOGBANK", "RENDERED")
    fog = bpy.data.objects["Cube"].fogbank
    fog.emission = 0, 1, 0
    yield from until(lambda: middle()[1] > middle()[0] + 0.1, "green fog in the viewport")
    screenshot("preview")
    fog.emission = 0, 0, 0
    yield from press("preview_composite")
    assert (scene().render.engine, space().shading.type) == ("CYCLES", "SOLID")


def renders_an_animation():
    scene().frame_end, scene().render.filepath = 2, f"{FOLDER}/frames/"
    assert np.allclose((yield from render(animation=True)), 0.5, atol=0.03)
    assert len(list(FOLDER.glob("frames/*"))) == 2


def marks_a_failed_frame_and_stops():
    fog = bpy.data.objects["Cube"].fogbank
    fog.shader = bpy.data.texts.new("Broken")
    fog.shader.from_string("void fog() { nonsense; }")
    red, green, blue = yield from render()
    assert min(red, blue) > green + 0.4
    scene().frame_end, scene().render.filepath = 3, f"{FOLDER}/failed/"
    with in_view():
        bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
    yield 0.1
    yield from until(lambda: not bpy.app.is_job_running("RENDER"), "the render")
    assert len(list(FOLDER.glob("failed/*"))) == 1
    screenshot("error")
    fog.shader = None
    assert np.allclose((yield from render()), 0.5, atol=0.03)


def removes():
    yield from press("remove_composite")
    assert len(bpy.data.scenes) == 1


drive_each(
    builds_a_cube_of_fog_against_a_white_sky,
    sets_up_undoes_and_redoes,
    previews_and_comes_back,
    renders_an_animation,
    marks_a_failed_frame_and_stops,
    removes,
)
