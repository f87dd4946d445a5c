"""The race's shots, as artists make them: lit surfaces, uneven fog and Cycles' default bounces."""

import colorsys
import math
import random

import bpy
import numpy as np
from scenes import SIZE

from support.stock import box, camera, fog, glow, light, material, new_scene


def node(tree, kind, inputs=(), **properties):
    """A new node. An input's value may be a socket to link."""
    made = tree.nodes.new(f"ShaderNode{kind}")
    for key, value in properties.items():
        setattr(made, key, value)
    for key, value in dict(inputs).items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[key])
        else:
            made.inputs[key].default_value = value
    return made


def ramp(tree, value, start, end, low, high):
    return node(tree, "MapRange", {0: value, 1: start, 2: end, 3: low, 4: high}).outputs[0]


def noise(tree, scale, detail=2):
    place = node(tree, "NewGeometry").outputs["Position"]
    return node(tree, "TexNoise", {"Vector": place, "Scale": scale, "Detail": detail}).outputs[0]


def wisps(density, scale, thinnest=0.2, **inputs):
    """Fog whose density follows a noise, from `thinnest` times `density` to twice it."""
    mat = fog(density, **inputs)
    tree = mat.node_tree
    uneven = ramp(tree, noise(tree, scale, 3), 0.4, 0.65, thinnest * density, 2 * density)
    tree.links.new(uneven, tree.nodes["Shader"].inputs["Density"])
    return mat


def paint(color, roughness=0.7, mottle=None):
    mat = material("ShaderNodeBsdfPrincipled", "Surface", base_color=color, roughness=roughness)
    if mottle:
        tree = mat.node_tree
        shade = ramp(tree, noise(tree, mottle), 0.3, 0.7, 0.6, 1.0)
        tinted = node(tree, "VectorMath", {0: color, "Scale": shade}, operation="SCALE").outputs[0]
        tree.links.new(tinted, tree.nodes["Shader"].inputs["Base Color"])
    return mat


def blinds():
    """Sun through Venetian blinds into a pale, dusty room. Most of the room's light has bounced."""
    new_scene(SIZE, world=(0.5, 0.7, 1.0))
    wall, wood = paint((0.72, 0.68, 0.6)), paint((0.4, 0.22, 0.1), 0.35, mottle=3)
    box((0, 0, -0.1), (6.4, 8.4, 0.2), wood)
    box((0, 0, 3.1), (6.4, 8.4, 0.2), wall)
    box((3.1, 0, 1.5), (0.2, 8.4, 3), paint((0.25, 0.42, 0.35)))
    for y in (-4.1, 4.1):
        box((0, y, 1.5), (6.4, 0.2, 3), wall)
    for z, height in ((0.45, 0.9), (2.85, 0.3)):
        box((-3.1, 0, z), (0.2, 8.4, height), wall)
    for y, length in ((-2.6, 3.2), (1.0, 0.8), (3.6, 1.2)):
        box((-3.1, y, 1.8), (0.2, length, 1.8), wall)
    for i in range(15):
        box((-2.95, 1.0, 0.96 + i * 0.12), (0.004, 4.2, 0.06), wall)
    box((0.2, 1.6, 0.74), (1.1, 1.9, 0.05), wood)
    for x, y in ((-0.28, 0.73), (0.68, 0.73), (-0.28, 2.47), (0.68, 2.47)):
        box((x, y, 0.36), (0.06, 0.06, 0.72), wood)
    for i in range(5):
        box((1.6, 3.8, 0.4 + i * 0.45), (2, 0.36, 0.04), wood)
    bpy.ops.mesh.primitive_monkey_add(size=0.5, location=(0.2, 1.3, 1.0), rotation=(0, 0, -0.4))
    bpy.ops.object.shade_smooth()
    bpy.context.object.data.materials.append(paint((0.7, 0.12, 0.08), 0.3))
    box((0, 0, 1.5), (6.1, 8.1, 3.1), wisps(0.05, 1.2, 0.5, anisotropy=0.4))
    light("SUN", 30, toward=(1, -0.22, -0.52), color=(1, 0.88, 0.7), angle=math.radians(0.3))
    camera((1.4, -3.6, 1.45), (-0.36, 1, -0.03), lens=22, clip_start=0.1, clip_end=100)


def gobo(lamp, scale):
    """Break a spot lamp's cone into beams, as a stencil in front of it would."""
    lamp.data.use_nodes = True
    tree = lamp.data.node_tree
    direction = node(tree, "TexCoord").outputs["Normal"]
    cells = node(tree, "TexVoronoi", {"Vector": direction, "Scale": scale}, voronoi_dimensions="2D")
    holes = ramp(tree, cells.outputs["Distance"], 0.26, 0.32, 1, 0)
    tree.links.new(holes, tree.nodes["Emission"].inputs["Strength"])


