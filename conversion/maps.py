"""Numbers over a rectangle of the world, as packed images that nodes can read."""

import bpy
import numpy as np

from ..scene.arrays import Floats
from .graph import Wire


def new_map(name: str, values: Floats) -> bpy.types.Image:
    """Rows go along Y."""
    image = bpy.data.images.new(name, *values.shape[::-1], float_buffer=True, is_data=True)
    image.use_half_precision = False
    image.pixels.foreach_set(np.dstack([values] * 3 + [np.ones_like(values)]).astype(np.float32).ravel())
    image.pack()
    return image


def read_map(image: bpy.types.Image, point: Wire, centre: Floats, extent: Floats, beyond: str = "EXTEND") -> Wire:
    place = (point - np.append(centre, 0)) / np.append(extent, 1) + np.full(3, 0.5)
    return point.graph.wire("ShaderNodeTexImage", {0: place}, image=image, extension=beyond).xyz()[0]
