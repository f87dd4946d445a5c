"""Point clouds and hair curves, which have no faces of their own."""

from functools import cache

import bmesh
import numpy as np
from bpy.types import Curves, Object, PointCloud

from ..scene.arrays import Bools, Floats
from ..scene.geometry import Attribute, Mesh
from .meshes import attribute_values, copied

_FUR_POINTS = 50_000  # with more, strands are too thin to show that their tubes have only three sides
_POINT_RADIUS, _STRAND_RADIUS = 0.01, 0.005  # Blender's, where there is no radius attribute
_BALL_SCALE = 1.04  # flat faces cut inside a sphere; this gives them its outline on average


def ball_matrices(centres: Floats, radii: Floats) -> Floats:
    matrices = np.zeros((len(centres), 4, 4))
    matrices[:, [0, 1, 2], [0, 1, 2]] = radii.reshape(-1, 1)
    matrices[:, :3, 3], matrices[:, 3, 3] = centres, 1.0
    return matrices


def cloud_points(cloud: PointCloud) -> Floats:
    """A matrix for each point, which takes the unit ball to it."""
    return ball_matrices(*_points(cloud, _POINT_RADIUS))


def particle_points(obj: Object) -> Floats | None:
    """Likewise for the living halo particles of an emitter, in its own space. None if it has no such system.

    The others have no size, so that each particle keeps its place in the list from one time to the next.
    """
    systems = [each for each in obj.particle_systems if each.settings.render_type == "HALO"]
    if not systems:
        return None
    balls = []
    for system in systems:
        particles = system.particles
        # The enum's number, as foreach_get gives it, differs between Blender versions.
        alive = np.array([particle.alive_state == "ALIVE" for particle in particles], bool)
        balls.append(ball_matrices(copied(particles, "location", 3), copied(particles, "size", 1) * alive[:, None]))
    points = np.concatenate(balls)
    return np.asarray(np.array(obj.matrix_world.inverted_safe()) @ (points if points[:, 0, 0].any() else points[:0]))


def _points(data: PointCloud | Curves, default_radius: float) -> tuple[Floats, Floats]:
    centres = attribute_values(data.attributes.get("position"))
    if centres is None:
        centres = np.zeros((0, 3), np.float32)
    radii = attribute_values(data.attributes.get("radius"))
    if radii is None or radii.shape != (len(centres), 1):
        radii = np.full((len(centres), 1), default_radius, np.float32)
    return centres, radii


@cache
def unit_ball() -> Mesh:
    ball = bmesh.new()
    bmesh.ops.create_icosphere(ball, subdivisions=2, radius=1.0)
    normals = np.array([vertex.co for vertex in ball.verts], np.float32)
    corners = np.array([[vertex.index for vertex in face.verts] for face in ball.faces], np.int32)
    ball.free()
    triangles = np.arange(corners.size, dtype=np.int32).reshape(-1, 3)
    return Mesh(normals * _BALL_SCALE, corners.ravel(), triangles, normals=Attribute(normals, False))


def read_strands(curves: Curves) -> Mesh | None:
    """A tube through each curve's control points."""
    centres, radii = _points(curves, _STRAND_RADIUS)
    if not len(centres):
        return None
    goes_on = np.ones(len(centres), bool)
    goes_on[copied(curves.curve_offset_data, "value", 1, np.int32)[1:, 0] - 1] = False
    return tubes(centres, radii, goes_on)


def tubes(centres: Floats, radii: Floats, goes_on: Bools) -> Mesh | None:
    """From each point that `goes_on` to the next. Every point gets equally many vertices, in order."""
    starts = np.flatnonzero(goes_on)
    if not len(starts):
        return None
    sides = 3 if len(centres) > _FUR_POINTS else 8
    tangents = np.zeros_like(centres)
    steps = centres[starts + 1] - centres[starts]
    tangents[starts] += steps
    tangents[starts + 1] += steps
    # Any fixed direction keeps the rings from twisting; few strands run exactly along this one.
    across = _unit(np.cross(tangents, (0.53, 0.81, 0.25)))
    up = _unit(np.cross(tangents, across))
    angles = 2 * np.pi * np.arange(sides)[:, None] / sides
    normals = across[:, None] * np.cos(angles) + up[:, None] * np.sin(angles)
    widening = np.pi / (sides * np.sin(np.pi / sides))  # to the round strand's mean width
    positions = centres[:, None] + normals * radii[:, None] * widening
    here, beside = np.arange(sides), (np.arange(sides) + 1) % sides
    quads = np.stack([here, beside, beside + sides, here, beside + sides, here + sides], axis=1)
    corners = (starts[:, None] * sides + quads.ravel()).astype(np.int32).ravel()
    return Mesh(
        positions.reshape(-1, 3).astype(np.float32),
        corners,
        np.arange(len(corners), dtype=np.int32).reshape(-1, 3),
        normals=Attribute(normals.reshape(-1, 3).astype(np.float32), False),
    )


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-20))
