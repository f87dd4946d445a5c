"""The race's scenes with direct light. In the first three, surfaces are black, so every lit pixel is fog."""

import colorsys
import math
import random
import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.stock import box, camera, fog, light, material, matte, new_scene

SIZE = (640, 360)


def shafts():
    """A low sun through a colonnade, in one box of forward-scattering fog."""
    new_scene(SIZE)
    stone = matte()
    box((0, 0, -0.5), (60, 60, 1), stone)
    box((0, 4, 5.6), (16, 1, 1.2), stone)
    for i in range(-5, 6):
        box((i * 1.4, 4, 2.5), (0.7, 0.5, 5), stone)
    box((0, 0, 3.45), (24, 16, 7), fog(0.05, anisotropy=0.6))
    light("SUN", 5, toward=(0.45, -1, -0.45), color=(1, 0.9, 0.75))
    camera((0, -9, 1.7), (0, 1, 0.08), lens=28, clip_start=0.1, clip_end=100)


def lamps():
    """A night street seen from inside the fog: 16 shadowed spots and 16 shadowed point lamps."""
    new_scene(SIZE)
    dark = matte()
    box((0, 30, -0.5), (60, 100, 1), dark)
    for i in range(16):
        side, y = (-1) ** i, 5 + i * 3
        tint = colorsys.hsv_to_rgb(i / 16, 0.6, 1)
        box((side * 4, y, 2.5), (0.2, 0.2, 5), dark)
        box((side * 2.6, y, 3), (0.3, 1.5, 0.1), dark)
        light("SPOT", 900, (side * 3, y, 5), (-side * 0.3, 0, -1), spot_size=math.radians(55))
        light("POINT", 40, (-side * 3.2, y, 1), color=tint, shadow_soft_size=0.1)
        box((-side * 2.7, y, 0.6), (0.3, 0.6, 1.2), dark)
    box((0, 26, 4.95), (24, 60, 10), fog(0.04, anisotropy=0.3))
    camera((0.5, -2, 1.7), (0, 1, 0.05), lens=30, clip_start=0.1, clip_end=100)


