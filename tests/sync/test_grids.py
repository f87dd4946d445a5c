"""OpenVDB files and sequences."""

import os
import sys
import tempfile

import bpy
import numpy as np
import pytest

from fogbank.scene.errors import FogbankError
from fogbank.sync.vdb_file import is_spellable
from fogbank.worker.patch import difference
from support import props, stock


@pytest.fixture
def write_vdb(tmp_path, addon):
    openvdb = props.openvdb()

    def write(file="smoke.vdb", far_voxel=None, **values):
        """Each grid fills 4 x 3 x 2 voxels of size 0.5, from the origin on."""
        grids = []
        for name, value in values.items():
            grid = openvdb.Vec3SGrid() if isinstance(value, tuple) else openvdb.FloatGrid()
            grid.name, grid.transform = name, openvdb.createLinearTransform(0.5)
            grid.fill((0, 0, 0), (3, 2, 1), value)
            if far_voxel:
                grid.fill(far_voxel, far_voxel, value)
            grids.append(grid)
        openvdb.write(str(tmp_path / file), grids=grids)
        return tmp_path / file

    return write


def add_volume(path):
    bpy.ops.object.volume_add()
    obj = bpy.context.object
    obj.name, obj.data.filepath = "Plume", str(path)
    return obj


def density(scene):
    return scene.grids[scene.volumes[0].grids["density"]]


def test_voxels_stand_where_the_file_says(read, write_vdb):
    add_volume(write_vdb("it's.vdb" if sys.platform == "win32" else 'it\'s "дым".vdb', density=2.0))
    grid = density(read())
    assert grid.values.shape == (4, 5, 6, 1) and grid.values.sum() == 2 * 24
    assert (grid.to_texture @ (0, 0, 0, 1))[:3] * (6, 5, 4) == pytest.approx(1.5 if bpy.app.version >= (5, 0) else 1)
    assert not read.warnings


def test_a_file_is_read_again_only_when_it_changes(read, write_vdb):
    add_volume(write_vdb(density=2.0))
    assert density(read()) is density(read())
    write_vdb(density=3.0)
    assert density(read()).values.max() == 3


def test_the_density_grid_may_have_any_name(read, write_vdb):
    add_volume(write_vdb(heat=9.0, motion=(1.0, 1.0, 1.0), soot=3.0))
    assert density(read()).values.max() == 3


def test_a_tagged_volume_object_scales_its_voxels(read, write_vdb):
    stock.assign(add_volume(write_vdb(density=2.0)).fogbank, enabled=True, density=4)
    scene = read()
    assert density(scene).values.max() == 2 and scene.volumes[0].program.values[0, 0] == 4


def test_a_sequence_follows_the_frame(follow, scene, write_vdb):
    paths = [write_vdb(f"smoke_{frame:03}.vdb", density=float(frame)) for frame in (1, 2)]
    stock.assign(add_volume(paths[0]).data, is_sequence=True, frame_duration=2)
    assert density(follow()).values.max() == 1
    scene.frame_set(2)
    assert density(follow()).values.max() == 2
    scene.frame_set(3)
    assert not follow().volumes


@pytest.fixture
def filled_ball(scene):
    props.openvdb()
    bpy.ops.mesh.primitive_ico_sphere_add()
    ball = bpy.context.object
    add_volume("").modifiers.new("Fill", "MESH_TO_VOLUME").object = ball


@pytest.mark.parametrize("temp", ["plain", "Иван Müller"])
def test_a_volume_made_by_a_modifier(read, filled_ball, tmp_path, monkeypatch, temp):
    (tmp_path / temp).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / temp))
    working_folder, scene = os.getcwd(), read()
    assert density(scene).values.max() > 0.5
    # The voxels are 0.107 wide, and the bounds take in a rim of one.
    assert np.abs(scene.volumes[0].bounds) == pytest.approx(1, abs=0.125)
    assert os.getcwd() == working_folder and not os.listdir(tmp_path / temp)


