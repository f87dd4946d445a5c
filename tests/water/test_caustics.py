"""Light that waves focus, against paper and against rays that numpy refracts."""

import math

import bpy
import numpy as np
import pytest

from fogbank.render_engine import status
from fogbank.scene.frame import COMBINED
from fogbank.sync import SceneReader, camera_view
from fogbank.worker.client import Client
from fogbank.worker.messages import Request
from support import props, stock
from support.shiny import glass, sheet
from support.worker import wait_until

IOR, DEPTH, WAVE = 1.33, 6, math.pi  # the last in radians for each metre
FOCUS = DEPTH * (1 - 1 / IOR) * 0.02 * WAVE**2


def fresnel(cosine):
    """The share that gets in."""
    inside = np.sqrt(1 - (1 - cosine**2) / IOR**2)
    across, along = (cosine - IOR * inside) / (cosine + IOR * inside), (IOR * cosine - inside) / (IOR * cosine + inside)
    return 1 - (across**2 + along**2) / 2


CREST, TROUGH = fresnel(1.0) / (1 - FOCUS), fresnel(1.0) / (1 + FOCUS)


def swell(height=0.02, size=12, is_bump=False):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=1 if is_bump else 600, y_subdivisions=2, size=size)
    surface, material = bpy.context.object, glass(IOR)
    if is_bump:
        tree = material.node_tree
        x = props.node(tree, "ShaderNodeSeparateXYZ", {0: tree.nodes.new("ShaderNodeNewGeometry").outputs[0]}).outputs[
            0
        ]
        angle = props.node(tree, "ShaderNodeMath", {0: x, 1: WAVE}, operation="MULTIPLY").outputs[0]
        wave = props.node(tree, "ShaderNodeMath", {0: angle}, operation="COSINE").outputs[0]
        bump = props.node(tree, "ShaderNodeBump", {"Height": wave, "Distance": height})
        props.plug(props.shader(material).inputs["Normal"], bump.outputs[0])
    else:
        for vertex in surface.data.vertices:
            vertex.co.z = height * math.cos(WAVE * vertex.co.x)
    surface.data.shade_smooth()
    surface.data.materials.append(material)
    surface.cycles.is_caustics_caster = True
    return surface


def bed(width=4, x=0):
    """White, and seen from just above along a strip, so that a sun of pi shows its irradiance."""
    stock.assign(bpy.context.scene.render, resolution_x=64, resolution_y=8, filter_size=0.01)
    sheet((0, 0, -DEPTH), (0, 0, 1), 60, stock.matte(stock.WHITE))
    stock.camera((x, 0, 1 - DEPTH), (0, 0, -1), type="ORTHO", ortho_scale=width).rotation_euler = 0, 0, 0
    return x + (np.arange(65) / 64 - 0.5) * width


def strip():
    return stock.render()[3:5, :, 0].mean(axis=0)


def traced(edges, height, zenith=0.0):
    """The irradiance between the edges, for a sun of 1 whose light leans toward +X."""
    x, step = np.linspace(-20, 20, 400_001, retstep=True)
    slope, way = -height * WAVE * np.sin(WAVE * x), np.array([[math.sin(zenith)], [-math.cos(zenith)]])
    normal = np.array([-slope, np.ones_like(x)]) / np.hypot(slope, 1)
    cosine = -(normal * way).sum(axis=0)
    bent = way / IOR + normal * (cosine / IOR - np.sqrt(1 - (1 - cosine**2) / IOR**2))
    landed = x + bent[0] / -bent[1] * (DEPTH + height * np.cos(WAVE * x))
    return np.histogram(landed, edges, weights=fresnel(cosine) * cosine * np.hypot(slope, 1) * step)[0] / np.diff(edges)


def error(found, right):
    return np.abs(found - right).sum() / right.sum()


@pytest.mark.parametrize(("x", "right"), [(0, CREST), (1, TROUGH)], ids=["crest", "trough"])
def test_waves_focus_light_on_the_bed(scene, x, right):
    swell()
    bed(0.05, x)
    stock.light("SUN", math.pi, angle=0)
    assert strip().mean() == pytest.approx(right, rel=0.02)
    assert not status.latest.warnings


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
def test_waves_make_shafts(scene, mode):
    """Looking along the crests, through thin fog."""
    swell()
    stock.light("SUN", math.pi, angle=0)
    stock.volume("MESH", (0, 0, -DEPTH), (4, 2, 0.5), density=0.02)
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    scene.fogbank.mode, seen = mode, []
    for x in (0, 1):
        stock.camera((x, -4, -DEPTH), type="ORTHO", ortho_scale=0.05)
        seen.append(stock.mean_color()[0])
    scattered = (1 - math.exp(-0.08)) * math.exp(-0.01) / 4
    assert seen == pytest.approx([CREST * scattered, TROUGH * scattered], rel=0.03)


