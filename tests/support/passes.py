"""Switches passes on, and reads them as a compositor of any make would: from a multilayer EXR."""

import tempfile
from collections import defaultdict
from pathlib import Path

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.render_engine.switches import SWITCHES, blender_name, switch_of

LOBES = "Diffuse", "Glossy", "Transmission"
LIGHT = (
    *(f"{lobe} {part}" for lobe in LOBES for part in ("Direct", "Indirect", "Color")),
    *("Volume Direct", "Volume Indirect", "Emission", "Environment"),
)


def switch_on(*names):
    for name in names:
        setattr(*switch_of(bpy.context.view_layer, name), True)


def render():
    """Every pass by its name since Blender 5.0, row 0 at the bottom."""
    getattr(bpy.utils, "expose_bundled_modules", lambda: None)()
    oiio, scene = pytest.importorskip("OpenImageIO"), bpy.context.scene
    compat.set_image_format(scene.render.image_settings, "OPEN_EXR_MULTILAYER")
    scene.render.image_settings.color_depth = "32"
    planes, known = defaultdict(dict), {blender_name(name): name for name in SWITCHES}
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder, "passes.exr"))
        bpy.ops.render.render(write_still=True)
        file, part = oiio.ImageInput.open(scene.render.filepath), 0
        while file.seek_subimage(part, 0):
            for channel, plane in zip(
                file.spec().channelnames, file.read_image("float")[::-1].transpose(2, 0, 1), strict=True
            ):
                _, name, letter = channel.split(".")
                planes[known.get(name, name)][letter.upper()] = plane
            part += 1
        file.close()
    compat.set_image_format(scene.render.image_settings, "OPEN_EXR")
    return {name: np.dstack([own[letter] for letter in "RGBAXYZW" if letter in own]) for name, own in planes.items()}


def rebuilt(passes):
    """The picture, by the formula in Blender's manual."""
    lobes = ((passes[f"{lobe} Direct"] + passes[f"{lobe} Indirect"]) * passes[f"{lobe} Color"] for lobe in LOBES)
    return sum(lobes) + sum(passes[name] for name in LIGHT[-4:])