def concert():
    """Stage haze: eight narrow beams, two stencilled spots, five lasers and a polished floor."""
    new_scene(SIZE)
    cloth = paint((0.08, 0.08, 0.09))
    box((0, 0, -0.1), (30, 30, 0.2), paint((0.05, 0.05, 0.05), 0.12))
    box((0, 7, 5), (30, 0.2, 10), cloth)
    for x in (-3, 0, 3):
        box((x, 2.5, 0.25), (1.8, 1.4, 0.5), cloth)
        bpy.ops.mesh.primitive_monkey_add(size=1.3, location=(x, 2.5, 1.2))
        bpy.context.object.data.materials.append(paint((0.6, 0.55, 0.5)))
    for i in range(8):
        x, tint = (i - 3.5) * 1.7, colorsys.hsv_to_rgb(0.55 + i % 2 * 0.35, 0.8, 1)
        beam = {"spot_size": math.radians(5), "spot_blend": 0.2, "shadow_soft_size": 0.02}
        light("SPOT", 60000, (x, 6, 0.3), (math.sin(i * 2.4) * 0.5, -0.35, 1), color=tint, **beam)
    for side in (-1, 1):
        cone = {"spot_size": math.radians(36), "spot_blend": 0.1, "shadow_soft_size": 0}
        gobo(light("SPOT", 40000, (side * 5.5, 4, 6.5), (-side * 0.6, -0.4, -1), color=(1, 0.75, 0.4), **cone), 9)
    for i in range(5):
        laser = {"shape": "DISK", "size": 0.04, "spread": math.radians(1)}
        light("AREA", 6, (0, 6.5, 3.2), ((i - 2) * 0.3, -1, 0.12), color=(0.1, 1, 0.2), **laser)
    box((0, -2, 4.9), (28, 24, 10), wisps(0.025, 0.5, 0.4, anisotropy=0.3))
    camera((0.8, -10, 1.7), (-0.06, 1, 0.1), lens=30, clip_start=0.1, clip_end=100)


def street():
    """A wet street at night: lamps and signs glow in drifting fog, and show again in the road."""
    new_scene(SIZE, world=(0.004, 0.006, 0.012))
    chance = random.Random(3)
    road = paint((0.04, 0.04, 0.045))
    puddles = ramp(road.node_tree, noise(road.node_tree, 0.6), 0.45, 0.6, 0.04, 0.4)
    road.node_tree.links.new(puddles, road.node_tree.nodes["Shader"].inputs["Roughness"])
    box((0, 30, -0.1), (40, 100, 0.2), road)
    iron, pane = paint((0.03, 0.03, 0.03), 0.4), glow((3, 1.9, 0.8))
    for i in range(14):
        side, y, height = (-1) ** i, 3 + i // 2 * 8, chance.uniform(7, 12)
        brick = paint(colorsys.hsv_to_rgb(chance.uniform(0.02, 0.12), 0.4, 0.45), mottle=1.5)
        box((side * 9, y, height / 2), (6, 7.6, height), brick)
        for floor in (2, 5):
            if chance.random() < 0.5:
                box((side * 6, y + chance.uniform(-2, 2), floor), (0.06, 1.1, 1.4), pane)
    for i in range(8):
        side, y = (-1) ** i, 6 + i * 6
        box((side * 4.6, y, 2.5), (0.12, 0.12, 5), iron)
        box((side * 4.1, y, 5.05), (1.2, 0.25, 0.1), iron)
        cone = {"spot_size": math.radians(110), "spot_blend": 0.5, "shadow_soft_size": 0.08}
        light("SPOT", 1500, (side * 3.7, y, 4.85), color=(1, 0.7, 0.35), **cone)
    box((-5.3, 9, 3.4), (1.2, 0.1, 2), glow((9, 0.4, 2.5)))
    box((5.3, 17, 3.2), (1.2, 0.1, 0.8), glow((0.5, 7, 10)))
    box((1.6, 22, 0.75), (1.8, 4.2, 1.1), paint((0.3, 0.02, 0.02), 0.2))
    for x in (1.0, 2.2):
        light("SPOT", 1200, (x, 19.8, 0.7), (-0.05, -1, -0.05), spot_size=0.9, spot_blend=0.6, shadow_soft_size=0.07)
    box((0, 28, 6.9), (26, 70, 14), wisps(0.03, 0.25, 0.3, anisotropy=0.4))
    camera((-1.5, -3, 1.3), (0.06, 1, 0.06), lens=28, clip_start=0.1, clip_end=200)


