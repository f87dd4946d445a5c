"""One octave of common/noise.glsl for shader nodes, which cannot hash integers: its slopes are kept in an image.

Gradient noise is the sum of weight x slope . (point - corner) over a cell's corners. So it is
point . mix(slope) - mix(slope . corner), and an image's own filter can do both mixes at once.
"""

from dataclasses import dataclass

import bpy
import numpy as np

from ..scene.arrays import Floats
from .graph import Wire

_STRIDES = np.array([0x8DA6B343, 0xD8163841, 0xCB1AB31F], np.uint32)
_BLOCK = 8  # cells; tables start and end on multiples of it, so that neighbouring volumes can share one
_LONGEST_SIDE = 120  # cells; the image is as tall as two sides' product, and GPUs stop at 16,384


def slopes(corners: Floats) -> Floats:
    """As `lattice_slope` picks them, for whole numbers in the last axis."""
    key = (corners.astype(np.int64).astype(np.uint32) * _STRIDES).sum(axis=-1, dtype=np.uint32)
    key = (key ^ (key >> 15)) * np.uint32(0x2C1B3C6D)
    key = (key ^ (key >> 13)) * np.uint32(0x297A2D39)
    return ((np.stack([key >> 22, key >> 12, key >> 2], axis=-1) & 1023) - 511.5) * (1.35 / 511.5)


@dataclass(frozen=True)
class Table:
    """A box of cells. Outside it the noise repeats: the last cell along each axis leads back to the first."""

    start: tuple[float, ...]
    size: tuple[float, ...]

    @classmethod
    def around(cls, points: Floats, focus: Floats, most_cells: int) -> "Table":
        """Holds all the points, or else the part of their box that is nearest to the focus."""
        low, high = np.floor(points.min(axis=0) / _BLOCK), np.floor((points.max(axis=0) + 1) / _BLOCK) + 1
        size = np.minimum(high - low, _LONGEST_SIDE // _BLOCK)
        while size.prod() * _BLOCK**3 > most_cells:
            size[size.argmax()] -= 1
        start = np.clip(np.round(focus / _BLOCK - size / 2), low, high - size)
        return cls(tuple(start * _BLOCK), tuple(size * _BLOCK))

    def holds(self, points: Floats) -> bool:
        return bool(np.all((points >= self.start) & (points + 1 <= np.add(self.start, self.size))))

    def new_image(self) -> bpy.types.Image:
        """Layers of equal Z, one above the other."""
        z, y, x = np.meshgrid(*(np.arange(side + 1) for side in self.size[::-1]), indexing="ij")
        corners = np.stack([x, y, z], axis=-1)
        slope = slopes(corners % self.size + self.start)
        pixels = np.concatenate([slope, (slope * corners).sum(axis=-1, keepdims=True)], axis=-1)
        layers, rows, width = x.shape
        image = bpy.data.images.new("Fog Noise", width, layers * rows, alpha=True, float_buffer=True, is_data=True)
        image.alpha_mode, image.use_half_precision = "CHANNEL_PACKED", False
        image.pixels.foreach_set(pixels.astype(np.float32).ravel())
        image.pack()
        return image

    def noise(self, image: bpy.types.Image, point: Wire) -> Wire:
        graph, (width, rows, layers) = point.graph, np.add(self.size, 1)
        point = graph.math("WRAP", point - np.array(self.start), np.array(self.size), 0.0)
        cell = graph.math("FLOOR", point)
        part = point - cell
        weights = part * part * graph.math("MULTIPLY_ADD", part, -2.0, 3.0)
        texel = graph.math("MULTIPLY_ADD", weights, np.array([1, 1, 0]), cell) + np.array([0.5, 0.5, 0])
        u, v = texel.dot(np.array([1 / width, 0, 0])), texel.dot(np.array([0, 1 / (rows * layers), 1 / layers]))
        sides = []
        for above in (0, 1):
            at = graph.vector(u, v + above / layers, 0)
            slope, offset = graph.node("ShaderNodeTexImage", {0: at}, image=image, extension="EXTEND").outputs
            sides.append(point.dot(Wire(slope)) - Wire(offset))
        return graph.math("MULTIPLY_ADD", sides[1] - sides[0], weights.xyz()[2], sides[0])
