"""`fogbank ...` after a pip install. `--help` and `replay` work without bpy."""

import sys

from ..scene.errors import FogbankError
from .commands import run


def main() -> int:
    return run(sys.argv[1:], "fogbank", _start_blender)


def _start_blender() -> None:
    try:
        import bpy  # noqa: F401
    except ImportError as error:
        raise FogbankError(
            f"Cannot load Blender's bpy package ({error}). It exists for Python 3.11 and 3.13 only: install Fogbank "
            "with one of those, or install the zip in Blender and run `blender -c fogbank`"
        ) from error
    from ..registration import register

    register()