def volumes():
    """96 overlapping coloured balls of fog that shadow each other, under a sun."""
    new_scene(SIZE)
    box((0, 0, -0.5), (60, 60, 1), matte())
    for i in range(96):
        at = ((i % 12 - 5.5) * 1.3, (i // 12) * 1.3, 1.4 + 0.5 * math.sin(i * 1.7))
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3, radius=0.8, location=at)
        tint = colorsys.hsv_to_rgb(i * 0.618 % 1, 0.7, 1)
        bpy.context.object.data.materials.append(fog(0.8, tint))
    light("SUN", 8, toward=(0.5, 0.3, -1))
    camera((0, -8, 6), (0, 1, -0.42), lens=30, clip_start=0.1, clip_end=100)


def interior():
    """A room with one barred window, lit by sun and sky."""
    new_scene(SIZE, (0.5, 0.7, 1))
    plaster = matte((0.7, 0.7, 0.7))
    shell = [((0, 0, z), (8.4, 10.4, 0.2)) for z in (-0.1, 3.6)] + [((4.1, 0, 1.75), (0.2, 10, 3.5))]
    shell += [((0, y, 1.75), (8.4, 0.2, 3.5)) for y in (5.1, -5.1)]
    shell += [((-4.1, 0, 0.5), (0.2, 10, 1)), ((-4.1, 0, 3.2), (0.2, 10, 0.6))]
    shell += [((-4.1, -2.5, 2), (0.2, 5, 2.2)), ((-4.1, 4, 2), (0.2, 2, 2.2))]
    bars = [((-4.1, y, 2), (0.08, 0.06, 2.2)) for y in (1, 2)] + [((-4.1, 1.5, 2), (0.08, 3, 0.06))]
    legs = [((x, y, 0.36), (0.08, 0.08, 0.72)) for x in (-0.9, 0.9) for y in (1, 2)]
    for at, size in shell + bars + legs:
        box(at, size, plaster)
    box((0, 1.5, 0.75), (2, 1.2, 0.08), matte((0.35, 0.175, 0.07)))
    box((0, 0, 1.75), (8.1, 10.1, 3.6), fog(0.08, anisotropy=0.4))
    light("SUN", 8, toward=(1, -0.2, -0.45), color=(1, 0.9, 0.75))
    camera((2.5, -4, 1.5), (-0.55, 1, 0), lens=22, clip_start=0.1, clip_end=100)


def level():
    """A game level's block-out at dusk: glossy blocks, six lamps, a sun and the sky."""
    new_scene(SIZE, (0.05, 0.07, 0.12))
    chance = random.Random(1)
    between = chance.uniform

    def paint():
        color = (between(0.2, 0.8), between(0.2, 0.6), between(0.2, 0.5))
        return material("ShaderNodeBsdfPrincipled", "Surface", base_color=color, roughness=between(0.3, 0.8))

    paints = [paint() for _ in range(5)]
    box((0, 20, -0.5), (120, 120, 1), paints[0])
    for i in range(60):
        height = between(1, 9)
        at = (chance.choice((-1, 1)) * between(3, 22), between(2, 55), height / 2)
        box(at, (between(1, 5), between(1, 5), height), paints[i % 5])
    for i in range(6):
        light("POINT", 300, ((-1) ** i * 1.8, 4 + i * 6, 2.5), color=(1, 0.6, 0.3), shadow_soft_size=0.1)
    light("SUN", 1.5, toward=(0.6, -0.6, -0.5), color=(0.7, 0.8, 1))
    box((0, 25, 3.9), (70, 70, 8), fog(0.03, anisotropy=0.3))
    camera((0, -4, 2.2), (0, 1, 0), lens=26, clip_start=0.1, clip_end=300)


def leaf_material():
    leaf = matte((0.1, 0.3, 0.05))
    y, x = np.mgrid[-1:1:64j, -1:1:64j]
    pixels = np.ones((64, 64, 4), np.float32)
    pixels[..., 3] = abs(y) < 0.5 * (1 - x * x)
    nodes, link = leaf.node_tree.nodes, leaf.node_tree.links.new
    texture, mix, clear = (nodes.new(f"ShaderNode{kind}") for kind in ("TexImage", "MixShader", "BsdfTransparent"))
    texture.image = bpy.data.images.new("Leaf", 64, 64, alpha=True)
    texture.image.pixels.foreach_set(pixels.ravel())
    texture.image.pack()
    for source, socket in zip(
        (texture.outputs[1], clear.outputs[0], nodes["Shader"].outputs[0]), mix.inputs, strict=True
    ):
        link(source, socket)
    link(mix.outputs[0], nodes["Material Output"].inputs["Surface"])
    return leaf


def tree():
    """The sun through 1,500 cut-out leaves."""
    scene, chance, count = new_scene(SIZE, (0.1, 0.13, 0.2)), np.random.default_rng(1), 1500
    box((0, 0, -0.5), (60, 60, 1), matte((0.2, 0.25, 0.1)))
    box((0, 4, 2), (0.4, 0.4, 4), matte((0.2, 0.1, 0.05)))
    outward = chance.normal(size=(count, 3))
    outward *= chance.random((count, 1)) ** 0.4 / np.linalg.norm(outward, axis=1, keepdims=True)
    turns = np.linalg.qr(chance.normal(size=(count, 3, 3)))[0] * 0.3
    square = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    corners = outward[:, None] * (3.5, 3, 2) + (0, 4, 5.3) + square @ turns
    crown = bpy.data.meshes.new("Crown")
    crown.from_pydata(corners.reshape(-1, 3), [], np.arange(4 * count).reshape(count, 4).tolist())
    crown.uv_layers.new()
    crown.materials.append(leaf_material())
    scene.collection.objects.link(bpy.data.objects.new("Crown", crown))
    box((0, 0, 4.9), (30, 30, 10), fog(0.04, anisotropy=0.6))
    light("SUN", 6, toward=(0.2, -1, -0.55), color=(1, 0.9, 0.7))
    camera((0, -9, 1.6), (0, 1, 0.2), lens=28, clip_start=0.1, clip_end=100)


SCENES = {build.__name__: build for build in (shafts, lamps, volumes, interior, level, tree)}
