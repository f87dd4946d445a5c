"""The viewport's frames, from the real render process but without a window."""

import bpy
import numpy as np
import pytest
from PIL import Image

from fogbank.render_engine import final
from fogbank.render_engine.sync import SceneReader, camera_view
from fogbank.renderer.preview import BLENDED_SCALE, COARSE_SECONDS, COARSE_SIDES, Pace
from fogbank.scene.frame import COMBINED
from fogbank.worker.client import Client
from fogbank.worker.messages import Request
from support import stock
from support.worker import wait_until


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
def client():
    with Client() as client:
        yield client


def preview(client, settle=False):
    """The first frame of the scene as it is now, and with `settle` the later ones."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    client.submit(Request(SceneReader().read(depsgraph), camera_view(depsgraph)))
    pictures = []
    while True:
        frame = wait_until(lambda: client.poll(0.05))
        pictures.append(frame.passes[COMBINED].copy())
        if frame.final or not settle:
            return pictures
        client.resume()


def test_refinement_ends_in_the_final_render_whatever_came_before(fence):
    expected = stock.render()
    for x in (0.1, 0.05):
        fence.camera.location.x = x
        preview(final.client)
    fence.camera.location.x = 0
    assert preview(final.client, settle=True)[-1] == pytest.approx(expected, abs=1e-6)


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
        pace.record(COARSE_SECONDS * (pace.side / 500) ** 2 + hiccup)
        sides.append(pace.side)
    assert set(sides[30:]) in ({320}, {480})
