"""What takes over in large files: merged materials, rays into dense meshes, smaller images, merged lamps."""

from dataclasses import replace

import bpy
import numpy as np
import PIL.Image
import pytest

from fogbank.renderer.resources import ray_casting
from fogbank.scene.frame import COMBINED
from fogbank.sync import SceneReader, camera_view
from support import stock
from support.node_trees import material, node


def read():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return SceneReader().read(depsgraph), camera_view(depsgraph)


def sources(renderer):
    return {dict(key[-1]).get("nodes") for key in renderer._device._shaders._entries} - {None}


def lit_floor():
    stock.camera((0, -7, 4), (0, 1, -0.55), lens=40)
    stock.box((0, 0, -0.1), (30, 30, 0.2), stock.matte((0.5,) * 3))
    stock.light("SUN", 3, toward=(-0.5, 0.3, -1))


def patterned(pattern, blend):
    color = node("MixRGB", 0.7, node(pattern, Scale=1.0)["Color"], (0.8, 0.3, 0.1, 1), blend_type=blend)
    return material(f"{pattern} {blend}", surface=node("BsdfDiffuse", color))


def test_many_materials_share_a_program(scene, like_cycles, in_process):
    scene.render.resolution_x = scene.render.resolution_y = 128
    lit_floor()
    for column, pattern in enumerate(("TexNoise", "TexChecker", "TexMagic")):
        for row, blend in enumerate(("MIX", "MULTIPLY", "SCREEN", "DIFFERENCE")):
            stock.box((1.8 * column - 1.8, 1.6 * row - 2, 0.5), (1.3, 1, 1), patterned(pattern, blend))
    like_cycles(0.03, bounces=True, noisy=True)
    in_process[0].render(*read(), (COMBINED,))
    assert len(sources(in_process[0])) <= 4  # the floor's and the shared one, for the camera and for rays


