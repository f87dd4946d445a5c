"""`fogbank capture` and `fogbank replay`."""

import json
from dataclasses import replace

import bpy
import numpy as np
import pytest
from PIL import Image

from fogbank.command_line import run
from fogbank.scene import capture
from fogbank.scene.errors import FogbankError
from fogbank.sync import SceneReader, camera_view
from fogbank.worker.patch import difference
from support import lamps, props, stock
from support.blender import run_python

WITHOUT_BLENDER = "import sys; sys.modules['bpy'] = None; from fogbank.command_line import main; sys.exit(main())"


@pytest.fixture
def captured(scene, tmp_path):
    """Nodes, an image, a linked lamp and fog."""
    stock.use_engine("fogbank:FROXEL:LOW")
    scene.render.resolution_x, scene.render.resolution_y = 40, 24
    stock.camera((0, -5, 1))
    wall = stock.card((0, 2, 1), 3, props.textured(props.principled(), props.picture(props.tiles, 8)))
    lamps.link(stock.light("POINT", 300, (1, 0, 2)), include=[wall])
    stock.light("SUN", 2)
    stock.volume(at=(0, 0, 1), density=0.3)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert run(["capture", str(tmp_path / "shot.blend"), "-o", str(tmp_path / "霧.capture")]) == 0
    return tmp_path / "霧.capture"


def rewrite(path, change):
    with np.load(path) as archive:
        arrays = dict(archive)
    listing = json.loads(arrays.pop("listing").tobytes())
    change(listing, arrays)
    with path.open("wb") as file:
        np.savez(file, listing=np.frombuffer(json.dumps(listing).encode(), np.uint8), **arrays)


def test_a_capture_holds_the_whole_scene(captured):
    depsgraph = bpy.context.evaluated_depsgraph_get()
    scene, view = SceneReader().read(depsgraph), camera_view(depsgraph)
    capture.save(captured, scene, view)
    assert (
        difference((replace(scene, settings=replace(scene.settings, denoiser="")), view), capture.load(captured))
        is None
    )


def test_a_replay_without_blender_gives_the_render(captured):
    printed = run_python("-c", WITHOUT_BLENDER, "replay", captured).stdout
    assert "Warm frame" in printed
    assert "| light fog |" in printed
    light = stock.render()[::-1, :, :3]
    with Image.open(f"{captured}.png") as picture:
        assert np.asarray(picture) == pytest.approx(255 * (light / (1 + light)) ** (1 / 2.2), abs=0.6)


def test_a_capture_names_no_library_to_load(captured):
    def name_one(listing, _):
        next(content for name, content in listing["parts"] if name.endswith(".Settings"))["denoiser"] = "library.so"

    rewrite(captured, name_one)
    assert capture.load(captured)[0].settings.denoiser == ""


@pytest.mark.parametrize(
    "change",
    [
        lambda listing, _: listing["parts"].insert(0, ["pathlib.Path", {}]),
        lambda _, arrays: arrays.update(array0=np.array([print], object)),
        lambda listing, _: listing["parts"].pop(),
    ],
    ids=["another class", "a pickle", "no scene"],
)
def test_it_builds_nothing_but_a_scene(captured, change):
    rewrite(captured, change)
    with pytest.raises(FogbankError, match="damaged"):
        capture.load(captured)


def test_a_cut_or_missing_file_is_named(captured, capsys):
    captured.write_bytes(captured.read_bytes()[:500])
    for path in (captured, captured.with_name("none")):
        assert run(["replay", str(path)]) == 1
        assert path.name in capsys.readouterr().err
