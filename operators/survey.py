"""Measures a scene as its camera sees it, so that fog can be made to fit."""

from dataclasses import dataclass
from typing import cast

import bpy
import numpy as np
from mathutils import Matrix, Vector
from mathutils.bvhtree import BVHTree

from ..scene.lamps import Lamp
from ..sync.changes import Changes
from ..sync.material_cache import MaterialCache
from .volumes import HAVE_SURFACES, is_fog

TRACED = 64  # rays meet only this many of the largest surfaces
SKY_DOME = 30.0  # a surface this many times as wide as all the others together, unless it is flat
FLAT = 0.02  # height over width
FAR_LAMP = 3.0  # a lamp more than this many depths away is not part of the view
ENCLOSED = 0.8  # the share of upward rays that meet something in a room; the rest may leave by its windows
LEAST_HEIGHT = 0.1  # of the depth, so that fog over a plain is more than a film
WHITE = 0.1  # the most saturation of a light that has no colour to speak of
EMPTY_WIDTH = 6.0  # of a scene with no surfaces
_AROUND, _ACROSS = 160, 14  # rays all around, and along each side of the picture
_BACK = (0.0, -2.0, 0.8)  # in widths of a box, to an eye that sees all of it
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Survey:
    eye: np.ndarray
    seen: np.ndarray  # points on the surfaces, evenly across the picture
    depth: float  # the distance of the farthest
    floor: float
    height: float  # above the floor, of what is seen, the lamps and the eye
    room: np.ndarray | None  # its lowest and highest corner, if the eye is in one
    backlight: float  # the mean cosine between the view and the way to the lights, by their strength
    has_color: bool  # in any of the lights

    def optical_depth(self, falloff: float) -> float:
        """The mean between the eye and what it sees, in fog of density 1 at the floor that thins upward."""
        near, far = falloff * (self.eye[2] - self.floor), falloff * (self.seen[:, 2] - self.floor)
        rise = np.maximum(np.abs(far - near), 1e-9)
        densities = np.exp(-np.minimum(near, far)) * -np.expm1(-rise) / rise
        return float(np.mean(densities * np.linalg.norm(self.seen - self.eye, axis=1)))


def _around(points: np.ndarray) -> np.ndarray:
    points = points.reshape(-1, 3)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _width(box: np.ndarray) -> float:
    return float((box[1] - box[0]).max())


def _surfaces(depsgraph: bpy.types.Depsgraph) -> tuple[list[bpy.types.Object | None], np.ndarray, np.ndarray]:
    """From the smallest up: the object that holds each one's geometry if any does, its matrix, and its two corners."""
    owners, corners, matrices = [], [], []
    fog: dict[int, bool] = {}
    for instance in depsgraph.object_instances:
        obj = instance.object
        if obj.type not in HAVE_SURFACES:
            continue
        owner = instance.instance_object if instance.is_instance else obj
        if (key := owner.as_pointer()) not in fog:
            fog[key] = is_fog(owner.original)
        if not fog[key]:
            owners.append(owner if owner.data == obj.data else None)
            corners.append((obj.bound_box[0][:], obj.bound_box[6][:]))
            matrices.append(instance.matrix_world.copy())
    local, matrix = np.reshape(corners, (-1, 2, 3)), np.array(matrices).reshape(-1, 4, 4)
    with np.errstate(invalid="ignore"):
        middle = np.einsum("nij,nj->ni", matrix[:, :3, :3], local.mean(axis=1)) + matrix[:, :3, 3]
        half = np.einsum("nij,nj->ni", np.abs(matrix[:, :3, :3]), (local[:, 1] - local[:, 0]) / 2)
        boxes = np.stack([middle - half, middle + half], axis=1)
    order = np.argsort(half.max(axis=1))
    order = order[(np.isfinite(boxes).all(axis=(1, 2)) & half.any(axis=1))[order]]
    if len(order) > 1 and _is_sky_dome(boxes[order[-1]], boxes[order[:-1]]):
        order = order[:-1]
    return [owners[index] for index in order], matrix[order], boxes[order]


def _is_sky_dome(box: np.ndarray, others: np.ndarray) -> bool:
    return bool(box[1, 2] - box[0, 2] > FLAT * _width(box) > FLAT * SKY_DOME * _width(_around(others)))


