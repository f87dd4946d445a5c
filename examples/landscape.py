"""Mountains under air, clouds and ground mist, in three kinds of weather.

python examples/landscape.py dawn.png dawn      or sunset, or flight
"""

import sys

import bpy
import numpy as np
from gallery import Model, add, assign, matte, mottled, node, paint, ramp, run, start

# The camera's height and how far it looks up; the sun's elevation and rotation; the sky's strength, air and aerosols.
SHOTS = {
    "dawn": (900, -0.06, 0.125, 0.36, 0.09, 1.5, 0.6),
    "sunset": (900, 0.09, 0.115, 0.05, 0.075, 1.6, 1.5),
    "flight": (2000, -0.11, 0.055, -1.0, 0.14, 1.0, 1.0),
}
TREE_LINE, SNOW_LINE = 900, 1350
LATTICE = np.random.default_rng(4).uniform(-1, 1, (256, 256))


def smooth_noise(at):
    """At complex numbers, with its gradient."""
    x, y = np.floor(at.real).astype(int), np.floor(at.imag).astype(int)
    u, v = at.real - x, at.imag - y
    a, b, c, d = (LATTICE[(x + i) % 256, (y + j) % 256] for i, j in ((0, 0), (1, 0), (0, 1), (1, 1)))
    s, t, twist = u * u * (3 - 2 * u), v * v * (3 - 2 * v), a - b - c + d
    slope = 6 * u * (1 - u) * (b - a + twist * t) + 6j * v * (1 - v) * (c - a + twist * s)
    return a + (b - a) * s + (c - a) * t + twist * s * t, slope


def height(x, y):
    """Ridges beside a winding valley. Slopes get less detail than crests and floors, as if they had been eroded."""
    at, ridges, slopes, weight = (x + 1j * y) / 3300 + 17.3, 0, 0, 1.0
    for _ in range(8):
        value, slope = smooth_noise(at)
        slopes = slopes + slope * np.sign(value)
        ridges = ridges + weight * (1 - np.abs(value)) ** 2 / (1 + 0.12 * np.abs(slopes) ** 2)
        at, weight = at * (1.6 + 1.25j), weight * 0.47
    aside = np.abs(x - 900 * np.sin(y / 2300) * np.minimum(y / 4000, 1))
    return ridges * (170 + 620 * (1 - np.exp(-((aside / 1900) ** 2))) + 600 * np.clip(y / 14_000, 0, 1) ** 2)


def land_material():
    material = matte(mottled("Land", (0.012, 0.028, 0.012), (0.09, 0.1, 0.03), (0.004, 0.004, 0.01)))
    tree = material.node_tree
    shader, geometry = tree.nodes["Principled BSDF"], node(tree, "NewGeometry")
    grain = node(tree, "TexNoise", {"Vector": geometry.outputs["Position"], "Scale": 0.012, "Detail": 5}).outputs[0]
    up, level = (node(tree, "SeparateXYZ", {0: geometry.outputs[name]}).outputs["Z"] for name in ("Position", "Normal"))
    rough_height = node(tree, "Math", {0: grain, 1: 700, 2: up}, operation="MULTIPLY_ADD").outputs[0]
    snow_height = node(tree, "Math", {0: level, 1: 1500, 2: rough_height}, operation="MULTIPLY_ADD").outputs[0]
    color, rock = (
        shader.inputs["Base Color"].links[0].from_socket,
        [(0.3, (0.05, 0.045, 0.04)), (0.7, (0.2, 0.17, 0.14))],
    )
    for value, line, cover in (
        (rough_height, TREE_LINE + 350, ramp(tree, grain, rock)),
        (snow_height, SNOW_LINE + 1550, (0.85, 0.87, 0.9, 1)),
    ):
        share = node(tree, "MapRange", {0: value, 1: line - 50, 2: line + 50}).outputs[0]
        color = node(tree, "Mix", {0: share, 6: color, 7: cover}, data_type="RGBA").outputs[2]
    tree.links.new(color, shader.inputs["Base Color"])
    tree.links.new(node(tree, "Bump", {"Height": grain, "Distance": 25}).outputs[0], shader.inputs["Normal"])
    return material


def add_land(side):
    """Its cells grow with their distance from the camera."""
    across, along = np.linspace(-1, 1, side), np.linspace(-0.35, 1, side)
    x, y = np.meshgrid(4000 * across + 16_000 * across**3, 5000 * along + 21_000 * along**3)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=side - 1, y_subdivisions=side - 1)
    land = assign(bpy.context.object, name="Land")
    land.data.vertices.foreach_set("co", np.dstack([x, y, height(x, y)]).ravel())
    land.data.shade_smooth()
    land.data.materials.append(land_material())


def add_forest(count):
    x, y = np.random.default_rng(1).uniform((-2600, 500), (2600, 4200), (count, 2)).T
    z = height(x, y)
    grows = (np.abs(x) < 0.65 * y + 200) & (z / TREE_LINE < 0.9 + smooth_noise((x + 1j * y) / 260)[0])
    sites = bpy.data.meshes.new("Forest")
    sites.from_pydata(np.column_stack([x, y, z])[grows].tolist(), [], [])
    fir = Model("Fir", matte(paint("Needles", (0.014, 0.03, 0.014))))
    fir.turned((0, 0, -4), [(6.5, 0), (3, 14), (4.2, 14), (0.1, 32)], 5)
    fir.add().parent = assign(add("Forest", sites), instance_type="VERTS")


def build(shot="dawn", side=640):
    altitude, rise, elevation, rotation, strength, air, aerosols = SHOTS[shot]
    scene = start((0, 0, altitude), (0, 1, rise), 32)
    scene.view_settings.look = "AgX - High Contrast"
    assign(scene.camera.data, clip_start=5, clip_end=80_000)
    tree = scene.world.node_tree
    sky = node(tree, "TexSky", sun_elevation=elevation, sun_rotation=rotation, air_density=air, ozone_density=3)
    setattr(sky, "aerosol_density" if bpy.app.version >= (5, 0) else "dust_density", aerosols)
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = strength
    add_land(side)

    fog = scene.fogbank
    fog.atmosphere.enabled = True
    if shot == "dawn":
        bpy.ops.fogbank.add_ground_mist()
        assign(fog.height_layers[0], density=0.003, falloff=0.03, base_height=-90, pooling=1)
        bpy.ops.fogbank.add_cloud_layer(weather="FAIR")
        assign(fog.cloud_layers[0], coverage=0.2, base_height=3400, thickness=500, kind=0.6, density=0.012)
    elif shot == "sunset":
        bpy.ops.fogbank.add_cloud_layer(weather="BROKEN")
        assign(fog.cloud_layers[0], coverage=0.36, base_height=1900, thickness=900, size=1700, density=0.025, seed=3)
    else:
        fog.atmosphere.scale = 1.6
        bpy.ops.fogbank.add_cloud_layer(weather="SEA")
        assign(fog.cloud_layers[0], base_height=600, thickness=800, size=1200, density=0.03)
    if shot != "flight":
        add_forest(side * side // 8)
    return scene


if __name__ == "__main__":
    run(lambda: build(*sys.argv[2:3]))
