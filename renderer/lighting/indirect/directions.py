"""Evenly spread directions for rays. Any run of consecutive numbers gives an even set (Roberts 2018)."""

import numpy as np

from ....scene.arrays import Floats, Ints
from .lists import dots, units

# One over the plastic number and its square, and the root of two less one, as fractions of 2^32.
_STEPS = 3242174889, 2447445414, 1779033704


def chances(numbers: Ints, dimension: int) -> Floats:
    """In 0..1."""
    return ((numbers.astype(np.uint32) * np.uint32(_STEPS[dimension]) >> 8).astype(np.float32) + 0.5) / (2**24 + 2)


def on_sphere(numbers: Ints, lowest: Floats | float = -1.0) -> Floats:
    """Above a height."""
    z, angle = 1 - chances(numbers, 0) * (1 - lowest), chances(numbers, 1) * np.float32(2 * np.pi)
    radius = np.sqrt(np.maximum(1 - z * z, 0))
    return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=1)


def diffuse(numbers: Ints, normals: Floats) -> Floats:
    """By the cosine to the normal, and evenly where that is zero."""
    return units(normals + on_sphere(numbers))


def glossy(numbers: Ints, normals: Floats, to_viewer: Floats, roughness: Floats) -> Floats:
    """Mirrored in GGX's visible normals (Dupuy and Benyoub 2023)."""

    def stretched(vectors: Floats) -> Floats:
        along = normals * dots(vectors, normals)[:, None]
        return units(along + (vectors - along) * (roughness * roughness)[:, None])

    view = stretched(to_viewer)
    cap = on_sphere(numbers, -dots(view, normals).clip(0, 1))
    x, y, z = normals.T
    side = np.where(z < 0, np.float32(-1), np.float32(1))
    a = -1 / (side + z)
    first = np.stack([1 + side * x * x * a, side * x * y * a, -side * x], axis=1)
    second = np.stack([x * y * a, side + y * y * a, -y], axis=1)
    halfway = stretched(view + first * cap[:, :1] + second * cap[:, 1:2] + normals * cap[:, 2:])
    return 2 * dots(halfway, to_viewer)[:, None] * halfway - to_viewer


def above(directions: Floats, faces: Floats) -> Floats:
    """Those that a smooth normal sent into the face are mirrored out of it."""
    return directions - 2 * np.minimum(dots(directions, faces), 0)[:, None] * faces
