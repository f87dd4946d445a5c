"""Fog the Scene, and the survey that it rests on."""

import bpy
import numpy as np
import pytest

from fogbank.compositing import wiring
from support import stock

ops = bpy.ops.fogbank


def yard(unit=1, ground=0):
    """A wall 10 units before the camera, on a floor that runs to the horizon."""
    stock.box((0, 10.5 * unit, ground + 3 * unit), np.multiply((9, 1, 6), unit), stock.matte())
    stock.box((0, 0, ground), (5000 * unit, 5000 * unit, 0), stock.matte())
    stock.camera(at=(0, 0, ground + 2 * unit))


def room():
    """6 x 8 x 3 inside, on a wide plain, with a window ahead through which a far wall shows."""
    stock.box((0, 0, 0), (500, 500, 0), stock.matte())
    walls = [((x, 0, 1.5), (0.2, 8, 3)) for x in (-3.1, 3.1)] + [((x, 4.1, 1.5), (2, 0.2, 3)) for x in (-2, 2)]
    for at, size in (*walls, ((0, -4.1, 1.5), (6, 0.2, 3)), ((0, 0, 3.1), (6, 8, 0.2)), ((0, 90, 9), (99, 1, 18))):
        stock.box(at, size, stock.matte())
    stock.camera(at=(0, -3, 1.5), lens=24)


@pytest.mark.parametrize("unit", [0.01, 1, 1000])
def test_mist_has_no_edge_and_fits_any_size(scene, unit):
    yard(unit, ground=-7 * unit)
    stock.light("POINT", 1, at=(0, 5 * unit, unit))
    stock.light("POINT", 1, at=(900 * unit, 0, 900 * unit))
    ops.fog_scene(thickness=0.8)
    obj = bpy.context.object
    assert (obj.fogbank.shape, obj.location.z / unit) == ("WORLD", pytest.approx(-7, abs=0.01))
    # The near lamp is 8 above the ground: over the mist, and within the haze.
    (haze,) = scene.fogbank.height_layers
    assert np.exp(-obj.fogbank.height_falloff * 8 * unit) < 0.01 < 0.3 < np.exp(-haze.falloff * 8 * unit) < 0.7
    # Across the 10 units to the wall, the haze shows and does not hide.
    assert 0.05 < haze.density * 10 * unit < 0.3


def test_the_default_scene_gets_a_halo_and_keeps_its_cube(addon):
    bpy.ops.wm.read_factory_settings()
    scene = bpy.context.scene
    stock.assign(scene.render, resolution_x=48, resolution_y=48)
    stock.use_engine("fogbank:FROXEL:LOW")
    clear = stock.render()[..., :3]
    ops.fog_scene()
    is_cube = clear.min(axis=2) > 0.15
    assert 0.5 < stock.render()[..., :3][is_cube].mean() / clear[is_cube].mean() < 1
    stock.aim(scene.camera, scene.objects["Light"].location - scene.camera.location)
    scene.camera.data.lens = 20
    halo = stock.render()[..., :3]
    assert halo[23:25, 23:25].mean() > 5 * halo[-4:, :4].mean()


def test_dust_ends_inside_the_walls_of_a_room(scene):
    room()
    ops.fog_scene()
    obj = bpy.context.object
    assert (obj.fogbank.shape, obj.fogbank.height_falloff) == ("BOX", 0)
    assert obj.location[:] == pytest.approx((0, 0, 1.5), abs=0.05)
    assert all(0 < margin < 0.25 for margin in np.subtract(obj.scale, (3, 4, 1.5)))


@pytest.mark.parametrize("around", ["fog", "sky dome"])
def test_neither_fog_nor_a_sky_dome_makes_a_room(scene, around):
    stock.box((0, 10, 0), (4, 4, 4), stock.matte())
    stock.camera()
    stock.box((0, 0, 0), *(((30,) * 3, stock.fog(0.1)) if around == "fog" else ((900,) * 3, stock.glow())))
    ops.fog_scene()
    obj = bpy.context.object
    assert (obj.fogbank.shape, obj.location.y) == ("WORLD", pytest.approx(8, abs=0.01))