@pytest.mark.parametrize(
    ("height", "degrees", "is_bump", "within"),
    [(0.02, 50, False, 0.02), (0.03, 0, True, 0.02), (0.12, 0, False, 0.15)],
    ids=["a low sun", "a bump map", "past the focus"],
)
def test_the_pattern_is_that_of_refracted_rays(scene, height, degrees, is_bump, within):
    swell(height, 40, is_bump)
    edges, zenith = bed(), math.radians(degrees)
    stock.assign(scene.fogbank, quality="CUSTOM", shadow_size=2048)  # High's maps, as a large picture gets them
    stock.light("SUN", math.pi, toward=(math.sin(zenith), 0, -math.cos(zenith)), angle=0)
    found, right = strip(), traced(edges, height, zenith)
    assert error(found, right) < within
    assert found.mean() == pytest.approx(right.mean(), rel=0.01)


def test_a_wide_sun_blurs_the_pattern(scene):
    swell(size=40)
    edges, angle = bed(), math.radians(12)
    stock.light("SUN", math.pi, angle=angle)
    leans = np.linspace(-1, 1, 21)
    right = np.average([traced(edges, 0.02, each * angle / 2) for each in leans], 0, np.sqrt(1 - leans**2))
    assert np.ptp(right) < 0.8 * (CREST - TROUGH)
    assert error(strip(), right) < 0.02


def test_shadows_bend_at_the_surface(scene):
    """A pole above the water and one in it."""
    swell(0, 40)
    edges, zenith = bed(8, 4), math.radians(45)
    stock.light("SUN", math.pi, toward=(1, 0, -1), angle=0)
    for x, z in ((-1, 3), (0, -3)):
        stock.box((x, 0, z), (1, 9, 0.01), stock.matte())
    slope, middles = math.tan(math.asin(math.sin(zenith) / IOR)), (edges[1:] + edges[:-1]) / 2
    is_lit = (abs(middles - 2 - DEPTH * slope) > 0.5) & (abs(middles - 3 * slope) > 0.5)
    assert error(strip(), is_lit * fresnel(math.cos(zenith)) * math.cos(zenith)) < 0.04


@pytest.mark.parametrize(("degrees", "cone"), [(0, 70), (35, 40), (20, 16)])
def test_a_spots_light_is_bent_and_focused(scene, degrees, cone):
    swell(size=40)
    zenith, half = math.radians(degrees), math.radians(cone / 2)
    axis = np.array([math.sin(zenith), 0, -math.cos(zenith)])
    edges = bed(12 * math.tan(half) + 3, 3 * math.tan(zenith) + DEPTH * math.tan(math.asin(axis[0] / IOR)))
    stock.light("SPOT", 4 * math.pi**2, (0, 0, 3), axis, spot_size=2 * half, spot_blend=0.5, shadow_soft_size=0)
    # Rays through a thin strip of the surface, each of which keeps its heading from the lamp's foot.
    x, step = np.linspace(-9, 9, 200_001, retstep=True)
    slope, drop = -0.02 * WAVE * np.sin(WAVE * x), 3 - 0.02 * np.cos(WAVE * x)
    away = np.hypot(x, drop)
    way, normal = np.array([x, -drop]) / away, np.array([-slope, np.ones_like(x)]) / np.hypot(slope, 1)
    cosine = -(normal * way).sum(axis=0)
    bent = way / IOR + normal * (cosine / IOR - np.sqrt(1 - (1 - cosine**2) / IOR**2))
    under = (DEPTH + 3 - drop) / -bent[1]
    fade = ((axis[::2] @ way - math.cos(half)) / (0.5 * (1 - math.cos(half)))).clip(0, 1)
    flux = fade**2 * (3 - 2 * fade) * fresnel(cosine) * cosine * np.hypot(slope, 1) * step / away / (away + under / IOR)
    right, found = np.histogram(x + bent[0] * under, edges, weights=flux)[0] / np.diff(edges), strip()
    assert error(found, right) < 0.05