def ground_level(x, y):
    ridges = 150 * (1 - np.exp(-((x / 420) ** 2))) + 170 * np.exp(-(((y - 1150) / 230) ** 2))
    waves = sum(np.sin(x * k * 0.009 + k * k) * np.cos(y * k * 0.008 + k) * 34 / k for k in (1, 2.1, 4.3, 8.9))
    return ridges + waves


def valley():
    """Two kilometres of hills and 12,000 instanced firs, with banks of mist under a low sun."""
    new_scene(SIZE, world=(0.25, 0.36, 0.55))
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=200, y_subdivisions=200, size=2000)
    land = bpy.context.object.data
    points = np.add([vertex.co for vertex in land.vertices], (0, 600, 0))
    points[:, 2] = ground_level(points[:, 0], points[:, 1])
    land.vertices.foreach_set("co", points.ravel())
    land.shade_smooth()
    land.materials.append(paint((0.16, 0.2, 0.07), 0.9, mottle=0.03))
    chance = random.Random(5)
    sites = np.array([(chance.uniform(-700, 700), chance.uniform(-200, 1250), 0) for _ in range(12000)])
    sites[:, 2] = ground_level(sites[:, 0], sites[:, 1]) + 9
    wood = bpy.data.objects.new("Wood", bpy.data.meshes.new("Wood"))
    wood.data.from_pydata(sites.tolist(), [], [])
    wood.instance_type = "VERTS"
    bpy.context.scene.collection.objects.link(wood)
    bpy.ops.mesh.primitive_cone_add(vertices=10, radius1=3.6, depth=20)
    bpy.context.object.data.materials.append(paint((0.03, 0.08, 0.03), 0.9))
    bpy.context.object.parent = wood
    mist = fog(1, anisotropy=0.5)
    tree = mist.node_tree
    height = node(tree, "SeparateXYZ", {0: node(tree, "NewGeometry").outputs["Position"]}).outputs["Z"]
    banks = ramp(tree, noise(tree, 0.008, 4), 0.45, 0.65, 0, 0.014)
    density = node(tree, "Math", {0: banks, 1: ramp(tree, height, 0, 70, 1, 0), 2: 0.0003}, operation="MULTIPLY_ADD")
    tree.links.new(density.outputs[0], tree.nodes["Shader"].inputs["Density"])
    box((0, 600, 130), (1990, 1990, 400), mist)
    light("SUN", 5, toward=(-0.45, -1, -0.24), color=(1, 0.8, 0.55))
    camera((0, -330, 120), (0, 1, -0.04), lens=35, clip_start=1, clip_end=5000)


def cloud():
    """One thick cumulus over a field. Its brightness comes from light that has scattered many times."""
    scene = new_scene(SIZE, world=(0.18, 0.32, 0.62))
    scene.cycles.volume_bounces = 12
    box((0, 0, -0.5), (400, 400, 1), paint((0.2, 0.24, 0.1), 0.9))
    vapour = fog(1, (0.99, 0.99, 0.99), anisotropy=0.5)
    tree = vapour.node_tree
    radius = node(tree, "VectorMath", {0: node(tree, "TexCoord").outputs["Object"]}, operation="LENGTH")
    billows = ramp(tree, noise(tree, 0.3, 4), 0, 1, -0.45, 0.45)
    edge = node(tree, "Math", {0: radius.outputs["Value"], 1: billows}).outputs[0]
    tree.links.new(ramp(tree, edge, 0.3, 0.34, 2.5, 0), tree.nodes["Shader"].inputs["Density"])
    box((0, 0, 10), (26, 16, 12), vapour)
    light("SUN", 5, toward=(-0.8, 0.25, -0.65), color=(1, 0.94, 0.84))
    camera((0, -38, 6), (0, 38, 1.5), lens=35, clip_start=0.1, clip_end=1000)


