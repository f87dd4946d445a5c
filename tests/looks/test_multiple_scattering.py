"""benchmarks/multiple_scattering.py compares more scenes with Cycles, with less noise."""

import bpy
import numpy as np
import pytest

from support import bouncing, props, stock


def render(amount, engine="fogbank"):
    stock.use_engine(engine)
    bpy.context.scene.fogbank.multiple_scattering = amount
    return stock.render()[..., :3]


def set_sky(scene, radiance):
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (radiance,) * 3 + (1,)


@pytest.mark.parametrize(
    ("name", "mode", "within"),
    [
        ("thin shafts, pale ground", "FROXEL", 0.075),
        ("lamp in world fog", "FROXEL", 0.06),
        ("coloured ball", "RAYMARCH", 0.05),
        ("backlit forward ball", "FROXEL", 0.11),
        ("ball under the sky", "FROXEL", 0.045),
    ],
)
def test_it_is_near_sixteen_bounces(small, name, mode, within):
    bouncing.SCENES[name]()
    bouncing.use_cycles(96)
    cycles = stock.render()
    assert bouncing.error(render(1, f"fogbank:{mode}"), cycles, block=4) < within


def test_with_bounced_light_fog_receives_what_the_walls_send(small):
    """A spot lights the floor of a pale room, and nearly all of the fog's light has bounced."""
    stock.camera((0, -2.5, 0.5), (0, 1, 0.4), lens=30)
    stock.box((0, 0, 0), (6, 6, 4), stock.matte((0.7, 0.7, 0.7)))
    stock.box((0, 0, 0), (5.9, 5.9, 3.9), stock.fog(0.3))
    stock.light("SPOT", 500, (0, 0, -1), spot_size=1.6)
    small.fogbank.multiple_scattering = 1
    stock.use_engine("fogbank", bounces=True)
    ours = stock.render()
    stock.use_engine("cycles", 128, bounces=True)
    small.cycles.volume_bounces = 12
    assert bouncing.error(ours, stock.render(), block=8) < 0.13


def test_a_cloud_in_a_wide_box_has_cycles_own_number_of_bounces(small):
    stock.camera((0, -4, 0), lens=55)
    material = stock.fog(1.0, anisotropy=0.5)
    tree = material.node_tree
    place = props.node(tree, "ShaderNodeNewGeometry").outputs["Position"]
    radius = props.node(tree, "ShaderNodeVectorMath", {0: place}, operation="LENGTH").outputs["Value"]
    ramp = props.node(tree, "ShaderNodeMapRange", {0: radius, 1: 0.9, 2: 1.0, 3: 8, 4: 0})
    props.plug(props.shader(material).inputs["Density"], ramp.outputs[0])
    stock.box((0, 0, 0), (6, 6, 6), material)
    stock.light("SUN", 4, toward=(-0.7, 0.3, -0.6))
    bouncing.use_cycles(48)
    small.cycles.volume_bounces = 5
    cycles = stock.render()
    assert bouncing.error(render(1), cycles, block=4) < 0.1


def test_it_follows_the_volume_bounces_until_it_is_given_an_amount(small):
    bouncing.ball()
    stock.use_engine("fogbank:FROXEL:LOW", bounces=True)
    means = []
    for small.cycles.volume_bounces in (0, 1, 8):
        means.append(stock.render()[..., :3].mean())
    assert 1.3 * 1.3 * means[0] < 1.3 * means[1] < means[2]
    small.fogbank.multiple_scattering = 0
    assert stock.render()[..., :3].mean() == means[0]
    small.fogbank.auto_scattering = True
    assert stock.render()[..., :3].mean() == means[2]


def test_the_setting_scales_what_is_added(small):
    bouncing.ball()
    off, half, full = (render(amount, "fogbank:FROXEL:LOW").mean() for amount in (1e-6, 0.5, 1))
    assert full > 2 * off
    assert half == pytest.approx((off + full) / 2, rel=0.01)


@pytest.mark.parametrize(("turn", "endless"), [((0, 0, 0), False), ((0.3, 0.2, 0.6), False), ((0, 0, 0.5), True)])
def test_a_closed_room_in_bright_fog_stays_dark(small, turn, endless):
    stock.camera((0.3, -1.2, 0.2), lens=14)
    room = stock.box((0, 0, 0), (4, 5, 3), stock.matte((0.8, 0.8, 0.8)))
    room.rotation_euler = turn
    if endless:
        small.fogbank.global_density = 0.15
    else:
        stock.volume(scale=(6, 6, 5), density=0.15)
    stock.light("SUN", 5, toward=(0.4, 0.3, -0.8))
    stock.light("POINT", 500, (4, 0, 0))
    set_sky(small, 1)
    added = render(1) - render(0)
    assert added.max() < 1e-3


def test_light_from_outside_the_view_is_shadowed(small):
    """The sun's own shadow maps end with the view, and a long lens sees little of this roofed fog."""
    stock.camera((0, -8, 0), lens=200)
    stock.volume(scale=(4, 4, 1), density=0.5)
    stock.light("SUN", 5)
    open_air = render(1).mean()
    stock.box((0, 0, 1.5), (10, 10, 0.1), stock.matte())
    assert render(1).mean() < 1e-3 * open_air


@pytest.mark.parametrize("falloff", [0, 0.5])
def test_layers_brighten_in_the_sun_but_never_outshine_the_sky(small, falloff):
    stock.camera((0, 0, 2), (0, 1, -0.2))
    stock.box((0, 0, -0.1), (200, 200, 0.2), stock.matte())
    stock.height_layer(density=0.3, falloff=falloff)
    set_sky(small, 1)
    assert render(1).max() < 1.02
    set_sky(small, 0)
    stock.light("SUN", 3, toward=(0.3, 0.3, -1))
    assert 1.1 < render(1).mean() / render(0).mean() < 3


def test_glowing_fog_scatters_its_own_light(small):
    """With nothing absorbed, all that is emitted leaves: 4 pi e V, from a disc of pi r^2, over 4 pi steradians."""
    stock.camera((0, -5, 0), type="ORTHO", ortho_scale=2.4)
    stock.volume("ELLIPSOID", density=1.5, emission=(1, 1, 1))
    assert render(1).mean() * 2.4**2 == pytest.approx(4 / 3 * np.pi, rel=0.06)


def test_a_scene_without_fog_is_unchanged(small):
    stock.camera((0, -5, 0))
    stock.box((0, 0, 0), (1, 1, 1), stock.matte((0.5, 0.5, 0.5)))
    stock.light("SUN", 3, toward=(0, 1, -1))
    assert np.array_equal(render(1), render(0))
