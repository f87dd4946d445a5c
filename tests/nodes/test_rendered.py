"""Compiled nodes in the renderer, beside Cycles with direct light only."""

import bpy
import numpy as np
import pytest

from support import stock
from support.node_trees import material, node, picture, ramp, world

ORANGE = 0.8, 0.3, 0.1
BALL = 24  # pixels across each ball's tile


def both(samples):
    ours = stock.render()
    stock.use_engine("cycles", samples)
    if hasattr(bpy.context.scene.cycles, "volume_biased"):
        bpy.context.scene.cycles.volume_biased = True  # marches, which is many times faster
    bpy.context.scene.cycles.volume_step_rate = 0.3
    return ours, stock.render()


def bumpy_normals():
    rows, columns = np.mgrid[:32, :32] * np.pi / 8
    pixels = np.dstack([0.5 + 0.12 * np.sin(columns), 0.5 + 0.12 * np.cos(rows), np.ones((32, 32, 2))])
    return node("NormalMap", Color=node("TexImage", image=picture(pixels, "Non-Color")))


def surfaces():
    hills = node("TexNoise", Scale=2, Detail=0)
    shaders = {
        "plastic": node("BsdfPrincipled", ORANGE),
        "chalk": node("BsdfPrincipled", ORANGE, 0, 1),
        "black paint": node("BsdfPrincipled", (0, 0, 0), 0, 0.45),
        "dense glaze": node("BsdfPrincipled", (0.1, 0.2, 0.4), 0, 0.45, 2, Specular_Tint=(1, 0.6, 0.6)),
        "no highlight": node("BsdfPrincipled", ORANGE, Specular_IOR_Level=0),
        "metal": node("BsdfPrincipled", ORANGE, 1, 0.5),
        "rough metal": node("BsdfPrincipled", (0.9, 0.8, 0.5), 1, 0.9),
        "half metal": node("BsdfPrincipled", ORANGE, 0.5, 0.6),
        "coat": node("BsdfPrincipled", ORANGE, Coat_Weight=1, Coat_Roughness=0.45, Coat_Tint=(0.7, 1, 1)),
        "glossy": node("BsdfAnisotropic", ORANGE, 0.6),
        "mixed": node("MixShader", 0.3, node("BsdfDiffuse", ORANGE), node("BsdfAnisotropic", None, 0.5)),
        "normal map": node("BsdfDiffuse", Normal=bumpy_normals()),
        "bump": node("BsdfDiffuse", Normal=node("Bump", Distance=0.4, Height=hills)),
    }
    made = {name: material(name, surface=shader) for name, shader in shaders.items()}
    made["displacement"] = material(surface=node("BsdfDiffuse"), displacement=node("Displacement", hills, Scale=0.4))
    if bpy.app.version < (4, 5):  # where the correction, which Fogbank lacks, changes these balls by 6 %
        for each in made.values():
            each.cycles.use_bump_map_correction = False
    return made


@pytest.mark.parametrize("light", ["sun", "sky"])
def test_lit_surfaces(scene, light):
    materials = surfaces()
    scene.render.resolution_x, scene.render.resolution_y = BALL * len(materials), BALL
    stock.camera((0, -5, 0), type="ORTHO", ortho_scale=3 * len(materials))
    for index, each in enumerate(materials.values()):
        bpy.ops.mesh.primitive_uv_sphere_add(location=(3 * index + 1.5 - 1.5 * len(materials), 0, 0), radius=1.4)
        bpy.ops.object.shade_smooth()
        bpy.context.object.data.materials.append(each)
        bpy.context.object.visible_shadow = bpy.context.object.visible_diffuse = bpy.context.object.visible_glossy = (
            False
        )
    scene.render.film_transparent = True
    if light == "sun":
        stock.light("SUN", 3, toward=(0.3, 0.7, -0.7), angle=0)
    else:
        scene.world = world(surface=node("Background", (1, 1, 1)))
    ours, reference = (np.split(image, len(materials), axis=1) for image in both(64))
    if light == "sky":  # an even light leaves little to see but Cycles' noise
        ours, reference = ([tile.mean((0, 1)) for tile in tiles] for tiles in (ours, reference))
    errors = dict(zip(materials, map(stock.relative_error, ours, reference), strict=True))
    assert {name: error for name, error in errors.items() if error > 0.05} == {}


