"""Light belongs to a region of the world: it is the same for every view, and for every part of a picture."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from fogbank.renderer import lighting
from fogbank.renderer.lighting import light_region
from fogbank.renderer.modes import choose_mode
from fogbank.renderer.pipeline.frame import render_view
from fogbank.renderer.pipeline.regions import Orbit
from fogbank.renderer.resources import ResourceCache
from fogbank.renderer.resources.media import Media
from fogbank.renderer.resources.models import Models
from fogbank.renderer.surfaces.viewpoint import survey
from fogbank.scene.frame import COMBINED
from fogbank.scene.settings import Mode
from fogbank.sync import SceneReader, camera_view
from support import stock


@pytest.fixture
def blinds(scene):
    """Sun, sky and a lamp through slats, onto a floor and into uneven dust."""
    stock.use_engine("fogbank:FROXEL:LOW")
    stock.assign(scene.render, resolution_x=160, resolution_y=96)
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.3, 0.4, 0.6, 1)
    clay = stock.matte((0.6, 0.6, 0.6))
    stock.box((0, 0, -0.1), (12, 12, 0.2), clay)
    stock.box((0, 0, 3), (4, 4, 0.1), clay)
    for index in range(8):
        stock.box((-2, 0, 0.3 + 0.35 * index), (0.02, 4, 0.2), clay)
    stock.volume("BOX", (0, 0, 1.5), (2, 2, 1.5), density=0.1).fogbank.noise.enabled = True
    stock.volume("ELLIPSOID", (1, 0, 1), (0.7, 0.7, 0.7), density=1, albedo=(1, 0.5, 0.3))
    stock.height_layer(density=0.02, falloff=0.3)
    stock.light("SUN", 8, toward=(1, -0.2, -0.5))
    stock.light("POINT", 40, (0.5, 1, 2), shadow_soft_size=0.1)
    stock.camera((2, -5, 1.5), (-0.4, 1, -0.1), lens=25, clip_start=0.1, clip_end=100)
    return scene


def job():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return SceneReader().read(depsgraph), camera_view(depsgraph)


def test_two_views_read_one_lighting(blinds, in_process, monkeypatch):
    renderer, _ = in_process
    stock.assign(blinds.fogbank, multiple_scattering=1, quality="MEDIUM")
    scene, front = job()
    blinds.camera.location = -1, 4, 2
    stock.aim(blinds.camera, (0.3, -1, -0.3))
    views = front, job()[1]
    alone = [renderer.render(scene, view, (COMBINED,)).passes[COMBINED] for view in views]

    frame, mode, orbit = renderer.start_frame(scene, front), choose_mode(scene), Orbit(None)
    models = Models(frame)
    first = survey(frame, models, front)
    media = Media(frame, scene.volumes, mode.is_layer, orbit.follow(first, frame.origin))
    lit = light_region(frame, models, media, orbit.region(models, media, first), lit_volumes=True)
    monkeypatch.setattr(frame.device, "_profiling", True)
    for view, expected in zip(views, alone, strict=True):
        shared = render_view(frame, lit, view, survey(frame, models, view), (COMBINED,))
        assert stock.relative_error(shared.passes[COMBINED], expected) < 0.03
        assert not {"shadow maps", "shadow transmittance", "scattering: light cells"} & set(shared.seconds)
    assert stock.relative_error(*alone) > 0.2


def test_a_camera_move_reuses_its_lighting_and_each_frame_is_as_alone(blinds, in_process, monkeypatch):
    (renderer, _), built = in_process, []
    stock.assign(blinds.fogbank, bounced_light=True, reflections=True)
    stock.assign(blinds.render, resolution_x=48, resolution_y=30)
    light = lighting._light
    monkeypatch.setattr(lighting, "_light", lambda *arguments: built.append(1) or light(*arguments))
    scene, _ = job()
    for _ in range(8):
        blinds.camera.location.x += 0.004
        blinds.camera.rotation_euler.z += 0.001
        view = job()[1]
        moving = renderer.render(scene, view, (COMBINED,)).passes[COMBINED]
    assert len(built) <= 3
    monkeypatch.setattr(renderer, "_cache", ResourceCache())
    assert (renderer.render(scene, view, (COMBINED,)).passes[COMBINED] == moving).all()


@pytest.mark.parametrize("mode", [mode.name for mode in Mode])
def test_a_render_region_is_that_part_of_the_whole_frame(blinds, mode):
    blinds.fogbank.mode = mode
    whole = stock.render()
    for left, right, bottom, top in ((0.6, 0.8, 0.125, 0.375), (0.05, 0.35, 0.5, 1)):
        border = {"border_min_x": left, "border_max_x": right, "border_min_y": bottom, "border_max_y": top}
        stock.assign(blinds.render, use_border=True, use_crop_to_border=True, **border)
        expected = whole[round(96 * bottom) : round(96 * top), round(160 * left) : round(160 * right)]
        assert stock.relative_error(stock.render(), expected) < 0.005


def test_a_render_region_may_span_strips(blinds, in_process, monkeypatch):
    (renderer, _), (scene, view) = in_process, job()
    monkeypatch.setattr(choose_mode(scene), "tile_pixels", 160 * 25)
    whole = renderer.render(scene, view, (COMBINED,)).passes[COMBINED]
    part = renderer.render(scene, replace(view, crop=(71, 13, 120, 61)), (COMBINED,)).passes[COMBINED]
    assert stock.relative_error(part, whole[13:61, 71:120]) < 0.005


def test_triangles_out_of_sight_do_not_change_the_skys_light(blinds):
    before = stock.render()
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=6, radius=0.05, location=(0, 0, -0.1))  # within the floor
    bpy.context.object.data.materials.append(stock.matte())
    assert stock.relative_error(stock.render(), before) < 1e-4


def test_glass_stays_in_place_while_multiple_scattering_looks_around(blinds):
    """The scattered light's wider look at the scene sees an object that the camera does not."""
    stock.use_engine("fogbank:RAYMARCH:LOW")
    stock.box((-1.5, -5.2, 1.5), (0.3, 0.3, 0.3), stock.matte())
    for y in (-3.5, -3):
        stock.card((1, y, 1.2), 1, stock.material("ShaderNodeBsdfTransparent", "Surface", color=(1, 0.2, 0.2)))
    single = stock.render()
    blinds.fogbank.multiple_scattering = 1e-4
    assert stock.relative_error(stock.render(), single) < 0.02
    assert np.isfinite(single).all()
