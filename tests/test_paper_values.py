"""Scenes whose right pixel is known on paper, in both lit modes. CI runs these under OpenGL 4.1's limits too."""

import math

import bpy
import numpy as np
import pytest

from support.stock import (
    BLACK,
    WHITE,
    box,
    camera,
    card,
    fog,
    glow,
    light,
    matte,
    new_scene,
    render,
    use_engine,
    volume,
)

PHASE_AT_RIGHT_ANGLES = 1 / (4 * math.pi)


@pytest.fixture(params=["FROXEL", "RAYMARCH"])
def start(addon, request):
    """Makes an empty scene that renders in the mode under test: Froxel with bounces, as users have it."""

    def empty_scene(world=BLACK):
        scene = new_scene((32, 32), world)
        use_engine(f"fogbank:{request.param}", bounces=request.param == "FROXEL")
        return scene

    return empty_scene


def around(image, x=16, y=16):
    return image[y - 1 : y + 1, x - 1 : x + 1].mean(axis=(0, 1))


def near(right):
    return pytest.approx(right, rel=0.02, abs=0.001)


def henyey_greenstein(cosine, g):
    return (1 - g * g) / (4 * math.pi * (1 + g * g - 2 * g * cosine) ** 1.5)


@pytest.mark.parametrize(
    ("distance", "thickness", "density"),
    [(6, 2, 0.5), (2, 0.05, 10), (50, 0.05, 10), (510, 1000, 0.0005), (0.02, 0.01, 100)],
    ids=["box", "thin and near", "thin and far", "faint", "a centimetre"],
)
def test_a_slab_follows_beer_and_lambert(start, distance, thickness, density):
    start(WHITE)
    camera(lens=200)
    box((0, distance, 0), (400, thickness, 400), fog(density, BLACK))
    assert around(render())[0] == near(math.exp(-density * thickness))


def test_a_thin_slab_holds_its_depth_within_a_long_range(start):
    start(WHITE)
    camera(lens=200)
    box((0, 400, 0), (400, 800, 400), fog(0.0005, BLACK))
    box((0, 300, 0), (400, 0.05, 400), fog(10, BLACK))
    assert around(render())[0] == near(math.exp(-0.9))


def test_rays_are_measured_along_their_length(start):
    start()
    camera(lens=18)
    card((0, 10, 0), 40, glow())
    box((0, 0, 0), (60, 60, 60), fog(0.1, BLACK))
    assert around(render(), 2, 2)[0] == near(math.exp(-math.sqrt(1 + 2 * 0.875**2)))


def test_parallel_rays_are_all_as_long(start):
    start()
    camera(type="ORTHO", ortho_scale=8)
    card((0, 10, 0), 40, glow())
    box((0, 0, 0), (60, 60, 60), fog(0.05, BLACK))
    assert render()[..., 0] == near(math.exp(-0.5))


def test_far_from_the_origin(start):
    start(WHITE)
    camera((25000, 25000, 0), lens=200)
    box((25000, 25006, 0), (2, 0.5, 2), fog(2, BLACK))
    assert around(render())[0] == near(math.exp(-1))


@pytest.mark.parametrize(
    ("shape", "chord"),
    [
        ("BOX", 2),
        ("MESH", 2),
        ("ELLIPSOID", 2 * math.sqrt(1 - 0.25**2 - 0.5**2)),
        ("CYLINDER", 2 * math.sqrt(1 - 0.25**2)),
        ("CONE", 2 * math.sqrt(0.75**2 - 0.25**2)),
    ],
)
def test_each_shape_has_its_chord(start, shape, chord):
    """The ray passes the object's own x = 0.25, z = -0.5."""
    start(WHITE)
    camera((0.5, 0, -1.5), type="ORTHO", ortho_scale=0.01)
    volume(shape, (0, 6, 0), (2, 1.5, 3), density=0.3, albedo=BLACK)
    assert around(render())[0] == near(math.exp(-0.3 * 1.5 * chord))


@pytest.mark.parametrize(("y", "mirror", "way"), [(-5, 1, 2), (-5, -1, 2), (-2, 1, 1.49), (0, 1, 1)])
def test_a_concave_mesh_from_outside_inside_and_its_hole(start, y, mirror, way):
    start(WHITE)
    camera((0, y, 0), lens=2000)
    bpy.ops.mesh.primitive_torus_add(major_radius=2, minor_radius=0.5)
    ring = bpy.context.object
    ring.scale.x = mirror
    ring.fogbank.enabled, ring.fogbank.density, ring.fogbank.albedo = True, 0.5, BLACK
    assert around(render())[0] == near(math.exp(-0.5 * way))


@pytest.mark.parametrize(("second", "depth"), [(0.2, 1.2), (-0.1, 0.45), (-5, 0.15)])
def test_volumes_add_and_carve_down_to_zero(start, second, depth):
    start(WHITE)
    camera(lens=200)
    volume("BOX", (0, 6, 0), density=0.3, albedo=BLACK)
    volume("BOX", (0, 7, 0), (1.5, 1.5, 1.5), density=second, albedo=BLACK)
    assert around(render())[0] == near(math.exp(-depth))


