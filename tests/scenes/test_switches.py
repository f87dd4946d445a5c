"""Cycles' switches on the World, lamps, objects and materials: each works as there, or warns."""

import math

import bpy
import numpy as np
import pytest

from fogbank.render_engine import status
from support import props, stock

lit_modes = pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])


def background(scene):
    return scene.world.node_tree.nodes["Background"].inputs["Color"]


def glossy(roughness):
    return stock.material("ShaderNodeBsdfAnisotropic", "Surface", color=stock.WHITE, roughness=roughness)


@lit_modes
@pytest.mark.parametrize("multiple_scattering", [0, 1])
def test_world_hidden_from_volume_scatter(scene, mode, multiple_scattering):
    background(scene).default_value, scene.world.cycles_visibility.scatter = (1, 1, 1, 1), False
    stock.assign(scene.fogbank, mode=mode, multiple_scattering=multiple_scattering)
    stock.camera(lens=200)
    stock.box((0, 6, 0), (2, 2, 2), stock.fog(0.5))
    assert stock.render()[..., :3].mean() == pytest.approx(math.exp(-1), rel=0.02)


@lit_modes
def test_world_fog_goes_past_the_clip_end_and_other_fog_does_not(scene, mode):
    tree = scene.world.node_tree
    haze = props.node(tree, "ShaderNodeVolumeScatter", {"Density": 0.007, "Color": (1, 1, 1, 1)})
    tree.links.new(haze.outputs[0], tree.nodes["World Output"].inputs["Volume"])
    scene.fogbank.mode = mode
    stock.camera(lens=5000, clip_end=100)
    stock.light("POINT", 1e5, (0, 130, 10), shadow_soft_size=0)
    stock.box((0, 110, 0), (2, 2, 2), stock.fog(3, stock.BLACK)).visible_shadow = False
    t = np.arange(20000) / 10 + 0.05
    r = np.hypot(t - 130, 10)
    right = (0.007 * 1e5 / (4 * math.pi) ** 2 / r**2 * np.exp(-0.007 * (t + r))).sum() / 10
    assert stock.render()[..., :3].mean() == pytest.approx(right, rel=0.03)


@pytest.mark.parametrize("reflections", [False, True])
@pytest.mark.parametrize("ray", ["camera", "diffuse", "glossy"])
def test_the_worlds_ray_visibility(scene, ray, reflections):
    background(scene).default_value = 0.8, 0.8, 0.8, 1
    setattr(scene.world.cycles_visibility, ray, False)
    stock.camera()
    stock.card((-1, 5, 1), 1.5, stock.matte(stock.WHITE))
    stock.card((1, 5, 1), 1.5, glossy(0))
    stock.card((-1, 5, -1), 1.5, glossy(0.4))
    stock.use_engine("cycles", 16)
    cycles = stock.render()
    stock.assign(scene.fogbank, reflections=reflections, bounced_light=reflections)
    scene.render.engine = "FOGBANK"
    assert stock.render()[14::36, 14::36] == pytest.approx(cycles[14::36, 14::36], abs=0.05)
    assert not status.latest.warnings


def test_a_mirror_shows_what_glossy_rays_see(scene):
    """The camera's World is blue and all others' red. A green card shows only in mirrors."""
    tree = scene.world.node_tree
    is_camera = props.node(tree, "ShaderNodeLightPath").outputs["Is Camera Ray"]
    mixed = props.node(tree, "ShaderNodeMixRGB", {0: is_camera, 1: (1, 0, 0, 1), 2: (0, 0, 1, 1)})
    props.plug(background(scene), mixed.outputs[0])
    scene.fogbank.reflections = True
    stock.camera()
    stock.card((0, 5, 2), 4, glossy(0))
    stock.card((-2, 2, 0), 4, stock.glow((0, 1, 0))).visible_camera = False
    image = stock.render()[..., :3]
    assert image[[48, 48, 16], [16, 56, 16]] == pytest.approx(np.array([(0, 1, 0), (1, 0, 0), (0, 0, 1)]), abs=0.05)


