"""What cannot be drawn is named, and the rest of the scene stays finite."""

from dataclasses import is_dataclass

import bpy
import numpy as np
import pytest

from fogbank.scene.errors import FogbankError
from support import stock


def is_finite(part):
    if is_dataclass(part):
        part = vars(part)
    if isinstance(part, dict):
        part = tuple(part.values())
    if isinstance(part, tuple):
        return all(map(is_finite, part))
    return bool(np.isfinite(part).all()) if isinstance(part, float | np.ndarray) else True


def drive(struct, name, expression, index=-1):
    struct.driver_add(name, index).driver.expression = expression


def mesh_object(vertices, faces):
    mesh = bpy.data.meshes.new("Odd")
    mesh.from_pydata(vertices, [], faces)
    obj = bpy.data.objects.new("Odd", mesh)
    bpy.context.collection.objects.link(obj)
    return obj


@pytest.mark.parametrize("scale", [(0, 0, 0), (1, 1, 0), (1, np.nan, 1), (1e30, 1, 1)])
def test_a_volume_with_no_usable_scale(read, scale):
    stock.volume(scale=scale).name = "Bad"
    stock.volume(density=2)
    scene = read()
    assert [volume.medium.extinction[0] for volume in scene.volumes] == [2]
    assert '"Bad"' in read.warnings and is_finite(scene)


def test_a_squashed_surface_and_a_lamp_of_no_size_still_show(read):
    stock.box((0, 0, 0), (1, 1, 0), stock.matte())
    stock.light("POINT", 1).scale = (0, 0, 0)
    scene = read()
    assert np.linalg.det(scene.models[0].instances.matrices[0]) != 0
    assert np.linalg.det(scene.lamps[0].matrix) == pytest.approx(1)
    assert not read.warnings


DEGENERATE = {
    "empty": ([], []),
    "no faces": ([(0, 0, 0), (1, 0, 0)], []),
    "one place": ([(1, 1, 1)] * 3, [(0, 1, 2)]),
    "a line": ([(0, 0, 0), (1, 1, 1), (2, 2, 2)], [(0, 1, 2)]),
    "flat": ([(0, 0, 0), (1, 0, 1), (0, 1, 1)], [(0, 1, 2)]),
    "not a number": ([(np.nan, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)]),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", DEGENERATE)
def test_degenerate_meshes(read, kind):
    obj = mesh_object(*DEGENERATE[kind])
    obj.data.materials.append(stock.glow())
    assert is_finite(read())
    obj.fogbank.enabled = True
    assert not read().volumes and '"Odd"' in read.warnings


def test_one_bad_vertex_costs_only_its_faces(read):
    stock.box((0, 0, 0), (1, 1, 1), stock.matte()).data.vertices[0].co.x = np.nan
    scene = read()
    (mesh,) = scene.meshes.values()
    assert 6 <= len(mesh.triangles) < 12 and is_finite(scene) and '"Cube"' in read.warnings


@pytest.mark.parametrize("value", [np.nan, 3e38, -3e38])
def test_every_number_of_a_tag_a_layer_and_a_lamp_stays_finite(read, scene, value):
    tag, layer = stock.volume().fogbank, stock.height_layer()
    tag.noise.enabled = layer.noise.enabled = scene.fogbank.global_noise.enabled = True
    scene.fogbank.quality = "CUSTOM"
    lights = [stock.light(kind, 1).data for kind in ("SUN", "POINT", "SPOT", "AREA")]
    structs = [tag, tag.noise, tag.sprites, layer, layer.noise, scene.fogbank, scene.fogbank.global_noise]
    for struct in [*structs, *lights, lights[0].fogbank]:
        for field in struct.bl_rna.properties:
            if field.type == "FLOAT" and not field.is_readonly:
                before = np.array(getattr(struct, field.identifier)).tolist()
                setattr(struct, field.identifier, [value] * field.array_length or value)
                assert is_finite(read()), field.identifier
                setattr(struct, field.identifier, before)


def test_a_wild_driver_is_named(read):
    drive(stock.volume().fogbank, "density", "1e30")
    assert is_finite(read())
    assert '"Cube": Density is too large' in read.warnings


def test_a_density_that_is_not_a_number_is_named(read):
    stock.volume(density=np.nan)
    assert not read().volumes and '"Cube": Density is not a number' in read.warnings


def test_anisotropy_stays_below_one(read):
    stock.volume(anisotropy=1)
    assert 0.9 < read().volumes[0].medium.anisotropy < 1


def test_a_deleted_anchor(read):
    bpy.ops.object.empty_add(location=(0, 0, 9))
    anchor = bpy.context.object
    stock.volume(profile="HALFSPACE", anchor=anchor)
    bpy.context.collection.objects.unlink(anchor)
    assert read().volumes[0].anchor is None and '"Empty" was deleted' in read.warnings
    bpy.data.objects.remove(anchor)
    assert read().volumes[0].anchor is None


def test_a_deleted_text(follow):
    text = bpy.data.texts.new("Wisps")
    text.from_string("void fog() {}")
    stock.volume(shader=text)
    assert follow().volumes[0].shader
    bpy.data.texts.remove(text)
    assert follow().volumes[0].shader is None


@pytest.mark.parametrize(("what", "count"), [("lights", 4097), ("fog volumes", 100_001)])
def test_too_many_are_refused(read, what, count):
    child = stock.light("POINT", 1) if what == "lights" else stock.volume()
    child.parent = mesh_object(np.zeros((count, 3)), [])
    child.parent.instance_type = "VERTS"
    with pytest.raises(FogbankError, match=f"{what}, and Fogbank's limit is {count - 1:,}"):
        read()


@pytest.mark.parametrize("size", [(20000, 10), (16000, 16000)])
def test_too_large_a_picture_is_refused(scene, size):
    from fogbank.sync import camera_view

    stock.camera()
    scene.render.resolution_x, scene.render.resolution_y = size
    with pytest.raises(FogbankError, match=r"limit.*Lower the resolution"):
        camera_view(bpy.context.evaluated_depsgraph_get())
