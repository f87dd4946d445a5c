"""Saves a capture of every shot at Medium, for `fogbank replay` on a machine without Blender."""

import argparse
from pathlib import Path

import bpy
from race import add_size_option, set_up
from shots import SHOTS

import fogbank
from fogbank.scene import capture
from fogbank.sync import SceneReader, camera_view

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    add_size_option(parser)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    fogbank.register()
    for name in SHOTS:
        set_up(name, "fogbank:FROXEL:MEDIUM", options.size)
        depsgraph = bpy.context.evaluated_depsgraph_get()
        capture.save(options.folder / f"{name}.npz", SceneReader().read(depsgraph), camera_view(depsgraph))
