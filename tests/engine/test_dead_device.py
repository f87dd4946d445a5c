"""A device that stops drawing gives no blank frame. The render process starts again once, and then the render fails."""

from pathlib import Path

import bpy
import pytest

from fogbank.render_engine import final, passes
from fogbank.sync import SceneReader, camera_view
from fogbank.worker import process
from fogbank.worker.messages import Request
from fogbank.worker.session import PreviewSession
from support import stock
from support.worker import wait_until


@pytest.fixture
def lit(scene):
    stock.use_engine("fogbank:FROXEL:LOW")
    stock.camera()
    stock.light("POINT", 100, at=(0, 4, 0))
    stock.volume(at=(0, 4, 0), scale=(3, 3, 3), density=0.2)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return SceneReader().read(depsgraph), camera_view(depsgraph)


@pytest.fixture
def doom(lit, monkeypatch, tmp_path):
    """Sets the fates of the next processes' devices, and returns a function that counts those that are left."""

    def set_fates(*fates):
        (path := tmp_path / "fates").write_text("\n".join(fates))
        monkeypatch.setenv("DEVICE_FATES", str(path))
        monkeypatch.setattr(process, "LAUNCHER", Path(__file__).with_name("dying_device.py"))
        final.client.close()
        return lambda: len(path.read_text().splitlines())

    yield set_fates
    final.client.close()


@pytest.mark.parametrize("fate", ["zeros 0", "zeros 2", "errors 0"])
def test_one_reset_costs_no_frame(doom, fate):
    right = stock.render()
    left = doom(fate)
    assert (stock.render() == right).all() and right[..., :3].max() > 0
    assert not left()


def test_a_device_that_stays_dead_fails_the_render(doom, scene, tmp_path):
    left = doom(*["zeros 0"] * 3)
    scene.render.filepath = str(tmp_path / "frame.png")
    with pytest.raises(RuntimeError, match=r"did not draw the picture.*driver"):
        bpy.ops.render.render(write_still=True)
    assert left() == 1 and not (tmp_path / "frame.png").exists()


@pytest.mark.parametrize("deaths", [1, 2])
def test_a_viewport_starts_again_once(lit, doom, deaths):
    doom(*["zeros 0"] * deaths)
    session = PreviewSession()
    with session.client:
        session.want(Request(*lit))
        wait_until(lambda: session.advance() or session.collect() or session.frame or session.error, 100)
        if deaths == 1:
            assert session.frame.passes["Combined"][..., :3].max() > 0
        else:
            assert "did not draw" in session.error


@pytest.mark.parametrize("names", [passes.ALWAYS, ("Combined",)])
def test_an_earlier_frames_pixels_are_no_proof(lit, in_process, monkeypatch, names):
    from fogbank.renderer.device import Device, Target
    from fogbank.scene.errors import DeviceLost

    renderer, target = in_process[0], Device.target
    renderer.render(*lit, names)
    monkeypatch.setattr(Target, "draw", lambda *arguments, **options: None)
    monkeypatch.setattr(Device, "target", lambda *arguments, clear=None, **options: target(*arguments, **options))
    with pytest.raises(DeviceLost):
        renderer.render(*lit, names)


@pytest.mark.parametrize(("names", "extra"), [(passes.ALWAYS, 0), (("Combined",), 1)])
def test_the_proof_rides_on_a_final_frames_last_read(lit, in_process, monkeypatch, names, extra):
    renderer, sizes = in_process[0], []
    read = renderer._device.read
    monkeypatch.setattr(renderer._device, "read", lambda it, *rest: sizes.append(it.size) or read(it, *rest))
    frame = renderer.render(*lit, names)
    assert sizes.count((1, 1)) == extra
    assert extra or (frame.passes["Fog Transmittance"][..., 3] == 1).all()
