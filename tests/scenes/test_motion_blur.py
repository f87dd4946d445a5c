import math

import bpy
import numpy as np
import pytest

from support import props, stock


def animate(owner, path, before, after):
    """Evenly from frame 0 to frame 2."""
    curves = np.atleast_1d(owner.driver_add(path))
    for curve, start, end in zip(curves, np.atleast_1d(before), np.atleast_1d(after), strict=True):
        curve.driver.expression = f"{start} + {end - start} * frame / 2"
    bpy.context.scene.frame_set(1)


@pytest.fixture(autouse=True)
def shutter(scene):
    stock.assign(scene.render, use_motion_blur=True, motion_blur_shutter=1, resolution_x=48, resolution_y=48)


@pytest.fixture
def requests(monkeypatch):
    """What the render process is asked for."""
    from fogbank.render_engine.final import client

    asked, submit = [], client.submit
    monkeypatch.setattr(client, "submit", lambda request: (asked.append(request), submit(request)))
    return asked


@pytest.fixture
def card(scene):
    stock.camera()
    return stock.card((0, 6, 0), 1.5, stock.glow())


@pytest.fixture
def crossing_fog(scene):
    """A box whose edge crosses the whole view in the middle of the shutter."""
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    scene.fogbank.quality = "LOW"
    stock.camera(type="ORTHO", ortho_scale=0.02)
    puff = stock.box((0, 6, 0), (20, 2, 2), stock.fog(1, stock.BLACK))
    animate(puff, "location", (6, 6, 0), (14, 6, 0))
    return puff


@pytest.mark.parametrize(("position", "covered"), [("CENTER", 0.5), ("START", 0), ("END", 1)])
def test_moving_fog_is_blurred(scene, crossing_fog, position, covered):
    scene.render.motion_blur_position = position
    assert stock.render()[..., :3].mean() == pytest.approx(1 - covered * (1 - math.exp(-2)), rel=0.005)
    assert (scene.frame_current, scene.frame_subframe) == (1, 0)


@pytest.mark.parametrize("mode", ["RAYMARCH", "BACKFACE"])
def test_in_other_modes(scene, crossing_fog, mode):
    scene.fogbank.mode = mode
    assert stock.render()[..., :3].mean() == pytest.approx((1 + math.exp(-2)) / 2, rel=0.005)


def test_a_spinning_mirrored_object_by_the_shutter_curve(scene, card, like_cycles):
    card.scale = (-2, 0.3, 1)
    animate(card, "rotation_euler", (math.pi / 2, -2, 0), (math.pi / 2, 2, 0))
    bpy.ops.render.shutter_curve_preset(shape="LINE")
    like_cycles(0.092, samples=256)  # it is thin, and every pixel is on an edge at some time


@pytest.mark.parametrize("kind", ["PERSP", "PANO"])
def test_a_camera_that_turns_and_zooms(scene, card, like_cycles, kind):
    stock.assign(scene.camera.data, type=kind, panorama_type="EQUIANGULAR_CUBEMAP_FACE")
    animate(scene.camera, "rotation_euler", (math.pi / 2, 0, -0.15), (math.pi / 2, 0, 0.15))
    animate(scene.camera.data, "lens", 40, 60)
    # The next shot's camera takes over while the shutter is open, and must not streak this one.
    scene.timeline_markers.new("This", frame=1).camera = scene.camera
    scene.timeline_markers.new("Last", frame=0).camera = stock.camera((5, 0, 0))
    scene.frame_set(1)
    like_cycles(0.029 if kind == "PERSP" else 0.053, samples=256)


@pytest.mark.parametrize("fill", ["surface", "box of fog", "mesh of fog"])
def test_a_deforming_mesh_beside_its_twin_at_rest(scene, like_cycles, fill):
    stock.camera()
    material = stock.glow() if fill == "surface" else stock.fog(0, emission_strength=1)
    for z in (-1, 1):
        body = props.add("cone" if fill == "mesh of fog" else "cube", material, location=(0, 9, 1.5 * z))
    body.shape_key_add()
    key = stock.assign(body.shape_key_add(), slider_min=-9, slider_max=9)
    for point in key.data:
        point.co.x += 2
    animate(key, "value", -1, 1)
    like_cycles(0.023 if fill == "surface" else 0.055, samples=256)


def test_particles_that_are_born_and_die_and_an_object_that_opts_out(scene, card, like_cycles):
    card.location.z = -1.5
    card.driver_add("location", 0).driver.expression = "frame - 9"
    card.cycles.use_motion_blur = False
    spark = props.add("ico_sphere", stock.glow((1, 0.5, 0)), location=(0, -9, 0), subdivisions=1)
    emitter = props.add("plane", location=(-3, 8, 1), rotation=(0, math.pi / 2, 0), size=3)
    emitter.show_instancer_for_render = False
    settings = emitter.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    stock.assign(settings, count=12, frame_end=12, lifetime=6, normal_factor=20, particle_size=0.4)
    stock.assign(settings, render_type="OBJECT", instance_object=spark, use_rotations=True)
    for frame in range(1, 13):
        scene.frame_set(frame)
    scene.frame_set(9)
    like_cycles(0.033, samples=256)


def test_halo_particles_of_fog_streak_while_others_are_born(scene):
    stock.camera(type="ORTHO", ortho_scale=8)
    emitter = props.add("plane", location=(-3, 8, 0), rotation=(0, math.pi / 2, 0), size=0.01)
    stock.assign(emitter.fogbank, enabled=True, density=0, emission=(1, 1, 1))
    settings = emitter.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    stock.assign(settings, count=2, frame_end=7.5, normal_factor=24, particle_size=0.5)
    scene.use_gravity = False
    for frame in (1, 2, 3, 4, 5, 4):
        scene.frame_set(frame)
    # The first is a unit wide and goes a unit a frame. The second is born before the shutter closes.
    lit = stock.render()[..., 0] > 0.03
    assert lit.any(axis=0).sum() - lit.any(axis=1).sum() == pytest.approx(5, abs=1)


