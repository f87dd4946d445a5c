"""Lamps that stand in for glowing meshes, so that these light fog and surfaces as they do in Cycles."""

from dataclasses import dataclass, replace
from math import pi

import numpy as np

from ..scene.arrays import Floats, Vec3
from ..scene.geometry import Instances, Mesh, Model
from ..scene.lamps import Lamp, LampKind
from ..scene.materials import Material
from . import topology
from .checked import Warn, scaled
from .transforms import without_scale

MAX_MESH_LAMPS = 64
_MAX_PATCHES = 8  # of one mesh, besides those that its faces' directions call for
_KEPT_POWER = 0.995  # the faintest patches get no lamp: the rim of a thin panel is not worth a shadow map
_MISSED_POWER = 0.05  # with more left out, the user is warned
_BALL_FILL, _BALL_ASPECT = 0.3, 1.5  # a ball fills at least this share of its bounds, and is at most this elongated
_SQUARE = 0.999  # the ratio of a rectangle's variances above which it has no long side
_CLEARANCE = 1.02  # of a mesh's reach, so that its own faces never shadow its lamp
# A ball's area over the squared half-side of its inscribed cube is 12 pi. A cube's is 24, and any other box's is less.
_ROUND_AREA = 23.5
# How much of that cube surely lies inside: a sphere's flat faces cut it a little, and a box that is no cube a lot.
_ROUND_ROOM, _BOX_ROOM = 0.95, 0.7
_AXES = np.concatenate([np.eye(3), -np.eye(3)])


@dataclass(frozen=True, eq=False)
class Patch:
    """Some of a mesh's faces as one rectangle, or a whole compact mesh as a ball, in the object's space."""

    centre: Floats
    axes: Floats  # columns: two half-sides, and how far the faces reach out of that plane
    facing: Floats  # the sum of the faces' normals times their areas; zero for a ball
    area: float


@dataclass(frozen=True, eq=False)
class MeshLight:
    """The faces of an object that wear one glowing material."""

    patches: list[Patch]
    lamp: Lamp  # has the name and the switches, and the faces' radiance as its strength
    faces: Model
    material: Material


def find_patches(mesh: Mesh) -> list[Patch]:
    corners = topology.corner_positions(mesh)
    facings = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    has_area = np.linalg.norm(facings, axis=1) > 0
    if not has_area.any():
        return []
    corners, facings = corners[has_area], facings[has_area]
    volume = topology.signed_volume(corners) if topology.is_closed(mesh) else 0.0
    if ball := _as_ball(corners, facings, abs(volume)):
        return [ball]
    if volume < 0:
        facings = -facings

    # Faces shine from both sides, so those of an open mesh need not be sorted by their sign.
    sides = np.argmax(facings @ _AXES.T, axis=1)
    if not volume:
        facings, sides = np.where(sides[:, None] < 3, facings, -facings), sides % 3
    groups = [np.flatnonzero(sides == side) for side in np.unique(sides)]
    patches = [_as_rectangle(corners[group], facings[group]) for group in groups]
    for _ in range(_MAX_PATCHES):
        worst = max(range(len(groups)), key=lambda index: _misfit(patches[index]))
        halves = _halves(groups[worst], corners) if _misfit(patches[worst]) else []
        if not halves:
            break
        groups[worst : worst + 1] = halves
        patches[worst : worst + 1] = [_as_rectangle(corners[half], facings[half]) for half in halves]
    return patches if volume else patches + [replace(patch, facing=-patch.facing) for patch in patches]


def _as_ball(corners: Floats, facings: Floats, volume: float) -> Patch | None:
    """For a closed mesh that is about as wide as it is long and fills its bounds like a ball or a cube."""
    points = corners.reshape(-1, 3)
    extent = np.ptp(points, axis=0)
    if volume < _BALL_FILL * extent.prod() or extent.max() > _BALL_ASPECT * extent.min():
        return None
    centre = points.min(axis=0) + extent / 2
    radius = np.linalg.norm(points - centre, axis=1).max()
    return Patch(centre, radius * np.eye(3), np.zeros(3), float(np.linalg.norm(facings, axis=1).sum()))


def _as_rectangle(corners: Floats, facings: Floats) -> Patch:
    """The rectangle with the faces' centre of area and second moments."""
    areas = np.linalg.norm(facings, axis=1)
    shares = areas / areas.sum()
    centre = shares @ corners.mean(axis=1)
    facing = facings.sum(axis=0)
    normal = facing / np.linalg.norm(facing)
    heights = (corners - centre) @ normal
    flat = corners - centre - heights[..., None] * normal
    weighted = np.concatenate([flat, flat.sum(axis=1, keepdims=True)], axis=1) * np.sqrt(shares / 12)[:, None, None]
    variances, directions = np.linalg.eigh(weighted.reshape(-1, 3).T @ weighted.reshape(-1, 3))
    if variances[1] > _SQUARE * variances[2]:  # follow the mesh's shortest edge
        edges = flat[areas.argmax()] - flat[areas.argmax(), [1, 2, 0]]
        edge = edges[np.linalg.norm(edges, axis=1).argmin()]
        directions[:, 2] = edge / np.linalg.norm(edge)
    long, short = np.sqrt(3 * np.maximum(variances[:0:-1], 1e-8 * variances[2]))
    along = directions[:, 2]
    axes = np.stack([long * along, short * np.cross(normal, along), np.abs(heights).max() * normal], axis=1)
    return Patch(centre, axes, facing, float(areas.sum()))


