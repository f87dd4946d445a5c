"""Afternoon sun through the window of a dusty study: one box of fog with noise, and multiple scattering.

python examples/window.py window.png
"""

from math import radians
from random import Random

from demo import FACING_Y, pointed_arch, rectangle, slab
from gallery import Model, add_fog, add_lamp, assign, mottled, paint, run, set_sky, start
from mathutils import Vector

WALL, WINDOW = 6.0, 1.2  # the window wall's Y, and the window's X
SHELVES = -3.0  # their X
SUNLIGHT = Vector((-0.42, -0.9, -0.66))


def build_room(oak):
    plaster = mottled("Plaster", (0.3, 0.27, 0.22), (0.4, 0.36, 0.3), (1.5, 1.5, 1))
    opening = pointed_arch(WINDOW, 1.15, 1.7, 4.2)
    slab("Window Wall", [rectangle(0, -1, 11, 6), opening], 0.16, plaster, (0, WALL, 0), FACING_Y)
    frame = [pointed_arch(WINDOW, 1.05, 1.9, 4.36), pointed_arch(WINDOW, 1.2, 1.6, 4.12)]
    slab("Frame", frame, 0.22, oak, (0, WALL, 0), FACING_Y)
    walls, bars = Model("Walls", plaster), Model("Window Bars", oak)
    for at, size in (((SHELVES - 0.3, 2, -1), (0.2, 8.2, 7)), ((5, 2, -1), (0.2, 8.2, 7)), ((0, -2, -1), (10, 0.2, 7))):
        walls.box(at, size)
    for z in (-0.25, 5):
        walls.box((0, 2, z), (10.2, 8.1, 0.2))
    for step in (-1, 0, 1):
        bars.box((WINDOW + 0.41 * step, WALL, 1.15), (0.04 if step else 0.1, 0.05, 3.1))
    for row in range(1, 6):
        bars.box((WINDOW, WALL, 1.15 + 0.5 * row), (1.7, 0.05, 0.2 if row == 3 else 0.1))
    bars.box((WINDOW, WALL - 0.15, 1.02), (2.1, 0.3, 0.06))
    bars.box((0, WALL - 0.1, 0), (10, 0.05, 0.9))
    for panel in range(15):
        bars.box((panel * 0.7 - 5, WALL - 0.13, 0), (0.1, 0.04, 0.9))
    for z in (0, 0.82):
        bars.box((0, WALL - 0.14, z), (10, 0.05, 0.12))
    floor = Model("Floor", mottled("Boards", (0.16, 0.08, 0.035), (0.32, 0.18, 0.08), (14, 0.7, 1), (0.45, 0.6)))
    for board in range(45):
        floor.box((board * 0.22 - 4.9, 2, -0.04), (0.208, 8, 0.04))
    for model in (walls, bars, floor):
        model.add()


def build_furniture(oak, random):
    wood = Model("Furniture", oak)
    colors = (0.3, 0.05, 0.03), (0.05, 0.13, 0.1), (0.4, 0.27, 0.12), (0.06, 0.08, 0.16)
    books = [Model("Books", paint("Binding", color, 0.6)) for color in colors]
    for bay in range(7):
        wood.box((SHELVES, WALL - 0.2 - 1.1 * bay, 0), (0.46, 0.09, 4.5))
    for shelf in range(11):
        wood.box((SHELVES, 2.5, 0.1 + 0.43 * shelf), (0.42, 6.7, 0.04))
        y = -0.7
        while shelf < 10 and y < WALL - 0.3:
            width = random.uniform(0.035, 0.08)
            if random.random() < 0.88:
                size = random.uniform(0.2, 0.3), width - 0.005, random.uniform(0.22, 0.35)
                random.choice(books).box((SHELVES, y + width / 2, 0.14 + 0.43 * shelf), size)
            y += width

    leg = [(0.02, 0), (0.035, 0.4), (0.02, 0.45), (0.05, 0.53), (0.03, 0.62), (0.04, 0.74)]
    wood.box((-0.3, 4.3, 0.74), (1.8, 0.9, 0.04))
    wood.box((-0.3, 4.3, 0.64), (1.6, 0.7, 0.1))
    for x in (-1.08, 0.48):
        for y in (3.96, 4.64):
            wood.turned((x, y, 0), leg)
    wood.box((-1.6, 4.2, 0.44), (0.46, 0.46, 0.04))
    for y in (4.0, 4.4):
        wood.tube([(-1.37, y, 0), (-1.41, y, 0.45)], (0.018, 0.024))
        wood.tube([(-1.86, y, 0), (-1.8, y, 0.45), (-1.9, y, 1.1)], (0.018, 0.024, 0.018))
    for z in (0.65, 0.82, 0.99):
        wood.box((-1.8 - 0.154 * (z - 0.42), 4.2, z), (0.02, 0.4, 0.07))
    for book in range(5):
        books[book % 4].box((-0.9 + random.gauss(0, 0.02), 4.4, 0.78 + 0.055 * book), (0.34 - 0.02 * book, 0.25, 0.05))
    paper = Model("Paper", paint("Paper", (0.8, 0.75, 0.62)))
    paper.box((-0.4, 4.15, 0.78), (0.45, 0.32, 0.015))
    for model in (wood, paper, *books):
        model.add()
    jug = Model("Jug", paint("Glaze", (0.45, 0.5, 0.5), 0.3))
    jug.turned((0.2, 4.4, 0.78), [(0.06, 0), (0.11, 0.08), (0.12, 0.16), (0.09, 0.24), (0.04, 0.3), (0.055, 0.38)])
    jug.add(smooth=True)


def build_motes(random):
    motes = Model("Motes", paint("Mote", (0.9, 0.9, 0.9)))
    for _ in range(500):
        pane = Vector((WINDOW + random.uniform(-0.8, 0.8), WALL, random.uniform(1.3, 3.8)))
        at, size = pane + SUNLIGHT * random.uniform(0.2, 4), random.uniform(0.001, 0.0025)
        motes.turned(at, [(0, -size), (size, 0), (0, size)], 5)
    motes.add().visible_shadow = False


def build():
    scene = start((4.7, 1.9, 1.5), (-1, 0.44, 0), 21)
    scene.camera.data.shift_y = 0.055
    scene.view_settings.exposure = 0.7
    random = Random(1)
    oak = mottled("Oak", (0.09, 0.045, 0.02), (0.17, 0.09, 0.04), (6, 6, 1), (0.45, 0.6))
    build_room(oak)
    build_furniture(oak, random)
    build_motes(random)
    set_sky((4, 4.2, 4.2))
    add_lamp("SUN", 70, (1.0, 0.7, 0.38), toward=SUNLIGHT).angle = radians(0.4)
    dust = add_fog("Dust", "BOX", (0, 2, 2.5), (4.9, 3.9, 2.5), density=0.05, anisotropy=0.3)
    assign(dust.fogbank.noise, enabled=True, scale=1.5, contrast=0.5, wind=(0.05, 0, 0.02))
    scene.fogbank.multiple_scattering = 0.4
    return scene


if __name__ == "__main__":
    run(build)
