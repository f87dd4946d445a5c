"""How fine a view needs each large image. A filtered read never reaches a finer mipmap, so that is left out."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...scene.geometry import Mesh, Model
from ...scene.materials import ImageOnDisk, Opacity
from ...scene.view import View
from . import boxes
from .frame import FrameContext
from .rays.meshes import corners_of

_SHARPENING = 2.0  # levels: the bias of MIPMAPPED in shading.glsl, and half a level for a diagonal footprint
_SMALLEST = 512  # texels across: rays that a lens or a curved mirror gathers see more than the camera does
_STRAY = 0.01  # of a mesh's area, whose UVs may be bunched


def with_image_levels(frame: FrameContext, view: View, keep_finer: bool) -> FrameContext:
    """With `keep_finer`, as in a viewport, no image is sent again to make it smaller."""
    scene = frame.scene
    sizes = {key: image.shape[:2] for key, image in scene.images.items() if isinstance(image, ImageOnDisk)}
    if not sizes or view.panorama:
        return frame
    densities = dict.fromkeys(sizes, np.inf)  # the fewest of its widths to a pixel
    for model in scene.models:
        worn = [scene.materials[key] for key in dict.fromkeys(model.materials) if key and len(model.instances)]
        reads = [(it, sampler.image) for it in worn for sampler in it.program.samplers if sampler.image in sizes]
        pixel = _finest_pixel(frame, model, view) if reads else 0.0
        for material, key in reads:
            # Holes cast shadows, which may be nearer than they are, and glow lights its surroundings.
            is_plain = material.opacity is Opacity.OPAQUE and not any(material.glow)
            own = [
                scale * frame.cached(("UVs", model.mesh, name), partial(_uv_density, scene.meshes[model.mesh], name))
                for image, name, scale in material.tilings
                if image == key and is_plain
            ]
            densities[key] = min(densities[key], pixel * min(own, default=0.0))
    levels = {
        key: int(min(np.log2(density * min(sizes[key]) + 1e-30) - _SHARPENING, np.log2(max(sizes[key]) / _SMALLEST)))
        for key, density in densities.items()
    }
    if keep_finer:
        held: dict[str, int] = frame.cached("finest levels", dict)
        levels = {key: min(level, held.get(key, level)) for key, level in levels.items()}
        held.clear()
        held.update(levels)
    return replace(frame, image_levels={key: level for key, level in levels.items() if level > 0})


def _finest_pixel(frame: FrameContext, model: Model, view: View) -> float:
    """The width of the smallest pixel on any instance, in the mesh's units."""
    matrices, (left, right, bottom, top) = model.instances.matrices, view.window
    pitch = min(abs(right - left) / view.width, abs(top - bottom) / view.height)
    scales = np.linalg.norm(matrices[:, :3, :3], axis=1).max(axis=1) + 1e-30
    if view.orthographic:
        return float(pitch / scales.max())
    around, eye = (
        boxes.around(boxes.transformed(boxes.corners(frame.mesh(model.mesh).box), matrices)),
        view.matrix[:3, 3],
    )
    distances = np.linalg.norm(eye - np.clip(eye, around[:, 0], around[:, 1]), axis=1)
    # A pixel in a corner spans a smaller angle.
    return float(pitch / (1 + max(left**2, right**2) + max(bottom**2, top**2)) * (distances / scales).min())


def _uv_density(mesh: Mesh, name: str) -> float:
    """The least that the UVs change by over a unit of length, each triangle's along its steepest edge."""
    attribute = mesh.attributes.get(name)
    if attribute is None or attribute.values.shape[1:] != (2,) or not len(mesh.triangles):
        return 0.0
    edges, steps = (it - np.roll(it, 1, axis=1) for it in (corners_of(mesh), corners_of(mesh, attribute)))
    densities = (np.linalg.norm(steps, axis=2) / (np.linalg.norm(edges, axis=2) + 1e-30)).max(axis=1)
    order = np.argsort(densities)
    areas = np.cumsum(np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1)[order], dtype=float)
    return float(densities[order[np.searchsorted(areas, _STRAY * areas[-1])]])
