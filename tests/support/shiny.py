"""White metal and glass, and the shapes that show them."""

import numpy as np
from mathutils import Vector

from . import props, stock


def chrome(roughness=0):
    return props.principled(base_color=stock.WHITE, roughness=roughness, metallic=1)


def glass(ior=1.5, roughness=0, absorbs=None):
    """Its inside `absorbs` so much per metre in red, green and blue."""
    material = stock.material("ShaderNodeBsdfGlass", "Surface", color=stock.WHITE, roughness=roughness)
    props.shader(material).inputs["IOR"].default_value = ior
    if absorbs is not None:
        most = max(absorbs)
        fill(material, "ShaderNodeVolumeAbsorption", {"Color": (*(1 - np.divide(absorbs, most)), 1), "Density": most})
    return material


def fill(material, kind, inputs):
    """Gives the material a volume of one node."""
    tree = material.node_tree
    props.plug(tree.nodes["Material Output"].inputs["Volume"], props.node(tree, kind, inputs).outputs[0])
    return material


def sheet(at, normal, size, material):
    obj = stock.card(at, size, material)
    obj.rotation_euler = Vector(normal).to_track_quat("Z", "Y").to_euler()
    return obj


def ball(at, radius, material, subdivisions=5):
    return props.add("ico_sphere", material, smooth=True, subdivisions=subdivisions, radius=radius, location=at)
