"""Runs in a real Blender window: two viewports show the host under live fog, and the screen is judged on paper."""

import sys
from math import log, pi
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

sys.path.insert(0, str(Path(__file__).parents[1]))
from bl_ext.user_default.fogbank.compositing.live import watch

from support import stock
from support.in_window import FOLDER, drive_each, in_view, region, screenshot, shown, until, views, window

ADDON = "bl_ext.user_default.fogbank"
HALVES = log(2) / 2  # the density at which a default cube lets half the light through
PLACES = {"tagged": (-1.2, 0, 0), "material": (1.2, 0, 0), "instance": (0, 0, -2.2), "clear": (0, 0, 2)}
FOGGED = {"tagged": 0.4, "material": 0.4, "instance": 0.4, "clear": 0.8}  # before a wall of 0.8


def scene():
    return bpy.context.scene


def linear(area):
    srgb = shown(area)
    return np.where(srgb < 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def pixel_of(point, area):
    return location_3d_to_region_2d(region(area=area), area.spaces.active.region_3d, point)


def color_at(place, area):
    x, y = map(int, pixel_of(Vector(PLACES[place]), area))
    return linear(area)[y - 3 : y + 4, x - 3 : x + 4].mean(axis=(0, 1))


def red_at(place, area):
    return color_at(place, area)[0]


def shows(what, **reds):
    def matches():
        found = [red_at(name, area) - red for area in views() for name, red in reds.items()]
        return np.abs(found).max() < 0.025

    yield from until(matches, what)


def settle():
    yield 0.3
    yield from until(lambda: all(view.refinement.settled for view in watch.views.values()), "the final fog")
    yield 0.2


def builds_two_views_of_three_cubes_of_fog():
    bpy.ops.wm.read_homefile(use_empty=True)
    yield 0.1
    with in_view():
        stock.use_engine("cycles", 1)
        stock.camera((0, -30, 0), lens=130, shift_x=0.03, passepartout_alpha=0)
        stock.card((0, 5, 0), 60, stock.glow((0.8, 0.8, 0.8)))
        stock.box((-1.2, -2, -0.7), (1, 0.01, 0.3), stock.glow((0.8, 0.8, 0.8)))  # shows only if the fog knows of it
        stock.volume("MESH", PLACES["tagged"], density=HALVES, albedo=stock.BLACK).name = "Tagged"
        stock.box(PLACES["material"], (2, 2, 2), stock.fog(HALVES, stock.BLACK)).name = "Material"
        solid, solids = stock.box((0, 0, 0), (2, 2, 2), stock.matte()), bpy.data.collections.new("Solids")
        scene().collection.objects.unlink(solid)
        solids.objects.link(solid)
        bpy.ops.object.collection_instance_add(collection="Solids", location=PLACES["instance"])
        stock.assign(bpy.context.object.fogbank, enabled=True, density=HALVES, albedo=stock.BLACK)
        bpy.ops.fogbank.composite()
        bpy.ops.screen.area_split(direction="VERTICAL")
    yield 0.1
    stock.assign(scene().cycles, preview_samples=4, use_preview_denoising=False)
    scene().eevee.taa_samples, scene().fogbank.quality = 2, "LOW"
    scene().view_settings.view_transform, scene().render.dither_intensity = "Standard", 0
    for area, perspective in zip(views(), ("CAMERA", "ORTHO"), strict=True):
        space = area.spaces.active
        stock.assign(space, show_region_toolbar=False, show_region_header=False, show_gizmo=False)
        stock.assign(space.region_3d, view_rotation=Euler((pi / 2, 0, 0)).to_quaternion(), view_distance=5)
        stock.assign(space.region_3d, view_perspective=perspective, view_camera_zoom=30)
        space.overlay.show_overlays, space.shading.type = False, "RENDERED"


def shows_fog_with_no_further_click():
    """The host would draw the tagged cube as a solid, and halve the light behind the other a second time."""
    yield from shows("fog in both views", **FOGGED)
    yield from settle()
    yield from shows("the fog to stay", **FOGGED)
    assert len(watch.views) == 2
    screenshot(scene().render.engine)


def lines_up_with_the_surfaces():
    """The bar is as bright as the wall, so the fog's hole for it must lie just where Blender puts it."""
    for area in views():
        (left, y), (right, _) = (pixel_of(Vector((x, -2, -0.7)), area) for x in (-1.7, -0.7))
        row, middle = np.clip(linear(area)[int(y), :, 0] / 0.4 - 1, 0, 1), int((left + right) / 2)
        assert abs(middle - row[int(left) - 4 : middle].sum() - left) < 0.6
        assert abs(middle + row[middle : int(right) + 4].sum() - right) < 0.6
    yield


def rests_without_updates():
    updates = []
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append(1))
    views()[1].spaces.active.region_3d.view_location.x += 0.5
    yield from settle()
    bpy.app.handlers.depsgraph_update_post.pop()
    assert not updates  # each would start Cycles' samples again
    yield from shows("fog after a pan", **FOGGED)


