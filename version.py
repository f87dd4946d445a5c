"""The release's number, which the manifest holds."""

import tomllib
from pathlib import Path


def version() -> str:
    return str(tomllib.loads(Path(__file__).with_name("blender_manifest.toml").read_text(encoding="utf-8"))["version"])
