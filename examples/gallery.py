"""What the examples share. Each renders to the picture that it is given, or saves a .blend or a .webp loop."""

import sys
import tempfile
from math import cos, pi, sin
from pathlib import Path

import bpy
from mathutils import Vector

import fogbank


def add(name, data, at=(0, 0, 0), rotation=(0, 0, 0)):
    obj = bpy.data.objects.new(name, data)
    obj.location, obj.rotation_euler = at, rotation
    bpy.context.scene.collection.objects.link(obj)
    return obj


def aimed(direction):
    return Vector(direction).to_track_quat("-Z", "Y").to_euler()


def with_nodes(block):
    if bpy.app.version < (5, 0):
        block.use_nodes = True
    return block


def paint(name, color, roughness=0.9):
    material = with_nodes(bpy.data.materials.new(name))
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (*color, 1)
    inputs["Roughness"].default_value = roughness
    return material


def assign(target, **values):
    for name, value in values.items():
        setattr(target, name, value)
    return target


def start(at, toward, lens):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    assign(scene.render, engine="FOGBANK", resolution_x=960, resolution_y=540)
    scene.view_settings.look = "AgX - Medium High Contrast"
    scene.fogbank.quality = "HIGH"
    scene.camera = add("Camera", assign(bpy.data.cameras.new("Camera"), lens=lens), at, aimed(toward))
    scene.world = with_nodes(bpy.data.worlds.new("Sky"))
    return scene


def set_sky(color):
    bpy.context.scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (*color, 1)


def node(tree, kind, inputs=(), **settings):
    """An input's value may be a socket to link."""
    made = assign(tree.nodes.new(f"ShaderNode{kind}"), **settings)
    for key, value in dict(inputs).items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[key])
        else:
            made.inputs[key].default_value = value
    return made


def ramp(tree, value, stops):
    colors = node(tree, "ValToRGB", {0: value})
    elements = colors.color_ramp.elements
    elements.remove(elements[1])
    for index, (position, color) in enumerate(stops):
        assign(elements.new(position) if index else elements[0], position=position, color=(*color, 1))
    return colors.outputs[0]


def gradient_sky(stops):
    """`stops` has pairs of the sine of an elevation and a colour."""
    tree = bpy.context.scene.world.node_tree
    height = node(tree, "SeparateXYZ", {0: node(tree, "TexCoord").outputs["Generated"]}).outputs["Z"]
    tree.links.new(ramp(tree, height, stops), tree.nodes["Background"].inputs["Color"])


def mottled(name, dark, light, scale, roughness=(0.9, 0.9)):
    """Colour and roughness wander between two values; `scale` is per metre along each axis."""
    material = paint(name, dark)
    tree = material.node_tree
    stretch, noise = tree.nodes.new("ShaderNodeMapping"), tree.nodes.new("ShaderNodeTexNoise")
    stretch.inputs["Scale"].default_value, noise.inputs["Scale"].default_value = scale, 1
    noise.inputs["Detail"].default_value = 3
    tree.links.new(tree.nodes.new("ShaderNodeNewGeometry").outputs["Position"], stretch.inputs[0])
    tree.links.new(stretch.outputs[0], noise.inputs["Vector"])
    inputs = tree.nodes["Principled BSDF"].inputs
    for socket, (low, high) in (("Base Color", (dark, light)), ("Roughness", [(each,) * 3 for each in roughness])):
        tree.links.new(ramp(tree, noise.outputs[0], [(0.35, low), (0.65, high)]), inputs[socket])
    return material


def matte(material):
    material.node_tree.nodes["Principled BSDF"].inputs["Specular IOR Level"].default_value = 0
    return material


def glowing(name, color, strength):
    material = paint(name, (0, 0, 0))
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Emission Color"].default_value, inputs["Emission Strength"].default_value = (*color, 1), strength
    return material


def add_lamp(kind, energy, color, at=(0, 0, 0), toward=(0, 0, -1)):
    light = bpy.data.lights.new(kind.title(), kind)
    light.energy, light.color = energy, color
    return add(light.name, light, at, aimed(toward)).data


