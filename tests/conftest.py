"""Makes this checkout importable as `fogbank`, whatever its folder is called, and registers it."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

from support.paths import ROOT

# A link rather than an import hook, so that subprocesses find the package too.
_scratch = tempfile.TemporaryDirectory(prefix="fogbank-tests-")
_import_path = Path(_scratch.name, "import")
_import_path.mkdir()
if sys.platform == "win32":  # where a link takes a privilege
    _launcher = ascii(str(ROOT / "worker" / "launch.py"))
    (_import_path / "fogbank.py").write_text(f"import runpy; runpy.run_path({_launcher})['import_package']('fogbank')")
else:
    (_import_path / "fogbank").symlink_to(ROOT, target_is_directory=True)
sys.path.insert(0, str(_import_path))
os.environ["PYTHONPATH"] = os.pathsep.join([str(_import_path), str(ROOT / "tests")])
# An unknown or missing input is then an error, as is a program past OpenGL 4.1's limits. New textures hold NaN.
os.environ["FOGBANK_STRICT"] = "1"
# Keeps presets and preferences that tests save away from the user's own.
os.environ["BLENDER_USER_RESOURCES"] = _scratch.name


def pytest_unconfigure():
    _scratch.cleanup()


@pytest.fixture(scope="session")
def addon():
    """The add-on, registered in this process's bpy."""
    import fogbank

    fogbank.register()
    yield fogbank
    fogbank.unregister()


@pytest.fixture
def scene(addon):
    """An empty 64x64 scene with a black World, set to render with Fogbank."""
    from support import stock

    scene = stock.new_scene()
    stock.use_engine("fogbank")
    return scene


@pytest.fixture(scope="module")
def in_process():
    """Gives a Renderer in this process, for tests that look inside it, and the progress that it has reported."""
    from fogbank.renderer import Renderer

    reports = []
    renderer = Renderer(reports.append)
    yield renderer, reports
    # Collected later, its objects would delete those of the same numbers in whichever context is current by then.
    renderer._device.context.gc_mode = None
    renderer._device.context.release()


@pytest.fixture(scope="session")
def blender():
    """The path of a real Blender binary."""
    from support.blender import find_blender

    return find_blender()


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    """What `make zip` builds for this machine."""
    from support.blender import run_python

    platform = {"linux": "linux-x64", "win32": "windows-x64", "darwin": "macos-arm64"}[sys.platform]
    folder = tmp_path_factory.mktemp("dist")
    run_python(ROOT / "tools" / "build_zips.py", "--platform", platform, "--output", folder)
    return next(folder.glob("*.zip"))


@pytest.fixture(scope="session")
def installed(blender, extension_zip, tmp_path_factory):
    """A user's Blender folder, with an awkward name, where the zip is installed and enabled."""
    from support.blender import run_blender

    resources = tmp_path_factory.mktemp("user") / 'it\'s "my" туман 霧 $HOME'
    run_blender(blender, resources, "-c", "extension", "install-file", "--repo=user_default", "--enable", extension_zip)
    return resources
