"""Solids lose their back faces, and casters their detail, only where that cannot be seen."""

import bmesh
import bpy
import numpy as np
import pytest

from support import props, stock


def inside_out(obj):
    mesh = bmesh.new()
    mesh.from_mesh(obj.data)
    bmesh.ops.reverse_faces(mesh, faces=mesh.faces)
    mesh.to_mesh(obj.data)
    return obj


def two_cubes():
    cube = props.add("cube")
    cube.modifiers.new("Array", "ARRAY").relative_offset_displace = 2, 0, 0


@pytest.mark.parametrize(
    ("build", "side"),
    [
        (lambda: props.add("cone"), 1),
        (lambda: inside_out(props.add("uv_sphere")), -1),
        (two_cubes, 1),
        (lambda: props.add("cylinder", end_fill_type="NOTHING"), 0),
        (lambda: props.add("plane"), 0),
        (lambda: props.add("monkey"), 0),
    ],
    ids=["cone", "inside out", "two shells", "tube", "plane", "holes"],
)
def test_which_side_is_outside(scene, build, side):
    from fogbank.renderer.resources.shells import outer_side
    from fogbank.sync import SceneReader

    build()
    (mesh,) = SceneReader().read(bpy.context.evaluated_depsgraph_get()).meshes.values()
    assert outer_side(mesh) == side


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_mirrored_and_inside_out_solids_show_and_cast(scene, like_cycles, kind):
    clay = stock.matte((0.8, 0.6, 0.4))
    stock.camera((0, -6, 6), (0, 1, -1), type=kind)
    stock.light("SUN", 3, toward=(0.5, 0.4, -1), angle=0)
    stock.box((0, 0, -1), (20, 20, 1), clay)
    stock.box((-1.5, 0, 0), (-1, 1, 1), clay)
    inside_out(stock.box((0, 0, 0), (1, 1, 1), clay))
    inside_out(stock.box((1.5, 0, 0), (1, -1, 1), clay))
    like_cycles(0.03)


def test_a_camera_and_a_lamp_inside_solids(scene, like_cycles):
    clay = stock.matte((0.8, 0.6, 0.4))
    stock.camera()
    stock.box((0, 0, 0), (4, 8, 4), clay)
    stock.light("POINT", 100, (1, 2, 1), shadow_soft_size=0)
    stock.box((-0.5, 3, 0), (0.5, 0.5, 0.5), clay)
    stock.light("POINT", 500, (-0.5, 3, 0), shadow_soft_size=0)
    like_cycles(0.03, samples=1024)  # Cycles spends most on the lamp that is shut in


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_a_solid_that_the_near_plane_cuts_open(scene, like_cycles, kind):
    stock.camera(type=kind, clip_start=5)
    stock.box((0, 5, 0), (2, 2, 2), stock.glow())
    assert like_cycles(0.03)[32, 32, :3] == pytest.approx(1)


@pytest.mark.parametrize("turn", [0, 0.3, 0.7])
def test_a_closed_room_of_many_triangles_keeps_the_sky_out(addon, turn):
    """Its walls are simplified for the sky's maps."""
    stock.new_scene(world=(1, 1, 1))
    stock.use_engine("fogbank:FROXEL:LOW")
    room = stock.box((0, 0, 0), (5, 7, 3), stock.matte((0.8, 0.8, 0.8)))
    room.rotation_euler = 0.1 * turn, 0, turn
    stock.assign(room.modifiers.new("Finer", "SUBSURF"), subdivision_type="SIMPLE", render_levels=7)
    stock.volume(scale=(5, 5, 5), density=0.1)
    stock.camera(lens=12)
    assert stock.render()[..., :3].max() < 2e-3


def test_dense_hills_shade_each_other_from_the_sky(scene, like_cycles):
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 1, 1, 1, 1
    land = props.add("grid", stock.matte((0.8, 0.8, 0.8)), smooth=True, x_subdivisions=400, y_subdivisions=400, size=20)
    points = np.zeros((len(land.data.vertices), 3))
    land.data.vertices.foreach_get("co", points.ravel())
    points[:, 2] = 1.5 * np.sin(points[:, 0]) * np.cos(points[:, 1])
    land.data.vertices.foreach_set("co", points.ravel())
    stock.camera((0, -12, 14), (0, 12, -14))
    like_cycles(0.045, samples=128)
