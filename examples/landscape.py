"""Mountains under air, clouds and ground mist, in three kinds of weather.

python examples/landscape.py dawn.png dawn      or sunset, or flight
"""

import sys

import bpy
from gallery import Model, assign, matte, mottled, node, run, start
from mathutils import noise

# The camera's place and heading; the sun's elevation and rotation; the sky's strength.
SHOTS = {
    "dawn": ((0, -2500, 1050), (0.1, 1, -0.07), 0.14, -0.75, 0.09),
    "sunset": ((0, -2500, 800), (0, 1, 0.07), 0.075, 0.02, 0.07),
    "flight": ((0, -2500, 1900), (0, 1, -0.13), 0.07, 0.75, 0.075),
}


def height(x, y):
    """Ridges that grow with their distance from a valley."""
    ridges = noise.ridged_multi_fractal((x / 5200, y / 4300, 1.7), 0.95, 2.1, 7, 0.9, 1.9)
    return ridges * min(330 + 0.075 * abs(x) + 0.035 * max(y, 0), 1150)


def build(shot="dawn"):
    at, toward, elevation, rotation, strength = SHOTS[shot]
    scene = start(at, toward, 32)
    assign(scene.camera.data, clip_start=5, clip_end=80_000)
    tree = scene.world.node_tree
    sky = node(tree, "TexSky", sun_elevation=elevation, sun_rotation=rotation)
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = strength
    land = Model("Land", matte(mottled("Land", (0.03, 0.06, 0.025), (0.14, 0.13, 0.07), (0.002, 0.002, 0.006))))
    land.terrain([n * (35 + 0.004 * n * n) for n in range(-180, 181)], height)

    fog = scene.fogbank
    fog.atmosphere.enabled = True
    if shot == "dawn":
        bpy.ops.fogbank.add_ground_mist()
        assign(fog.height_layers[0], density=0.002, falloff=0.03, base_height=-40, pooling=1)
        bpy.ops.fogbank.add_cloud_layer(weather="FAIR")
        assign(fog.cloud_layers[0], coverage=0.12, base_height=2800, thickness=500, kind=0.7, density=0.012)
    elif shot == "sunset":
        fog.atmosphere.scale = 1.5
        bpy.ops.fogbank.add_cloud_layer(weather="BROKEN")
        assign(fog.cloud_layers[0], coverage=0.22, base_height=2300, thickness=650, size=1200, density=0.025)
    else:
        bpy.ops.fogbank.add_cloud_layer(weather="SEA")
        assign(fog.cloud_layers[0], base_height=600, thickness=800, size=1200, density=0.03)
    return scene


if __name__ == "__main__":
    run(lambda: build(*sys.argv[2:3]))
