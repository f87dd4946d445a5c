"""Mirrors, glass and water at the default settings, against paper or a value from Cycles at 1,024 samples."""

import math

import numpy as np
import pytest

from support import props, stock
from support.shiny import ball, chrome, fill, glass, sheet
from support.stock import BLACK, WHITE, box, camera, card, fog, glow, light, matte, new_scene

pytestmark = pytest.mark.usefixtures("addon")

SEA = np.array([0.4, 0.1, 0.05])  # what it absorbs per metre
ISOTROPIC_PHASE = 1 / (4 * math.pi)


def render():
    stock.use_engine("fogbank", bounces=True)
    return stock.render()[..., :3]


def color():
    return render().mean(axis=(0, 1))


def assert_near(measured, right):
    np.testing.assert_allclose(measured, right, rtol=0.03, atol=0.002, equal_nan=False)


def passed(ior):
    """Of light that meets a surface head on."""
    return 1 - ((ior - 1) / (ior + 1)) ** 2


def clear_for_shadows(material):
    """The usual trick for windows and water."""
    tree = material.node_tree
    is_shadow = props.node(tree, "ShaderNodeLightPath").outputs["Is Shadow Ray"]
    clear = props.node(tree, "ShaderNodeBsdfTransparent").outputs[0]
    mix = props.node(tree, "ShaderNodeMixShader", {0: is_shadow, 1: props.shader(material).outputs[0], 2: clear})
    props.plug(tree.nodes["Material Output"].inputs["Surface"], mix.outputs[0])
    return material


@pytest.mark.parametrize(("degrees", "density"), [(11.4, 0), (30, 0), (30, 0.1)])
def test_a_soft_sun_stays_outside(degrees, density):
    """A closed room with walls 20 cm thick. Blender's default sun is 11.4 degrees wide."""
    new_scene((96, 96))
    camera((0.9, -2, 0), (-1.5, 3, -0.3), lens=16)
    for axis in np.eye(3):
        for side in (-2.6, 2.6):
            box(axis * side, 5.4 - 5.2 * axis, matte((0.7, 0.7, 0.7)))
    if density:
        box((0, 0, 0), (5.1, 5.1, 5.1), fog(density))
    light("SUN", 5, toward=(-6, 8, -3.5), angle=math.radians(degrees))
    assert_near(np.percentile(render(), 99.5), 0)


def test_a_bright_edge_follows_the_pixel_filter():
    """A glowing card ends between two columns of pixels. The values are Cycles', with its default filter."""
    new_scene((32, 32))
    camera(type="ORTHO", ortho_scale=1)
    card((2, 5, 0), 4, glow())
    assert_near(render()[:, 15:17].mean(axis=(0, 2)), (0.119, 0.881))


def test_finely_bumped_metal_has_no_speckle():
    """Bumps far smaller than a pixel, under a white sky. The pixels' mean and spread are Cycles'."""
    new_scene((32, 32), WHITE)
    camera((0, 0, 1), (0, 1, -0.5), lens=200)
    metal = props.principled(base_color=(0.05, 0.05, 0.05), roughness=0.3, metallic=1)
    tree = metal.node_tree
    place = props.node(tree, "ShaderNodeNewGeometry").outputs["Position"]
    grain = props.node(tree, "ShaderNodeTexNoise", {"Vector": place, "Scale": 500})
    bump = props.node(tree, "ShaderNodeBump", {"Height": grain.outputs[0], "Distance": 0.02})
    props.plug(props.shader(metal).inputs["Normal"], bump.outputs[0])
    sheet((0, 0, 0), (0, 0, 1), 20, metal)
    image = render()
    assert_near((image.mean(), image.std()), (0.0882, 0.0129))


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_mirrors_facing_mirrors(turns):
    """A ray zigzags at 45 degrees between two mirrors 2 m apart, to a glowing end."""
    new_scene()
    camera((0, 0, 0), (1, 1, 0), lens=600)
    for side in (-1, 1):
        sheet((side, 5, 0), (-side, 0, 0), 14, chrome())
    card((0, 2 * turns, 0), 1.9, glow())
    box((0, 0, 0), (40, 40, 40), fog(0.1, BLACK))
    assert_near(render().mean(), math.exp(-0.1 * 2 * turns * 2**0.5))