class _Tracer:
    """Scene.ray_cast would stop at fog, and would walk through every instance for every ray."""

    def __init__(
        self, depsgraph: bpy.types.Depsgraph, owners: list[bpy.types.Object | None], matrices: np.ndarray
    ) -> None:
        trees: dict[bpy.types.Object, BVHTree | None] = {}
        self._placed: list[tuple[BVHTree, np.ndarray]] = []
        for owner, matrix in [each for each in zip(owners, matrices, strict=True) if each[0]][-TRACED:]:
            assert owner
            if owner not in trees:
                try:
                    trees[owner] = BVHTree.FromObject(owner.original, depsgraph)  # type: ignore[arg-type]
                except (ValueError, SystemError):  # it has no faces; Blender 4.2 raises the second
                    trees[owner] = None
            if tree := trees[owner]:
                self._placed.append((tree, np.array(Matrix(matrix.tolist()).inverted_safe())))

    def distances(self, origins: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Infinite where a ray meets nothing."""
        origins, directions = np.broadcast_arrays(origins, directions)
        nearest = np.full(len(directions), np.inf)
        for tree, to_local in self._placed:
            starts, ways = origins @ to_local[:3, :3].T + to_local[:3, 3], directions @ to_local[:3, :3].T
            found = [tree.ray_cast(*ray)[3] or np.inf for ray in zip(starts.tolist(), ways.tolist(), strict=True)]
            nearest = np.fmin(nearest, found / np.linalg.norm(ways, axis=1))
        return nearest

    def points(self, eye: np.ndarray, directions: np.ndarray) -> np.ndarray:
        distances = self.distances(eye, directions)
        met = np.isfinite(distances)
        return np.asarray(eye + directions[met] * distances[met, None])


def _viewpoint(context: bpy.types.Context, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eye, and directions across its picture. Without a camera, the 3D View's, or else one that sees the box."""
    camera, space = context.scene.camera, context.space_data
    corners = np.array([(x, y, -1) for x, y in ((0.5, 0.3), (0.5, -0.3), (-0.5, -0.3), (-0.5, 0.3))])
    if camera and np.isfinite(np.array(camera.matrix_world)).all() and camera.matrix_world.determinant():
        matrix = camera.matrix_world
        if isinstance(camera.data, bpy.types.Camera) and camera.data.type == "PERSP":
            corners = np.array(camera.data.view_frame(scene=context.scene))
    elif isinstance(space, bpy.types.SpaceView3D) and space.region_3d:
        matrix = space.region_3d.view_matrix.inverted_safe()
    else:
        turn = Vector(_BACK).to_track_quat("Z", "Y")
        matrix = Matrix.LocRotScale((box.mean(axis=0) + np.multiply(_BACK, _width(box))).tolist(), turn, None)
    across, up = (each.reshape(-1, 1) for each in np.meshgrid(*[(np.arange(_ACROSS) + 0.5) / _ACROSS] * 2))
    directions = corners[2] + across * (corners[1] - corners[2]) + up * (corners[3] - corners[2])
    directions = directions @ np.array(matrix.to_3x3().normalized()).T
    return np.array(matrix.translation), directions / np.linalg.norm(directions, axis=1, keepdims=True)


def _sphere() -> np.ndarray:
    """Evenly spread directions: a Fibonacci spiral."""
    index = np.arange(_AROUND) + 0.5
    z, angle = 1 - 2 * index / _AROUND, index * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])


def _room(tracer: _Tracer, eye: np.ndarray, seen: np.ndarray) -> np.ndarray | None:
    sphere = _sphere()
    if np.isfinite(tracer.distances(eye, sphere[sphere[:, 2] > 0])).mean() < ENCLOSED:
        return None
    points = np.concatenate([seen, tracer.points(eye, sphere)])
    # What shows through a window has no roof over it.
    roofed = points[np.isfinite(tracer.distances(eye + 0.99 * (points - eye), _UP))]
    return _around(np.vstack([roofed, eye])) if len(roofed) > len(points) / 2 else None


def _sky_suns(depsgraph: bpy.types.Depsgraph) -> tuple[Lamp, ...]:
    """Those of the World's Sky Textures, as a render sees them."""
    materials, scene = MaterialCache(), depsgraph.scene_eval
    materials.next_read(scene, Changes())
    return materials.sky(scene.world).suns


def _backlight(lights: list[bpy.types.Object], suns: tuple[Lamp, ...], at: np.ndarray, forward: np.ndarray) -> float:
    matrices = np.reshape([*(np.array(obj.matrix_world) for obj in lights), *(sun.matrix for sun in suns)], (-1, 4, 4))
    lamps = [cast(bpy.types.SunLight, obj.data) for obj in lights]  # every kind has a type and an energy
    is_sun = np.array([lamp.type == "SUN" for lamp in lamps] + [True] * len(suns), bool)
    ways = np.where(is_sun[:, None], matrices[:, :3, 2], matrices[:, :3, 3] - at)
    lengths = np.linalg.norm(ways, axis=1) + 1e-12
    energies = [*(lamp.energy for lamp in lamps), *(sum(sun.strength) / 3 for sun in suns)]
    irradiances = np.abs(energies) / np.where(is_sun, 1, 4 * np.pi * lengths**2)
    cosines = ways @ forward / (lengths * np.linalg.norm(forward))
    return float(np.nan_to_num(cosines @ irradiances / (irradiances.sum() + 1e-30)))


def survey(context: bpy.types.Context) -> Survey:
    depsgraph = context.evaluated_depsgraph_get()
    owners, matrices, boxes = _surfaces(depsgraph)
    empty = np.array(context.scene.cursor.location) + np.outer((-0.5, 0.5), (EMPTY_WIDTH, EMPTY_WIDTH, 0))
    box, tracer = _around(boxes) if len(boxes) else empty, _Tracer(depsgraph, owners, matrices)
    eye, directions = _viewpoint(context, box)
    seen = tracer.points(eye, directions)
    room = _room(tracer, eye, seen)
    if not len(seen):
        seen = box
    elif room is not None:
        seen = seen.clip(*room)

    # Quantiles leave out the few rays that run on to the horizon.
    distances = np.linalg.norm(seen - eye, axis=1)
    depth = float(np.quantile(distances, 0.9, method="higher"))
    seen = seen[distances <= depth]
    centre, floor = seen.mean(axis=0), np.vstack([seen if room is None else room, eye])[:, 2].min()

    lights = [obj for obj in context.view_layer.objects if obj.type == "LIGHT" and obj.visible_get()]
    lamps = [obj for obj in lights if not isinstance(obj.data, bpy.types.SunLight)]
    places = np.reshape([obj.matrix_world.translation for obj in lamps], (-1, 3))
    near = places[np.linalg.norm(places - centre, axis=1) <= FAR_LAMP * depth]
    height = max(np.vstack([seen, near, eye])[:, 2].max() - floor, LEAST_HEIGHT * depth)
    backlight = _backlight(lights, _sky_suns(depsgraph), (eye + centre) / 2, directions.mean(axis=0))
    has_color = any(cast(bpy.types.Light, obj.data).color.s > WHITE for obj in lights)
    return Survey(eye, seen, depth, float(floor), float(height), room, backlight, has_color)
