"""Images on disk, packed, painted, missing and damaged."""

import os

import bpy
import numpy as np
import PIL.Image
import pytest

from fogbank.sync.nodes import NodeCompiler
from support.node_trees import material, node

MAGENTA = (1, 0, 1)


def save(path, color):
    PIL.Image.new("RGBA", (4, 4), color).save(path)
    return str(path)


def glow(compiler, image):
    return compiler.surface(material("Poster", surface=node("Emission", node("TexImage", image=image)))).glow


def test_colour_spaces(compiler, warnings, tmp_path):
    image = bpy.data.images.load(save(tmp_path / "сірий 'grey'.png", (128, 128, 128, 255)))
    assert glow(compiler, image) == pytest.approx([0.216] * 3, abs=1e-3)
    image.colorspace_settings.name = "Non-Color"
    assert glow(compiler, image) == pytest.approx([0.502] * 3, abs=1e-3)
    assert not warnings


def test_an_image_is_decoded_once_until_it_changes(compiler, tmp_path):
    path = save(tmp_path / "a.png", "red")
    image = bpy.data.images.load(path)
    key, later = compiler.image(image), NodeCompiler(print)
    assert later.image(image) == key and later.images[key] is compiler.images[key]

    save(path, "blue")
    os.utime(path, (1, 1))
    assert compiler.image(image) == key
    image.reload()
    assert image.size[0] == 4  # as when an editor draws it
    assert compiler.images[compiler.image(image)].pixels[0, 0].tolist() == [0, 0, 255, 255]

    image.pixels[:4] = 0, 1, 0, 1
    assert compiler.images[compiler.image(image)].pixels[0, 0].tolist() == [0, 255, 0, 255]


def test_a_transparent_texel_has_no_colour_to_bleed(compiler, tmp_path):
    image = bpy.data.images.load(save(tmp_path / "clear.png", (255, 0, 0, 0)))
    assert glow(compiler, image) == (0, 0, 0)


@pytest.mark.parametrize("suffix", ["png", "jpg"])
@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_a_bad_file_warns_once_and_shows_as_magenta(compiler, warnings, tmp_path, suffix, fault):
    path = tmp_path / f"wall.{suffix}"
    PIL.Image.fromarray(np.random.default_rng(0).integers(0, 255, (64, 64, 3), np.uint8)).save(path)
    image = bpy.data.images.load(str(path))
    if fault == "missing":
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:1500])
    assert glow(compiler, image) == MAGENTA
    assert len(warnings) == 1 and all(word in warnings[0] for word in ("Poster", path.name, fault))
    assert compiler.images[compiler.image(image)].pixels.tolist() == [[[255, 0, 255, 255]]]


def test_a_packed_image_outlives_its_file(compiler, warnings, tmp_path):
    image = bpy.data.images.load(save(tmp_path / "a.png", "lime"))
    image.pack()
    (tmp_path / "a.png").unlink()
    image.reload()
    assert glow(compiler, image) == (0, 1, 0) and not warnings
