"""Solids lose their back faces only where none can be seen."""

import bmesh
import bpy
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
