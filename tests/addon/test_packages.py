"""The zip in a real Blender, and the pip package from a wheel and from git."""

import os
import re
import shutil
import sys
import tomllib
import zipfile
from pathlib import Path

import bpy
import numpy as np
import pytest

from fogbank.version import version
from support import stock
from support.blender import run, run_blender, run_python
from support.paths import ROOT

DATA = [path.relative_to(ROOT) for kind in ("shaders", "templates") for path in (ROOT / kind).rglob("*.glsl")]
DATA += [path.relative_to(ROOT) for path in (ROOT / "presets").rglob("*.py")]

MAKE_SCENE = """
import bpy, sys
bpy.ops.fogbank.tag()
bpy.data.objects.remove(bpy.data.objects["Light"])
bpy.data.objects["Cube"].fogbank.density = 0.5
camera, render = bpy.context.scene.camera, bpy.context.scene.render
camera.location, camera.rotation_euler = (0, 0, 6), (0, 0, 0)
render.resolution_x = render.resolution_y = 32
render.film_transparent = True
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1])
"""
CHECK_POLICY = """
import addon_utils
addon_utils._extensions_warnings_get._is_first = True
assert not addon_utils._extensions_warnings_get(), addon_utils._extensions_warnings_get()
"""


def test_the_two_versions_agree():
    assert version() == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_the_zip_holds_the_data_and_wheels_and_no_tests(extension_zip):
    with zipfile.ZipFile(extension_zip) as archive:
        names = archive.namelist()
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert {path.as_posix() for path in DATA} | {wheel.removeprefix("./") for wheel in manifest["wheels"]} <= set(names)
    assert len(manifest["wheels"]) == 6
    assert not [name for name in names if name.startswith("tests") or "__pycache__" in name]


def test_blender_4_2_0_takes_the_wheels_for_its_own_python(extension_zip):
    """It does not filter them: of one version it unpacks the name that sorts last."""
    with zipfile.ZipFile(extension_zip) as archive:
        for package in ("moderngl", "glcontext"):
            assert "-cp311-" in max(name for name in archive.namelist() if name.startswith(f"wheels/{package}-"))


def test_the_zip_for_intel_macs_holds_their_wheels(tmp_path):
    run_python(ROOT / "tools" / "build_zips.py", "--platform", "macos-x64", "--output", tmp_path)
    with zipfile.ZipFile(tmp_path / f"fogbank-{version()}-macos_x64.zip") as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert manifest["platforms"] == ["macos-x64"]
    assert [bool(re.search(r"cp311-macosx_.*x86_64", wheel)) for wheel in manifest["wheels"]] == [True, True]


def test_the_zip_validates(blender, extension_zip, tmp_path):
    output = run_blender(blender, tmp_path, "-c", "extension", "validate", extension_zip).stdout
    assert "Success" in output


def test_the_installed_zip_renders_from_the_command_line(blender, installed, tmp_path):
    def blender_does(*arguments, **options):
        return run_blender(blender, installed, *arguments, **options)

    blend = tmp_path / "scene.blend"
    blender_does("-b", "--python-exit-code", 1, "--python-expr", MAKE_SCENE, "--", blend)
    still = ("-E", "FOGBANK", "-o", tmp_path / "plain#", "-f", 1)
    blender_does("-b", blend, *still, "--python-exit-code", 1, "--python-expr", CHECK_POLICY)
    blender_does("-c", "fogbank", "render", blend, "--quality", "LOW", "-o", tmp_path / "own.png")
    for name in ("plain1.png", "own.png"):
        assert stock.read_image(tmp_path / name)[16, 16, 3] == pytest.approx(1 - np.exp(-1), abs=0.02)
    failed = blender_does("-c", "fogbank", "render", tmp_path / "absent.blend", check=False)
    assert failed.returncode == 1
    assert "Traceback" not in failed.stdout


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_pip_installs_a_working_command_from_git_through_a_wheel(tmp_path):
    """The repository is a copy, so that uncommitted work is tested too."""
    source, target = tmp_path / "some checkout", tmp_path / "site 霧"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".?*", "build", "dist", "wheels", "docs", "*.egg-info"))
    git = ("git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
        run(*git, *command)
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    run_python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{source.as_uri()}", env=alone)
    run_python("-m", "pip", "install", "--no-deps", "--no-compile", "-t", target, *tmp_path.glob("*.whl"), env=alone)
    assert all((target / "fogbank" / path).is_file() for path in DATA)
    assert not (target / "fogbank" / "tests").exists()
    command = Path(target, "Scripts" if sys.platform == "win32" else "bin", "fogbank")
    report = run(command, "doctor", cwd=tmp_path, env={**alone, "PYTHONPATH": str(target)}).stdout
    assert bpy.app.version_string in report
    assert "All right" in report