def add_fog(name, shape, at, scale, **settings):
    bpy.ops.fogbank.add_volume(shape=shape, location=at)
    volume = assign(bpy.context.object, name=name, scale=scale)
    assign(volume.fogbank, **settings)
    return volume


def volume_box(name, at, scale):
    """A box with a material that has no surface. Returns its node tree."""
    bpy.ops.mesh.primitive_cube_add(location=at)
    material = with_nodes(bpy.data.materials.new(name))
    material.node_tree.nodes.remove(material.node_tree.nodes["Principled BSDF"])
    assign(bpy.context.object, name=name, scale=scale, display_type="WIRE").data.materials.append(material)
    return material.node_tree


class Model:
    """Collects faces for a mesh of one material."""

    def __init__(self, name, material):
        self.name, self.material, self.points, self.faces = name, material, [], []

    def face(self, *points):
        self.faces.append(range(len(self.points), len(self.points) + len(points)))
        self.points += points

    def skin(self, rings):
        first, sides = len(self.points), len(rings[0])
        self.points += [point for ring in rings for point in ring]
        for low in range(first, len(self.points) - sides, sides):
            pairs = ((low + side, low + (side + 1) % sides) for side in range(sides))
            self.faces += [(one, other, other + sides, one + sides) for one, other in pairs]
        self.face(*reversed(rings[0]))
        self.face(*rings[-1])

    def box(self, at, size):
        """`at` is the middle of its underside."""
        x, y, z = at
        corners = [(x + u * size[0] / 2, y + v * size[1] / 2) for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        self.skin([[(*corner, height) for corner in corners] for height in (z, z + size[2])])

    def tube(self, path, radii, sides=6):
        path = [Vector(point) for point in path]
        turn = (path[-1] - path[0]).to_track_quat("Z", "Y")
        ring = [turn @ Vector((cos(2 * pi * side / sides), sin(2 * pi * side / sides), 0)) for side in range(sides)]
        self.skin([[point + way * radius for way in ring] for point, radius in zip(path, radii, strict=True)])

    def turned(self, at, profile, sides=16):
        """`profile` has pairs of a radius and a height."""
        self.tube([(at[0], at[1], at[2] + z) for _, z in profile], [radius for radius, _ in profile], sides)

    def terrain(self, steps, height):
        """A grid with a point at each of `steps` along X and Y."""
        side = len(steps)
        self.points = [(x, y, height(x, y)) for y in steps for x in steps]
        self.faces = [(n, n + 1, n + side + 1, n + side) for n in range((side - 1) * side) if (n + 1) % side]
        return self.add(smooth=True)

    def mesh(self, smooth=False):
        mesh = bpy.data.meshes.new(self.name)
        mesh.from_pydata(self.points, [], [list(face) for face in self.faces], shade_flat=not smooth)
        mesh.materials.append(self.material)
        return mesh

    def add(self, smooth=False):
        return add(self.name, self.mesh(smooth))


def save_loop(scene, path):
    from PIL import Image

    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder, "####"))
        bpy.ops.render.render(animation=True)
        first, *rest = (Image.open(each).convert("RGB") for each in sorted(Path(folder).iterdir()))
    # Every frame is a key frame, or beams leave blocks behind.
    first.save(path, save_all=True, append_images=rest, duration=1000 // scene.render.fps, loop=0, quality=88, kmax=1)


def run(build):
    path = Path(sys.argv[1] if len(sys.argv) > 1 else Path(sys.argv[0]).stem + ".png").resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    fogbank.register()
    scene = build()
    if path.suffix == ".blend":
        bpy.ops.wm.save_as_mainfile(filepath=str(path))
    elif path.suffix == ".webp":
        save_loop(scene, path)
    else:
        if path.suffix == ".jpg":
            assign(scene.render.image_settings, file_format="JPEG", quality=85)
        scene.render.filepath = str(path)
        bpy.ops.render.render(write_still=True)
    print(path)