def follows_edits_and_frames():
    fog = bpy.data.objects["Tagged"].fogbank
    for frame, density in ((1, HALVES), (2, 3 * HALVES)):
        fog.density = density
        fog.keyframe_insert("density", frame=frame)
    scene().frame_set(2)
    bpy.data.objects["Material"].active_material.node_tree.nodes["Shader"].inputs["Density"].default_value = 2 * HALVES
    yield from shows("thicker fog", tagged=0.1, material=0.2)
    scene().frame_set(1)
    bpy.data.objects["Material"].active_material.node_tree.nodes["Shader"].inputs["Density"].default_value = HALVES
    yield from shows("thinner fog", **FOGGED)


def follows_art_direction():
    fog, settings = bpy.data.objects["Tagged"].fogbank, scene().fogbank
    settings.amount = 2
    yield from shows("twice the fog", tagged=0.2, material=0.2)
    settings.amount, fog.emission = 1, (0.4 * HALVES, 0, 0)
    with in_view():
        bpy.ops.fogbank.new_tint()
    yield from shows("red fog", tagged=0.6)
    for stop in settings.tint_ramp.color_ramp.elements:
        stop.color = 0.5, 1, 1, 1
    yield from shows("the edited ramp", tagged=0.5)
    settings.tint_ramp, fog.emission = None, stock.BLACK
    scene().collection.children.link(heroes := bpy.data.collections.new("Heroes"))
    heroes.objects.link(bpy.data.objects["Plane"])
    yield from shows("plain fog", **FOGGED)
    heroes.fogbank.receive = 0.5
    yield from shows("half the fog before the wall", tagged=0.6)
    heroes.fogbank.receive = 1
    yield from shows("all of it", **FOGGED)
    yield from settle()
    assert [watch.progress_in(area).name for area in views()] == ["DONE", "DONE"]


def follows_playback():
    """The fog changes at every frame, and a frame is due every hundredth of a second."""
    fog = bpy.data.objects["Tagged"].fogbank
    fog.driver_add("emission", 1).driver.expression = "frame % 7 / 7"
    scene().frame_end, scene().render.fps = 100_000, 100
    with in_view():
        bpy.ops.screen.animation_play()
    yield from shows("the next keyframe's fog", tagged=0.1)
    greens = set()
    yield from until(lambda: greens.add(round(color_at("tagged", views()[0])[1], 2)) or len(greens) > 3, "new fog")
    assert window().screen.is_animation_playing
    with in_view():
        bpy.ops.screen.animation_cancel()
    fog.driver_remove("emission", 1)
    fog.emission = stock.BLACK
    yield from shows("the first frame's fog", **FOGGED)


def follows_a_move():
    bpy.data.objects["Material"].location.z = 2.1
    yield from shows("the cube to move", **{**FOGGED, "material": 0.8})
    bpy.data.objects["Material"].location.z = 0
    yield from shows("the cube to come back", **FOGGED)


def survives_deleting_and_undo():
    with in_view():
        bpy.ops.ed.undo_push(message="Before")
        bpy.data.objects.remove(bpy.data.objects["Tagged"])
        bpy.ops.ed.undo_push(message="Deleted")
    yield from shows("a cube to go", tagged=0.8, material=0.4)
    with in_view():
        bpy.ops.ed.undo()
    yield from shows("the cube again", **FOGGED)