def dense_balls():
    """Of two materials, some mirrored and all stretched: 1.2 million triangles."""
    lit_floor()
    stock.light("SPOT", 500, (2, -3, 5), (-0.4, 0.6, -1), spot_size=1.2, shadow_soft_size=0)
    bpy.ops.mesh.primitive_uv_sphere_add(segments=250, ring_count=120, radius=0.35)
    ball = bpy.context.object
    checks = node("TexChecker", node("TexCoord")["UV"], (0.8, 0.1, 0.1, 1), Scale=4.0)["Color"]
    ball.data.materials.append(material("Checks", surface=node("BsdfDiffuse", checks)))
    ball.data.materials.append(patterned("TexMagic", "MIX"))
    count = len(ball.data.polygons)
    centres = np.empty((count, 3), np.float32)
    ball.data.polygons.foreach_get("center", centres.ravel())
    ball.data.polygons.foreach_set("material_index", np.int32(centres[:, 0] > 0.1))
    ball.data.shade_smooth()
    for index in range(20):
        copy = ball.copy() if index else ball
        stock.assign(copy, location=(index % 5 - 2, index // 5 - 2, 0.5), scale=((-1) ** index, 0.7, 1.4))
        copy.rotation_euler.z = index
        if index:
            bpy.context.scene.collection.objects.link(copy)


def test_dense_meshes_look_as_in_cycles(scene, like_cycles):
    scene.render.resolution_x = scene.render.resolution_y = 128
    dense_balls()
    like_cycles(0.04)


@pytest.mark.parametrize("camera", [{}, {"type": "ORTHO", "ortho_scale": 7}, {"clip_end": 7.5}])
def test_rays_find_what_triangles_would_cover(scene, in_process, monkeypatch, camera):
    dense_balls()
    stock.assign(scene.camera.data, **camera)
    stock.volume(at=(0, 0, 1), scale=(4, 4, 1.5), density=0.2)
    scene.objects["Sphere.002"].fogbank.receive = 0.0  # which draws it again
    pictures = []
    monkeypatch.setattr(ray_casting, "_WORTH_COMPILING", 0)
    for limit in (0, 1e30):
        monkeypatch.setattr(ray_casting, "_TRIANGLES_PER_RAY", limit)
        pictures.append(in_process[0].render(*read(), (COMBINED,)).passes[COMBINED])
    assert 0 < stock.relative_error(*pictures) < 0.002


def test_a_crowd_is_the_same_when_culled_by_clusters(scene, in_process, monkeypatch):
    from fogbank.renderer.resources import placements
    from fogbank.scene.geometry import Instances

    lit_floor()
    bpy.ops.mesh.primitive_cone_add(vertices=5, radius1=0.1, depth=0.6)
    chance, (whole, view) = np.random.default_rng(1), read()
    matrices = np.tile(np.eye(4), (1500, 1, 1))
    matrices[:, :3, 3], matrices[:, 0, 0] = chance.uniform((-9, -9, 0), (9, 9, 5), (1500, 3)), [1, 1, -1] * 500
    pictures = []
    for least in (placements._CLUSTERED_FROM, np.inf):
        monkeypatch.setattr(placements, "_CLUSTERED_FROM", least)
        models = whole.models[0], replace(whole.models[1], instances=Instances.at(*matrices))
        pictures.append(in_process[0].render(replace(whole, models=models), view, (COMBINED,)).passes[COMBINED])
    assert pictures[0][..., 0].std() > 0.05 and stock.relative_error(*pictures) < 0.01


def test_a_mesh_that_stays_is_not_built_again_beside_one_that_deforms(scene, in_process, monkeypatch):
    from fogbank.renderer.resources.rays import table

    built, build = [], table.ray_mesh
    monkeypatch.setattr(table, "ray_mesh", lambda mesh: built.append(len(mesh.triangles)) or build(mesh))
    lit_floor()
    stock.use_engine("fogbank", bounces=True)
    bpy.ops.mesh.primitive_monkey_add(location=(0, 0, 1))
    pictures = []
    for side in (20, 300, 21, 20):  # the second makes the table grow
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, location=(2, 0, 1))
        pictures.append(in_process[0].render(*read(), (COMBINED,)).passes[COMBINED])
        bpy.data.objects.remove(bpy.context.object)
    assert built.count(968) == 1
    assert np.array_equal(pictures[0], pictures[-1])


@pytest.fixture
def poster(scene, tmp_path):
    """A card that fills the picture from a distance of 1, with 2048 pixels of blotches under a fine grain."""
    chance = np.random.default_rng(1)
    pixels = chance.integers(0, 200, (8, 8, 3)).repeat(256, 0).repeat(256, 1) + chance.integers(0, 55, (2048, 2048, 1))
    PIL.Image.fromarray(pixels.astype(np.uint8)).save(path := tmp_path / "poster.png", compress_level=0)
    image = bpy.data.images.load(str(path))
    stock.light("SUN", 3, toward=(0, 1, 0))
    stock.camera((0, -1, 0), lens=36)

    def show(place=None):
        surface = node("BsdfDiffuse", node("TexImage", place, image=image)["Color"])
        return stock.card((0, 0, 0), 1, material("Poster", surface=surface))

    return image, show


def zoomed(times):
    return node("Mapping", node("TexCoord")["UV"], Scale=(1 / times,) * 3)


@pytest.mark.parametrize(
    ("place", "distance", "level"),
    [(None, 1, 2), (None, 0.3, 0), (zoomed(8), 1, 0), (node("TexCoord")["Object"], 1, 0)],
)
def test_an_image_is_only_as_fine_as_the_picture_needs(scene, poster, in_process, like_cycles, place, distance, level):
    poster[1](place)
    scene.camera.location.y = -distance
    assert max(in_process[0].start_frame(*read()).image_levels.values(), default=0) == level
    assert not poster[0].has_data
    like_cycles(0.04, samples=128)


def test_an_image_outlives_the_temporary_folder(scene, poster):
    import os

    poster[1]()
    before = stock.render()
    os.remove(next(iter(read()[0].images.values())).path)
    scene.camera.location.y = -0.2
    stock.render()
    scene.camera.location.y = -1
    assert np.array_equal(stock.render(), before)


def test_a_capture_holds_its_large_images(poster, tmp_path):
    from fogbank.scene import capture

    poster[1]()
    scene, view = read()
    capture.save(tmp_path / "frame", scene, view)
    (image,), (original,) = capture.load(tmp_path / "frame")[0].images.values(), scene.images.values()
    assert not hasattr(image, "path") and np.array_equal(image.pixels, original.pixels)


def test_a_thousand_spots_and_area_lamps(scene, like_cycles):
    stock.camera((0, -12, 3), (0, 1, 0), lens=30)
    stock.box((0, 0, 3), (16, 16, 6), stock.fog(0.03))
    stock.box((0, 0, -0.1), (30, 30, 0.2), stock.matte((0.1,) * 3))
    chance = np.random.default_rng(1)
    for index in range(1000):
        data = stock.assign(bpy.data.lights.new("Lamp", ("SPOT", "AREA")[index % 2]), energy=(40, 2)[index % 2])
        lamp = stock.assign(bpy.data.objects.new("Lamp", data), location=chance.uniform((-5, -5, 3), (5, 5, 5)))
        stock.aim(lamp, ((0, 0, -1), (1, 0, -0.3), (-1, 0, 1))[index % 3])
        scene.collection.objects.link(lamp)
    like_cycles(0.08, samples=64, noisy=True, bounces=True)
