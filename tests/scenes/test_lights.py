import math

import bpy
import numpy as np
import pytest

from support import props, stock

LAMPS = {
    "rectangle": ("AREA", 150, {"shape": "RECTANGLE", "size": 3, "size_y": 0.5}),
    "disk with spread": ("AREA", 100, {"shape": "DISK", "size": 2, "spread": math.radians(60)}),
    "point with radius": ("POINT", 500, {"shadow_soft_size": 0.6}),
    "wide sun": ("SUN", 3, {"angle": 0.5}),
    "spot blend": ("SPOT", 900, {"spot_size": 1.2, "spot_blend": 0.8}),
    "exposure and temperature": ("SPOT", 200, {"exposure": 2, "use_temperature": True, "temperature": 3000}),
}
LAMP_ERRORS = dict(zip(LAMPS, (0.019, 0.069, 0.05, 0.023, 0.031, 0.052), strict=True))


both_ways = pytest.mark.parametrize("bounces", [False, True], ids=["direct", "bounced"])


@both_ways
@pytest.mark.parametrize("name", LAMPS)
def test_lamps(scene, like_cycles, name, bounces):
    kind, energy, settings = LAMPS[name]
    if "exposure" in settings and bpy.app.version < (4, 5):
        pytest.skip("lights have no exposure before Blender 4.5")
    props.courtyard()
    stock.light(kind, energy, (-1.5, 0, 5), (0.4, 0, -1), **settings)
    like_cycles(LAMP_ERRORS[name], noisy=True, bounces=bounces, samples=128 if bounces else 32)


def test_a_lamps_emission_node(scene, like_cycles):
    props.courtyard(0)
    light = stock.light("POINT", 200, (-1.5, 0, 5), use_nodes=True).data
    emission = light.node_tree.nodes["Emission"]
    props.plug(emission.inputs["Color"], props.node(light.node_tree, "ShaderNodeBlackbody", {0: 2500}).outputs[0])
    emission.inputs["Strength"].default_value = 3
    like_cycles(0.022)


@pytest.mark.parametrize(
    "switch", ["lamp shadow", "lamp volume scatter", "object shadow", "object camera", "fog shadow"]
)
def test_switches(scene, like_cycles, switch):
    if switch == "fog shadow" and bpy.app.version < (4, 5):
        pytest.skip("Cycles 4.2 disagrees with later versions here")
    ball = props.courtyard(0.15)
    lamp = stock.light("SPOT", 1500, (0, 0, 4.5), spot_size=1.2)
    lamp.data.use_shadow = switch != "lamp shadow"
    lamp.visible_volume_scatter = switch != "lamp volume scatter"
    ball.visible_shadow, ball.visible_camera = switch != "object shadow", switch != "object camera"
    bpy.data.objects["Cube"].visible_shadow = switch != "fog shadow"
    like_cycles(0.044, noisy=True)


@both_ways
@pytest.mark.parametrize("primitive", ["plane", "ico_sphere"])
def test_a_glowing_mesh_lights_fog_and_surfaces(scene, like_cycles, primitive, bounces):
    props.courtyard()
    props.add(primitive, stock.glow((20, 15, 10)), location=(-1.5, 0, 5.5)).visible_camera = False
    like_cycles(0.044, noisy=True, bounces=bounces)


@both_ways
def test_a_glowing_dome_lights_what_is_inside(scene, like_cycles, bounces):
    props.courtyard()
    props.add("uv_sphere", stock.glow((0.5, 0.6, 0.8)), radius=40)
    like_cycles(0.053, noisy=True, bounces=bounces)


@both_ways
@pytest.mark.parametrize("sky", ["color", "image"])
def test_the_world_is_background_and_light(scene, like_cycles, sky, bounces):
    props.courtyard()
    tree = scene.world.node_tree
    image = props.picture(lambda u, v: (2 * u * v, v, 1 - u, 1), float_buffer=True)
    texture = props.node(tree, "ShaderNodeTexEnvironment", image=image)
    props.plug(tree.nodes["Background"].inputs["Color"], texture.outputs[0] if sky == "image" else (0.3, 0.5, 0.9, 1))
    like_cycles(0.059, noisy=True, bounces=bounces)


def test_a_closed_rooms_fog_does_not_glow_from_the_sky(scene):
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, -2, 0), lens=18)
    stock.box((0, 0, 0), (6, 6, 6), stock.matte(stock.WHITE))
    stock.box((0, 0, 0), (30, 30, 30), stock.fog(0.05))
    assert np.percentile(stock.render()[..., :3], 99) < 0.005


def test_shadows_stay_sharp_near_the_camera_of_a_two_kilometre_scene(scene, like_cycles):
    """The slats that cast them are off screen."""
    stock.camera((0, -3, 1.2), (0, 3, -0.7), lens=30)
    grey = stock.matte((0.6, 0.6, 0.6))
    props.add("plane", grey, size=2000)
    stock.box((300, 900, 50), (300, 50, 100), grey)
    for x in range(-4, 5):
        stock.box((x * 0.4 - 4, 0, 8), (0.2, 6, 0.05), grey)
    stock.light("SUN", 3, toward=(0.5, 0.1, -1), angle=0)
    like_cycles(0.05)


def test_a_wide_lamp_outside_a_window_stays_out_of_the_corners(scene):
    """Its penumbra is wider than the roof is thick, and the fog under the roof cannot see it."""
    for axis in np.eye(3)[1:]:
        for side in (-2, 2):
            stock.box(axis * side, 4.2 - 4 * axis, stock.matte())
    for z in (-1.25, 1.25):
        stock.box((-2, 0, z), (0.2, 4, 1.5), stock.matte())
    stock.box((0, 0, 0), (4, 4, 4), stock.fog(0.05))
    stock.light("AREA", 2000, (-5, 0, 1.5), (1, 0, 0), size=1.5)
    stock.camera((0, -1.8, 0), type="ORTHO", ortho_scale=3.6)
    picture = stock.render()[..., 0]
    assert picture[56:].mean() < 0.01 * picture[10:24].mean()


@pytest.mark.parametrize("bump", [0, 1])
def test_many_broad_lamps_keep_shadows_and_bumps_in_a_picture_finer_than_the_grid(scene, like_cycles, bump):
    stock.assign(scene.render, resolution_x=192, resolution_y=128)
    stock.assign(scene.fogbank, quality="CUSTOM", grid_size=64)
    floor = stock.matte((0.6, 0.6, 0.6))
    noise = props.node(floor.node_tree, "ShaderNodeTexNoise", {"Scale": 150, "Detail": 0}).outputs[0]
    bumps = props.node(floor.node_tree, "ShaderNodeBump", {"Height": noise, "Distance": 0.05, "Strength": bump})
    props.plug(props.shader(floor).inputs["Normal"], bumps.outputs[0])
    stock.box((0, 0, -0.5), (20, 20, 1), floor)
    stock.box((0, 0, 0.5), (0.3, 0.3, 1), stock.matte((0.8, 0.3, 0.1)))
    stock.camera((0, -3, 4), (0, 3, -4))
    for y in (-1, 0, 1):
        stock.light("POINT", 100, (-4, y, 2), shadow_soft_size=0.3)
    like_cycles(0.016 if bump else 0.005, samples=128)
