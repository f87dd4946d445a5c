"""`fogbank render`, in this process. test_packages.py runs the real commands."""

import bpy
import numpy as np
import pytest
from PIL import Image

from fogbank.command_line import run
from support import stock


@pytest.fixture
def blend(scene, tmp_path, monkeypatch):
    """A Cycles scene in the working folder. The box's density is the frame's number."""
    monkeypatch.chdir(tmp_path)
    stock.assign(scene.render, engine="CYCLES", film_transparent=True, resolution_percentage=50, filepath="//out/")
    stock.assign(scene, frame_start=1, frame_end=2)
    stock.camera(at=(0, 0, 9), toward=(0, 0, 1)).name = "Away"
    stock.camera(at=(0, -4, 0))
    stock.volume(scale=(1, 0.5, 1)).fogbank.driver_add("density").driver.expression = "frame"
    scene.keyframe_insert("fogbank.mode")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "my 霧.blend"))
    return "my 霧.blend"


def opacity(path):
    picture = stock.read_image(path)
    return picture[picture.shape[0] // 2, picture.shape[1] // 2, 3]


def test_it_writes_the_picture_that_was_asked_for(blend, tmp_path, capsys):
    before = (tmp_path / blend).read_bytes()
    assert run(["render", blend, "--quality", "low", "-f", "2", "--size", "24x16", "-o", "new/it's.exr"]) == 0
    assert str(tmp_path / "new/it's.exr") in capsys.readouterr().out
    assert stock.read_image(tmp_path / "new/it's.exr").shape == (16, 24, 4)
    assert opacity(tmp_path / "new/it's.exr") == pytest.approx(1 - np.exp(-2), abs=0.02)
    assert (tmp_path / blend).read_bytes() == before


@pytest.mark.parametrize("options", [("--mode", "ANALYTIC"), ("--camera", "Away")])
def test_options_overrule_the_file(blend, tmp_path, options):
    assert run(["render", blend, *options, "-o", "a.png"]) == 0
    assert opacity(tmp_path / "a.png") == 0


@pytest.mark.parametrize(
    ("options", "written", "kind"),
    [
        ([], ["out/0001.png"], "PNG"),
        (["-o", "a"], ["a.png"], "PNG"),
        (["-o", "a.JPEG"], ["a.JPEG"], "JPEG"),
        (["-o", "a.##.tif"], ["a.01.tif"], "TIFF"),
        (["-o", "b/"], ["b/0001.png"], "PNG"),
        (["-a", "-o", "a.jpg"], ["a0001.jpg", "a0002.jpg"], "JPEG"),
    ],
)
def test_output_names(blend, tmp_path, options, written, kind):
    assert run(["render", blend, "--mode", "ANALYTIC", *options]) == 0
    files = sorted(path for path in tmp_path.rglob("*") if path.is_file() and path.name != blend)
    assert files == [tmp_path / name for name in written]
    with Image.open(files[0]) as picture:
        assert (picture.format, picture.size) == (kind, (32, 32))


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--mode", "THICK"], 2, "RAYMARCH"),
        (["--size", "0x9"], 2, "WIDTHxHEIGHT"),
        (["--size", "30000x8"], 1, "limit"),
        (["--scene", "Other"], 1, 'It has: "Scene"'),
        (["--camera", "Cube"], 1, '"Away"'),
        (["-o", "a.gif"], 1, ".png"),
        (["-o", "my 霧.blend/a.png"], 1, "Cannot make the folder"),
        (["-a", "-o", "my 霧.blend/a.png"], 1, "Cannot make the folder"),
    ],
)
def test_a_bad_option_fails_with_a_reason(blend, tmp_path, capsys, options, status, message):
    assert run(["render", blend, *options]) == status
    assert message in capsys.readouterr().err
    assert not list(tmp_path.rglob("*.png"))


def test_a_bad_file_fails_with_a_reason(scene, tmp_path, capsys):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "empty.blend"))
    (tmp_path / "text.blend").write_text("not a .blend")
    for name, message in (("empty", "has no camera"), ("text", "Cannot open"), ("absent", "There is no file")):
        assert run(["render", str(tmp_path / f"{name}.blend")]) == 1
        assert message in capsys.readouterr().err
