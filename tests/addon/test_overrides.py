"""Library overrides keep every setting."""

import bpy
import pytest

from support import every_setting, stock


def override(path):
    """Saves the file as a library, and starts one that overrides its objects and lamp. No scene can be."""
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    stock.new_scene()
    with bpy.data.libraries.load(str(path), link=True) as (found, linked):
        linked.objects, linked.lights = found.objects, found.lights
    for block in (*linked.objects, *linked.lights):
        if isinstance(block, bpy.types.Object):
            bpy.context.scene.collection.objects.link(block)
        block.override_create(remap_local_usages=True)


def owners():
    return bpy.data.objects["Fog", None], bpy.data.lights["Lamp", None]


def settings():
    return [every_setting.stored(owner.fogbank) for owner in owners()]


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


@pytest.fixture
def library(scene):
    scene.collection.objects.link(bpy.data.objects.new("Fog", None))
    scene.collection.objects.link(bpy.data.objects.new("Lamp", bpy.data.lights.new("Lamp", "POINT")))


def new_shader(source=every_setting.SHADER):
    text = bpy.data.texts.new("fog.glsl")
    text.from_string(source)
    return text


@pytest.mark.parametrize("has_fog", [False, True], ids=["plain library", "library with fog"])
def test_every_setting_survives(library, tmp_path, has_fog):
    if has_fog:
        source = every_setting.SHADER.replace("uniform float a;", "uniform float old = 3; uniform float a = 2;")
        stock.assign(bpy.data.objects["Fog"].fogbank, density=2, shader=new_shader(source.replace("int b", "int z")))
    override(tmp_path / "library.blend")
    before = settings()
    blocks = {
        "Object": bpy.data.objects["Lamp", None],
        "Text": new_shader(),
        "Image": bpy.data.images.new("Puff", 4, 4),
    }
    for owner in owners():
        every_setting.change(owner.fogbank, blocks)
    changed = settings()
    assert all(new != old for new, old in zip(changed, before, strict=True))
    for _ in range(2):  # each time, the references are new
        bpy.data.libraries[0].reload()
        assert settings() == changed
        for owner in owners():
            owner.override_library.operations_update()  # as after every step of undo
    for _ in range(2):
        reopen(tmp_path / "shot.blend")
        assert settings() == changed


def test_an_overridden_object_gets_its_look_back_when_untagged(library, tmp_path):
    override(tmp_path / "library.blend")
    owners()[0].fogbank.enabled = True
    reopen(tmp_path / "shot.blend")
    owners()[0].fogbank.enabled = False
    assert owners()[0].display_type == "TEXTURED"


def test_what_is_not_overridden_follows_the_library(library, tmp_path):
    override(tmp_path / "library.blend")
    owners()[0].fogbank.noise.contrast = 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "library.blend"))
    stock.assign(bpy.data.objects["Fog"].fogbank.noise, contrast=3, seed=7)
    bpy.ops.wm.save_mainfile()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert (owners()[0].fogbank.noise.contrast, owners()[0].fogbank.noise.seed) == (2, 7)
