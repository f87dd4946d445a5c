"""The share of light that leaves rough glass after meeting one facet. The rest meets more (Turquin 2019)."""

from functools import cache

import numpy as np

from ....scene.arrays import Floats
from ...resources import GOLDEN

_STEPS = 8  # as in scatter.glsl: of the cosine and the roughness, and twice as many of the index of refraction
_MOST_OCTAVES = 1.5  # of that index, to either side of 1
_FACETS = 128


@cache
def glass_albedos() -> Floats:
    """By index, roughness and cosine."""
    eta = 2 ** np.linspace(-_MOST_OCTAVES, _MOST_OCTAVES, 2 * _STEPS)[:, None, None, None]
    alpha, cosine = np.linspace(0.01, 1, _STEPS)[:, None, None] ** 2, np.linspace(0.02, 1, _STEPS)[:, None]
    sine, turns = np.sqrt(1 - cosine**2), np.arange(_FACETS)
    # The visible normals, as in common/bsdf.glsl.
    view_x, view_z = np.broadcast_arrays(alpha * sine, cosine) / np.hypot(alpha * sine, cosine)
    z = 1 - (turns + 0.5) / _FACETS * (1 + view_z)
    radius, angle = np.sqrt(1 - z * z), 2 * np.pi * GOLDEN * turns
    facet = np.array([alpha * (view_x + radius * np.cos(angle)), alpha * radius * np.sin(angle), view_z + z])
    facet_x, _, facet_z = facet / np.linalg.norm(facet, axis=0)
    before = facet_x * sine + facet_z * cosine
    g = np.sqrt(np.maximum(eta**2 - 1 + before**2, 1e-20))
    reflected = (
        ((g - before) / (g + before)) ** 2 * (1 + ((before * (g + before) - 1) / (before * (g - before) + 1)) ** 2) / 2
    )

    def unmasked(cos_light: Floats) -> Floats:
        view, light = (np.sqrt(each**2 + alpha**2 * (1 - each**2)) for each in (cosine, cos_light.clip(0, 1)))
        return np.asarray(cos_light.clip(0) * (cosine + view) / (cos_light.clip(0) * view + cosine * light))

    mirrored, bent = 2 * before * facet_z - cosine, (cosine - (before - g) * facet_z) / eta
    return np.asarray((reflected * unmasked(mirrored) + (1 - reflected) * unmasked(bent)).mean(axis=-1))
