"""The doctor, as a command and as a button."""

import re
from dataclasses import replace
from pathlib import Path

import bpy

from fogbank.command_line import run
from fogbank.doctor import checkup
from fogbank.doctor.scenes import paper_cases, standard_scene
from fogbank.scene.fog import FogShader
from fogbank.scene.settings import Mode
from fogbank.worker import process
from support.window import run_in_window


def test_every_mode_is_right_and_the_file_is_untouched(scene, capsys):
    before = set(bpy.data.user_map())
    status = run(["doctor"])
    report = capsys.readouterr().out
    assert status == 0, report
    assert all(word in report for word in ("OpenGL", bpy.app.version_string, "moderngl", "All right"))
    assert all(len(re.findall(rf"^{mode.name} .* right: ", report, re.MULTILINE)) >= 3 for mode in Mode)
    assert re.search(r"Standard scene +\d+\.\d+ s", report)
    assert set(bpy.data.user_map()) == before


def test_a_wrong_picture_and_a_failed_one_are_named_and_the_rest_still_run(scene, capsys, monkeypatch):
    cases = {case.name: replace(case, modes=(Mode.FROXEL,)) for case in paper_cases()}
    fog, slab = cases["height fog"], cases["sunlit slab"]
    broken = replace(slab.scene.volumes[0], shader=FogShader("Typo", "void fog() { oops }"))
    failing = replace(slab, scene=replace(slab.scene, volumes=(broken,)))
    monkeypatch.setattr(checkup, "paper_cases", lambda: [replace(fog, right=fog.right * 1.05), failing, fog])
    assert run(["doctor"]) == 1
    report, error = capsys.readouterr()
    assert re.findall("(WRONG|right): ", report) == ["WRONG", "WRONG", "right"]
    assert "Typo" in report and "2 of 3" in error


def test_a_machine_that_cannot_render_gets_the_reason_once(scene, capsys, monkeypatch, tmp_path):
    (tmp_path / "launch.py").write_text(f"raise SystemExit({process.launch.PYTHON_ERROR})")
    monkeypatch.setattr(process, "LAUNCHER", tmp_path / "launch.py")
    assert run(["doctor"]) == 1
    assert capsys.readouterr().out.count("Python error") == 1


def test_the_standard_scene_shows_lit_fog_before_surfaces(scene):
    with checkup.Client() as client:
        lit, view = standard_scene(1.0)
        frame = client.render(lit, replace(view, width=64, height=36), ["Depth", "Fog Light"])
        assert (frame.passes["Depth"][:9] < 30).all()  # the floor is at the bottom
        assert frame.passes["Fog Light"][..., :3].mean() > 0.02


def test_the_button_in_a_real_window(blender, installed, tmp_path):
    output = run_in_window(blender, installed, Path(__file__).with_name("doctor_steps.py"), tmp_path, (900, 900)).stdout
    assert "every step passed" in output, output
    assert not any(sign in output for sign in ("Traceback", "unknown operator")), output


def test_a_card_that_is_not_there_is_refused(scene, capsys):
    assert run(["doctor", "--device", "Voodoo 2"]) == 1
    assert 'No graphics device fits "Voodoo 2"' in capsys.readouterr().err
    assert process.variables == {}
