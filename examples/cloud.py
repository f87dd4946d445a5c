"""A cumulus over fields in the evening: one volume material, with multiple scattering.

python examples/cloud.py cloud.png
"""

from gallery import Model, add_lamp, assign, gradient_sky, matte, node, paint, ramp, run, start, volume_box
from mathutils import noise

BASE = 30.0  # the height at which the vapour condenses
# The centre and the radius of each head, from the middle of the cloud's base.
HEADS = [
    ((0, 0, 7), 19),
    ((5, 2, 23), 14),
    ((-2, 0, 33), 9),
    ((-19, -2, 4), 14),
    ((-14, 3, 16), 10),
    ((21, 0, 3), 13),
    ((-33, 0, 1), 8),
    ((34, 2, 0), 8),
]


def build_cloud():
    tree = volume_box("Cumulus", (0, 0, BASE + 22), (46, 23, 24))
    place = node(tree, "NewGeometry").outputs["Position"]

    def math(operation, *values):
        return node(tree, "Math", dict(enumerate(values)), operation=operation).outputs[0]

    outside = 1e3
    for (x, y, z), radius in HEADS:
        away = node(tree, "VectorMath", {0: place, 1: (x, y, BASE + z)}, operation="DISTANCE").outputs["Value"]
        outside = math("MINIMUM", outside, math("SUBTRACT", away, radius))
    # Folded noise makes round billows with creases between them.
    for scale, depth in ((0.09, 13), (0.22, 6), (0.55, 2.6)):
        lumps = node(tree, "TexNoise", {"Vector": place, "Scale": scale, "Detail": 0}).outputs[0]
        outside = math("MULTIPLY_ADD", math("ABSOLUTE", math("SUBTRACT", lumps, 0.5)), -depth, outside)
    height = node(tree, "SeparateXYZ", {0: place}).outputs["Z"]
    body = node(tree, "MapRange", {0: outside, 1: -1.5, 2: -2.3, 3: 0, 4: 0.8}).outputs[0]
    density = math("MULTIPLY", body, node(tree, "MapRange", {0: height, 1: BASE - 1, 2: BASE + 3}).outputs[0])
    vapour = node(tree, "VolumePrincipled", {"Color": (1, 1, 1, 1), "Density": density, "Anisotropy": 0.3})
    tree.links.new(vapour.outputs[0], tree.nodes["Material Output"].inputs["Volume"])


def build_fields():
    material = matte(paint("Fields", (0, 0, 0)))
    tree = material.node_tree
    place = node(tree, "NewGeometry").outputs["Position"]
    plots = node(tree, "TexVoronoi", {"Vector": place, "Scale": 0.06}, voronoi_dimensions="2D", distance="CHEBYCHEV")
    crops = [(0.2, (0.015, 0.035, 0.015)), (0.5, (0.045, 0.07, 0.025)), (0.8, (0.15, 0.11, 0.05))]
    tree.links.new(ramp(tree, plots.outputs["Color"], crops), tree.nodes["Principled BSDF"].inputs["Base Color"])
    land = Model("Fields", material)
    steps = [n * (3 + 0.004 * n * n) for n in range(-60, 61)]
    land.terrain(steps, lambda x, y: (3 + abs(y) / 30) * noise.noise((x / 110, y / 90, 0.4)))


def build():
    scene = start((0, -150, 16), (0, 1, 0.16), 38)
    gradient_sky([(0, (0.62, 0.6, 0.6)), (0.1, (0.22, 0.38, 0.62)), (0.45, (0.04, 0.13, 0.4))])
    build_fields()
    build_cloud()
    add_lamp("SUN", 9, (1.0, 0.76, 0.5), toward=(-1, 0.45, -0.42))
    assign(scene.fogbank.height_layers.add(), density=0.0012, falloff=0.08, sun_scatter=0.3)
    scene.fogbank.multiple_scattering = 1
    return scene


if __name__ == "__main__":
    run(build)
