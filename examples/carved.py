"""A lantern bores through a cloud: a fog shader, an animated volume of negative density, and multiple scattering.

python examples/carved.py carved.png      renders one frame
python examples/carved.py carved.blend    saves it; play the timeline
"""

from math import pi

import bpy
from gallery import Model, add, add_fog, add_lamp, assign, glowing, gradient_sky, matte, paint, run, start
from mathutils import noise

CENTRE = 5.0  # the tunnel's height
CUMULUS = """\
uniform float billows : hint_range(0.1, 2.0) = 0.42;
uniform float depth : hint_range(0.0, 4.0) = 2.6;

void fog() {
  // Folding the noise makes round heads with creases between them.
  vec3 p = (WORLD_POSITION - vec3(0.0, 0.0, 0.2 * TIME)) * billows;
  float heads = 0.0;
  for (float size = 1.0; size > 0.1; size *= 0.45) heads += size * abs(2.0 * noise(p / size) - 1.0);
  DENSITY *= smoothstep(0.0, 0.25, -SDF - depth * max(0.8 - heads, 0.0));
}
"""


def build_sky():
    dusk = [
        (0, (0.3, 0.12, 0.08)),
        (0.05, (0.09, 0.07, 0.12)),
        (0.17, (0.02, 0.035, 0.08)),
        (0.5, (0.005, 0.015, 0.05)),
    ]
    gradient_sky(dusk)


def build_dunes():
    dunes = Model("Dunes", matte(paint("Sand", (0.17, 0.1, 0.07))))
    steps = [n * (0.4 + 0.0006 * n * n) for n in range(-80, 81)]
    dunes.terrain(steps, lambda x, y: -2.6 * abs(noise.noise((x / 22 + y / 50, y / 13, 1.7))))


def build_cloud():
    shader = bpy.data.texts.new("Cumulus")
    shader.write(CUMULUS)
    for at, scale in (((0, 0, 5.4), (6.2, 4, 5.2)), ((-5.5, 0.5, 3.6), (5.5, 3.4, 3)), ((5.8, 0, 3.9), (5, 3.4, 3.3))):
        add_fog("Cloud", "ELLIPSOID", at, scale, density=2.5, anisotropy=0.2, shader=shader)


def build_lantern():
    lantern = add("Lantern", None)
    for frame, y in ((1, 9), (120, -9)):
        lantern.location = 0, y, CENTRE
        lantern.keyframe_insert("location", frame=frame)
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.3)
    ball = assign(bpy.context.object, parent=lantern, visible_shadow=False)
    ball.data.materials.append(glowing("Lantern", (1, 0.55, 0.2), 40))
    light = add_lamp("POINT", 520, (1, 0.3, 0.05))
    bpy.data.objects[light.name].parent = lantern
    tunnel = add_fog("Tunnel", "CYLINDER", (0, 5, 0), (2.1, 2.1, 10), density=-12, edge_fade=0.3)
    assign(tunnel, parent=lantern, rotation_euler=(pi / 2, 0, 0))


def build():
    scene = start((3, -26, 2.6), (-0.115, 1, 0.075), 38)
    build_sky()
    build_dunes()
    build_cloud()
    build_lantern()
    add_lamp("SUN", 2.4, (0.75, 0.8, 1.0), toward=(1, 0.2, -0.8))
    assign(scene.fogbank.height_layers.add(), density=0.005, falloff=0.6)
    scene.fogbank.multiple_scattering = 1
    scene.frame_end = 120
    scene.frame_set(64)
    return scene


if __name__ == "__main__":
    run(build)