def ridges():
    """Twenty kilometres of mountains in blue air, with sun rays through a broken deck of cloud."""
    scene = new_scene(SIZE)
    scene.cycles.volume_bounces = 4
    tree = scene.world.node_tree
    sky = node(tree, "TexSky", sun_disc=False, sun_elevation=0.45, sun_rotation=0.5)
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = 0.03
    light("SUN", 4, toward=(-math.sin(0.5), -math.cos(0.5), -math.tan(0.45)), color=(1, 0.9, 0.75))
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=300, y_subdivisions=300, size=24000)
    land = bpy.context.object.data
    points = np.add([vertex.co for vertex in land.vertices], (0, 10000, 0))
    x, y = points[:, 0] / 1900, points[:, 1] / 1500
    crests = sum((1 - np.abs(np.sin(x * k + k * k + np.cos(y * k)) * np.cos(y * k + k))) / k for k in (1, 2.3, 5.1))
    points[:, 2] = crests * (180 + np.maximum(points[:, 1], 0) * 0.04)
    land.vertices.foreach_set("co", points.ravel())
    land.shade_smooth()
    land.materials.append(paint((0.13, 0.15, 0.08), 0.9, mottle=0.002))
    air = material("ShaderNodeVolumeScatter", "Volume", color=(0.2, 0.42, 1.0), density=4e-5)
    air.node_tree.nodes["Shader"].phase = "RAYLEIGH"
    box((0, 10000, 1400), (23900, 23900, 3000), air)
    dust = fog(1, anisotropy=0.7)
    tree = dust.node_tree
    height = node(tree, "SeparateXYZ", {0: node(tree, "NewGeometry").outputs["Position"]}).outputs["Z"]
    tree.links.new(ramp(tree, height, 0, 2000, 6e-5, 2e-5), tree.nodes["Shader"].inputs["Density"])
    box((0, 10000, 950), (23800, 23800, 2000), dust)
    deck = fog(1, (0.99, 0.99, 0.99), anisotropy=0.5)
    tree = deck.node_tree
    height = node(tree, "SeparateXYZ", {0: node(tree, "NewGeometry").outputs["Position"]}).outputs["Z"]
    cover = node(tree, "Math", {0: noise(tree, 0.0007, 5), 1: ramp(tree, height, 2100, 2700, 0, -0.16)}).outputs[0]
    tree.links.new(ramp(tree, cover, 0.49, 0.53, 0, 0.012), tree.nodes["Shader"].inputs["Density"])
    box((0, 10000, 2350), (23700, 23700, 700), deck)
    camera((0, -1500, 620), (0, 1, 0.1), lens=28, clip_start=5, clip_end=50000)


def neon():
    """A hobbyist's favourite: World fog, glowing tubes and specks, a bumped metal floor, glass, and a shallow focus."""
    scene = new_scene(SIZE)
    tree = scene.world.node_tree
    haze = node(tree, "VolumeScatter", {"Density": 0.03, "Anisotropy": 0.3})
    tree.links.new(haze.outputs[0], tree.nodes["World Output"].inputs["Volume"])
    steel = material("ShaderNodeBsdfPrincipled", "Surface", base_color=(0.3, 0.3, 0.33), metallic=1)
    tree, shader = steel.node_tree, steel.node_tree.nodes["Shader"]
    tree.links.new(ramp(tree, noise(tree, 1.5), 0.4, 0.6, 0.12, 0.4), shader.inputs["Roughness"])
    bump = node(tree, "Bump", {"Height": noise(tree, 40), "Distance": 0.01})
    tree.links.new(bump.outputs[0], shader.inputs["Normal"])
    box((0, 10, -0.1), (40, 60, 0.2), steel)
    for i in range(8):
        tube = glow(tuple(25 * part for part in colorsys.hsv_to_rgb(0.5 + i % 2 * 0.38, 0.9, 1)))
        for y, minor, mat in ((3 + 2.5 * i, 0.025, tube), (3.12 + 2.5 * i, 0.12, steel)):
            ring = {"major_radius": 2.6, "minor_radius": minor, "major_segments": 6}
            bpy.ops.mesh.primitive_torus_add(location=(0, y, 1), rotation=(math.pi / 2, 0, 0), **ring)
            bpy.context.object.data.materials.append(mat)
    for x, roughness in ((-0.9, 0), (0.9, 0.35)):
        glass = material("ShaderNodeBsdfGlass", "Surface", roughness=roughness)
        inside = node(glass.node_tree, "Emission", {"Color": (1, 0.45, 0.1, 1), "Strength": 2 * roughness})
        glass.node_tree.links.new(inside.outputs[0], glass.node_tree.nodes["Material Output"].inputs["Volume"])
        bpy.ops.mesh.primitive_uv_sphere_add(radius=0.6, location=(x, 2, 0.6))
        bpy.ops.object.shade_smooth()
        bpy.context.object.data.materials.append(glass)
    chance = random.Random(7)
    sites = [(chance.uniform(-4, 4), chance.uniform(0, 16), chance.uniform(0.2, 4)) for _ in range(300)]
    swarm = bpy.data.objects.new("Swarm", bpy.data.meshes.new("Swarm"))
    swarm.data.from_pydata(sites, [], [])
    swarm.instance_type = "VERTS"
    scene.collection.objects.link(swarm)
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1, radius=0.015)
    bpy.context.object.data.materials.append(glow((40, 25, 8)))
    bpy.context.object.parent = swarm
    lens = camera((0.5, -3, 1.1), (-0.08, 1, 0), lens=30, clip_start=0.1, clip_end=200).data.dof
    lens.use_dof, lens.focus_distance, lens.aperture_fstop = True, 5, 1.2


SHOTS = {build.__name__: build for build in (blinds, concert, street, valley, cloud, ridges, neon)}
