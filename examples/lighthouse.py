"""A lighthouse turns in sea mist: a loop of three spot lamps over a height layer. Saving a .webp needs Pillow.

python examples/lighthouse.py lighthouse.webp
"""

from math import cos, pi, radians, sin
from random import Random

import bpy
from gallery import Model, add, add_lamp, aimed, assign, glowing, matte, mottled, paint, run, set_sky, start

BEAMS, FRAMES = 3, 40  # in that many frames, each beam takes the place of the next
LANTERN = (0, 0, 17.2)
WARM = (1, 0.78, 0.45)


def build_island(random):
    rocks = Model("Rocks", matte(mottled("Rock", (0.03, 0.03, 0.035), (0.12, 0.11, 0.1), (0.6, 0.6, 1.5))))
    crags = [(0, 0, 8, 4), (7, 1, 7, 3.6), (-7, -2, 4, 2.2), (15, -3, 4, 1.8), (-30, 12, 4, 7), (-37, 15, 3, 4)]
    for x, y, radius, height in crags:
        rocks.skin(
            [
                [
                    (x + reach * cos(side * pi / 5), y + reach * sin(side * pi / 5), height * level)
                    for side, reach in enumerate(radius * width * random.uniform(0.8, 1.2) for _ in range(10))
                ]
                for width, level in ((1.15, -0.1), (0.9, 0.35), (0.75, 0.8), (0.55, 1))
            ]
        )
    rocks.add()
    sea = Model("Sea", matte(mottled("Sea", (0.004, 0.01, 0.02), (0.03, 0.06, 0.1), (0.12, 0.7, 1))))
    sea.box((0, 0, -1), (3000, 3000, 1))
    sea.add()


def build_tower():
    white, red = (
        Model("Whitewash", matte(paint("White", (0.8,) * 3))),
        Model("Red", matte(paint("Red", (0.5, 0.03, 0.02)))),
    )
    for band in range(5):
        profile = [(2.3 - 0.18 * step, 3.5 + 2.5 * step) for step in (band, band + 1)]
        (red if band % 2 else white).turned((0, 0, 0), profile, 24)
    red.turned((0, 0, 16), [(1.4, 0), (2.1, 0.3), (2.1, 0.5)], 24)
    red.turned((0, 0, 18.1), [(1.6, 0), (0.9, 0.8), (0.1, 1.3), (0.04, 2.4)], 24)
    white.box((6, 0, 3.5), (5, 3.5, 2.4))
    red.skin([[(x, -2.1, 5.9), (x, 2.1, 5.9), (x, 0, 7.5)] for x in (3.2, 8.8)])
    lit = Model("Lantern", glowing("Lantern", WARM, 9))
    lit.turned((0, 0, 16.5), [(0.9, 0), (0.9, 1.6)], 10)
    lit.box((6.8, -1.75, 4.4), (0.7, 0.05, 0.8))
    lit.add().visible_shadow = False
    white.add()
    red.add()


def build():
    scene = start((-14, -62, 6), (0.1, 1, 0.1), 40)
    assign(scene, frame_start=1, frame_end=FRAMES)
    assign(scene.render, resolution_x=560, resolution_y=280, fps=16, dither_intensity=0)
    build_island(Random(2))
    build_tower()
    rotor = add("Rotor", None, LANTERN)
    rotor.driver_add("rotation_euler", 2).driver.expression = f"frame * {2 * pi / BEAMS / FRAMES}"
    for beam in range(BEAMS):
        toward = cos(2 * pi * beam / BEAMS), sin(2 * pi * beam / BEAMS), -0.04
        light = assign(bpy.data.lights.new("Beam", "SPOT"), energy=7e5, color=WARM, spot_size=radians(13))
        assign(light, spot_blend=0.7, shadow_soft_size=0.1)
        add("Beam", light, rotation=aimed(toward)).parent = rotor
    add_lamp("SUN", 1.2, (0.55, 0.7, 1), toward=(0.8, 0.25, -0.45))
    set_sky((0.016, 0.038, 0.09))
    assign(scene.fogbank, quality="MEDIUM", global_density=0.005, global_anisotropy=0.35)
    assign(scene.fogbank, bounced_light=False, reflections=False)
    mist = assign(scene.fogbank.height_layers.add(), density=0.03, falloff=0.45)
    assign(mist.noise, enabled=True, scale=0.1, wind=(0, 0, 0), evolution=0)  # drift would not loop
    return scene


if __name__ == "__main__":
    run(build)
