"""Tagged objects, volume materials and layers, as they arrive in a Scene."""

import bmesh
import bpy
import numpy as np
import pytest

from fogbank.scene.fog import Profile, Shape
from support import stock


def without_a_face(obj):
    mesh = bmesh.new()
    mesh.from_mesh(obj.data)
    mesh.faces.remove(next(iter(mesh.faces)))
    mesh.to_mesh(obj.data)
    obj.data.update()


def test_a_box_mesh_becomes_a_box(read):
    obj = stock.box((0, 0, 0), (1, 1, 1), stock.fog(0.5))
    for vertex in obj.data.vertices:
        vertex.co.x = 3 if vertex.co.x > 0 else 1
    scene = read()
    (volume,) = scene.volumes
    assert (volume.shape, volume.bounds) == (Shape.BOX, ((1, -0.5, -0.5), (3, 0.5, 0.5)))
    assert volume.medium.extinction == pytest.approx((0.5, 0.5, 0.5))
    assert not scene.models and not scene.meshes and not read.warnings


def test_a_sheared_box_stays_a_mesh(read):
    stock.volume("MESH").data.vertices[0].co.x = -0.9
    scene = read()
    assert scene.volumes[0].shape is Shape.MESH and scene.volumes[0].mesh in scene.meshes


def test_the_tag_wins_over_the_material(read):
    obj = stock.volume("ELLIPSOID", density=2, albedo=(0.5, 0.25, 1), emission=(0, 1, 0), edge_fade=0.5)
    obj.data.materials.append(stock.fog(7))
    scene = read()
    (volume,) = scene.volumes
    assert (volume.shape, volume.edge_fade) == (Shape.ELLIPSOID, 0.5)
    assert (volume.medium.extinction, volume.medium.scattering) == ((2, 2, 2), (1, 0.5, 2))
    assert volume.medium.emission == (0, 1, 0) and not scene.models


def test_separate_objects_with_equal_meshes_and_settings_are_joined(read):
    for x, density in enumerate((1, 1, 1, 2)):
        bpy.ops.mesh.primitive_ico_sphere_add(location=(x, 0, 0))
        bpy.context.object.data.materials.append(stock.fog(density))
    scene = read()
    assert sorted(len(volume.instances) for volume in scene.volumes) == [1, 3]
    assert len(scene.meshes) == 1


@pytest.mark.parametrize("shape", ["MESH", "CONE"])
def test_tagged_text_is_one_volume(read, shape):
    bpy.ops.object.text_add()
    bpy.context.object.data.extrude = 0.2
    stock.assign(bpy.context.object.fogbank, enabled=True, shape=shape)
    scene = read()
    assert [(volume.shape.name, len(volume.instances)) for volume in scene.volumes] == [(shape, 1)]
    assert not scene.models and not read.warnings and not scene.volumes[0].sprites.in_place


def test_an_empty_needs_a_shape(read):
    bpy.ops.object.empty_add()
    stored = stock.assign(bpy.context.object.fogbank, enabled=True, shape="MESH")
    assert not read().volumes and '"Empty"' in read.warnings
    stored.shape = "CYLINDER"
    assert read().volumes[0].shape is Shape.CYLINDER and not read.warnings


def test_holes_are_named_and_capped(read):
    obj = stock.volume("MESH")
    obj.name = "Leaky"
    without_a_face(obj)
    assert read().volumes[0].bounds == ((-1, -1, -1), (1, 1, 1))
    assert '"Leaky" has holes' in read.warnings


def test_a_mesh_turned_inside_out_is_turned_back(read):
    bpy.ops.mesh.primitive_ico_sphere_add()
    bpy.context.object.data.flip_normals()
    bpy.context.object.fogbank.enabled = True
    (mesh,) = read().meshes.values()
    a, b, c = np.moveaxis(mesh.positions[mesh.corner_vertices[mesh.triangles]], 1, 0)
    assert ((np.cross(b - a, c - a) * a).sum(axis=1) > 0).all()


def test_global_fog_and_height_layers(read, scene):
    scene.fogbank.global_density = 0.25
    stock.height_layer(density=0.5, base_height=3, falloff=2, color=(1, 0.5, 0), sun_scatter=0.5)
    stock.height_layer(enabled=False)
    everywhere, layer = read().layers
    assert (everywhere.medium.extinction, everywhere.falloff) == ((0.25,) * 3, 0)
    assert (layer.medium.scattering, layer.base_height, layer.falloff) == ((0.5, 0.25, 0), 3, 2)
    assert layer.medium.anisotropy == pytest.approx(0.45)


def test_the_worlds_volume_is_a_layer_until_nodes_drive_it(read, scene):
    tree = scene.world.node_tree
    scatter = tree.nodes.new("ShaderNodeVolumeScatter")
    tree.links.new(scatter.outputs[0], tree.nodes["World Output"].inputs["Volume"])
    assert (len(read().layers), len(read().volumes)) == (1, 0)
    tree.links.new(tree.nodes.new("ShaderNodeTexNoise").outputs[0], scatter.inputs["Density"])
    result = read()
    assert not result.layers and result.volumes[0].shape is Shape.WORLD and result.volumes[0].program


def test_the_anchor(read):
    bpy.ops.object.empty_add(location=(1, 2, 3))
    stock.volume(profile="SPHERICAL", anchor=bpy.context.object)
    (volume,) = read().volumes
    assert volume.profile is Profile.SPHERICAL and volume.anchor[:3, 3].tolist() == [1, 2, 3]


@pytest.mark.parametrize("render_type", ["HALO", "OBJECT"])
def test_tagged_particles_are_sprites_where_they_stand(read, scene, render_type):
    puff = stock.volume("ELLIPSOID", at=(50, 0, 0))
    bpy.ops.mesh.primitive_plane_add(location=(0, 0, 5))
    emitter = bpy.context.object
    emitter.fogbank.enabled = render_type == "HALO"
    settings = emitter.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    stock.assign(settings, count=20, frame_start=1, frame_end=1, render_type=render_type, instance_object=puff)
    scene.frame_set(1)
    (particles,) = [volume for volume in read().volumes if volume.sprites.in_place]
    assert len(particles.instances) == 20
    assert particles.instances.matrices[:, 2, 3] == pytest.approx(5, abs=0.2)
