"""The viewport's frames, from the real render process but without a window."""

import bpy
import numpy as np
import pytest
from PIL import Image

from fogbank.render_engine import final
from fogbank.renderer.pipeline.preview import BLENDED_SCALE, JITTERS
from fogbank.scene.frame import COMBINED
from fogbank.scene.pace import COARSE_SECONDS, COARSE_SIDES, Pace
from fogbank.sync import SceneReader, camera_view
from fogbank.worker.client import Client
from fogbank.worker.messages import Request
from support import stock
from support.worker import view, wait_until


@pytest.fixture
def fence(scene):
    """Glowing pales, too thin for a coarse frame, in front of a lamp in fog."""
    stock.use_engine("fogbank:FROXEL:LOW")
    scene.render.resolution_x, scene.render.resolution_y = BLENDED_SCALE * COARSE_SIDES[0], 48
    stock.camera(at=(0, -8, 0))
    for x in np.linspace(-2.5, 2.5, 9):
        stock.box((x, -1, 0), (0.08, 0.01, 2), stock.glow()).rotation_euler.y = 0.2
    stock.volume(scale=(4, 0.9, 2), density=0.1)
    stock.light("POINT", 30, at=(-1, 0, 0))
    return scene


@pytest.fixture
def yard(scene):
    """A roof on posts over a cloud, with every kind of light that keeps maps."""
    stock.use_engine("fogbank:FROXEL:LOW")
    scene.render.resolution_x, scene.render.resolution_y = COARSE_SIDES[0], 90
    scene.fogbank.multiple_scattering = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.1, 0.1, 0.2, 1)
    stock.camera(lens=30)
    clay = stock.matte((0.6, 0.6, 0.6))
    stock.box((0, 0, -0.1), (60, 60, 0.2), clay)
    stock.box((0, 0, 3), (4, 4, 0.2), clay)
    for x, y in np.ndindex(2, 2):
        stock.box((4 * x - 2, 4 * y - 2, 1.5), (0.4, 0.4, 3), clay)
    stock.volume("CYLINDER", (0, 0, 1.5), (4, 4, 1.5), density=0.15)
    stock.light("POINT", 60, at=(0, 0, 2))
    stock.light("SUN", 3, toward=(1, 0.3, -0.7))
    return scene


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setenv("FOGBANK_PROFILE", "1")
    with Client() as client:
        yield client


def first_frame(client):
    """Of the scene as it is now."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    client.submit(Request(SceneReader().read(depsgraph), camera_view(depsgraph)))
    return wait_until(lambda: client.poll(0.05))


def preview(client, settle=False):
    """The first frame's pixels, and with `settle` the later ones'."""
    frame = first_frame(client)
    pictures = [frame.passes[COMBINED].copy()]
    while settle and not frame.final:
        client.resume()
        frame = wait_until(lambda: client.poll(0.05))
        pictures.append(frame.passes[COMBINED].copy())
    return pictures


def orbit_to(degrees, distance=9.0):
    camera, angle = bpy.context.scene.camera, np.radians(degrees)
    camera.location = distance * np.sin(angle), -distance * np.cos(angle), 0.25 * distance + 1
    stock.aim(camera, np.subtract((0, 0, 1), camera.location))


def test_refinement_ends_in_the_final_render_whatever_came_before(fence):
    expected = stock.render()
    for x in (0.1, 0.05):
        fence.camera.location.x = x
        preview(final.client)
    fence.camera.location.x = 0
    assert preview(final.client, settle=True)[-1] == pytest.approx(expected, abs=1e-6)


def test_a_still_view_goes_on_to_more_paths(yard, client):
    stock.assign(yard.fogbank, bounced_light=True, multiple_scattering=False, denoise=False)
    orbit_to(20)
    first, second, third = preview(client, settle=True)[-3:]
    assert first == pytest.approx(stock.render(), abs=1e-6)
    assert 0 < np.abs(second - third).mean() < 0.7 * np.abs(first - third).mean()


def test_orbiting_draws_no_maps_anew(yard, client):
    passes = []
    for degrees in range(0, 40, 5):
        orbit_to(degrees)
        passes.append(set(first_frame(client).seconds))
    costly = {"shadow maps", "paths: fog grids"}
    assert costly <= passes[0]
    assert not costly & set().union(*passes[2:])


@pytest.mark.parametrize(
    ("degrees", "distance", "kind"),
    [(60, 9, "PERSP"), (180, 9, "PERSP"), (0, 3.5, "PERSP"), (0, 30, "PERSP"), (30, 9, "ORTHO")],
    ids=["aside", "opposite", "close", "far", "orthographic"],
)
def test_kept_maps_serve_a_travelling_view_as_well_as_new_ones(yard, client, degrees, distance, kind):
    def travel(keep_maps):
        for step, share in enumerate(np.linspace(0, 1, 3 * len(JITTERS))):
            orbit_to(degrees * share, 9 + (distance - 9) * share)
            # A frame takes nothing but pixels from one that was clipped otherwise.
            stock.assign(yard.camera.data, type=kind if share > 0.5 else "PERSP", clip_end=500 + step * (not keep_maps))
            [picture] = preview(client)
        return picture

    with_kept, with_new, truth = travel(True), travel(False), stock.render()
    assert stock.relative_error(with_kept, truth) < 1.25 * stock.relative_error(with_new, truth)


def test_a_lamp_that_moves_with_the_view_leaves_no_trail(fence, client):
    lamp = bpy.context.object
    [fresh] = preview(client)
    for x in (1.0, 0.0):
        lamp.location.x, fence.camera.location.x = x - 1, x / 100
        [moved] = preview(client)
    assert (moved == fresh).all()


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_a_moved_view_keeps_detail_from_the_settled_picture(fence, client, kind):
    fence.camera.data.type = kind
    coarse, *_, truth = preview(client, settle=True)
    fence.camera.location.x = 0.04  # two pixels, half the width of a pale
    preview(client, settle=True)
    fence.camera.location.x = 0
    [blended] = preview(client)

    enlarged = np.array(Image.fromarray(coarse[..., 0].copy()).resize(truth.shape[1::-1], Image.BILINEAR))
    assert np.abs(blended - truth)[..., 0].mean() < 0.85 * np.abs(enlarged - truth[..., 0]).mean()


@pytest.mark.parametrize("start", [0, len(COARSE_SIDES) - 1])
def test_the_coarse_size_settles_at_what_the_device_can_draw(start):
    pace, sides = Pace(start), []
    for frame in range(60):
        hiccup = 1.0 if frame % 10 == 0 else 0.0
        pace.record(view(4000, 2000), 0.0, COARSE_SECONDS * (pace.side / 500) ** 2 + hiccup)
        sides.append(pace.side)
    assert set(sides[30:]) in ({320}, {480})


@pytest.mark.parametrize("host", [0.005, 0.03, 0.2])
def test_a_fast_device_gets_the_full_size_however_slow_the_host_is(host):
    pace = Pace()
    for _ in range(40):
        pace.record(view(1920, 1080), host, 0.001)
    assert pace.side == min(side for side in COARSE_SIDES if side >= 1920)