def test_every_puddle_reflects_a_beam():
    """Four level puddles at different heights, and a thin beam overhead that crosses them all."""
    new_scene((128, 64)).cycles.sample_clamp_indirect = 0
    camera((0, -3, 3), (0, 1, -1), type="ORTHO", ortho_scale=4)
    for i in range(4):
        sheet((i - 1.5, 0, -0.05 * i), (0, 0, 1), 1, chrome()).scale = (0.98, 6 - i, 1)
    box((0, 5, 5), (6, 3, 3), fog(0.02))
    light("AREA", 300, (-3.5, 5, 5), (1, 0, 0), shape="DISK", size=0.1, spread=math.radians(1))
    columns = render()[..., 0].sum(axis=0).reshape(4, 32)[:, 6:26].mean(axis=1) / 32
    assert_near(columns, 0.02 * ISOTROPIC_PHASE * 300 * np.exp(-0.02 * (np.arange(4) + 1.5 + 1.5 * 2**0.5)))


@pytest.mark.parametrize(("roughness", "cycles"), [(0.2, 0.3255), (0.5, 0.386)])
def test_a_rough_floor_reflects_the_sky_through_fog(roughness, cycles):
    new_scene((32, 32), WHITE)
    camera((0, 0, 1), (0, 1, -0.5), lens=200)
    sheet((0, 0, 0), (0, 0, 1), 400, chrome(roughness))
    box((0, 0, 3), (400, 400, 2), fog(0.25, BLACK))
    assert_near(render().mean(), cycles)


@pytest.mark.parametrize(
    ("toward", "right"),
    [((0, 0, 1), passed(1.33) * np.exp(-2 * SEA)), ((0, 3**0.5, 1), 0.5 * np.exp(-10 * SEA))],
    ids=["the sky", "the bed"],
)
def test_looking_up_from_under_water(toward, right):
    """Two metres down: the sky straight up, and at 60 degrees the glowing bed, totally reflected."""
    new_scene(world=WHITE)
    camera((0, 0, -2), toward, lens=600)
    box((0, 0, -2), (60, 60, 4), glass(1.33, absorbs=SEA))
    sheet((0, 9, -3), (0, 0, 1), 8, glow((0.5, 0.5, 0.5)))
    sheet((0, 0, -3.5), (0, 0, 1), 50, matte())
    assert_near(color(), right)


def test_the_sea_through_a_stations_window():
    """From dry air, through a thick window and 4 m of water, to a glowing card."""
    new_scene()
    camera(lens=600)
    box((0, 2, 0), (4, 0.2, 4), glass(1.5))
    box((0, 7.2, 0), (20, 10, 20), glass(1.33, absorbs=SEA))
    card((0, 6.2, 0), 10, glow())
    reflected = 2 * 0.04 / 1.04
    assert_near(color(), (1 - reflected) * passed(1.33) / (1 - reflected * 0.02) * np.exp(-4 * SEA))


def test_glowing_fog_inside_a_frosted_ball():
    """The ball's middle. The value is Cycles'."""
    new_scene((32, 32))
    camera(type="ORTHO", ortho_scale=0.3)
    ball((0, 4, 0), 1, fill(glass(1.45, roughness=0.5), "ShaderNodeEmission", {"Strength": 0.2}))
    assert_near(render().mean(), 0.4)


def test_the_sunlit_bed_of_a_pool():
    """The water is clear for shadow rays, and the low sun's path through it is long."""
    new_scene().cycles.diffuse_bounces = 0
    camera((0, 0, 3), (0, 0, -1), lens=600)
    box((0, 0, -1.5), (40, 40, 3), clear_for_shadows(glass(1.33, absorbs=SEA)))
    sheet((0, 0, -2), (0, 0, 1), 0.6, matte((0.8, 0.8, 0.8)))
    light("SUN", 2 * math.pi, toward=(3**0.5, 0, -1), angle=0)
    assert_near(color(), 0.8 * passed(1.33) * np.exp(-6 * SEA))