def test_the_pattern_shows_through_the_surface(scene):
    """By paths. Straight down, each ray lands where the sun's does. Radiance thins as it leaves the water."""
    swell(size=40)
    edges = bed()
    scene.camera.location.z, scene.cycles.diffuse_bounces = 2, 0
    stock.light("SUN", math.pi, angle=0).visible_glossy = False
    stock.use_engine("fogbank", bounces=True)
    scene.fogbank.denoise = False
    stock.assign(scene.fogbank, quality="CUSTOM", paths=32, noise_threshold=0, samples=1)
    middles = (edges[1:] + edges[:-1]) / 2
    right = (fresnel(1.0) / IOR) ** 2 / (1 - FOCUS * np.cos(WAVE * middles))
    assert error(stock.render()[..., 0].mean(axis=0), right) < 0.03


def test_the_pattern_stands_still_while_the_camera_moves(scene):
    swell(0.06, 40)
    step, pictures = np.diff(bed())[0], []
    stock.light("SUN", math.pi, toward=(0.3, 0.2, -1), angle=0.01)
    for shift in range(0, 12, 3):
        scene.camera.location.x = shift * step
        pictures.append(strip()[12 - shift : 64 - shift])
    assert max(error(each, pictures[0]) for each in pictures) < 0.005


def test_its_contrast_does_not_jump_as_the_view_widens(scene):
    """Past a step in the size of the maps, which are too coarse for these waves."""
    swell(size=80)
    bed()
    scene.render.resolution_x, middles, contrasts = 256, (np.arange(256) + 0.5) / 256 - 0.5, []
    stock.light("SUN", math.pi, angle=0)
    for width in 16 * 1.02 ** np.arange(11):
        scene.camera.data.ortho_scale = width
        contrasts.append(np.average(strip() * np.cos(WAVE * width * middles), weights=np.hanning(256)))
    assert np.abs(np.diff(np.log(contrasts))).max() < 0.04


def test_a_composite_focuses_the_light_on_cycles_surfaces(scene):
    material = swell(size=40).active_material
    edges, nodes = bed(), len(material.node_tree.nodes)
    stock.light("SUN", math.pi, angle=0.01)
    stock.volume(at=(0, 0, -4), scale=(20, 20, 4), density=0, absorption=(0.1, 0, 0))
    stock.use_engine("cycles", 4)
    bpy.ops.fogbank.composite()
    stock.assign(scene.render, use_persistent_data=True)
    for _ in range(2):
        assert error(strip(), traced(edges, 0.02) * math.exp(-0.7)) < 0.03
    assert len(material.node_tree.nodes) == nodes


def viewport(client):
    """Its last frame."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    client.submit(Request(SceneReader().read(depsgraph), camera_view(depsgraph)))
    while not (frame := wait_until(lambda: client.poll(0.05), 120)).final:
        client.resume()
    return frame.passes[COMBINED].copy()


def test_the_viewport_follows_the_waves(scene):
    surface = swell(size=40)
    edges = bed()
    stock.light("SUN", math.pi, angle=0)
    with Client() as client:
        for shift in (0, 1):
            surface.location.x = shift
            assert error(viewport(client)[3:5, :, 0].mean(axis=0), traced(edges - shift, 0.02)) < 0.04


def test_a_point_lamp_shines_straight_in(scene):
    """With no light to focus, there are no maps."""
    swell()
    bed(0.05)
    stock.light("POINT", (2 * math.pi * (DEPTH + 2)) ** 2, (0, 0, 2), shadow_soft_size=0)
    assert strip().mean() == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda surface: stock.assign(surface, rotation_euler=(math.pi, 0, 0)), "normals point up"),
        (lambda surface: stock.assign(surface, rotation_euler=(math.pi / 2, 0, 0)), "Only a level surface"),
        (lambda surface: stock.assign(surface, active_material=stock.matte()), "material that refracts"),
        (lambda surface: stock.assign(bpy.context.scene.fogbank, mode="ANALYTIC"), "Froxel"),
        (lambda surface: stock.assign(swell(size=2), location=(20, 0, 1)), "another height"),
    ],
)
def test_what_cannot_focus_warns(scene, change, words):
    stock.camera()
    change(swell())
    reader = SceneReader()
    reader.read(bpy.context.evaluated_depsgraph_get())
    assert [words in each and "Grid" in each for each in reader.warnings] == [True]


def test_a_window_pane_is_no_water(scene):
    stock.camera()
    stock.box((0, 0, 0), (1, 0.02, 1.5), glass(1.5)).cycles.is_caustics_caster = True
    reader = SceneReader()
    assert not reader.read(bpy.context.evaluated_depsgraph_get()).water
    assert ["Only a level surface" in each for each in reader.warnings] == [True]
