"""Light Path in a volume."""

import bpy
import pytest

from fogbank import compat
from fogbank.sync import SceneReader
from support import props, stock


def by_ray(tree, socket, ray, on_it, otherwise):
    """Either value may be a socket."""
    is_ray = props.node(tree, "ShaderNodeLightPath").outputs[ray]
    mix = props.node(tree, "ShaderNodeMix", {0: is_ray, 2: otherwise, 3: on_it})
    props.plug(socket, mix.outputs[0])


@pytest.fixture
def floor(scene):
    scene.render.resolution_x = scene.render.resolution_y = 48
    stock.camera((0, -7, 4), (0, 1, -0.45))
    props.add("plane", stock.matte(stock.WHITE), size=12)


def cube(**inputs):
    material = stock.fog(1, (0.8, 0.8, 0.8), **inputs)
    stock.box((0, 0, 1.3), (2, 2, 2), material)
    return material.node_tree, props.shader(material).inputs


CASES = {
    "no shadow": ("Is Shadow Ray", 0, 1),
    "camera only": ("Is Camera Ray", 1, 0),
    "thin shadow": ("Is Shadow Ray", 0.2, 1),
    "shadow only": ("Is Camera Ray", 0, 1),
    "thick, with a thin shadow": ("Is Shadow Ray", 0.5, 8),
    "thin, with a thick shadow": ("Is Shadow Ray", 8, 0.5),
}


@pytest.mark.parametrize("case", CASES)
def test_density(floor, like_cycles, case):
    stock.light("SUN", 3, toward=(0.6, 0, -1), angle=0)
    tree, inputs = cube()
    by_ray(tree, inputs["Density"], *CASES[case])
    like_cycles(samples=256, within=0.03)


def test_a_mix_of_shaders_with_a_texture(floor, like_cycles):
    stock.light("POINT", 400, (-2, 0, 5), shadow_soft_size=0)
    tree, inputs = cube()
    props.plug(inputs["Density"], props.node(tree, "ShaderNodeTexGradient").outputs[1])
    is_shadow = props.node(tree, "ShaderNodeLightPath").outputs["Is Shadow Ray"]
    mix = props.node(tree, "ShaderNodeMixShader", {0: is_shadow, 1: tree.nodes["Shader"].outputs[0]})
    props.plug(tree.nodes["Material Output"].inputs["Volume"], mix.outputs[0])
    like_cycles(samples=256, within=0.03)
    assert [each.casts_shadow for each in SceneReader().read(bpy.context.evaluated_depsgraph_get()).volumes] == [False]


def test_a_glow_for_the_camera_lights_nothing(floor, like_cycles):
    tree, inputs = cube(emission_color=stock.WHITE)
    by_ray(tree, inputs["Emission Strength"], "Is Camera Ray", 1, 0)
    assert like_cycles(samples=64)[:4, :, :3].max() == 0


@pytest.mark.parametrize("densities", [(0, 0.15), (0.05, 0.15), (0.15, 0)], ids=str)
def test_the_worlds_fog(floor, scene, like_cycles, densities):
    stock.light("SPOT", 900, (0, 0, 7), shadow_soft_size=0)
    tree = scene.world.node_tree
    fog = props.node(tree, "ShaderNodeVolumeScatter")
    props.plug(tree.nodes["World Output"].inputs["Volume"], fog.outputs[0])
    by_ray(tree, fog.inputs["Density"], "Is Shadow Ray", *densities)
    like_cycles(samples=256)


def test_fog_with_a_thinner_shadow_still_scatters_again(scene):
    scene.render.resolution_x = scene.render.resolution_y = 32
    stock.camera((0, -5, 1.3))
    stock.light("SUN", 3, toward=(0.6, 0, -1), angle=0)
    tree, inputs = cube()
    by_ray(tree, inputs["Density"], "Is Shadow Ray", 0.5, 1)
    scene.fogbank.multiple_scattering = 1
    ours = stock.render()
    stock.use_engine("cycles", 256, bounces=True)
    scene.cycles.volume_bounces = 12
    assert ours[..., :3].sum() == pytest.approx(stock.render()[..., :3].sum(), rel=0.1)


@pytest.mark.parametrize("mode", ["RAYMARCH", "ANALYTIC", "BACKFACE", "DEPTH_BUFFER"])
def test_no_mode_shows_the_camera_what_only_shadow_rays_meet(scene, mode):
    scene.render.resolution_x = scene.render.resolution_y = 16
    stock.use_engine(f"fogbank:{mode}:LOW")
    stock.camera((0, -5, 1.3))
    stock.card((0, 3, 0), 20, stock.glow())
    tree, inputs = cube()
    by_ray(tree, inputs["Density"], "Is Shadow Ray", 1, 0)
    tree = scene.world.node_tree
    haze = props.node(tree, "ShaderNodeVolumeScatter")
    props.plug(tree.nodes["World Output"].inputs["Volume"], haze.outputs[0])
    by_ray(tree, haze.inputs["Density"], "Is Shadow Ray", 1, 0)
    assert stock.render() == pytest.approx(1, abs=0.005)


def test_other_outputs_warn(floor):
    tree, inputs = cube()
    by_ray(tree, inputs["Density"], "Is Glossy Ray", 0, 1)
    reader = SceneReader()
    assert len(reader.read(bpy.context.evaluated_depsgraph_get()).volumes) == 1
    assert ["Is Glossy Ray" in each for each in reader.warnings] == [True]


def test_a_glow_that_only_bounced_rays_meet_warns(floor):
    tree, inputs = cube(emission_color=stock.WHITE)
    by_ray(tree, inputs["Emission Strength"], "Is Camera Ray", 0, 1)
    reader = SceneReader()
    reader.read(bpy.context.evaluated_depsgraph_get())
    assert ["lights nothing" in each for each in reader.warnings] == [True]


def test_a_volume_objects_grid(floor, like_cycles, tmp_path):
    openvdb = compat.openvdb()
    grid = openvdb.FloatGrid()
    grid.name, grid.transform = "density", openvdb.createLinearTransform(0.1)
    grid.fill((-9, -9, 4), (9, 9, 22), 1.0)
    openvdb.write(str(tmp_path / "cloud.vdb"), grids=[grid])
    material = stock.fog(1)
    bpy.ops.object.volume_import(filepath=str(tmp_path / "cloud.vdb"))
    bpy.context.object.data.materials.append(material)
    by_ray(material.node_tree, props.shader(material).inputs["Density"], "Is Shadow Ray", 0.2, 1)
    stock.light("SUN", 3, toward=(0.6, 0, -1), angle=0)
    like_cycles(samples=256)
