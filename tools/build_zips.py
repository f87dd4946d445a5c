"""Build the extension: one zip per platform, holding its wheels for every Python that Blender uses."""

import argparse
import json
import subprocess
import sys
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = "blender_manifest.toml"


class Platform(NamedTuple):
    tag: str  # for wheels, of the oldest system that Blender supports there
    pythons: tuple[str, ...] = ("311", "313", "314")
    bundled: tuple[str, ...] = ("moderngl-5.13.0", "glcontext-3.3.0")


# By Blender's names. moderngl has no wheels for windows-arm64.
PLATFORMS = {
    "linux-x64": Platform("manylinux_2_28_x86_64"),
    "windows-x64": Platform("win_amd64"),
    "macos-arm64": Platform("macosx_11_0_arm64"),
    # The last Blender and the last moderngl for Intel Macs are 4.5 and 5.12.
    "macos-x64": Platform("macosx_11_0_x86_64", ("311",), ("moderngl-5.12.0", "glcontext-3.3.0")),
}


def shipped_files() -> list[Path]:
    """The same files as the pip package holds, and the licence. Each zip gets its own manifest."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    patterns = ["*.py", "LICENSE", *project["tool"]["setuptools"]["package-data"]["fogbank"]]
    return sorted({path for pattern in patterns for path in ROOT.glob(pattern) if path.is_file()} - {ROOT / MANIFEST})


def fetch_wheels(platform: str, python: str) -> list[Path]:
    """Downloads into wheels/ what is not there yet."""
    folder = ROOT / "wheels" / platform
    tag, _, bundled = PLATFORMS[platform]
    patterns = [f"{release}-cp{python}-*.whl" for release in bundled]
    if not all(any(folder.glob(pattern)) for pattern in patterns):
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
        command += ["--platform", tag, "--python-version", python, "--dest", str(folder)]
        command += [release.replace("-", "==") for release in bundled]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"Could not download the wheels for {platform}, cp{python}:\n{done.stderr}")
    return [min(folder.glob(pattern)) for pattern in patterns]


def name_in_zip(wheel: Path) -> str:
    """Blender 4.2.0 ignores Python tags and takes the name that sorts last. A build tag puts the others before 3.11."""
    return "wheels/" + (wheel.name if "-cp311-" in wheel.name else wheel.name.replace("-cp", "-0-cp", 1))


def build_zip(platform: str, output: Path) -> Path:
    with ThreadPoolExecutor() as pool:
        found = pool.map(lambda python: fetch_wheels(platform, python), PLATFORMS[platform].pythons)
        wheels = [wheel for some in found for wheel in some]
    manifest = (ROOT / MANIFEST).read_text(encoding="utf-8")
    listed = json.dumps([f"./{name_in_zip(wheel)}" for wheel in wheels], indent=4)
    path = output / f"fogbank-{tomllib.loads(manifest)['version']}-{platform.replace('-', '_')}.zip"
    output.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(MANIFEST, f'platforms = ["{platform}"]\nwheels = {listed}\n{manifest}')
        for source in shipped_files():
            archive.write(source, source.relative_to(ROOT))
        for wheel in wheels:
            archive.write(wheel, name_in_zip(wheel))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", choices=PLATFORMS, action="append", help="by default, all of them")
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    arguments = parser.parse_args()
    for platform in arguments.platform or PLATFORMS:
        print(build_zip(platform, arguments.output))


if __name__ == "__main__":
    main()
