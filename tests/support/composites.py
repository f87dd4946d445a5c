"""Scenes and readings for the composite's tests and its benchmark."""

import math
import random

import bpy
import numpy as np

from fogbank import compat

from . import props, stock

COLUMNS = 8
HALF = math.log(2)  # the density at which a unit of fog lets half the light through


def column(index):
    """The middle of one of the `host` fixture's columns."""
    return index * 2 - 7, 0, 0


def columns(picture=None):
    """The red in the middle of each column, of a new render by default."""
    picture = stock.render() if picture is None else picture
    middle = len(picture) // 2
    return picture[middle - 1 : middle + 1, :, 0].reshape(2, COLUMNS, -1)[..., 3:5].mean(axis=(0, 2))


def smoke(index, **settings):
    """A tagged cube that halves what is behind it."""
    return stock.volume(at=column(index), scale=(0.8, 0.5, 1), density=HALF, albedo=stock.BLACK, **settings)


def user_tree(scene):
    """A compositor tree that halves the picture. Returns the tree, its Render Layers node and its output."""
    tree = compat.new_compositor_tree(scene)
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
    tree.nodes.clear()
    output = tree.nodes.new(compat.prepare_compositor_output(tree))
    render = props.node(tree, "CompositorNodeRLayers", location=(-400, 0))
    darker = props.node(tree, "CompositorNodeExposure", {0: render.outputs["Image"], 1: -1}, location=(-150, 0))
    props.plug(output.inputs[0], darker.outputs[0])
    return tree, render, output


def mix(tree, blend, one, other):
    return props.node(tree, compat.compositor_node("MixRGB"), {0: 1, 1: one, 2: other}, blend_type=blend).outputs[0]


def _leaf(u, v):
    return 0.1, 0.25 + 0.2 * u, 0.05, (np.hypot((u - 0.5) * 1.7, v - 0.5) < 0.48) * 1.0


def _bricks(first, second, scale):
    material = props.principled(roughness=0.7)
    tree = material.node_tree
    x, y, z = props.node(tree, "ShaderNodeSeparateXYZ", {0: tree.nodes.new("ShaderNodeNewGeometry").outputs[0]}).outputs
    up = props.node(tree, "ShaderNodeMath", {0: y, 1: z}).outputs[0]
    place = props.node(tree, "ShaderNodeCombineXYZ", {0: x, 1: up}).outputs[0]
    inputs = {"Vector": place, "Color1": (*first, 1), "Color2": (*second, 1), "Mortar": (0.1, 0.1, 0.1, 1)}
    bricks = props.node(tree, "ShaderNodeTexBrick", {**inputs, "Scale": scale})
    props.plug(props.shader(material).inputs["Base Color"], bricks.outputs["Color"])
    return material


def yard(size):
    """Evening sun through a colonnade and a tree, a lamp, and textured surfaces, in a box with a Volume material."""
    scene = stock.new_scene(size, world=(0.12, 0.2, 0.4))
    stock.camera((-1.5, -8, 1.7), (0.2, 1, 0.06), lens=28)
    stock.light("SUN", 7, toward=(-0.8, -0.6, -0.42), color=(1, 0.75, 0.48), angle=0.01)
    stock.light("SPOT", 900, (-3.6, -0.6, 3.6), (0.15, 0, -1), color=(0.5, 0.75, 1), shadow_soft_size=0.05)
    stock.light("POINT", 120, (0.6, 3.4, 2.6), color=(1, 0.5, 0.2), shadow_soft_size=0.08)
    wall = _bricks((0.45, 0.2, 0.12), (0.55, 0.38, 0.25), 1.2)
    props.add("plane", _bricks((0.35, 0.33, 0.3), (0.2, 0.2, 0.2), 0.5), size=60)
    for x in range(-9, 12, 2):
        stock.box((x, 5, 2.25), (1.1, 0.5, 4.5), wall)
    stock.box((1, 5, 5.2), (22, 0.6, 1.4), wall)
    tiled = props.textured(props.principled(roughness=0.4), props.picture(props.tiles))
    props.add("uv_sphere", tiled, smooth=True, location=(-2.7, -0.6, 0.8), radius=0.8)
    props.add("cylinder", stock.matte((0.15, 0.09, 0.05)), location=(2.4, -0.5, 1.3), radius=0.1, depth=2.6)
    leaf = props.textured(props.principled(), props.picture(_leaf), alpha="Alpha")
    dice = random.Random(1)
    for _ in range(70):
        at = [middle + dice.gauss(0, spread) for middle, spread in ((2.4, 0.65), (-0.5, 0.65), (3, 0.45))]
        props.add("plane", leaf, size=0.6, location=at, rotation=[dice.uniform(0, 6) for _ in range(3)])
    stock.box((0, 0, 3.4), (26, 22, 7), stock.fog(0.022, (0.9, 0.9, 0.9), anisotropy=0.3)).name = "Mist"
    return scene