def displace(ball):
    material = stock.assign(ball.data.materials[0], displacement_method="BOTH")
    height = props.node(material.node_tree, "ShaderNodeDisplacement").outputs[0]
    props.plug(material.node_tree.get_output_node("ALL").inputs["Displacement"], height)


def light_path(material, output, into):
    props.plug(
        props.shader(material).inputs[into], props.node(material.node_tree, "ShaderNodeLightPath").outputs[output]
    )


def veil():
    return stock.material("ShaderNodeBsdfTransparent", "Surface", color=(0.5, 0.5, 0.5))


UNFOLLOWED = {
    "Glossy visibility": lambda ball, lamp: stock.assign(bpy.data.objects["Fog"], visible_glossy=False).update_tag(),
    "Shadow Caustics": lambda ball, lamp: stock.assign(ball.cycles, is_caustics_caster=True),
    "bump": lambda ball, lamp: displace(ball),
    "Transparent Shadows": lambda ball, lamp: stock.card(
        (0, 3, 0), 1, stock.assign(veil(), use_transparent_shadow=False)
    ),
    "visible to the camera": lambda ball, lamp: stock.assign(lamp, visible_camera=True),
    "Ray Depth": lambda ball, lamp: light_path(bpy.data.objects["Fog"].data.materials[0], "Ray Depth", "Density"),
}


@pytest.mark.parametrize("words", UNFOLLOWED)
def test_a_switch_that_is_not_followed_warns(scene, words):
    from fogbank.sync import SceneReader

    def warnings():
        reader = SceneReader()
        reader.read(bpy.context.evaluated_depsgraph_get())
        return reader.warnings

    stock.assign(scene.fogbank, bounced_light=True, reflections=True)
    stock.camera()
    stock.box((0, 5, 0), (3, 3, 3), stock.fog(0.1)).name = "Fog"
    ball, lamp = props.add("ico_sphere", stock.matte()), stock.light("AREA", 10)
    assert not warnings()
    UNFOLLOWED[words](ball, lamp)
    ball.update_tag(), lamp.data.update_tag()
    (warning,) = warnings()
    assert words in warning


FOLLOWED = {
    "Diffuse visibility": lambda floor, lamp: stock.assign(floor, visible_diffuse=False),
    "Glossy visibility": lambda floor, lamp: stock.assign(floor, visible_glossy=False),
    "Max Bounces": lambda floor, lamp: stock.assign(lamp.data.cycles, max_bounces=0),
    "Is Glossy Ray": lambda floor, lamp: light_path(floor.data.materials[0], "Is Glossy Ray", "Color"),
    "Is Diffuse Ray": lambda floor, lamp: light_path(floor.data.materials[0], "Is Diffuse Ray", "Color"),
}


@pytest.mark.parametrize("name", FOLLOWED)
def test_paths_follow_a_switch_as_in_cycles(scene, name):
    """A matte card and a glossy one, lit by a sunlit floor alone."""
    stock.camera((0, 0, 1), (0, 1, -0.1), type="ORTHO", ortho_scale=0.5)
    stock.card((-1, 4, 1), 2, stock.matte((0.5, 0.5, 0.5)))
    stock.card((1, 4, 1), 2, glossy(0.2))
    floor, lamp = stock.box((0, 0, -0.5), (100, 100, 1), stock.matte((0.4, 0.4, 0.4))), stock.light("SUN", 3, angle=0)
    FOLLOWED[name](floor, lamp)
    halves = []
    for engine in ("cycles", "fogbank"):
        stock.use_engine(engine, 16, bounces=True)
        picture = stock.render()[..., :3]
        halves.append([picture[:, :28].mean(), picture[:, 36:].mean()])
    assert halves[1] == pytest.approx(halves[0], rel=0.04, abs=0.001)
    assert not status.latest.warnings
