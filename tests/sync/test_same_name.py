"""Data that changes behind the same name arrives, in a final render's reader and in a viewport's."""

import os

import bpy
import PIL.Image
import pytest

from fogbank import compat
from fogbank.properties import image_watch, shader_watch
from fogbank.sync import files
from fogbank.sync.nodes import images
from support import props, stock

RED, GREEN, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]
IES = "IESNA91\nTILT=NONE\n1 1000 1 2 1 1 2 0 0 0\n1 1 100\n0 180\n0\n{0} {0}\n"


@pytest.fixture(params=["final", "viewport"])
def newest(request):
    """Holds each scene until the next, as the render process's client does."""
    take, held = request.getfixturevalue("read" if request.param == "final" else "follow"), []

    def scene():
        held[:] = [take()]
        return held[0]

    return scene


def write(path, color):
    """Always with the same date, as a copy or an archive may give it."""
    PIL.Image.new("RGB", (4, 4), tuple(color)).save(path)
    os.utime(path, (1, 1))


def shown(scene):
    (image,) = scene.images.values()
    return image.pixels[0, 0, :3].tolist()


def drawn(image):
    assert image.size[0]  # which loads it, as an editor's redraw does


@pytest.fixture
def poster(scene, tmp_path):
    write(path := tmp_path / "poster.bmp", RED)
    drawn(image := bpy.data.images.load(str(path)))
    material = stock.glow()
    texture = props.node(material.node_tree, "ShaderNodeTexImage", image=image)
    props.plug(props.shader(material).inputs[0], texture.outputs[0])
    stock.card((0, 3, 0), 1, material)
    return image, path


@pytest.mark.parametrize("read_before", [False, True])
def test_a_reloaded_image(poster, newest, read_before):
    image, path = poster
    assert not read_before or shown(newest()) == RED
    for old, new in ((RED, GREEN), (GREEN, BLUE)):
        write(path, new)
        assert shown(newest()) == old
        image.reload()
        drawn(image)
        assert shown(newest()) == new


@pytest.mark.parametrize("user", ["world", "lamp", "group", "sprites"])
def test_a_reloaded_image_outside_a_material(poster, scene, newest, user):
    image, path = poster
    tree = bpy.context.object.active_material.node_tree
    tree.nodes.remove(tree.nodes["Image Texture"])
    if user == "sprites":
        stock.assign(scene.fogbank, mode="DEPTH_BUFFER", sprite_image=image)
        image_watch.look_at(scene)
    elif user == "group":
        group = bpy.data.node_groups.new("Paint", "ShaderNodeTree")
        group.interface.new_socket("Color", in_out="OUTPUT", socket_type="NodeSocketColor")
        texture = props.node(group, "ShaderNodeTexImage", image=image)
        props.plug(group.nodes.new("NodeGroupOutput").inputs[0], texture.outputs[0])
        props.plug(tree.nodes["Shader"].inputs[0], props.node(tree, "ShaderNodeGroup", node_tree=group).outputs[0])
    else:
        tree = (scene.world if user == "world" else stock.light("SPOT", 1, use_nodes=True).data).node_tree
        texture = props.node(tree, "ShaderNodeTexEnvironment", image=image)
        props.plug(tree.nodes["Background" if user == "world" else "Emission"].inputs[0], texture.outputs[0])
    write(path, GREEN)
    assert shown(newest()) == RED
    image.reload()
    drawn(image)
    image_watch.look_at(scene)
    assert shown(newest()) == GREEN


@pytest.mark.parametrize("then", ["nothing", "save", "pack", "reload"])
def test_a_painted_image(poster, newest, then):
    image, _ = poster
    newest()
    for color in (GREEN, BLUE):
        image.pixels[:3] = [value / 255 for value in color]
        image.update_tag()  # as a stroke does
        if then == "reload":
            assert shown(newest()) == color
        getattr(image, then, lambda: None)()
        drawn(image)
        assert shown(newest()) == (RED if then == "reload" else color)


def test_an_image_that_is_packed_after_its_file_changed(poster, newest):
    image, path = poster
    newest()
    write(path, GREEN)
    image.pack()
    newest()
    image.reload()
    drawn(image)
    assert shown(newest()) == GREEN


def test_a_new_colour_space(poster, newest):
    image, _ = poster
    assert [each.srgb for each in newest().images.values()] == [True]
    image.colorspace_settings.name = "Non-Color"
    drawn(image)
    assert [each.srgb for each in newest().images.values()] == [False]


