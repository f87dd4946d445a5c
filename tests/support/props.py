"""Textures, node wiring and small sets, for scenes that Cycles judges."""

import bpy
import numpy as np
import pytest

from . import stock


def node(tree, kind, inputs=None, **settings):
    """`inputs` gives each socket, by name or index, a value or another node's output."""
    new = stock.assign(tree.nodes.new(kind), **settings)
    for name, value in (inputs or {}).items():
        plug(new.inputs[name], value)
    return new


def plug(socket, value):
    if isinstance(value, bpy.types.NodeSocket):
        socket.id_data.links.new(value, socket)
    else:
        socket.default_value = value


def shader(material):
    return material.node_tree.nodes["Shader"]


def principled(**inputs):
    return stock.material("ShaderNodeBsdfPrincipled", "Surface", **inputs)


def picture(paint, size=128, **options):
    """A packed image; `paint(u, v)` gives its four channels."""
    u, v = np.meshgrid(*[(np.arange(size) + 0.5) / size] * 2)
    image = bpy.data.images.new("Picture", size, size, alpha=True, **options)
    image.pixels.foreach_set(np.stack(np.broadcast_arrays(*paint(u, v), u)[:4], -1).astype(np.float32).ravel())
    image.pack()
    return image


def tiles(u, v):
    return 0.2 + 0.7 * u, 0.2 + 0.7 * v, np.where((u * 4 // 1 + v * 4 // 1) % 2, 0.9, 0.2), 1


def textured(material, image, color="Base Color", alpha=None):
    texture = node(material.node_tree, "ShaderNodeTexImage", image=image)
    for name, output in ((color, "Color"), (alpha, "Alpha")):
        if name:
            plug(shader(material).inputs[name], texture.outputs[output])
    return material


def add(primitive, material=None, smooth=False, **options):
    """`add("uv_sphere", ...)` is bpy.ops.mesh.primitive_uv_sphere_add."""
    getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**options)
    obj = bpy.context.object
    if material:
        obj.data.materials.append(material)
    if smooth:
        obj.data.shade_smooth()
    return obj


def courtyard(fog_density=0.08):
    """A floor and a ball in a box of fog, seen from the front and above. Returns the ball."""
    stock.camera((0, -7, 3), (0, 7, -2), lens=40)
    grey = stock.matte((0.6, 0.6, 0.6))
    add("plane", grey, size=12)
    if fog_density:
        stock.box((0, 0, 2.9), (10, 10, 6), stock.fog(fog_density))
    return add("uv_sphere", grey, smooth=True, location=(0, 0, 1.2))


def has_openvdb():
    """The bpy 4.2 package has none."""
    from fogbank import compat

    try:
        return bool(compat.openvdb())
    except ImportError:
        return False


def openvdb():
    """Blender's module. Skips the test in a build without it."""
    from fogbank import compat

    return compat.openvdb() if has_openvdb() else pytest.skip("this Blender has no openvdb module")