def _misfit(patch: Patch) -> float:
    """How badly a rectangle stands in for faces that are far apart or not in one plane; 0 if it will do."""
    long, short, depth = np.linalg.norm(patch.axes, axis=0)
    is_sparse = 4 * long * short > 2 * np.linalg.norm(patch.facing)
    return float(patch.area * max(long, depth)) if is_sparse or depth > 0.5 * long else 0.0


def _halves(group: np.ndarray, corners: Floats) -> list[np.ndarray]:
    centres = corners[group].mean(axis=1)
    along = centres[:, np.ptp(centres, axis=0).argmax()]
    is_low = along < (along.min() + along.max()) / 2
    return [group[is_low], group[~is_low]] if is_low.any() else []


def _seen_from(eye: Floats | None, patches: list[Patch], matrices: Floats) -> list[Patch]:
    """From inside, a sky dome or a light tent is the same as a glowing room that fits in it."""
    if eye is None or len(matrices) != 1 or len(patches) != 1 or patches[0].facing.any():
        return patches
    centre, half = patches[0].centre, patches[0].axes[0, 0] / 3**0.5
    half *= _ROUND_ROOM if patches[0].area > _ROUND_AREA * half**2 else _BOX_ROOM
    if not np.abs(np.linalg.solve(matrices[0], [*eye, 1.0])[:3] - centre).max() < half:
        return patches
    return [
        Patch(
            centre - half * inward,
            half * np.stack([np.roll(inward, 1), np.roll(inward, 2), 0 * inward], axis=1),
            4 * half**2 * inward,
            4 * half**2,
        )
        for inward in _AXES
    ]


def as_lamps(lights: list[tuple[MeshLight, Instances]], eye: Floats | None, warn: Warn) -> list[Lamp]:
    """Lamps for the brightest patches of all the instances."""
    candidates = [
        (light, patch, each.matrices)
        for light, each in lights
        for patch in _seen_from(eye, light.patches, each.matrices)
    ]
    if not candidates:
        return []
    powers = np.concatenate(
        [max(light.lamp.strength) * _areas(patch, matrices) for light, patch, matrices in candidates]
    )
    counts = [len(matrices) for _, _, matrices in candidates]
    owners, firsts = np.repeat(np.arange(len(counts)), counts), np.cumsum([0, *counts])
    order = np.argsort(-powers, kind="stable")
    kept = min(MAX_MESH_LAMPS, int(np.searchsorted(np.cumsum(powers[order]), _KEPT_POWER * powers.sum())) + 1)
    if powers[order[kept:]].sum() > _MISSED_POWER * powers.sum():
        name = candidates[owners[order[kept]]][0].lamp.name
        warn(
            f'Object "{name}" glows but lights nothing, because only the {MAX_MESH_LAMPS} brightest glowing '
            "patches do. Put a lamp where its light matters."
        )
    lamps = []
    for index in np.sort(order[:kept]):
        light, patch, matrices = candidates[owners[index]]
        lamps.append(_lamp(light.lamp, patch, matrices[index - firsts[owners[index]]]))
    return lamps


def _facings(patch: Patch, matrices: Floats) -> Floats:
    linear = matrices[:, :3, :3]
    return np.asarray(np.abs(np.linalg.det(linear))[:, None] * (patch.facing @ np.linalg.inv(linear)))


def _areas(patch: Patch, matrices: Floats) -> Floats:
    if patch.facing.any():
        stretch = np.linalg.norm(_facings(patch, matrices), axis=1) / np.linalg.norm(patch.facing)
    else:
        stretch = np.abs(np.linalg.det(matrices[:, :3, :3])) ** (2 / 3)
    return np.asarray(patch.area * stretch)


def _lamp(template: Lamp, patch: Patch, matrix: Floats) -> Lamp:
    frame = np.eye(4)
    frame[:3, :3] = matrix[:3, :3] @ patch.axes
    frame[:3, 3] = matrix[:3, :3] @ patch.centre + matrix[:3, 3]
    long, short, depth = np.linalg.norm(frame[:3, :3], axis=0).tolist()
    area = float(_areas(patch, matrix[None])[0])
    radiance: Vec3 = template.strength
    if not patch.facing.any():
        # Seen from any side, a convex body shows a quarter of its surface on average.
        return replace(
            template,
            kind=LampKind.POINT,
            is_ball=True,
            matrix=without_scale(frame),
            strength=scaled(radiance, area / 4),
            radius=(area / (4 * pi)) ** 0.5,
            clearance=_CLEARANCE * max(long, short, depth),
        )
    frame[:3, 2] = -_facings(patch, matrix[None])[0]
    return replace(
        template,
        kind=LampKind.AREA,
        matrix=without_scale(frame),
        strength=scaled(radiance, area / (4 * long * short)),
        size=(2 * long, 2 * short),
        clearance=_CLEARANCE * depth + 1e-3 * short,
    )
