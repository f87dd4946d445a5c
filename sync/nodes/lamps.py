"""What a lamp's nodes read, and the nodes that shape its light."""

from math import pi, tau
from pathlib import Path

import bpy

from ...scene.lamps import Reads
from . import inputs
from . import values as v
from .ies import BrokenProfile, profile_picture, read_file
from .image_nodes import FULL_SIZE
from .images import Picture
from .program import Texture
from .values import Value
from .walk import Domain, Node, Result, rule

_READS = {
    inputs.POSITION: Reads.POINT | Reads.WORLD,
    inputs.LOCAL: Reads.POINT,
    inputs.GENERATED: Reads.POINT,
    inputs.NORMAL: Reads.NORMAL | Reads.WORLD,
    inputs.TRUE_NORMAL: Reads.NORMAL | Reads.WORLD,
    inputs.INCOMING: Reads.DIRECTION | Reads.WORLD,
    inputs.ORIGIN: Reads.WORLD,
    inputs.OBJECT_TO_WORLD: Reads.WORLD,
    inputs.LAMP_UV: Reads.UV,
    inputs.LAMP_NORMAL: Reads.NORMAL,
    inputs.LAMP_DIRECTION: Reads.DIRECTION,
    inputs.RAY_LENGTH: Reads.DISTANCE,
}


def reads_of(emission: Value) -> Reads:
    reads = Reads(0)
    for value in v.upstream([emission]):
        reads |= _READS.get(value, Reads(0))
    return reads


@rule("LightFalloff")
def _light_falloff(node: Node) -> Result:
    strength, smooth, distance = node["Strength"], node["Smooth"], inputs.RAY_LENGTH
    if isinstance(node.walk.owner, bpy.types.SunLight):
        return strength
    if node.walk.domain is not Domain.LAMP:
        if node.settings.outputs["Linear"].is_linked or node.settings.outputs["Constant"].is_linked:
            node.warn("falls off with the square of the distance in Fogbank, except in a lamp. Use a lamp")
        return strength
    if not smooth.is_zero:
        strength *= distance * distance / (v.maximum(smooth, 0.0) + distance * distance)
    return {"Quadratic": strength, "Linear": strength * distance, "Constant": strength * distance * distance}


@rule("TexIES")
def _ies(node: Node) -> Result:
    if node.walk.domain is not Domain.LAMP or isinstance(node.walk.owner, bpy.types.SunLight):
        node.warn("shines evenly in Fogbank, except in a point, spot or area lamp. Use one of those")
        return node["Strength"]
    picture = _profile(node)
    if picture is None:
        return node["Strength"]
    x, y, z = v.normalize(node.plugged("Vector") or inputs.LAMP_DIRECTION).xyz
    height, width = picture.image.pixels.shape[:2]
    place = v.combine(v.acos(-z) * (1 / pi), 0.5 + v.atan2(x, y) * (1 / tau), 0.0)
    place = (place * v.uniform((width - 1, height - 1, 0)) + 0.5) / v.uniform((width, height, 1))
    return node["Strength"] * v.apply(FULL_SIZE, place, resource=Texture(picture, True, False))[0]


def _profile(node: Node) -> Picture | None:
    settings = node.settings
    is_text = settings.mode == "INTERNAL"
    if not (settings.ies if is_text else settings.filepath):
        node.warn("has no IES profile, and shines evenly. Choose a file or a Text in it")
        return None
    try:
        if is_text:
            return profile_picture(settings.ies.original.as_string())
        path = bpy.path.abspath(settings.filepath, library=settings.id_data.original.library)
        return profile_picture(read_file(Path(path)))
    except BrokenProfile as problem:
        name = f'Text "{settings.ies.name}"' if is_text else f'file "{settings.filepath}"'
        node.walk.warn(f"It shines evenly, because the IES {name} {problem}.")
        return None