def leaves_renders_and_files_alone():
    bpy.context.preferences.view.render_display_type = "NONE"
    scene().render.resolution_percentage = 4
    with in_view():
        bpy.ops.render.render("INVOKE_DEFAULT")
    yield 0.1
    yield from until(lambda: not bpy.app.is_job_running("RENDER"), "the render")
    assert np.allclose(stock.save_render()[24, [5, 25, 46], 0], [0.8, 0.4, 0.4], atol=0.03)
    yield from shows("fog after the render", **FOGGED)
    assert set(bpy.data.images.keys()) <= {"Render Result", "Viewer Node"}
    assert all(obj.visible_camera for obj in bpy.data.objects)
    assert bpy.data.objects["Solids"].is_instancer
    assert len(bpy.data.objects["Material"].active_material.node_tree.nodes) == 2
    bpy.ops.wm.save_as_mainfile(filepath=str(FOLDER / "live.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "live.blend"))
    yield 0.3
    for area in views():
        area.spaces.active.shading.type = "RENDERED"
    yield from settle()
    yield from shows("fog in the opened file", **FOGGED)


def host_alone(what):
    """With no lamp the tagged cube is black."""
    yield from until(lambda: not watch.views and red_at("tagged", views()[0]) < 0.15, what)
    yield from until(lambda: 0.15 < red_at("material", views()[0]) < 0.55, "the host's own volume")
    evaluated = bpy.data.objects["Material"].evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert evaluated.visible_camera
    assert evaluated.active_material.node_tree.nodes["Material Output"].inputs["Volume"].is_linked


def switches_off_and_on():
    scene().fogbank.live_composite = False
    yield from host_alone("Live Fog to go")
    screenshot(f"{scene().render.engine}_off")
    scene().fogbank.live_composite = True
    yield from shows("fog again", **FOGGED)


def gives_way_to_a_preview():
    with in_view():
        bpy.ops.fogbank.preview_composite()
    yield from until(lambda: not watch.views, "the live fog to end")
    yield 0.3
    yield from shows("Fogbank's own picture", **FOGGED)
    with in_view():
        bpy.ops.fogbank.preview_composite()
    yield from until(lambda: len(watch.views) == 2 and all(view.has_fog for view in watch.views.values()), "live fog")


def names_a_failure():
    fog = bpy.data.objects["Tagged"].fogbank
    fog.shader = bpy.data.texts.new("Broken")
    fog.shader.from_string("void fog() { nonsense; }")
    yield from until(lambda: (np.subtract(*shown()[..., :2].transpose(2, 0, 1)) > 0.4).any(), "a message in red")
    assert all("Broken" in view.error for view in watch.views.values() if view.error)
    assert "FAILED" in [watch.progress_in(area).name for area in views()]
    screenshot("failure_message")
    fog.shader = None
    yield from shows("fog again", **FOGGED)


def changes_to_eevee():
    stock.use_engine("eevee")
    yield 0.5


def ends_with_remove():
    with in_view():
        bpy.ops.fogbank.remove_composite()
    yield from host_alone("the composite to go")
    with in_view():
        bpy.ops.fogbank.composite()
    yield from shows("fog again", **FOGGED)


def ends_with_the_add_on():
    bpy.ops.preferences.addon_disable(module=ADDON)
    yield from host_alone("the add-on to go")


drive_each(
    builds_two_views_of_three_cubes_of_fog,
    shows_fog_with_no_further_click,
    lines_up_with_the_surfaces,
    rests_without_updates,
    follows_edits_and_frames,
    follows_art_direction,
    follows_playback,
    follows_a_move,
    survives_deleting_and_undo,
    leaves_renders_and_files_alone,
    switches_off_and_on,
    gives_way_to_a_preview,
    names_a_failure,
    ends_with_remove,
    changes_to_eevee,
    shows_fog_with_no_further_click,
    lines_up_with_the_surfaces,
    follows_edits_and_frames,
    ends_with_the_add_on,
)
