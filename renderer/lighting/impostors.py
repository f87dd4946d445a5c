"""Stand-ins for instances that cover about a texel of the sky's maps, where a forest would be drawn a hundred times."""

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.geometry import Attribute, Mesh
from ..device import Binding, Inputs, Program, Target
from ..resources import DeviceMesh, Models

IMPOSTOR = Program("lighting/impostor.glsl")
_SMALL = 2  # texels across
_TRIANGLE_AREA = 0.75 * 3**0.5  # within the unit circle


def small_instances(models: Models, spheres: Floats, side: int) -> Bools:
    """By the finest of the cascades that each lies in or beside."""
    centres, texels = models.boxes.mean(axis=1), np.full(len(models.boxes), 2 * spheres[-1, 3] / side)
    for *centre, radius in spheres[-2::-1]:
        texels[np.linalg.norm(centres - centre, axis=1) < 2 * radius] = 2 * radius / side
    return (
        models.casting
        & models.in_opaque_crowd
        & (np.linalg.norm(np.ptp(models.boxes, axis=1), axis=1) < _SMALL * texels)
    )


def draw_impostors(target: Target, models: Models, chosen: Bools, views: Inputs, count: int) -> None:
    """Each hides as much as its instance does on average."""
    centres = models.boxes[chosen].mean(axis=1).repeat(3, axis=0)
    radii = Attribute(np.sqrt(models.mean_shadows()[chosen] / _TRIANGLE_AREA).repeat(3), per_corner=False)
    corners = np.arange(len(centres), dtype=np.int32)
    mesh = DeviceMesh(target.device, Mesh(centres, corners, corners.reshape(-1, 3), attributes={"radius": radii}))
    shader = target.device.shader(IMPOSTOR, Binding())
    shader.use(views)
    target.draw_triangles(shader, mesh.vertices(shader, ("radius",)), mesh.triangles, range(count))
