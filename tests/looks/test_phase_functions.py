"""The Volume Scatter node's other phase functions, against Cycles."""

import bpy
import pytest

from fogbank.sync import SceneReader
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


def test_fog_that_does_not_share_it_is_named(scene):
    haze("RAYLEIGH")
    reader = SceneReader()
    assert reader.read(bpy.context.evaluated_depsgraph_get()).settings.phase
    assert not reader.warnings
    stock.height_layer(name="Mist", density=0.1)
    assert reader.read(bpy.context.evaluated_depsgraph_get()).settings.phase is None
    assert 'another phase function than "Mist"' in reader.warnings[0]
