"""Files that other people made, with fog added."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support import props, stock
from support.paths import shared_file


def frame_and_fog(toward, sun=3, optical_depth=0.5):
    """Adds a camera and a sun that suit the size of what is there, and fog around it."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    corners = np.array(
        [
            instance.matrix_world @ Vector(corner)
            for instance in depsgraph.object_instances
            if instance.object.type in {"MESH", "VOLUME"}
            for corner in instance.object.bound_box
        ]
    )
    centre, size = (corners.min(axis=0) + corners.max(axis=0)) / 2, np.ptp(corners, axis=0).max()
    stock.camera(centre - 1.8 * size * np.array(Vector(toward).normalized()), toward, clip_end=20 * size)
    if optical_depth:
        stock.box(centre, [1.5 * size] * 3, stock.fog(optical_depth / size))
    if sun:
        stock.light("SUN", sun, toward=(0.5, 0.6, -1))


@pytest.mark.parametrize(
    ("folder", "toward", "sun", "within"),
    [
        ("alpha_blend_mode_test", (0, 1, -0.2), 3, 0.032),
        ("fox", (-1, 0.4, -0.2), 3, 0.012),
        ("cornell_box", (0, 1, 0), 0, 0.1),  # mostly on the edges of its lamp, which is far brighter than white
    ],
)
def test_gltf(scene, like_cycles, folder, toward, sun, within):
    bpy.ops.import_scene.gltf(filepath=str(shared_file(folder, "*.glb")))
    scene.frame_set(10)
    frame_and_fog(toward, sun)
    like_cycles(within, noisy=True)


def test_a_file_of_blender_2_81(scene, like_cycles):
    bpy.ops.wm.open_mainfile(filepath=str(shared_file("test_bed", "*.blend")), load_ui=False)
    stock.assign(bpy.context.scene.render, resolution_x=64, resolution_y=64, resolution_percentage=100)
    frame_and_fog((1, 1, -0.8))
    like_cycles(0.013, noisy=True)


def test_a_vdb_whose_grid_is_not_called_density(scene, like_cycles):
    props.openvdb()
    material = stock.fog(0.02, density_attribute="voxel_fog_density")
    bpy.ops.object.volume_import(filepath=str(shared_file("vdb_torus", "*.vdb")))
    bpy.context.object.data.materials.append(material)
    frame_and_fog((0.3, 1, -0.4), optical_depth=0)
    named = like_cycles(0.057, noisy=True)
    # Cycles would now fill the grid's bounds evenly.
    material.node_tree.nodes["Shader"].inputs["Density Attribute"].default_value = "density"
    assert stock.relative_error(stock.render(), named) < 0.001