def test_a_noise_cloud_has_its_wisps_where_cycles_has_them(scene):
    wisps = node("TexNoise", node("Mapping", node("TexCoord")["Object"], (0.3, 0, 0), (0, 0.5, 0.2)), 2.5, 3)
    shape = ramp(wisps, (0.5, (0, 0, 0, 1)), (0.7, (1, 1, 1, 1)))
    cloud = node("VolumePrincipled", (0.9, 0.9, 0.9), Density=node("Math", shape, 3, operation="MULTIPLY"))
    stock.box((0, 6, 0), (3, 3, 3), material(volume=cloud))
    stock.camera()
    stock.light("SUN", 5, toward=(0.5, 0.3, -0.8))
    scene.render.resolution_x = scene.render.resolution_y = 48
    error = stock.relative_error(*both(200))
    assert error < 0.05


def test_a_world_volume_takes_its_coordinates_from_the_world(scene):
    ball = node(
        "TexGradient",
        node("Mapping", node("TexCoord"), (0.5, 4, 0), Scale=(2, 2, 2), vector_type="TEXTURE"),
        gradient_type="SPHERICAL",
    )
    scene.world = world(volume=node("Emission", ORANGE, ball))
    stock.camera()
    stock.card((0, 8, 0), 20, stock.matte())
    scene.render.resolution_x = scene.render.resolution_y = 24
    error = stock.relative_error(*both(32))
    assert error < 0.05


def test_a_sky_texture_lights_the_ground_with_its_sun(scene):
    scene.world = world(surface=node("Background", node("TexSky", sun_elevation=0.5, sun_rotation=2), 0.03))
    stock.box((0, 0, -1), (60, 60, 1), stock.matte((0.5, 0.5, 0.5)))
    stock.box((0, 6, 0), (1, 1, 1), stock.matte(ORANGE))
    stock.camera((0, 0, 1), lens=25)
    error = stock.relative_error(*both(64))
    assert error < 0.1  # the sky's model is Fogbank's own


@pytest.mark.skipif(bpy.app.version < (5, 2), reason="Scene Time came to shaders in 5.2")
def test_scene_time_moves_on_with_the_frame(scene):
    stock.card(
        (0, 1, 0), 9, material(surface=node("Emission", (1, 1, 1), node("GeometryNodeInputSceneTime")["Seconds"]))
    )
    stock.camera()
    for frame in (12, 36):
        scene.frame_set(frame)
        assert stock.render()[32, 32, 0] == pytest.approx(frame / 24, rel=0.01)


def test_a_keyframed_socket_is_followed(scene):
    glow = material(surface=node("Emission", node("TexChecker", None, (1, 1, 1), (1, 1, 1))))
    strength = glow.node_tree.nodes["Emission"].inputs[1]
    for frame in (1, 3):
        strength.default_value = frame
        strength.keyframe_insert("default_value", frame=frame)
    stock.card((0, 1, 0), 9, glow)
    stock.camera()
    for frame in (1, 3):
        scene.frame_set(frame)
        assert stock.render()[32, 32, 0] == pytest.approx(frame, rel=0.01)


def test_window_coordinates_follow_a_moving_camera(scene):
    scene.world = world(surface=node("Background", node("TexCoord")["Window"]))
    stock.card((1, 5, 1), 2, material(surface=node("Emission", node("TexCoord")["Window"])))
    camera = stock.camera(toward=(0.1, 1, 0.2), shift_x=0.1, lens=30)
    for frame in (1, 2):
        camera.location.x = frame / 2
        camera.keyframe_insert("location", frame=frame)
    scene.render.resolution_y = 32
    rows, columns = np.mgrid[:32, :64] + 0.5
    for frame in (1, 2):
        scene.frame_set(frame)
        assert np.abs(stock.render()[..., :2] - np.dstack([columns / 64, rows / 32])).max() < 0.01


def test_a_fine_texture_is_as_sharp_as_in_cycles(scene):
    stripes = np.ones((256, 256, 4))
    stripes[:, np.arange(256) % 26 < 13, :3] = 0.1
    stock.card((0, 4, 0), 2, material(surface=node("Emission", node("TexImage", image=picture(stripes)))))
    stock.camera()
    assert stock.relative_error(*both(64)) < 0.08
