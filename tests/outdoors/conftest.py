from math import pi

import bpy
import pytest

from support import stock


@pytest.fixture
def small(scene):
    stock.assign(scene.render, resolution_x=32, resolution_y=32)
    scene.fogbank.quality = "LOW"
    return scene


@pytest.fixture
def sky(small):
    """Blender's single-scattering sky at sea level, with the sun 40 degrees up at the right, and air."""
    tree = small.world.node_tree
    node = tree.nodes.new("ShaderNodeTexSky")
    node.sky_type = "SINGLE_SCATTERING" if bpy.app.version >= (5, 0) else "NISHITA"
    stock.assign(node, altitude=0, sun_elevation=0.7, sun_rotation=pi / 2)
    tree.links.new(node.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = 0.1
    stock.camera((0, 0, 2), lens=2000, clip_start=1, clip_end=1e6)
    small.fogbank.atmosphere.enabled = True
    return node
