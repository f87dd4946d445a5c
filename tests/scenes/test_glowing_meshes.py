"""Glowing meshes light fog and surfaces in their own shape and colours."""

import math

import bpy
import numpy as np
import pytest

from support import props, stock
from support.lamps import error_in_blocks
from support.node_trees import material, node, ramp

UPRIGHT = math.pi / 2, 0, 0


def rainbow(strength):
    across = node("SeparateXYZ", node("TexCoord")["Generated"])["X"]
    stops = (0, (1, 0, 0, 1)), (0.35, (0, 1, 0, 1)), (0.65, (0, 0, 1, 1))
    return material(surface=node("Emission", ramp(across, *stops, interpolation="CONSTANT"), strength))


def fixture():
    """A tube under a reflector, in one mesh."""
    tube = props.add("cylinder", stock.glow((60, 60, 60)), radius=0.04, depth=3, rotation=(0, math.pi / 2, 0))
    housing = stock.box((0, 0, 0.15), (3.6, 0.8, 0.05), stock.matte())
    tube.select_set(True)
    bpy.ops.object.join()
    return housing


MESHES = {
    "ring": lambda: props.add("torus", stock.glow((40, 5, 20)), major_radius=1.4, minor_radius=0.03, rotation=UPRIGHT),
    "stretched cube": lambda: stock.box((0, 0, 0), (4, 0.06, 0.06), stock.glow((20, 40, 40))),
    "slab": lambda: stock.box((0, 0, 0), (2, 0.1, 1.2), stock.glow((5, 4, 3))),
    "fixture": fixture,
    "coloured tube": lambda: stock.box((0, 0, 0), (4, 0.06, 0.06), rainbow(100)),
    "coloured screen": lambda: props.add("plane", rainbow(8), size=2.5, rotation=UPRIGHT),
    "coloured ball": lambda: props.add("ico_sphere", rainbow(40), radius=0.3),
}


@pytest.mark.parametrize("name", MESHES)
def test_the_halo_and_the_floor(scene, name):
    stock.camera((1.5, -7, 2.5), (-1.5, 7, -1), lens=45)
    props.add("plane", stock.matte((0.3, 0.3, 0.3)), size=12)
    stock.box((0, 0, 2.9), (10, 10, 6), stock.fog(0.1))
    glowing = MESHES[name]()
    glowing.location.z += 1.7
    glowing.visible_camera = name == "coloured ball"
    assert error_in_blocks(96) < 0.075  # Cycles' noise is about half of this


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
@pytest.mark.parametrize("degrees", [0, 35, 90])
def test_neon_ring_has_a_round_halo(scene, mode, degrees):
    at = 1.6 * np.array([math.cos(math.radians(degrees)), 0, math.sin(math.radians(degrees))])
    stock.camera(at - (0, 3, 0), type="ORTHO", ortho_scale=0.02)
    stock.box((0, 0, 0), (6, 2, 6), stock.fog(0.1))
    props.add("torus", stock.glow((100, 100, 100)), major_radius=1.8, minor_radius=0.03, rotation=UPRIGHT)
    around, y = np.meshgrid(np.arange(720) * math.pi / 360, (np.arange(400) + 0.5) / 200 - 1)
    dx, dz = at[0] - 1.8 * np.cos(around), at[2] - 1.8 * np.sin(around)
    r = np.sqrt(dx * dx + y * y + dz * dz)
    across = np.sqrt(1 - ((dz * np.cos(around) - dx * np.sin(around)) / r) ** 2)
    arriving = 100 * 0.06 * 1.8 * math.pi / 360 * across / r**2 * np.exp(-0.1 * (r + y + 1))
    stock.use_engine(f"fogbank:{mode}")
    assert stock.render()[..., :3].mean() == pytest.approx(0.1 / (4 * math.pi) * arriving.sum() / 200, rel=0.04)
