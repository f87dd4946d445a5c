"""Cycles' denoising data, for compositor trees that have a Denoise node. It is all made of other passes."""

import numpy as np

from ...scene import frame as names
from ...scene.arrays import Floats
from ...scene.view import View

SOURCES = {
    names.NOISY_IMAGE: (names.COMBINED,),
    names.DENOISING_NORMAL: (names.NORMAL, names.FOG_LIGHT),
    names.DENOISING_DEPTH: (names.DEPTH,),
    names.DENOISING_ALBEDO: (
        *(names.DIFFUSE_COLOR, names.GLOSSY_COLOR, names.TRANSMISSION_COLOR),
        *(names.EMISSION, names.ENVIRONMENT, names.FOG_LIGHT),
    ),
}


def guide(name: str, passes: dict[str, Floats], view: View) -> Floats:
    """Fog counts as a white surface that faces the camera."""
    first, *others = (passes[source] for source in SOURCES[name])
    if not others:
        return first
    opacity = others.pop()[..., 3:]
    if name == names.DENOISING_ALBEDO:
        return sum(others, first + opacity)
    # In the space of Cycles' camera, which looks along its Z, or if it is panoramic along its X.
    right, up, back = view.matrix[:3, :3].T
    axes = np.array([-back, -right, up] if view.panorama else [right, up, -back], np.float32)
    normals: Floats = first @ axes.T * (1 - opacity)
    normals[..., 2:] -= opacity
    return normals