def test_uneven_fog_is_carved_away_whole(start):
    start(WHITE)
    camera()
    noise = volume("BOX", (0, 6, 0), density=2, albedo=BLACK).fogbank.noise
    noise.enabled, noise.scale, noise.contrast = True, 0.3, 1
    volume("BOX", (0, 6, 0), (9, 5, 9), density=-100)
    assert render()[..., :3].min() == near(1)


def test_a_house_is_carved_out_of_global_fog(start):
    scene = start()
    camera(lens=200)
    card((0, 10, 0), 40, glow())
    scene.fogbank.global_density, scene.fogbank.global_albedo = 0.1, BLACK
    volume("BOX", scale=(4, 4, 4), density=-1)
    assert around(render())[0] == near(math.exp(-0.6))


def test_edge_fade_and_height_falloff(start):
    start(WHITE)
    camera((0, 0, 0.5), type="ORTHO", ortho_scale=0.01)
    volume("BOX", (0, 6, 0), (3, 2, 3), density=1, albedo=BLACK, edge_fade=1, height_falloff=0.4)
    # A smooth step takes half of each unit that it fades across.
    assert around(render())[0] == near(math.exp(-3 * math.exp(-0.4 * 3.5)))


def test_emission_adds_up_along_the_ray(start):
    start()
    camera(lens=200)
    volume("BOX", (0, 6, 0), density=0.5, albedo=BLACK, emission=(0.3, 0.3, 0.3))
    assert around(render())[0] == near(0.3 * (1 - math.exp(-1)) / 0.5)


def test_transparent_film_keeps_the_fog(start):
    start(WHITE).render.film_transparent = True
    camera(lens=200)
    box((0, 6, 0), (2, 2, 2), fog(0.5, BLACK))
    assert around(render()) == near([0, 0, 0, 1 - math.exp(-1)])


def test_fog_behind_a_wall_stays_hidden(start):
    start()
    camera(lens=200)
    card((0, 20, 0), 40, glow((0.2, 0.2, 0.2)))
    box((0, 22.05, 0), (9, 4, 9), fog(5, BLACK, emission_strength=50))
    box((0, 15, 0), (30, 30, 30), fog(1e-6, BLACK))
    assert render()[..., 0] == near(0.2)


@pytest.mark.parametrize(("g", "degrees"), [(0, 0), (0.6, 0), (-0.4, 0), (0.6, 60), (0.8, 30), (0.5, 150)])
def test_sunlit_fog_follows_the_phase_function(start, g, degrees):
    start()
    camera(type="ORTHO", ortho_scale=0.1)
    box((0, 6, 0), (200, 2, 200), fog(0.3, anisotropy=g))
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    light("SUN", 5, toward=(sine, -cosine, 0), angle=0)
    t = np.linspace(0, 2, 2001)
    to_sun = (2 - t if cosine > 0 else t) / abs(cosine)
    right = 5 * 0.3 * henyey_greenstein(cosine, g) * 2 * np.exp(-0.3 * (t + to_sun)).mean()
    assert render()[..., 0].mean() == near(right)


@pytest.mark.parametrize("shape", ["BOX", "CYLINDER"])  # dimmed in closed form, and through a grid
def test_a_point_lamps_halo(start, shape):
    start()
    camera(type="ORTHO", ortho_scale=0.05)
    volume(shape, scale=(20, 20, 20), density=0.1)
    light("POINT", 2000, (1, 5, 0), shadow_soft_size=0)
    t = np.linspace(0, 20, 20001)
    r = np.hypot(t - 5, 1)
    scattered = 0.1 * PHASE_AT_RIGHT_ANGLES * 2000 / (4 * math.pi) / r**2 * np.exp(-0.1 * (t + r))
    assert render()[..., 0].mean() == near(scattered.mean() * 20)


def test_the_world_lights_thin_fog_from_all_around(start):
    start((2, 2, 2)).render.film_transparent = True
    camera(lens=200)
    volume("ELLIPSOID", (0, 6, 0), density=0.01, anisotropy=0.5)
    assert around(render())[0] == near(2 * 0.02)


@pytest.mark.parametrize("world", [BLACK, (50, 50, 50)], ids=["sun", "sun and sky"])
def test_a_sealed_room_stays_dark(start, world):
    start(world)
    camera((0, -2, 0), lens=18)
    for axis in np.eye(3):
        for side in (-3, 3):
            box(axis * side, 6.02 - 6 * axis, matte((0.5, 0.5, 0.5)))
    box((0, 0, 0), (30, 30, 30), fog(0.05))
    light("SUN", 100, toward=(0.3, -0.5, -1))
    assert np.percentile(render()[..., :3], 99) < 0.002


@pytest.mark.parametrize("shape", ["BOX", "CYLINDER"])
def test_fog_off_screen_shades_the_floor(start, shape):
    start()
    camera((0, 0, 1), (0, 0, -1), lens=200)
    box((0, 0, -0.5), (20, 20, 1), matte((0.8, 0.8, 0.8)))
    volume(shape, (0, 0, 5), (10, 10, 1), density=0.5, albedo=BLACK)
    light("SUN", math.pi)
    assert render()[..., 0].mean() == near(0.8 * math.exp(-1))