def test_a_temporary_folder_that_fails_is_named(read, filled_ball, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert not read().volumes
    assert '"Plume"' in read.warnings and f'temporary folder "{tmp_path / "gone"}"' in read.warnings


def test_a_file_whose_path_is_not_ascii_is_read_or_the_cure_is_named(read, write_vdb, tmp_path):
    add_volume(write_vdb(density=2.0).rename(tmp_path / "дым.vdb"))
    scene = read()
    if is_spellable("дым"):
        assert density(scene).values.max() == 2
    else:
        assert "дым.vdb" in read.warnings and "ASCII" in read.warnings


@pytest.mark.parametrize("share", [None, 0, 0.5, 0.999])
def test_a_missing_or_truncated_file_is_named_and_spoils_nothing_else(read, write_vdb, share):
    path = write_vdb(density=1.0)
    whole = path.read_bytes()
    path.unlink()
    if share is not None:
        path.write_bytes(whole[: int(share * len(whole))])
    add_volume(path)
    stock.volume()
    assert [volume.name for volume in read().volumes] == ["Cube"]
    assert '"Plume"' in read.warnings and "smoke.vdb" in read.warnings


@pytest.mark.parametrize("far_voxel", [(5000, 0, 0), (900, 900, 900), (-4097, 127, -128)])
def test_a_grid_with_wide_bounds_costs_only_its_voxels(read, write_vdb, far_voxel):
    add_volume(write_vdb(density=1.0, far_voxel=far_voxel))
    grid = density(read())
    assert len(grid.values) <= 16 and grid.values[:, :-1, :-1, :-1].sum() == 25


def test_only_the_grid_that_changed_is_sent(read, write_vdb):
    scenes, material = [], stock.fog(1, blackbody_intensity=1)
    for frame, heat in enumerate((1.0, 2.0)):
        obj = add_volume(write_vdb(f"{frame}.vdb", (900, 900, 900), density=1.0, temperature=heat))
        obj.data.materials.append(material)
        scenes.append(read())
        bpy.data.objects.remove(obj)
    (sent,) = difference(scenes[0].grids, scenes[1].grids).changes.values()
    assert len(scenes[1].grids) == 2 and sent.value.values.max() in {2, 2**5}


def test_sparse_grid_with_wide_bounds(scene, tmp_path, addon):
    openvdb = props.openvdb()
    grid = openvdb.FloatGrid()
    grid.name, grid.transform = "density", openvdb.createLinearTransform(0.05)
    for low in (-20, 1480):
        grid.fill((low,) * 3, (low + 39,) * 3, 0.5)
    openvdb.write(str(tmp_path / "far.vdb"), grids=[grid])
    material = stock.fog(1, stock.BLACK)
    add_volume(tmp_path / "far.vdb").data.materials.append(material)
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera((0, -6, 0), type="ORTHO", ortho_scale=0.5)
    stock.use_engine("fogbank")
    assert stock.render()[..., :3].mean() == pytest.approx(np.exp(-1), rel=0.02)


def test_a_flickering_fire_glows_as_in_cycles(scene, tmp_path, addon):
    """Its temperature jumps from voxel to voxel, as a simulation's does at a flame's edge."""
    openvdb, chance, grids = props.openvdb(), np.random.default_rng(0), []
    burning = chance.random((10, 10, 10)) < 0.7
    for name, values in (("density", 0 * burning + 0.5), ("temperature", burning * chance.uniform(1.5, 3, 10))):
        grids.append(openvdb.FloatGrid())
        grids[-1].name, grids[-1].transform = name, openvdb.createLinearTransform(0.1)
        grids[-1].copyFromArray(values.astype(np.float32), ijk=(-5, -5, -5))
    openvdb.write(str(tmp_path / "fire.vdb"), grids=grids)
    material = stock.fog(3, stock.BLACK, blackbody_intensity=1)
    add_volume(tmp_path / "fire.vdb").data.materials.append(material)
    stock.camera((0, -6, 0), type="ORTHO", ortho_scale=1.3)
    scene.cycles.volume_step_rate, colors = 0.25, []
    for engine in ("cycles", "fogbank"):
        stock.use_engine(engine, 16)
        colors.append(stock.render()[..., :3].mean(axis=(0, 1)))
    assert colors[1] == pytest.approx(colors[0], abs=0.05 * float(colors[0].mean()))


def test_too_wide_a_grid_is_refused(read, write_vdb):
    add_volume(write_vdb(density=1.0, far_voxel=(50_000, 0, 0)))
    with pytest.raises(FogbankError, match=r'"Plume".*limit.*larger voxels'):
        read()


def test_a_build_without_openvdb_says_so(read, write_vdb, monkeypatch):
    add_volume(write_vdb(density=1.0))
    for name in ("openvdb", "pyopenvdb"):
        monkeypatch.setitem(sys.modules, name, None)
    assert not read().volumes and "lacks the openvdb" in read.warnings
