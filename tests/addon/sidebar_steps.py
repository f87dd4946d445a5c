"""Runs in a real Blender window: clicks through the sidebar as a new user would."""

import sys
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.in_window import (
    click,
    drive_each,
    find,
    in_view,
    open_fog_tab,
    point_at,
    region,
    shown,
    space,
    until,
    window,
)


def settings():
    return bpy.context.scene.fogbank


def undo():
    with in_view():
        bpy.ops.ed.undo()
    yield 0.1


def opens_the_fog_tab():
    space().show_region_ui = True
    # Quicker to draw without a GPU.
    space().overlay.show_floor = False
    bpy.context.preferences.system.viewport_aa = "OFF"
    yield from open_fog_tab()


def fogs_the_scene_with_one_click():
    x, y = yield from find("fog_scene")
    yield from click(x, y)
    yield from until(lambda: "Scene Fog" in bpy.data.objects, "the volume")
    assert (bpy.context.scene.render.engine, space().shading.type) == ("FOGBANK", "RENDERED")
    space().shading.type = "SOLID"
    # The new volume's density is on the screen, with the buttons that step its visibility.
    fog = bpy.data.objects["Scene Fog"].fogbank
    before = fog.visibility
    yield from click(*(yield from find("context_scale_float", across=0.76, below=330)))
    yield from until(lambda: abs(fog.visibility / before - 2**0.25) < 1e-4, "a step in visibility")
    yield from undo()
    yield from undo()
    assert "Scene Fog" not in bpy.data.objects
    assert not settings().height_layers


def keeps_cycles():
    bpy.context.scene.render.engine = "CYCLES"
    yield from click(*(yield from find("fog_scene")))
    yield from until(lambda: len(bpy.data.scenes) == 2, "the composite")
    assert (bpy.context.scene.render.engine, space().shading.type) == ("CYCLES", "RENDERED")
    space().shading.type = "SOLID"
    yield from undo()
    assert len(bpy.data.scenes) == 1


def applies_a_preset():
    x, y = yield from find("fog_scene", step=4)
    yield from click(x, y - 42)  # the menu below it
    yield 0.3
    yield from point_at(x, y - 90)
    yield from click(x, y - 102)
    yield from until(lambda: settings().global_density or settings().height_layers, "the preset")
    window().event_simulate("ESC", "PRESS", x=x, y=y - 102)
    yield 0.2
    yield from undo()
    assert not (settings().global_density or settings().height_layers)


def tags_hides_and_selects():
    x, y = yield from find("tag")
    yield from click(x, y)
    yield from until(lambda: bpy.data.objects["Cube"].fogbank.enabled, "the tag")
    cube = bpy.data.objects["Cube"]
    bpy.context.view_layer.objects.active = bpy.data.objects["Camera"]
    x, y = yield from find("toggle_hidden", across=0.72)
    yield from click(x - 80, y)
    yield from until(lambda: bpy.context.view_layer.objects.active == cube, "the selection")
    yield from click(x, y)
    yield from until(cube.hide_get, "the cube to hide")
    yield from undo()
    assert not bpy.data.objects["Cube"].hide_get()


def draws_the_true_shape():
    def is_marked(point):
        x, y = np.rint(location_3d_to_region_2d(region(), space().region_3d, point)).astype(int)
        red, green, blue = np.moveaxis(shown()[y - 2 : y + 3, x - 2 : x + 3], 2, 0)
        return (np.minimum(red, blue) - green > 0.4).any()

    bpy.context.preferences.themes[0].view_3d.object_active = (1, 0, 1)
    on_a_cones_side = (0, 0.75, -0.5)
    yield 0.3
    assert not is_marked(on_a_cones_side)
    bpy.data.objects["Cube"].fogbank.shape = "CONE"
    yield from until(lambda: is_marked(on_a_cones_side), "the cone")
    bpy.data.objects["Cube"].location.z = -4
    yield from until(lambda: not is_marked(on_a_cones_side), "the cone to follow its object")


def follows_an_edited_shader():
    with in_view():
        bpy.ops.fogbank.new_shader(assign=True)
    fog = bpy.data.objects["Cube"].fogbank
    fog.shader.write("uniform float typed = 2.0;\n")
    yield from until(lambda: "typed" in fog.uniforms, "the new control")


def draws_every_mode_and_tab():
    bpy.context.scene.render.engine = "FOGBANK"
    settings().quality, settings().global_density = "CUSTOM", 0.1
    bpy.ops.fogbank.add_layer()
    editor = next(area for area in window().screen.areas if area.type == "PROPERTIES").spaces.active
    for mode, name, tab in (
        ("FROXEL", "Cube", "MATERIAL"),
        ("RAYMARCH", "Cube", "RENDER"),
        ("ANALYTIC", "Cube", "WORLD"),
        ("BACKFACE", "Cube", "OUTPUT"),
        ("DEPTH_BUFFER", "Cube", "VIEW_LAYER"),
        ("FROXEL", "Light", "DATA"),
        ("FROXEL", "Camera", "DATA"),
    ):
        settings().mode, editor.context = mode, tab
        bpy.context.view_layer.objects.active = bpy.data.objects[name]
        yield 0.1


drive_each(
    opens_the_fog_tab,
    fogs_the_scene_with_one_click,
    keeps_cycles,
    applies_a_preset,
    tags_hides_and_selects,
    draws_the_true_shape,
    follows_an_edited_shader,
    draws_every_mode_and_tab,
)
