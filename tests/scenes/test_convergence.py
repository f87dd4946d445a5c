"""More paths bring the picture closer to Cycles', and the denoisers take noise away and nothing else."""

import math

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.sync import settings
from support import props, shiny, stock

pytestmark = pytest.mark.usefixtures("addon")

SIZE = (48, 48)
PALE = (0.7, 0.7, 0.7)


def render(engine="fogbank", samples=None):
    stock.use_engine(engine, samples, denoise=True, bounces=True)
    return stock.render()[..., :3]


def error(image, reference):
    """After Reinhard's curve, or the edges of what glows would outweigh all that it lights."""
    return stock.relative_error(image / (1 + image), reference / (1 + reference))


def alcove(floor):
    """Three walls of different colours in thin fog, open toward the camera."""
    stock.camera((0, -3.2, 1.4), (0, 1, -0.15), lens=32)
    stock.box((0, 0, -0.1), (4.4, 4.4, 0.2), floor)
    stock.box((0, 0, 3.1), (4.4, 4.4, 0.2), stock.matte(PALE))
    stock.box((0, 2.1, 1.5), (4.4, 0.2, 3), stock.matte(PALE))
    for x, color in ((-2.1, (0.7, 0.1, 0.1)), (2.1, (0.1, 0.6, 0.2))):
        stock.box((x, 0, 1.5), (0.2, 4, 3), stock.matte(color))
    stock.box((0, 0, 1.5), (4.1, 4.1, 3.1), stock.fog(0.06))


def bounced_light():
    """A spot lights a patch of the floor, and that lights the rest."""
    alcove(stock.matte(PALE))
    stock.box((-0.8, 0.8, 0.7), (0.9, 0.9, 1.4), stock.matte(PALE)).rotation_euler.z = 0.5
    stock.light("SPOT", 900, (0.8, 0, 2.8), spot_size=0.7, spot_blend=0.4, shadow_soft_size=0.05)


def gloss_and_glowing_meshes():
    alcove(shiny.chrome(0.3))
    shiny.ball((0.7, 0.3, 0.6), 0.6, props.principled(base_color=(0.8, 0.5, 0.2), roughness=0.3, metallic=1), 3)
    stock.box((-1, 1.2, 1.2), (0.2, 0.2, 2), stock.glow((6, 1, 4)))
    stock.box((0.6, 1.5, 2.3), (1.8, 0.2, 0.2), stock.glow((1, 4, 6)))


def glass():
    alcove(stock.matte(PALE))
    for x, roughness in ((-0.75, 0), (0.75, 0.35)):
        shiny.ball((x, -0.3, 0.7), 0.7, shiny.glass(roughness=roughness), 3)
    stock.card((0, 1.9, 1.7), 1.8, stock.glow((4, 3, 2)))


@pytest.fixture(scope="module")
def converged():
    """Builds a scene, and gives Cycles' picture of it, which is rendered once."""
    pictures = {}

    def start(build):
        stock.new_scene(SIZE)
        build()
        if build not in pictures:
            pictures[build] = render("cycles", 256)
        return pictures[build]

    return start


@pytest.fixture(params=["Open Image Denoise", "fallback"])
def each_denoiser(request, monkeypatch):
    if request.param == "fallback":
        monkeypatch.setattr(settings, "denoiser_library", lambda: "")
    elif not compat.denoiser_library():
        pytest.skip("this Blender has no Open Image Denoise")


def raw_and_denoised():
    for denoise in (False, True):
        bpy.context.scene.fogbank.denoise = denoise
        yield render()


@pytest.mark.parametrize("build", [bounced_light, gloss_and_glowing_meshes, glass])
def test_the_error_falls_with_each_quality(converged, build):
    cycles = converged(build)
    low, medium, high = (error(render(f"fogbank:FROXEL:{quality}"), cycles) for quality in ("LOW", "MEDIUM", "HIGH"))
    print(f"{build.__name__}: {low:.2%}, {medium:.2%} and {high:.2%} from Cycles")
    assert low > medium > high
    bpy.context.scene.cycles.seed = 1
    assert medium < 1.5 * error(render("cycles", 16), cycles)


@pytest.mark.parametrize("bounces", [0, 1, 2, 7])
def test_diffuse_bounces_is_followed(bounces):
    """A lamp lights the inside of a ball evenly, and each bounce passes on the albedo's share of the one before."""
    stock.new_scene(SIZE).cycles.diffuse_bounces = bounces
    stock.camera((0, -0.5, 0), lens=18)
    props.add("ico_sphere", stock.matte((0.8, 0.8, 0.8)), subdivisions=4)
    stock.light("POINT", 40, shadow_soft_size=0)
    right = 40 / (4 * math.pi**2) * sum(0.8**n for n in range(1, bounces + 2))
    assert render().mean() == pytest.approx(right, rel=0.02)


@pytest.mark.usefixtures("each_denoiser")
def test_denoising_lowers_the_error(converged):
    cycles = converged(bounced_light)
    raw, denoised = raw_and_denoised()
    print(f"{error(raw, cycles):.2%} from Cycles, and {error(denoised, cycles):.2%} denoised")
    assert error(denoised, cycles) < 0.75 * error(raw, cycles)
    assert denoised.mean() == pytest.approx(raw.mean(), rel=0.03)


@pytest.mark.usefixtures("each_denoiser")
def test_denoising_leaves_shafts_as_they_are():
    """Sun through slats, before a black wall. Below them, a pale floor and a block light each other."""
    stock.new_scene(SIZE)
    stock.camera((0, -5, 2), (0, 1, -0.1), lens=40)
    stock.box((0, 0, -0.1), (8, 8, 0.2), stock.matte(PALE))
    stock.box((0.5, 0, 0.4), (1.5, 1, 0.8), stock.matte(PALE))
    stock.card((0, 2, 3), 8, stock.matte())
    for i in range(9):
        stock.box((0.8 * (i - 4), 0, 5), (0.4, 4, 0.02), stock.matte())
    stock.box((0, 0, 2.4), (7, 1, 5), stock.fog(0.2))
    stock.light("SUN", 10, angle=0)
    raw, denoised = raw_and_denoised()
    shafts, floor = np.s_[26:], np.s_[:16]
    change = np.abs(denoised - raw)
    assert raw[shafts].std() > 0.5 * raw[shafts].mean()
    assert change[floor].mean() > 0.01 * raw[floor].mean()
    assert change[shafts].max() < 0.005 * raw[shafts].mean()