@pytest.mark.parametrize("known_by", ["its age", "loading it", "a reload"])
def test_an_image_that_is_known_to_be_its_files_is_not_read_again(poster, read, monkeypatch, known_by):
    image, path = poster
    if known_by == "its age":
        monkeypatch.setattr(files, "_opened_ns", path.stat().st_ctime_ns + 10**10)
    elif known_by == "loading it":
        image.buffers_free()
    else:
        write(path, GREEN)
        read()
        image.reload()
        drawn(image)
    first = read()
    monkeypatch.setattr(images, "_decode", None)
    assert read().images == first.images


def test_a_rewritten_vdb_file(scene, newest, tmp_path):
    openvdb, path = compat.openvdb(), tmp_path / "cloud.vdb"

    def save(density):
        grid = openvdb.FloatGrid()
        grid.name = "density"
        grid.fill((0, 0, 0), (3, 3, 3), density)
        openvdb.write(str(path), grids=[grid])
        os.utime(path, (1, 1))

    save(1.0)
    bpy.ops.object.volume_import(filepath=str(path))
    assert [grid.values.max() for grid in newest().grids.values()] == [1]
    save(2.0)
    bpy.context.object.data.filepath = str(path)  # Blender has no other way to reload it
    assert [grid.values.max() for grid in newest().grids.values()] == [2]


def profile_lamp(**settings):
    tree = stock.light("POINT", 10, use_nodes=True).data.node_tree
    props.plug(tree.nodes["Emission"].inputs["Strength"], props.node(tree, "ShaderNodeTexIES", **settings).outputs[0])


def brightest(scene):
    return max(image.pixels.max() for image in scene.images.values())


def test_a_rewritten_ies_file(read, tmp_path):
    (path := tmp_path / "lamp.ies").write_text(IES.format(100))
    profile_lamp(mode="EXTERNAL", filepath=str(path))
    before = read()
    path.write_text(IES.format(200))
    assert brightest(read()) == pytest.approx(2 * brightest(before))


def test_an_edited_ies_text(newest):
    (text := bpy.data.texts.new("lamp.ies")).from_string(IES.format(100))
    profile_lamp(ies=text)
    shader_watch.watch()
    before = newest()
    text.from_string(IES.format(200))
    shader_watch.watch()
    assert brightest(newest()) == pytest.approx(2 * brightest(before))


@pytest.mark.parametrize("header", ["IESNA91\n", ""])
def test_an_ies_text_from_utf_16_is_read_and_one_with_lone_carriage_returns_is_named(read, tmp_path, header):
    content = IES.format(100).replace("IESNA91\n", header)
    (path := tmp_path / "lamp.ies").write_bytes(content.encode("utf-16"))
    profile_lamp(ies=bpy.data.texts.load(str(path)))
    assert read().images and not read.warnings
    path.write_bytes(content.replace("\n", "\r").encode())
    profile_lamp(ies=bpy.data.texts.load(str(path)))
    read()
    assert "lone carriage returns" in read.warnings


def test_a_reloaded_library(poster, newest, tmp_path):
    image, path = poster
    card, fog = bpy.context.object, stock.volume(shader=bpy.data.texts.new("Fog"))
    for name, color, number in (("first", RED, 1), ("library", GREEN, 2)):
        write(path, color)
        image.reload()
        card.data.vertices[0].co.x, fog.fogbank.density = -number, number
        fog.fogbank.shader.from_string(f"void fog() {{ DENSITY *= {number}.0; }}")
        copy = image.copy()
        copy.pack()
        card.active_material.node_tree.nodes["Image Texture"].image, copy.name = copy, "Packed"
        bpy.data.libraries.write(str(tmp_path / f"{name}.blend"), {card, fog})
        bpy.data.images.remove(copy)
    bpy.data.batch_remove([card, fog])
    with bpy.data.libraries.load(str(tmp_path / "first.blend"), link=True) as (found, linked):
        linked.objects = found.objects
    for obj in linked.objects:
        bpy.context.scene.collection.objects.link(obj)
    assert shown(newest()) == RED
    (tmp_path / "library.blend").replace(tmp_path / "first.blend")
    bpy.data.libraries[0].reload()
    drawn(bpy.data.images["Packed"])
    scene = newest()
    assert shown(scene) == GREEN and [mesh.positions.min() for mesh in scene.meshes.values()] == [-2]
    assert scene.volumes[0].medium.extinction[0] == 2 and "2.0" in scene.volumes[0].shader.source
