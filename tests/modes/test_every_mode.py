"""What holds whatever the mode."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import props, stock

MODES = ["ANALYTIC", "RAYMARCH", "BACKFACE", "DEPTH_BUFFER"]


@pytest.fixture
def yard(scene, draw, sky):
    sky(0.3, 0.4, 0.6)
    stock.assign(scene.render, resolution_x=45, resolution_y=31)
    stock.box((1, 6, 0), (1, 1, 3), stock.glow((0.5, 0.2, 0.1)))
    stock.light("POINT", 100, (-1, 5, 1))
    stock.height_layer(density=0.03, falloff=0.5)
    stock.volume("ELLIPSOID", (0.5, 6, 0), (2, 2, 1.5), density=0.5, albedo=(1, 0.5, 0.2))
    stock.assign(props.add("torus", location=(-1, 5, 0), rotation=(1, 0, 0)).fogbank, enabled=True, density=2)


@pytest.mark.parametrize("mode", ["BACKFACE", "DEPTH_BUFFER"])
def test_strips_and_the_viewport_give_the_same_picture(yard, draw, in_process, monkeypatch, mode):
    from fogbank.renderer.modes import MODES

    (renderer, _), whole = in_process, draw(mode)
    scene, view = whole.job
    *_, previewed = renderer.preview(scene, view)
    assert_allclose(previewed.passes["Combined"][..., :3], whole.combined, atol=1e-3)
    monkeypatch.setattr(MODES[scene.settings.mode], "tile_pixels", 300)
    in_strips = renderer.render(scene, view, ("Combined",))
    assert_allclose(in_strips.passes["Combined"][..., :3], whole.combined, atol=2e-3)


@pytest.mark.parametrize("mode", MODES)
def test_from_the_command_line(yard, draw, tmp_path, mode):
    from fogbank.command_line import run

    expected = draw(mode).combined
    bpy.context.scene.fogbank.mode = "FROXEL"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "yard.blend"))
    assert run(["render", str(tmp_path / "yard.blend"), "--mode", mode, "-o", str(tmp_path / "yard.exr")]) == 0
    assert np.abs(expected - (0.3, 0.4, 0.6)).max() > 0.1
    assert_allclose(stock.read_image(tmp_path / "yard.exr")[..., :3], expected, rtol=0.003, atol=1e-4)


@pytest.mark.parametrize("mode", ["BACKFACE", "DEPTH_BUFFER"])
def test_fog_out_of_view_changes_nothing(draw, sky, mode):
    sky(0.3, 0.4, 0.6)
    stock.volume("BOX", (0, -9, 0), density=1)
    stock.volume("BOX", (0, 5, 0), density=1).visible_camera = False
    assert_allclose(draw(mode).combined, np.full((12, 16, 3), (0.3, 0.4, 0.6)), atol=1e-6)
