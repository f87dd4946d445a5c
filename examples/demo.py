"""Morning sun through the windows of a dusty nave.

python examples/demo.py demo.png      renders it
python examples/demo.py demo.blend    saves it, to open in Blender
"""

from math import cos, pi, radians, sin, sqrt

import bpy
from gallery import add, add_lamp, aimed, paint, run, with_nodes

BAYS, BAY = 6, 4.0  # along Y
LENGTH, HALF_WIDTH, HEIGHT = BAYS * BAY, 5.0, 13.0
FACING_X, FACING_Y = (pi / 2, 0, pi / 2), (pi / 2, 0, 0)


def rectangle(x, bottom, width, top):
    return [(x - width / 2, bottom), (x + width / 2, bottom), (x + width / 2, top), (x - width / 2, top)]


def circle(x, y, radius):
    return [(x + radius * cos(step * pi / 12), y + radius * sin(step * pi / 12)) for step in range(24)]


def pointed_arch(x, bottom, width, top):
    """Each side curves around the other side's shoulder."""
    shoulder = top - width * sqrt(3) / 2
    curve = [(width * (cos(step * pi / 36) - 0.5), shoulder + width * sin(step * pi / 36)) for step in range(12)]
    side = [(width / 2, bottom), *curve]
    return [*((x + u, v) for u, v in side), (x, top), *((x - u, v) for u, v in reversed(side))]


def slab(name, outlines, thickness, material, at=(0, 0, 0), rotation=(0, 0, 0)):
    """Blender fills a 2D curve, and leaves holes where one outline lies inside another."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.fill_mode, curve.extrude = "2D", "BOTH", thickness / 2
    for outline in outlines:
        spline = curve.splines.new("POLY")
        spline.points.add(len(outline) - 1)
        spline.points.foreach_set("co", [value for x, y in outline for value in (x, y, 0, 1)])
        spline.use_cyclic_u, spline.use_smooth = True, False
    curve.materials.append(material)
    return add(name, curve, at, rotation)


def build_nave():
    stone, wood = paint("Stone", (0.5, 0.45, 0.38)), paint("Oak", (0.2, 0.1, 0.05), 0.5)
    middles = [(bay + 0.5) * BAY for bay in range(BAYS)]
    side = rectangle(LENGTH / 2, -1, LENGTH + 2, HEIGHT + 1)
    windows = [pointed_arch(y + offset, 6.2, 0.4, 8.2) for y in middles for offset in (-0.33, 0.33)]
    windows += [circle(y, 8.65, 0.3) for y in middles]
    slab("Window Wall", [side, *windows], 0.15, stone, (HALF_WIDTH, 0, 0), FACING_X)
    slab("Wall", [side], 0.3, stone, (-HALF_WIDTH, 0, 0), FACING_X)
    recesses = [pointed_arch(y, -0.5, 2.6, 4.2) for y in middles]
    slab("Arcade", [rectangle(LENGTH / 2, -1, LENGTH, 4.6), *recesses], 0.7, stone, (HALF_WIDTH - 0.2, 0, 0), FACING_X)
    slab("Arcade", [rectangle(LENGTH / 2, -1, LENGTH, 4.6), *recesses], 0.7, stone, (0.2 - HALF_WIDTH, 0, 0), FACING_X)

    section = rectangle(0, -1, 2 * HALF_WIDTH + 1, HEIGHT + 1)
    rose = [circle(1.15 * cos(petal * pi / 4), 8.6 + 1.15 * sin(petal * pi / 4), 0.36) for petal in range(8)]
    lancets = [pointed_arch(x, 2.6, 0.7, top) for x, top in ((-1.1, 5.7), (0, 6.5), (1.1, 5.7))]
    slab("East Wall", [section, circle(0, 8.6, 0.62), *rose, *lancets], 0.08, stone, (0, LENGTH, 0), FACING_Y)
    slab("West Wall", [section], 0.3, stone, (0, -0.5, 0), FACING_Y)
    for bay in range(1, BAYS + 1):
        for width, thickness in ((9.1, 0.6), (8.6, 0.25)):
            arch = pointed_arch(0, -0.5, width, HEIGHT - 9.6 + width)
            slab("Rib", [section, arch], thickness, stone, (0, bay * BAY, 0), FACING_Y)

    plan = rectangle(0, -1, 2 * HALF_WIDTH + 1, LENGTH + 0.15)
    slab("Roof", [plan], 0.3, stone, (0, 0, HEIGHT))
    slab("Floor", [plan], 0.1, paint("Grout", (0.1, 0.09, 0.08)), (0, 0, -0.06))
    tiles = [rectangle(x + 0.5, y, 0.96, y + 0.96) for x in range(-5, 5) for y in range(int(LENGTH))]
    slab("Tiles", tiles, 0.02, paint("Tile", (0.42, 0.38, 0.33), 0.45), (0, 0, -0.01))
    for step in range(3):
        slab("Step", [rectangle(0, LENGTH - 4.5 + step / 2, 9, LENGTH)], 0.16, stone, (0, 0, 0.08 + 0.16 * step))
    slab("Altar", [rectangle(0, LENGTH - 2.4, 2.6, LENGTH - 1.5)], 1.0, stone, (0, 0, 0.98))
    for x in (-1.9, 1.9):
        slab("Candlestick", [circle(x, LENGTH - 2.6, 0.03)], 1.0, wood, (0, 0, 0.98))
    pew = [(0, 0), (0.08, 0), (0.08, 0.38), (0.5, 0.38), (0.5, 0.45), (0.08, 0.45), (0, 0.92), (-0.07, 0.92)]
    for row in range(7):
        for x in (-2.5, 2.5):
            slab("Pew", [pew], 2.4, wood, (x, 7 + 1.5 * row, 0), FACING_X)


def build_lights():
    add_lamp("SUN", 34, (1.0, 0.72, 0.42), toward=(-1, -0.7, -0.95)).angle = radians(0.5)
    for x in (-1.9, 1.9):
        add_lamp("POINT", 45, (1.0, 0.42, 0.12), (x, LENGTH - 2.6, 1.7))
    world = bpy.context.scene.world = with_nodes(bpy.data.worlds.new("Sky"))
    world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.5, 0.75, 1.15, 1)


def build_fog():
    bpy.ops.fogbank.add_volume(shape="BOX", location=(0, LENGTH / 2, HEIGHT / 2))
    dust = bpy.context.object
    dust.name, dust.scale = "Dust", (HALF_WIDTH, LENGTH / 2, HEIGHT / 2)
    dust.fogbank.density, dust.fogbank.anisotropy = 0.03, 0.45
    dust.fogbank.emission = (0.0003, 0.0006, 0.001)  # a cool haze in the shadows
    dust.fogbank.noise.enabled, dust.fogbank.noise.scale, dust.fogbank.noise.contrast = True, 0.45, 0.8


def build():
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine = "FOGBANK"
    scene.fogbank.quality = "HIGH"  # a few patches of sun light the whole nave, and few paths find them
    scene.render.resolution_x, scene.render.resolution_y = 1280, 720
    scene.view_settings.look = "AgX - Medium High Contrast"
    scene.view_settings.exposure = 0.6
    scene.camera = add("Camera", bpy.data.cameras.new("Camera"), (-1.9, 6.6, 1.9), aimed((0.3, 1, 0)))
    scene.camera.data.lens, scene.camera.data.shift_y = 20, 0.14
    build_nave()
    build_lights()
    build_fog()
    return scene


if __name__ == "__main__":
    run(build)
