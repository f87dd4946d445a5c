"""A reef under ripples. `python reef.py reef.jpg`, or `reef.webp` for a loop, which needs Pillow."""

import random
from math import cos, pi, sin

import bpy
from gallery import Model, add, add_lamp, assign, gradient_sky, matte, mottled, node, paint, run, start
from mathutils import Vector, noise

DEPTH, FRAMES = 4.5, 24
# Their places and sizes.
ROCKS = (
    *((-2.7, -1.2, 1.0), (-3.7, 0.2, 1.7), (-1.9, -2.2, 0.4), (-5.5, 4, 2.6)),
    *((3.0, -0.9, 0.8), (4.4, 1.2, 1.6), (2.1, -2.0, 0.3), (7.5, 7, 2.8), (-1.5, 11, 1.6), (2, 15, 2.2)),
)
CORAL_COLORS = (1, 0.2, 0.06), (1, 0.5, 0.04), (0.9, 0.1, 0.3), (0.95, 0.7, 0.5)


def sand_height(x, y):
    return -DEPTH + 0.3 * noise.noise((x / 4, y / 4, 0)) + 0.02 * sin(9 * y + 4 * noise.noise((x, y, 2)))


def scattered(dice, spread):
    return Vector([dice.gauss(0, spread) for _ in range(3)])


def branch(coral, dice, root, way, length, forks):
    tip = root + way * length
    coral.tube([root, tip, tip + way * 0.01], [0.007 * (forks + 2), 0.007 * (forks + 1), 0.003], 5)
    for _ in range(dice.choice((2, 3)) if forks else 0):
        onward = (way + scattered(dice, 0.45) + Vector((0, 0, 0.3))).normalized()
        branch(coral, dice, tip, onward, length * 0.8, forks - 1)


def build_reef():
    steps = [each * (1 + each**2 / 1200) / 18 for each in range(-100, 101)]
    Model("Sand", matte(mottled("Sand", (0.42, 0.33, 0.2), (0.52, 0.43, 0.28), (3, 3, 3)))).terrain(steps, sand_height)
    dice, stone = random.Random(3), matte(mottled("Rock", (0.08, 0.05, 0.04), (0.5, 0.3, 0.15), (5, 5, 5)))
    corals = [Model("Coral", matte(paint("Coral", color))) for color in CORAL_COLORS]
    for x, y, size in ROCKS:
        centre = Vector((x, y, sand_height(x, y)))
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=5, radius=size, location=centre)
        rock = bpy.context.object.data
        for vertex in rock.vertices:
            vertex.co *= 1 + 0.3 * noise.fractal(vertex.co * 1.3 / size + centre, 0.8, 2, 5)
        rock.shade_smooth()
        rock.materials.append(stone)
        crown = [each.co for each in rock.vertices if each.co.z > 0.2 * size and each.co.y < 0.3 * size]
        for root in dice.sample(crown, round(7 * size) if y < 5 else 0):
            way = (root.normalized() + Vector((0, 0, 1))).normalized()
            branch(dice.choice(corals), dice, centre + root - way * 0.1, way, dice.uniform(0.12, 0.22), 4)
    for coral in corals:
        coral.add(smooth=True)


def build_fish():
    """Each rocks to and fro once in the loop."""
    dice, fish = random.Random(5), Model("Fish", paint("Fish", (1, 0.55, 0.03), roughness=0.5))
    outline = (-0.1, 0.003), (-0.08, 0.025), (-0.03, 0.042), (0.03, 0.034), (0.075, 0.009), (0.115, 0.036)
    turns = [2 * pi * side / 8 for side in range(8)]
    fish.skin([[(x, (0.115 - x) * 2.5 * r * cos(a), r * sin(a)) for a in turns] for x, r in outline])
    mesh = fish.mesh(smooth=True)
    for _ in range(46):
        along = dice.gauss(0, 1)
        one = add("Fish", mesh, Vector((0.5 + along, -1 + along, -2.9 + 0.3 * along)) + scattered(dice, 0.3))
        one.rotation_euler, phase = (0, -0.2, dice.gauss(0.3, 0.2)), dice.uniform(0, 2 * pi)
        for path, index, amount in (("delta_location", 0, 0.04), ("delta_rotation_euler", 2, 0.2)):
            one.driver_add(path, index).driver.expression = f"{amount} * sin(2 * pi * frame / {FRAMES} + {phase:.2f})"


def loop_ripples(tree):
    """Takes the noise around a circle, so that the last frame leads into the first."""
    ripples = next(each for each in tree.nodes if each.type == "TEX_NOISE")
    ripples.inputs["Scale"].default_value = 0.8  # longer and higher, for bolder shafts
    next(each for each in tree.nodes if each.type == "BUMP").inputs["Distance"].default_value = 0.42
    tree.links.remove(ripples.inputs["W"].links[0])
    moved = node(tree, "VectorMath", {0: ripples.inputs["Vector"].links[0].from_socket})
    tree.links.new(moved.outputs[0], ripples.inputs["Vector"])
    ripples.inputs["W"].driver_add("default_value").driver.expression = f"0.2 * sin(2 * pi * frame / {FRAMES})"
    moved.inputs[1].driver_add("default_value", 2).driver.expression = f"0.2 * cos(2 * pi * frame / {FRAMES})"


def build():
    scene = start((0, -5, -3.2), (0, 1, 0.16), lens=18)
    assign(scene, frame_end=FRAMES).fogbank.quality = "MEDIUM"
    assign(scene.render, resolution_x=560, resolution_y=315, fps=12, dither_intensity=0)
    scene.view_settings.look = "AgX - High Contrast"
    gradient_sky([(0, (0.9, 1, 1.1)), (0.5, (0.5, 0.8, 1.4))])
    # Warm, as a diver's camera is set, and with its strobe for the colours nearby.
    add_lamp("SUN", 17, (1, 0.55, 0.42), toward=(0.35, -1.3, -1)).angle = 0.01
    strobe = add_lamp("POINT", 420, (1, 0.55, 0.4), (0.3, -5.2, -2.4))
    strobe.fogbank.strength, strobe.shadow_soft_size = 0, 0
    build_reef()
    build_fish()
    bpy.ops.mesh.primitive_plane_add(size=100)
    surface = assign(bpy.context.object, name="Sea")
    bpy.ops.fogbank.add_water(kind="OCEAN")
    loop_ripples(surface.active_material.node_tree)
    scene.frame_set(1)
    return scene


if __name__ == "__main__":
    run(build)
