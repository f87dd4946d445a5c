"""Simpler casters for the sky's coarse maps, in which a forest or a terrain would be drawn a hundred times."""

from typing import NamedTuple

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.geometry import Attribute, Mesh
from ..device import Binding, Inputs, Program, Target
from ..resources import NOT_BLENDED, DeviceMesh, Models

IMPOSTOR = Program("lighting/impostor.glsl")
_SMALL = 2  # texels across: an instance that gets an impostor, and the largest cell of a simplified mesh
_TRIANGLE_AREA = 0.75 * 3**0.5  # within the unit circle
_NOWHERE = 0, 0, 0, -1  # a plane that nothing lies before


class Detail(NamedTuple):
    """That of the maps."""

    spheres: Floats  # of the cascades, from fine to coarse; each has equally many views
    side: int  # in texels


def draw_simplified(
    target: Target, program: Program, models: Models, detail: Detail, views: Inputs, planes: Floats
) -> Bools:
    """Gives the instances that it has drawn."""
    small = _small_instances(models, *detail)
    if small.any():
        _draw_impostors(target, models, small, views, len(planes))
    detailed = models.casting & models.opaque_and_detailed & ~small
    cascades = np.arange(len(planes)) * len(detail.spheres) // len(planes)
    for cascade, radius in enumerate(detail.spheres[:, 3] if detailed.any() else ()):
        visible = models.cull(detailed, np.where(cascades[:, None, None] == cascade, planes, _NOWHERE))
        tolerance = _SMALL * 2 * radius / detail.side
        models.draw(target, program, visible, NOT_BLENDED, views, shade_opaque=False, tolerance=tolerance)
    return small | detailed


def _small_instances(models: Models, spheres: Floats, side: int) -> Bools:
    """By the finest of the cascades that each lies in or beside."""
    centres, texels = models.boxes.mean(axis=1), np.full(len(models.boxes), 2 * spheres[-1, 3] / side)
    for *centre, radius in spheres[-2::-1]:
        texels[np.linalg.norm(centres - centre, axis=1) < 2 * radius] = 2 * radius / side
    return (
        models.casting
        & models.in_opaque_crowd
        & (np.linalg.norm(np.ptp(models.boxes, axis=1), axis=1) < _SMALL * texels)
    )


def _draw_impostors(target: Target, models: Models, chosen: Bools, views: Inputs, count: int) -> None:
    """Each hides as much as its instance does on average."""
    centres = models.boxes[chosen].mean(axis=1).repeat(3, axis=0)
    radii = Attribute(np.sqrt(models.mean_shadows()[chosen] / _TRIANGLE_AREA).repeat(3), per_corner=False)
    corners = np.arange(len(centres), dtype=np.int32)
    mesh = DeviceMesh(target.device, Mesh(centres, corners, corners.reshape(-1, 3), attributes={"radius": radii}))
    shader = target.device.shader(IMPOSTOR, Binding())
    shader.use(views)
    target.draw_triangles(shader, mesh.vertices(shader, ("radius",)), mesh.triangles, range(count))
