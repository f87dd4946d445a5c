"""A campfire: flames of glowing fog light the stones, the trees and their own smoke. There is no lamp but the moon.

python examples/fire.py fire.png      renders one frame
python examples/fire.py fire.blend    saves it; play the timeline
"""

from math import cos, pi, sin
from random import Random

import bpy
from gallery import Model, add_fog, add_lamp, assign, matte, mottled, run, set_sky, start
from mathutils import Vector, noise

FLAMES = """\
uniform float raggedness : hint_range(0.0, 3.0) = 1.5;

void fog() {
  vec3 p = UVW * vec3(2, 2, 1) - vec3(1, 1, 0);
  vec3 rising = WORLD_POSITION * vec3(7.0, 7.0, 2.6) - vec3(0.0, 0.0, 4.0 * TIME);
  rising.xy += 1.6 * noise(rising * vec3(0.4, 0.4, 1.2));
  // A cone of heat, which the noise tears into tongues toward its tip.
  float heat = 1.0 - 1.35 * length(p.xy) - 1.05 * p.z + raggedness * (0.35 + p.z) * (fbm(rising, 3.0) - 0.5);
  float flame = smoothstep(0.12, 0.2, heat) * smoothstep(0.0, 0.3, -SDF + 0.3 * (1.0 - p.z));
  EMISSION *= flame * mix(vec3(0.4, 0.06, 0.003), vec3(1.0, 0.36, 0.035), smoothstep(0.15, 0.7, heat));
  DENSITY *= flame;
}
"""
SMOKE = """\
void fog() {
  vec3 p = UVW * vec3(2, 2, 1) - vec3(1, 1, 0);
  vec3 rising = WORLD_POSITION * 2.2 - vec3(0.0, 0.0, 1.5 * TIME);
  float off_axis = length(p.xy - vec2(0.8 * p.z * p.z - 0.35, 0.0)) / (0.14 + 0.4 * p.z);
  float body = 1.0 - off_axis + 2.6 * (fbm(rising, 4.0) - 0.5);
  DENSITY *= smoothstep(0.1, 0.7, body) * smoothstep(0.0, 0.2, p.z) * (1.0 - p.z) * smoothstep(0.0, 0.2, -SDF);
}
"""


def text(name, source):
    block = bpy.data.texts.new(name)
    block.write(source)
    return block


def around(angle, radius, z=0.0):
    return Vector((radius * cos(angle), radius * sin(angle), z))


def build_hearth(random):
    stones = Model("Stones", matte(mottled("Granite", (0.1, 0.1, 0.1), (0.3, 0.28, 0.26), (14, 14, 14))))
    for index in range(14):
        at, size = around(index * pi / 7, 0.78, 0.05), random.uniform(0.13, 0.2)
        ball = [
            [around(side * pi / 4, sin(row * pi / 6), -0.8 * cos(row * pi / 6)) for side in range(8)]
            for row in range(1, 6)
        ]
        stones.skin([[at + way * size * (1 + 0.4 * noise.noise(way + 9 * at)) for way in ring] for ring in ball])
    stones.add()
    logs = Model("Logs", matte(mottled("Charred", (0.004, 0.004, 0.004), (0.04, 0.022, 0.012), (25, 25, 25))))
    for index in range(7):
        angle = index * 2 * pi / 7 + random.uniform(-0.2, 0.2)
        logs.tube([around(angle, 0.56, 0.03), around(angle + 0.6, 0.08, random.uniform(0.4, 0.55))], (0.055, 0.04), 7)
    logs.add()


def build_clearing(random):
    ground = Model("Ground", matte(mottled("Earth", (0.14, 0.12, 0.08), (0.38, 0.32, 0.2), (5, 5, 5))))
    steps = [n * (0.08 + 0.0002 * n * n) for n in range(-60, 61)]
    ground.terrain(steps, lambda x, y: 0.05 * noise.fractal((1.5 * x, 1.5 * y, 0), 1, 2, 3))
    wood = Model("Trees", matte(mottled("Bark", (0.15, 0.11, 0.07), (0.5, 0.4, 0.28), (16, 16, 2))))
    for index in range(46):
        foot, girth = around(0.15 + index * 1.77 % 2.85, 2.8 + 0.33 * index), random.uniform(0.14, 0.24)
        lean = Vector((random.gauss(0, 0.03), 0, 1))
        wood.tube([foot + lean * z for z in (-0.2, 0.15, 0.6, 14)], [girth * k for k in (1.7, 1.2, 1, 0.6)], 10)
    for ends in (((-2.3, -0.2, 0.17), (-1.2, 1.6, 0.17)), ((1.4, 1.5, 0.17), (2.4, -0.1, 0.17))):
        wood.tube(ends, (0.2, 0.18), 12)
    wood.add()


def build():
    scene = start((0, -4.6, 1.15), (0, 1, -0.04), 32)
    assign(scene.view_settings, view_transform="Standard", look="None")  # AgX would bleach the flames
    random = Random(2)
    build_hearth(random)
    build_clearing(random)
    flames = {"density": 2, "albedo": (0, 0, 0), "emission": (22, 22, 22), "shader": text("Flames", FLAMES)}
    add_fog("Flames", "BOX", (0, 0, 0.85), (0.62, 0.62, 0.85), **flames)
    add_fog(
        "Smoke", "BOX", (0.42, 0, 2.3), (1.2, 1, 1.5), density=7, albedo=(0.7, 0.7, 0.7), shader=text("Smoke", SMOKE)
    )
    set_sky((0.005, 0.011, 0.025))
    add_lamp("SUN", 0.2, (0.4, 0.6, 1.0), toward=(0.5, -0.6, -0.7))
    assign(scene.fogbank.height_layers.add(), density=0.03, falloff=0.15, sun_scatter=0.4)
    return scene


if __name__ == "__main__":
    run(build)