def test_a_moving_lamp_is_the_mean_of_its_stills(scene):
    """Cycles does not blur lamps."""
    scene.fogbank.quality = "LOW"
    props.courtyard().hide_render = True
    lamp = stock.light("SPOT", 1500, spot_size=0.6, spot_blend=0.8)
    animate(lamp, "location", (-2, 0, 5), (2, 0, 5))
    blurred, stills = stock.render(), []
    scene.render.use_motion_blur = False
    for time in (np.arange(8) + 0.5) / 8 + 0.5:
        scene.frame_set(int(time), subframe=time % 1)
        stills.append(stock.render())
    assert stock.relative_error(blurred, np.mean(stills, axis=0)) < 0.074
    assert stock.relative_error(blurred, stills[4]) > 0.2


@pytest.mark.parametrize("composite", [False, True], ids=["alone", "composite"])
def test_lit_fog_and_a_shadow_around_a_blurred_object(scene, composite):
    scene.fogbank.quality = "LOW"
    animate(props.courtyard(0.15), "location", (-2, 0, 1.2), (2, 0, 1.2))
    stock.light("SUN", 3, toward=(0.3, -0.3, -0.8))
    stock.use_engine("cycles", 32, denoise=True)
    expected = stock.render()
    bpy.ops.fogbank.composite() if composite else stock.use_engine("fogbank")
    error = stock.relative_error(stock.render(), expected)
    print(f"{error:.2%} from Cycles")
    assert error < 0.025


def test_moving_fog_in_a_composite(scene, crossing_fog):
    stock.use_engine("cycles", 1)
    bpy.ops.fogbank.composite()
    assert stock.render()[..., :3].mean() == pytest.approx((1 + math.exp(-2)) / 2, rel=0.005)


def test_a_rolling_shutter_is_named(scene, card):
    from fogbank.render_engine import status

    scene.cycles.rolling_shutter_type = "TOP"
    stock.render()
    assert [each.split('"')[1] for each in status.latest.warnings] == ["Scene"]


@pytest.mark.parametrize(
    ("grids", "settings", "travel"),
    [
        ({"velocity": (48.0, 0.0, 0.0)}, {"velocity_unit": "SECOND"}, 2),
        ({"vel_x": 1.0, "vel_y": 0.0, "vel_z": 0.0}, {"velocity_scale": 3}, 3),
    ],
)
def test_fog_is_blurred_along_its_velocity(scene, tmp_path, grids, settings, travel):
    """A slab, one metre wide and deep, in a wind. The same share of the shutter sees it at each point of its way."""
    vdb, path = props.openvdb(), str(tmp_path / "moving.vdb")
    made = []
    for name, value in {"density": 1.0, **grids}.items():
        made.append(grid := vdb.Vec3SGrid() if isinstance(value, tuple) else vdb.FloatGrid())
        grid.name, grid.transform, reach = name, vdb.createLinearTransform(0.05), 0 if name == "density" else 40
        grid.fill((-10 - reach, -10, -10), (9 + reach, 9, 9), value)
    vdb.write(path, made)
    bpy.ops.object.volume_import(filepath=path)
    stock.assign(bpy.context.object.data, **{"velocity_unit": "FRAME", **settings})
    bpy.context.object.data.materials.append(stock.fog(1, stock.BLACK))
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, -9, 0), type="ORTHO", ortho_scale=4.8)
    stock.use_engine("fogbank:FROXEL:LOW")
    hidden = (1 - stock.render()[24, :, 0]) / (1 - math.exp(-1))
    share = ((travel + 1) / 2 - np.abs(np.arange(48) - 23.5) / 10).clip(0, 1) / travel
    assert np.abs(hidden - share).mean() < 0.03


@pytest.mark.parametrize("speed", [None, 0, 0.01])
def test_a_still_scene_is_rendered_once(scene, card, requests, speed):
    if speed is not None:
        animate(card, "location", (-speed, 6, 0), (speed, 6, 0))
    blurred = stock.render()
    assert len(requests) == 1
    scene.render.use_motion_blur = False
    assert (stock.render() == blurred).all()


def test_each_eye_of_a_stereo_pair_moves_with_the_camera(scene, card, requests):
    scene.fogbank.quality, scene.render.use_multiview = "LOW", True
    scene.camera.data.stereo.interocular_distance = 0.5
    animate(scene.camera, "location", (0, 0, -1), (0, 0, 1))
    bpy.ops.render.render()
    left, right = np.reshape([request.view.matrix[:3, 3] for request in requests], (2, -1, 3))
    np.testing.assert_allclose(right - left, np.tile((0.5, 0, 0), (8, 1)), atol=1e-6)
    np.testing.assert_allclose(left[:, 2], (np.arange(8) + 0.5) / 8 - 0.5, atol=1e-5)


def test_a_scale_through_zero_and_an_object_that_comes_and_goes(scene, card):
    scene.fogbank.quality = "LOW"
    animate(stock.box((0, 4, 0), (1, 1, 1), stock.fog(1)), "scale", (-1, 1, 1), (3, 1, 1))
    animate(card, "location", (-1, 6, 0), (1, 6, 0))
    card.driver_add("hide_render").driver.expression = "frame < 1"
    picture = stock.render()
    assert np.isfinite(picture).all()
    assert picture[24, 35, 0] > 0.05 and picture[24, 13, 0] < 0.01  # it streaks only to where it goes
