"""A viewport's coarse frames: they stay on the device, and leave alone what whole pictures need."""

from dataclasses import replace

import bpy
import moderngl
import numpy as np
import pytest

from fogbank.renderer.device import Cache
from fogbank.renderer.modes.base import FogMode
from fogbank.renderer.pipeline.passes import render_canvas
from fogbank.renderer.resources.rays import table
from fogbank.scene.frame import COMBINED, DEPTH
from fogbank.sync import SceneReader, camera_view
from fogbank.worker.shared import SharedBuffer
from support import stock


@pytest.fixture
def job(scene):
    """A box before the sky, in lit fog."""

    def job():
        depsgraph = bpy.context.evaluated_depsgraph_get()
        return SceneReader().read(depsgraph), replace(camera_view(depsgraph), width=48, height=32)

    stock.use_engine("fogbank:FROXEL:LOW")
    stock.camera(at=(0, -6, 0))
    stock.volume(scale=(2, 2, 2), density=0.1)
    stock.light("POINT", 50, at=(1, -2, 1))
    job.box = stock.box((0, 0, 0.3), (1, 1, 1), stock.matte((0.6, 0.6, 0.6)))
    return job


@pytest.mark.parametrize("kind", ["one sample", "several samples", "orthographic", "region", "catcher"])
def test_a_canvas_holds_what_would_have_been_read(scene, job, in_process, monkeypatch, kind):
    monkeypatch.setattr(FogMode, "tile_pixels", 150)
    monkeypatch.setattr("fogbank.renderer.pipeline.frame._CANVAS_TILES", 1)
    scene.camera.data.type, job.box.is_shadow_catcher = (
        "ORTHO" if kind == "orthographic" else "PERSP",
        kind == "catcher",
    )
    (shown, view), renderer = job(), in_process[0]
    quality = replace(shown.settings.quality, samples=2 if kind == "several samples" else 1)
    shown = replace(shown, settings=replace(shown.settings, quality=quality))
    view = replace(view, crop=(9, 5, 40, 29)) if kind == "region" else view
    read = renderer.render(shown, view, (COMBINED, DEPTH)).passes
    _, canvas = render_canvas(renderer.start_frame(shown, view), view, None)
    assert read[DEPTH].min() < 10 < read[DEPTH].max()
    assert (canvas.device.read(canvas.colors) == read[COMBINED]).all()
    assert (canvas.device.read(canvas.depths) == read[DEPTH]).all()
    assert (canvas.read_depths(max(view.size) // 2 + 1) == read[DEPTH][::2, ::2]).all()


def test_an_orbit_reads_one_picture_and_keeps_the_hierarchies(scene, job, in_process, monkeypatch):
    scene.fogbank.bounced_light = True
    (shown, view), renderer, built, read = job(), in_process[0], [], []
    ray_mesh, read_into = table.ray_mesh, moderngl.Framebuffer.read_into
    monkeypatch.setattr(table, "ray_mesh", lambda mesh: built.append(mesh) or ray_mesh(mesh))
    renderer.render(shown, view, (COMBINED,))
    assert built
    built.clear()
    with monkeypatch.context() as patch:
        patch.setattr(
            moderngl.Framebuffer, "read_into", lambda *given, **rest: read.append(given[1]) or read_into(*given, **rest)
        )
        for _ in range(8):
            read.clear()
            next(renderer.preview(shown, view))
    assert [pixels.shape for pixels in read if pixels.size > 48 * 32] == [(32, 48, 4)]
    renderer.render(shown, view, (COMBINED,))
    assert not built


def test_rough_frames_wear_out_only_their_own():
    cache = Cache(frames=2)
    cache.get("whole", list)
    for frame in range(50):
        cache.age(is_rough=True)
        cache.get(frame, list)
    assert len(cache) == 1 + 3
    for _ in range(3):
        cache.age()
    assert not len(cache)


@pytest.mark.parametrize("rest", [0, 3_000_000], ids=["in place", "outgrown"])
def test_reserved_pixels_arrive(rest):
    buffer = SharedBuffer.create()
    pixels = buffer.reserve((300, 200, 4))
    pixels[:] = expected = np.random.default_rng(0).random(pixels.shape, np.float32)
    arrived, _ = buffer.borrow(buffer.store((pixels, np.ones(rest, np.uint8))))
    assert (arrived == expected).all()
    assert rest or np.shares_memory(arrived, pixels)
    buffer.close()
