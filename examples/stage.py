"""A stage in haze: narrow beams, gobos, a fan of lasers, IES uplights and a neon ring.

python examples/stage.py stage.png
"""

from math import cos, exp, pi, radians, sin

import bpy
from gallery import Model, add_fog, add_lamp, assign, glowing, matte, paint, ramp, run, set_sky, start, with_nodes
from mathutils import Vector

DECK, TRUSS, BACK = 1.0, 7.2, 7.0
AMBER, BLUE, MAGENTA = (1, 0.55, 0.2), (0.1, 0.35, 1), (1, 0.1, 0.45)


def add_gobo(lamp, holes):
    """A spot's UV spans its cone, so an Image Texture would do as well."""
    tree = with_nodes(lamp).node_tree
    cells = assign(tree.nodes.new("ShaderNodeTexVoronoi"), voronoi_dimensions="2D")
    cells.inputs["Scale"].default_value = holes
    tree.links.new(tree.nodes.new("ShaderNodeTexCoord").outputs["UV"], cells.inputs["Vector"])
    stencil = ramp(tree, cells.outputs["Distance"], [(0.2, (1, 1, 1)), (0.26, (0, 0, 0))])
    tree.links.new(stencil, tree.nodes["Emission"].inputs["Strength"])


def uplight_profile():
    """A tight core with a ring around it, as an IES file in a Text."""
    angles = range(0, 91, 2)
    candelas = [round(900 * exp(-((angle / 9) ** 2)) + 200 * exp(-(((angle - 24) / 4) ** 2))) for angle in angles]
    lines = [(1, -1, 1, len(angles), 1, 1, 2, 0, 0, 0), (1, 1, 20), angles, (0,), candelas]
    text = bpy.data.texts.new("Uplight.ies")
    text.write("IESNA:LM-63-2002\nTILT=NONE\n" + "\n".join(" ".join(map(str, line)) for line in lines))
    return text


def add_spot(rig, energy, color, at, target, degrees):
    toward = (Vector(target) - Vector(at)).normalized()
    rig.tube([Vector(at) - 0.45 * toward, Vector(at) - 0.05 * toward], (0.13, 0.16), 10)
    lamp = add_lamp("SPOT", energy, color, at, toward)
    return assign(lamp, spot_size=radians(degrees), spot_blend=0.15, shadow_soft_size=0.01)


def build_set(rig):
    deck = Model("Deck", paint("Deck", (0.04, 0.04, 0.045), 0.3))
    deck.box((0, 3.5, 0), (18, 8, DECK))
    deck.box((0, -6, -0.1), (40, 30, 0.1))
    deck.add()
    cloth = Model("Backdrop", matte(paint("Cloth", (0.12, 0.12, 0.13))))
    cloth.box((0, BACK + 0.1, 0), (30, 0.2, 12))
    cloth.add()
    for z in (TRUSS, TRUSS + 0.5):
        rig.tube([(-9, 4, z), (9, 4, z)], (0.035, 0.035))
    for bay in range(36):
        low, high = (bay / 2 - 9 + step / 2 for step in (bay % 2, 1 - bay % 2))
        rig.tube([(low, 4, TRUSS), (high, 4, TRUSS + 0.5)], (0.02, 0.02))
    ring = Model("Neon", glowing("Neon", MAGENTA, 25))
    turns = [2 * pi * step / 64 for step in range(65)]
    section = [(1.7 + 0.03 * cos(turn), 0.03 * sin(turn)) for turn in turns[:64:8]]
    ring.skin([[(out * cos(turn), BACK - 0.4 + y, 3.6 + out * sin(turn)) for out, y in section] for turn in turns])
    ring.add(smooth=True)


def build_band(rig):
    band = Model("Band", paint("Clothes", (0.03, 0.03, 0.035)))
    body = [(0.17, 0.85), (0.16, 1.1), (0.23, 1.42), (0.06, 1.52), (0.1, 1.62), (0.1, 1.72), (0.03, 1.8)]
    for x, y, reach in ((0, 1.2, 1.95), (-3.2, 2.2, 1.1), (3.2, 2.2, 1.1)):
        band.turned((x, y, DECK), body)
        for side in (-1, 1):
            band.tube([(x + 0.22 * side, y, DECK), (x + 0.08 * side, y, DECK + 0.9)], (0.06, 0.1))
            band.tube([(x + 0.2 * side, y, DECK + 1.4), (x + 0.5 * side, y - 0.1, DECK + reach)], (0.06, 0.04))
        rig.tube([(x + 0.1, y - 0.5, DECK), (x + 0.1, y - 0.4, DECK + 1.55)], (0.012, 0.012))
    band.add(smooth=True)


def build_lamps(rig):
    for x in (-7.5, -5.5, 5.5, 7.5):
        add_spot(rig, 90000, BLUE, (x, 5.5, DECK + 0.45), (x * 0.1 + (x > 0) * 2 - 1, 2, 10), 4)
    for x in (-3.6, 3.6):
        add_gobo(add_spot(rig, 40000, AMBER, (x, 4, TRUSS - 0.5), (x * 0.85, 1.2, DECK), 36), holes=6)
    add_spot(rig, 9000, (0.8, 0.9, 1), (0, 4, TRUSS - 0.5), (0, 1.2, DECK + 0.8), 15)
    for index in range(8):
        laser = add_lamp("AREA", 2.5, (0.05, 1, 0.3), (0, 6, 3.6), (0.3 * (index - 3.5), -1, 0.2))
        assign(laser, shape="DISK", size=0.02, spread=radians(0.3))
    profile = uplight_profile()
    for x in (-9.6, -6.4, 6.4, 9.6):
        uplight = add_lamp("POINT", 70, MAGENTA, (x, BACK - 0.25, DECK + 0.1), (0, 0, 1))
        tree = with_nodes(uplight).node_tree
        ies = assign(tree.nodes.new("ShaderNodeTexIES"), ies=profile)
        tree.links.new(ies.outputs[0], tree.nodes["Emission"].inputs["Strength"])


def build():
    scene = start((0.6, -10, 2.4), (-0.04, 1, 0.1), 31)
    rig = Model("Rig", paint("Rig", (0.05, 0.05, 0.05), 0.4))
    build_set(rig)
    build_band(rig)
    build_lamps(rig)
    rig.add()
    set_sky((0.01, 0.015, 0.05))
    haze = add_fog("Haze", "BOX", (0, -2, 5.5), (15, 10, 5.6), density=0.025, anisotropy=0.3)
    assign(haze.fogbank.noise, enabled=True, contrast=0.6, scale=0.6)
    return scene


if __name__ == "__main__":
    run(build)
