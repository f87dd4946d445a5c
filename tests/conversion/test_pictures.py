"""Cycles' picture of the converted scene against Fogbank's of the original."""

import bmesh
import bpy
import numpy as np
import pytest

from support import props, stock

PLACES = [(x, 0, 0) for x in (-6, -2, 2, 6)]
TILT = {"scale": (1.3, 1, 0.9), "rotation_euler": (0.5, 0.3, 0.4)}


def both_pictures(samples=16, frames=(1,)):
    scene = bpy.context.scene
    stock.use_engine("fogbank:RAYMARCH:MEDIUM")
    for name in {"bounced_light", "reflections"}.intersection(scene.fogbank.bl_rna.properties.keys()):
        setattr(scene.fogbank, name, False)

    def pictures():
        for frame in frames:
            scene.frame_set(frame)
            yield stock.render()[..., :3]

    before = np.concatenate(list(pictures()))
    bpy.ops.fogbank.to_cycles()
    stock.use_engine("cycles", samples)
    if hasattr(scene.cycles, "volume_biased"):  # spares seconds of preparation for each volume
        scene.cycles.volume_biased = True
    return before, np.concatenate(list(pictures()))


def blocks(picture, side):
    return picture.reshape(len(picture) // side, side, -1, side, 3).mean(axis=(1, 3))


def assert_same_opacity(**options):
    """Within 5 % in each quarter of each frame. The wall does not count, or it would flatter small volumes."""
    before, after = (1 - blocks(picture, picture.shape[1] // 48) for picture in both_pictures(**options))
    amount, error = (each.reshape(-1, 12, 4, 12, 3).sum(axis=(1, 3, 4)) for each in (before, abs(after - before)))
    assert (amount > 10).all(), amount
    assert (error / amount < 0.05).all(), error / amount


def empty(shape, at, **settings):
    bpy.ops.fogbank.add_volume(shape=shape, location=at)
    obj = stock.assign(bpy.context.object, **TILT)
    stock.assign(obj.fogbank, **{"density": 1, "albedo": stock.BLACK, **settings})
    return obj


def tagged(obj, at, **settings):
    stock.assign(obj.fogbank, **{"enabled": True, "density": 1, "albedo": stock.BLACK, **settings})
    return stock.assign(obj, location=at, **TILT)


@pytest.mark.parametrize("settings", [{}, {"edge_fade": 0.5, "height_falloff": 0.7, "density": 4}], ids=str)
def test_shapes(backlit, settings):
    for shape, at in zip(("BOX", "ELLIPSOID", "CONE", "CYLINDER"), PLACES, strict=True):
        empty(shape, at, **settings)
    assert_same_opacity()


def test_meshes(backlit):
    tagged(props.add("torus", minor_radius=0.5), PLACES[0], edge_fade=0.4, height_falloff=0.7, density=3)
    inside_out = bmesh.new()
    inside_out.from_mesh(tagged(props.add("ico_sphere", stock.glow()), PLACES[1], height_falloff=0.5).data)
    bmesh.ops.reverse_faces(inside_out, faces=inside_out.faces)
    inside_out.to_mesh(bpy.context.object.data)
    off_centre = tagged(props.add("cube", size=1.6), PLACES[2], edge_fade=0.4, height_falloff=0.5, density=2)
    off_centre.data.vertices.foreach_set("co", np.ravel([vertex.co[:] for vertex in off_centre.data.vertices]) + 0.3)
    tagged(props.add("monkey"), PLACES[3], shape="CYLINDER")
    assert_same_opacity()


def test_text_and_curves(backlit):
    """At twice the size, or thin strokes would show mostly how two engines sample an edge."""
    backlit.render.resolution_percentage = 200
    looks = ({}, {"edge_fade": 0.1, "density": 2}, {"height_falloff": 0.7, "density": 3})
    for at, look in zip(PLACES, looks, strict=False):
        bpy.ops.object.text_add()
        text = tagged(bpy.context.object, at, **look)
        stock.assign(text.data, body="Fo", extrude=0.5, size=3, align_x="CENTER", align_y="CENTER")
        text.rotation_euler.x += 1.2
    bpy.ops.curve.primitive_bezier_circle_add()
    tagged(bpy.context.object, PLACES[3]).data.bevel_depth = 0.4
    assert_same_opacity(samples=8)


def test_volume_objects(backlit, tmp_path):
    openvdb = props.openvdb()
    ball = openvdb.FloatGrid()
    ball.name, ball.transform = "density", openvdb.createLinearTransform(0.1)
    ball.copyFromArray((np.linalg.norm(np.indices((20,) * 3) - 9.5, axis=0) < 10).astype(np.float32), (-10,) * 3)
    openvdb.write(str(tmp_path / "ball.vdb"), grids=[ball])
    looks = (
        {},
        {"height_falloff": 0.7, "density": 3},
        {"height_falloff": -0.5, "density": 0.3},
        {"profile": "SPHERICAL"},
    )
    for at, look in zip(PLACES, looks, strict=True):
        bpy.ops.object.volume_add()
        tagged(bpy.context.object, at, **look).data.filepath = str(tmp_path / "ball.vdb")
    assert_same_opacity()


def test_a_half_space_that_fills_the_world(backlit):
    empty("WORLD", (0, 0, 3), profile="HALFSPACE", density=0.05)
    assert_same_opacity()


def test_profiles(backlit):
    anchor = stock.assign(props.add("plane"), location=(2, 0, 0.5), scale=(1, 2, 3), rotation_euler=(0, 0.6, 0))
    anchor.hide_render = True
    empty("BOX", PLACES[0], profile="HALFSPACE", density=2)
    empty("BOX", PLACES[1], profile="SPHERICAL", density=2, emission=(0, 0.5, 1))
    empty("BOX", PLACES[2], profile="HALFSPACE", anchor=anchor)
    empty("WORLD", PLACES[3], profile="SPHERICAL")
    assert_same_opacity()


def test_noise_has_the_same_pattern_at_every_frame(backlit):
    looks = ({}, {"seed": -7, "detail": 0.5}, {"wind": (0, 1, 2), "evolution": 1}, {"scale": 0.3, "detail": 8})
    for at, look in zip(PLACES, looks, strict=True):
        stock.assign(empty("BOX", at).fogbank.noise, enabled=True, **look)
    assert_same_opacity(frames=(1, 60), samples=8)


def test_carving_and_instances(backlit):
    for at in PLACES[:2]:
        empty("BOX", at)
    tagged(props.add("cube"), PLACES[0], shape="ELLIPSOID", density=-0.6)
    puff, puffs = empty("CONE", (0, 0, 0), height_falloff=0.5), bpy.data.collections.new("Puffs")
    backlit.collection.objects.unlink(puff)
    puffs.objects.link(puff)
    for turn, at in enumerate(PLACES[2:]):
        bpy.ops.object.collection_instance_add(collection="Puffs", location=at, rotation=(0, 2 * turn, 0))
    assert_same_opacity()


def test_keyframes_and_drivers(backlit):
    keyed, switched, driven, moving = (empty("BOX", at) for at in PLACES)
    for frame, density, profile in ((1, 0.3, "CONSTANT"), (21, 2, "SPHERICAL")):
        keyed.fogbank.density, switched.fogbank.profile, moving.location.z = density, profile, density / 3
        keyed.keyframe_insert("fogbank.density", frame=frame)
        switched.keyframe_insert("fogbank.profile", frame=frame)
        moving.keyframe_insert("location", frame=frame)
    driver = driven.driver_add("fogbank.height_falloff").driver
    stock.assign(driver.variables.new().targets[0], id=keyed, data_path="fogbank.density")
    driver.expression = "var / 2"
    layer = stock.height_layer(color=stock.BLACK, density=0.01, name='My "mist"')
    for frame, height in ((1, -3), (21, 4)):
        layer.base_height = height
        layer.keyframe_insert("base_height", frame=frame)
    assert_same_opacity(frames=(1, 8, 21), samples=8)


@pytest.mark.parametrize("fog", ["volume", "global", "layer", "world"])
def test_light(scene, fog):
    """Fog with no edge dims the lamp, but neither the sun nor the sky."""
    scene.render.resolution_x, scene.render.resolution_y = 32, 24
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 0.05, 0.1, 0.2, 1
    stock.camera((0, -7, 2.5), (0, 7, -1), lens=35, clip_end=30)
    props.add("plane", stock.matte((0.3, 0.3, 0.3)), size=20)
    stock.light("SUN", 1, toward=(0.5, 0.3, -1))
    stock.light("POINT", 3000, (4, 0, 8), shadow_soft_size=0.1)
    if fog == "volume":
        empty("BOX", (0, 0, 2), albedo=(0.9, 0.6, 0.3), anisotropy=-0.4).scale *= 1.6
    elif fog == "global":
        stock.assign(scene.fogbank, global_density=0.08, global_anisotropy=0.3, global_albedo=(1, 0.8, 0.6))
    elif fog == "layer":
        stock.height_layer(density=0.2, falloff=0.4, sun_scatter=0.4)
    else:
        empty("WORLD", (0, 0, 1), density=0.1, height_falloff=-0.1, albedo=stock.WHITE)
    before, after = (blocks(picture, 4) for picture in both_pictures(32))
    assert stock.relative_error(after, before) < 0.05
