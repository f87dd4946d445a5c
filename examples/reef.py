"""A sandy reef under ripples. `python reef.py reef.jpg`, or `reef.webp` for a loop, which needs Pillow."""

import random
import sys
import tempfile
from math import cos, pi, sin
from pathlib import Path

import bpy
from gallery import Model, add_lamp, assign, gradient_sky, matte, mottled, node, paint, run, start
from mathutils import Vector, noise

import fogbank

DEPTH, FRAMES = 4.5, 24


def sand_height(x, y):
    return -DEPTH + 0.35 * noise.noise((x / 4, y / 4, 0)) + 0.04 * sin(5 * x + 3 * noise.noise((x, y, 2)))


def build_bed():
    steps = [1.6 * each * (1 + abs(each) ** 2 / 3000) / 12 for each in range(-100, 101)]
    Model("Sand", matte(mottled("Sand", (0.55, 0.47, 0.33), (0.7, 0.63, 0.48), (2, 2, 2)))).terrain(steps, sand_height)
    dice, stone = random.Random(3), matte(mottled("Rock", (0.1, 0.08, 0.05), (0.4, 0.3, 0.18), (3, 3, 3)))
    coral = Model("Coral", matte(paint("Coral", (0.9, 0.3, 0.12))))
    for x, y, size in ((-2.6, 0.5, 1.1), (3.2, 2.5, 1.4), (-4.5, 6, 2), (1.8, -1.2, 0.45), (6, 9, 2.2), (0, 13, 1.6)):
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=size, location=(x, y, sand_height(x, y)))
        rock = bpy.context.object.data
        for vertex in rock.vertices:
            vertex.co *= 1 + 0.35 * noise.fractal(vertex.co * 1.3 / size + Vector((x, y, 0)), 1, 2, 4)
        rock.shade_smooth()
        rock.materials.append(stone)
        root = Vector((x + 0.2 * size, y - 0.5 * size, sand_height(x, y) + 0.6 * size))
        for _ in range(22):
            way = Vector((dice.gauss(0, 0.4), dice.gauss(0, 0.4), 1)).normalized() * dice.uniform(0.45, 0.75) * size
            coral.tube([root, root + way * 0.6, root + way + Vector((0, 0, 0.1))], [0.05, 0.04, 0.015])
    coral.add(smooth=True)


def build_fish():
    dice, fish = random.Random(5), Model("Fish", paint("Fish", (0.9, 0.7, 0.1), roughness=0.5))
    for _ in range(16):
        at = Vector((dice.gauss(0.3, 1), dice.gauss(1, 1), dice.gauss(-2.7, 0.35)))
        outline = ((-0.2, 0.003), (-0.14, 0.045), (-0.04, 0.065), (0.08, 0.04), (0.15, 0.012), (0.22, 0.06))
        turns = [2 * pi * side / 8 for side in range(8)]
        fish.skin([[at + Vector((x, 0.45 * r * cos(a), r * sin(a))) for a in turns] for x, r in outline])
    fish.add(smooth=True)


def loop_ripples(tree):
    """Takes the noise around a circle, so that the last frame leads to the first."""
    ripples = next(each for each in tree.nodes if each.type == "TEX_NOISE")
    tree.links.remove(ripples.inputs["W"].links[0])
    moved = node(tree, "VectorMath", {0: ripples.inputs["Vector"].links[0].from_socket})
    tree.links.new(moved.outputs[0], ripples.inputs["Vector"])
    ripples.inputs["W"].driver_add("default_value").driver.expression = f"0.2 * sin(2 * pi * frame / {FRAMES})"
    moved.inputs[1].driver_add("default_value", 2).driver.expression = f"0.2 * cos(2 * pi * frame / {FRAMES})"


def build():
    scene = start((0, -6, -2.9), (0, 1, 0.02), lens=22)
    assign(scene, frame_end=FRAMES).fogbank.quality = "MEDIUM"
    gradient_sky([(0, (0.7, 0.8, 0.9)), (0.5, (0.25, 0.45, 0.9))])
    add_lamp("SUN", 9, (1, 0.95, 0.85), toward=(0.3, -0.6, -1)).angle = 0.01
    build_bed()
    build_fish()
    bpy.ops.mesh.primitive_plane_add(size=110)
    surface = assign(bpy.context.object, name="Sea")
    bpy.ops.fogbank.add_water(kind="OCEAN")
    loop_ripples(surface.active_material.node_tree)
    scene.frame_set(1)
    return scene


def save_loop(path):
    from PIL import Image

    fogbank.register()
    scene = build()
    with tempfile.TemporaryDirectory() as folder:
        assign(scene.render, resolution_percentage=50, filepath=f"{folder}/")
        bpy.ops.render.render(animation=True)
        first, *rest = (Image.open(each).convert("RGB") for each in sorted(Path(folder).iterdir()))
    first.save(path, save_all=True, append_images=rest, duration=80, loop=0, quality=70)


if __name__ == "__main__":
    save_loop(sys.argv[1]) if sys.argv[-1].endswith(".webp") else run(build)
