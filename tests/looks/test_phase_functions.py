"""The Volume Scatter node's other phase functions, against Cycles."""

from math import pi

import bpy
import pytest

from fogbank.render_engine import status
from support import stock

pytestmark = pytest.mark.skipif(bpy.app.version < (4, 3), reason="Blender has them since 4.3")


def haze(phase, **inputs):
    material = stock.material("ShaderNodeVolumeScatter", "Volume", color=stock.WHITE, density=0.02)
    node = material.node_tree.nodes["Shader"]
    node.phase = phase
    for name, value in inputs.items():
        node.inputs[name].default_value = value
    return stock.box((0, 0, 0), (2, 2, 2), material)


@pytest.mark.parametrize(
    ("phase", "inputs"),
    [
        ("RAYLEIGH", {}),
        ("DRAINE", {"Anisotropy": 0.4, "Alpha": 3}),
        ("MIE", {"Diameter": 8}),
        ("FOURNIER_FORAND", {"IOR": 1.2, "Backscatter": 0.1}),
    ],
)
def test_it_scatters_as_in_cycles(scene, phase, inputs):
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    stock.camera((0, -3, 0), lens=400)
    haze(phase, **inputs)
    sun = stock.light("SUN", 100, angle=0)
    for toward in ((0.3, -1, 0), (1, 0, 0), (0.2, 1, 0)):
        stock.aim(sun, toward)
        stock.use_engine("cycles", samples=512)
        right = stock.mean_color()
        stock.use_engine("fogbank:FROXEL:LOW")
        assert stock.mean_color() == pytest.approx(right, rel=0.04)


@pytest.mark.parametrize("lamp", ["SUN", "POINT", "BEAM"])
def test_each_fog_keeps_its_own(scene, lamp):
    """Blue air within forward-scattering dust. One lobe of their mean anisotropy is far darker toward the light."""
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    stock.camera((0, -3, 0), lens=400)
    air = haze("RAYLEIGH")
    air.active_material.node_tree.nodes["Shader"].inputs["Color"].default_value = (0.2, 0.5, 1, 1)
    haze("HENYEY_GREENSTEIN", Anisotropy=0.8).scale *= 0.9
    if lamp == "SUN":
        stock.light("SUN", 100, toward=(0.3, -1, 0), angle=0)
    elif lamp == "POINT":
        stock.light("POINT", 1000, at=(-0.3, 0.8, 0), shadow_soft_size=0)
    else:
        stock.light("SPOT", 1000, at=(-1.5, 5, 0), toward=(0.3, -1, 0), spot_size=0.03, shadow_soft_size=0)
    stock.use_engine("cycles", samples=1024)
    right = stock.mean_color()
    stock.use_engine("fogbank:FROXEL:MEDIUM")
    assert stock.mean_color() == pytest.approx(right, rel=0.06)


@pytest.mark.parametrize("mode", ["FROXEL", "ANALYTIC"])
def test_a_world_volume_keeps_its_own_beside_a_layer(scene, mode):
    """Both fill the world equally, so the sun's light is the mean of their phase functions."""
    stock.assign(scene.render, resolution_x=8, resolution_y=8)
    stock.camera((0, 0, 0), lens=2000)
    tree = scene.world.node_tree
    air = stock.assign(tree.nodes.new("ShaderNodeVolumeScatter"), phase="RAYLEIGH")
    air.inputs["Color"].default_value, air.inputs["Density"].default_value = (1, 1, 1, 1), 0.1
    tree.links.new(air.outputs[0], tree.nodes["World Output"].inputs["Volume"])
    stock.height_layer(density=0.1, falloff=0, color=stock.WHITE, sun_scatter=0.5 / 0.9)  # a g of 0.5
    stock.light("SUN", 4 * pi, toward=(0, -1, 0), angle=0)
    stock.use_engine(f"fogbank:{mode}:LOW")
    assert stock.mean_color() == pytest.approx((1.5 + 6) / 2, rel=0.02)


def test_a_mirror_shows_the_lobes_of_overlapping_fog(scene):
    """Their mean anisotropy is 0, which would be a twentieth as bright toward the sun."""
    stock.assign(scene.render, resolution_x=16, resolution_y=16)
    stock.camera((0, -3, 0), (0, -1, 0), lens=400)
    stock.box((0, -4, 0), (1, 0.1, 1), stock.material("ShaderNodeBsdfAnisotropic", "Surface", roughness=0))
    haze("HENYEY_GREENSTEIN", Anisotropy=0.8)
    haze("HENYEY_GREENSTEIN", Anisotropy=-0.8).scale *= 0.9
    stock.light("SUN", 10, toward=(0.3, -1, 0), angle=0)
    stock.use_engine("cycles", samples=256, bounces=True)
    right = stock.mean_color()
    stock.use_engine("fogbank:FROXEL:MEDIUM", bounces=True)
    assert stock.mean_color() == pytest.approx(right, rel=0.08)


def test_too_many_are_named(scene):
    stock.assign(scene.render, resolution_x=8, resolution_y=8)
    stock.camera((0, -3, 0))
    for number in range(5):
        haze("MIE", Diameter=5 + number).name = f"Haze {number}"
    stock.use_engine("fogbank:FROXEL:LOW")
    stock.render()
    assert any("more than 4 phase functions" in warning for warning in status.latest.warnings)
