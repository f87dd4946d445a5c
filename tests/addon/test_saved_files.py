"""Files outlive releases, and sessions in which the add-on is off."""

import json
from pathlib import Path

import bpy
import pytest

from fogbank.properties import versioning
from support import every_setting
from support.blender import run_python

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("*.blend"))


def assert_holds(fixture):
    expected = json.loads(fixture.with_suffix(".json").read_text())
    found = every_setting.in_file()
    assert {path: found.get(path) for path in expected} == expected
    bpy.context.scene.frame_set(6)
    assert bpy.data.objects["Fog"].fogbank.density == pytest.approx(6)
    assert bpy.context.scene.render.engine == "FOGBANK"


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_a_released_format_opens_whole(addon, fixture):
    bpy.ops.wm.open_mainfile(filepath=str(fixture))
    assert_holds(fixture)
    assert bpy.context.scene.fogbank.format_version == versioning.current_version()


def test_a_file_of_format_1_keeps_its_direct_light_until_the_user_asks_for_more(addon, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES[0]))
    settings = bpy.context.scene.fogbank
    assert (settings.bounced_light, settings.reflections) == (False, False)
    settings.reflections = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "upgraded.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "upgraded.blend"))
    assert (bpy.context.scene.fogbank.bounced_light, bpy.context.scene.fogbank.reflections) == (False, True)


def test_a_file_of_format_2_gets_as_many_paths_as_it_had_samples(scene):
    scene.fogbank.format_version, scene.fogbank.samples = 2, 40
    versioning.upgrade_scenes()
    assert scene.fogbank.paths == 40


def test_a_file_of_format_3_keeps_scattering_once_whatever_its_volume_bounces(scene):
    scene.fogbank.bounced_light, scene.cycles.volume_bounces = True, 4
    assert scene.fogbank.scattering_amount == 1
    scene.fogbank.format_version = 3
    assert scene.fogbank.scattering_amount == 0  # as where it is linked
    versioning.upgrade_scenes()
    assert (scene.fogbank.auto_scattering, scene.fogbank.scattering_amount) == (False, 0)


def test_a_new_file_goes_on_following_its_volume_bounces(scene, tmp_path):
    scene.fogbank.bounced_light, scene.cycles.volume_bounces = True, 4
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "new.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "new.blend"))
    assert bpy.context.scene.fogbank.scattering_amount == 1


def test_a_file_that_fogbank_never_saved_has_bounced_light_and_reflections(addon, tmp_path):
    run_python("-c", "import bpy, sys; bpy.ops.wm.save_as_mainfile(filepath=sys.argv[1])", tmp_path / "cycles.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "cycles.blend"))
    assert (bpy.context.scene.fogbank.bounced_light, bpy.context.scene.fogbank.reflections) == (True, True)


def test_the_newest_fixture_holds_every_setting(scene):
    every_setting.build()
    assert set(every_setting.in_file()) == set(json.loads(FIXTURES[-1].with_suffix(".json").read_text()))


def test_saving_without_the_add_on_loses_nothing(addon, tmp_path):
    resave = "import bpy, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]);"
    resave += "bpy.ops.wm.save_as_mainfile(filepath=sys.argv[2])"
    run_python("-c", resave, FIXTURES[-1], tmp_path / "resaved.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "resaved.blend"))
    assert_holds(FIXTURES[-1])


def test_an_older_scene_is_migrated_once_and_a_newer_one_is_left(scene, tmp_path, monkeypatch):
    newer = bpy.data.scenes.new("Newer")
    newer.fogbank.format_version = 99
    path = str(tmp_path / "old.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    migrated = []
    monkeypatch.setattr(versioning, "MIGRATIONS", [*versioning.MIGRATIONS, lambda old: migrated.append(old.name)])
    for _ in range(2):
        bpy.ops.wm.open_mainfile(filepath=path)
        bpy.ops.wm.save_mainfile()
    assert migrated == ["Scene"]
    assert bpy.data.scenes["Newer"].fogbank.format_version == 99