def test_fog_scatters_forward_when_the_strongest_light_is_ahead(scene):
    yard()
    stock.light("POINT", 10, at=(0, -5, 2))
    sun, found = stock.light("SUN", 3), []
    for toward in ((0, 1, -0.3), (1, 0, -0.3), (0, -1, -0.3)):
        stock.aim(sun, toward)
        ops.fog_scene()
        found.append(scene.fogbank.height_layers[0].sun_scatter)
    assert 0 < found[0] < 0.4 < found[1] < 0.6 < found[2] < 0.8


@pytest.mark.parametrize("oddity", ["nothing", "no faces", "looking away", "flat camera", "on the surface"])
def test_an_odd_scene_still_gets_fog(scene, oddity):
    if oddity == "no faces":
        bpy.ops.curve.primitive_bezier_circle_add()
        bpy.ops.mesh.primitive_circle_add()
    elif oddity != "nothing":
        stock.box((0, -3, 0), (2, 2, 2), stock.matte())
        camera = stock.camera(at=(0, -4 * (oddity == "on the surface"), 0))
        camera.scale.x = oddity != "flat camera"
    ops.fog_scene()
    assert 0.01 < bpy.context.object.fogbank.density < 10


def test_a_second_click_fits_the_same_volume(scene):
    ops.fog_scene()
    first = bpy.context.object
    first.fogbank.albedo = (1, 0, 0)
    room()
    ops.fog_scene()
    assert [obj for obj in scene.objects if obj.fogbank.enabled] == [first]
    assert (first.fogbank.shape, first.fogbank.albedo[:]) == ("BOX", (1, 0, 0))
    assert [layer.enabled for layer in scene.fogbank.height_layers] == [False]


def test_fog_the_scene_switches_the_engine_only_when_asked(scene):
    scene.render.engine = "CYCLES"
    ops.fog_scene()
    assert scene.render.engine == "CYCLES"
    ops.fog_scene(show=True)
    assert scene.render.engine == "FOGBANK"


@pytest.mark.parametrize("first_is", ["kept", "renamed", "deleted", "removed", "from an older file"])
def test_a_duplicate_of_the_volume_is_the_users(scene, first_is):
    ops.fog_scene()
    first = bpy.context.object
    fitted, mine = first.fogbank.density, first.copy()
    scene.collection.objects.link(mine)
    first.fogbank.density = mine.fogbank.density = 2
    if first_is == "deleted":
        mine.select_set(False)
        bpy.ops.object.delete()
    elif first_is == "removed":
        bpy.data.objects.remove(first)
    elif first_is == "renamed":
        first.name = "Weather"
    elif first_is == "from an older file":
        scene.fogbank.property_unset("fitted_volume")
    mine.name = "Scene Fog" if first_is in ("renamed", "removed") else "A cloud"
    bpy.context.view_layer.update()
    ops.fog_scene()
    assert mine.fogbank.density == 2
    assert [obj.fogbank.density for obj in scene.objects if obj != mine] == [fitted]


def test_a_mirrored_camera_gets_the_same_fog(scene):
    yard()
    ops.fog_scene()
    obj, place = bpy.context.object, bpy.context.object.location[:]
    scene.camera.scale.x = -1
    bpy.context.view_layer.update()
    ops.fog_scene()
    assert obj.location[:] == pytest.approx(place, abs=1e-3)


@pytest.mark.parametrize(("rotation", "is_ahead"), [(0, True), (np.pi, False)])
def test_mist_scatters_forward_against_a_sky_textures_sun(scene, rotation, is_ahead):
    yard()
    tree = scene.world.node_tree
    sky = stock.assign(tree.nodes.new("ShaderNodeTexSky"), sun_elevation=0.2, sun_rotation=rotation)
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    ops.fog_scene()
    assert bpy.context.object.fogbank.anisotropy == pytest.approx(0.19 if is_ahead else -0.3, abs=0.02)


def test_cycles_stays_and_gets_a_composite_only_when_asked(scene):
    yard()
    scene.render.engine = "CYCLES"
    ops.fog_scene()
    assert (scene.render.engine, len(bpy.data.scenes)) == ("CYCLES", 1)
    ops.fog_scene(composite=True)
    assert (scene.render.engine, bool(wiring.proxy_of(scene))) == ("CYCLES", True)
    ops.fog_scene(show=True)
    assert scene.render.engine == "FOGBANK"
