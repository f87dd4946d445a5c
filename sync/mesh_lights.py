"""Lamps that stand in for glowing meshes, so that these light fog and surfaces as they do in Cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot, pi

import numpy as np

from ..scene.arrays import Floats, Ints
from ..scene.clusters import MOST_HALOS, Cluster, merged
from ..scene.geometry import Instances, Model
from ..scene.lamps import Glow, Lamp, LampKind, Rod, rod_area
from ..scene.materials import Material
from .checked import scaled
from .glow_shapes import Shapes
from .nodes.estimates import unevenly_glowing
from .patches import AXES, Patch
from .rods import MAX_RODS
from .transforms import without_scale

# So many patches always get a lamp of their own. More do, unless their share of the light is so
# faint that the others' glow hides their halos.
_FEW_LAMPS, _FAINT = 64, 5e-4
_KEPT_POWER = 0.995  # the faintest patches get no lamp: the rim of a thin panel is not worth a shadow map
_CLEARANCE = 1.02  # of a mesh's reach, so that its own faces never shadow its lamp
# A ball's area over the squared half-side of its inscribed cube is 12 pi. A cube's is 24, and any other box's is less.
_ROUND_AREA = 23.5
# How much of that cube surely lies inside: a sphere's flat faces cut it a little, and a box that is no cube a lot.
_ROUND_ROOM, _BOX_ROOM = 0.95, 0.7
_SUNK = 4  # times its thickness: a slab may be set into a wall, which must not hide its middle
_STRETCH_STEP, _MOST_STRETCHES = 0.5, 16  # octaves of scale within which instances share a fit, and fits of one mesh
_EVEN = (1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class MeshLight:
    """The faces of an object that wear one glowing material."""

    shapes: Shapes
    lamp: Lamp  # has the name and the switches, and the faces' radiance as its strength
    faces: Model
    material: Material


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A patch, and some of the instances that have it."""

    light: MeshLight
    patch: Patch
    instances: Instances
    rows: Ints
    matrices: Floats  # from the patch's space to the world, for these rows


def as_lamps(lights: list[tuple[MeshLight, Instances]], eye: Floats | None) -> list[Lamp]:
    """A lamp for each of the brightest patches of all the instances, and one for each cluster of the others."""
    for most_rods in (MAX_RODS, MAX_RODS // 2, MAX_RODS // 4):  # coarser shapes are better than merged ones
        candidates = [each for light, instances in lights for each in _candidates(light, instances, eye, most_rods)]
        if not candidates:
            return []
        areas = np.concatenate([_areas(it.patch, it.matrices) for it in candidates])
        counts = [len(each.rows) for each in candidates]
        owners, firsts = np.repeat(np.arange(len(counts)), counts), np.cumsum([0, *counts])
        powers = areas * np.array([max(it.light.lamp.strength) for it in candidates])[owners]
        order = np.argsort(-powers, kind="stable")
        order = order[: np.searchsorted(np.cumsum(powers[order]), _KEPT_POWER * powers.sum()) + 1]
        if len(order) <= _FEW_LAMPS:
            break
    kept = int(np.clip(np.count_nonzero(powers > _FAINT * powers.sum()), _FEW_LAMPS, MOST_HALOS))
    lamps = [_lamp(candidates[owners[index]], index - firsts[owners[index]]) for index in np.sort(order[:kept])]
    if len(rest := order[kept:]):
        places = np.concatenate([it.matrices[:, :3] @ (*it.patch.centre, 1) for it in candidates])[rest]
        sources, areas = [it.light.lamp for it in candidates], areas[rest]
        # Seen from any side, patches show a quarter of their area on average.
        intensities = np.array([source.strength for source in sources])[owners[rest]] * areas[:, None] / 4
        balls = merged(sources, owners[rest], Cluster(places, intensities, areas / (4 * pi)))
        lamps += [replace(ball, clearance=ball.radius) for ball in balls]
    return lamps


def _candidates(light: MeshLight, instances: Instances, eye: Floats | None, most_rods: int) -> Iterator[_Candidate]:
    matrices = instances.matrices
    if eye is not None and len(matrices) == 1 and (room := _room_around(eye, light.shapes, matrices[0])):
        yield from (_Candidate(light, wall, instances, np.zeros(1, np.int64), matrices) for wall in room)
        return
    for stretch, rows in _by_stretch(matrices):
        own = matrices[rows] / (*stretch, 1)
        yield from (
            _Candidate(light, patch, instances, rows, own) for patch in light.shapes.patches(stretch, most_rods)
        )


def _by_stretch(matrices: Floats) -> list[tuple[tuple[float, ...], Ints]]:
    octaves = np.log2(np.linalg.norm(matrices[:, :3, :3], axis=1))
    octaves -= octaves.max(axis=1, keepdims=True)
    step = _STRETCH_STEP
    while True:
        steps = np.round(octaves / step).astype(np.int64)
        _, firsts, groups = np.unique(steps @ (1, 1 << 10, 1 << 20), return_index=True, return_inverse=True)
        if len(firsts) <= _MOST_STRETCHES:
            stretches = (2.0 ** (steps[firsts] * step)).tolist()
            return [(tuple(stretch), np.flatnonzero(groups == index)) for index, stretch in enumerate(stretches)]
        step *= 2


def _room_around(eye: Floats, shapes: Shapes, matrix: Floats) -> list[Patch]:
    """From inside, a sky dome or a light tent is the same as a glowing room that fits in it."""
    patches = shapes.patches(_EVEN, 1)
    if len(patches) != 1 or not patches[0].is_ball:
        return []
    centre, half = patches[0].centre, patches[0].axes[0, 0] / 3**0.5
    half *= _ROUND_ROOM if patches[0].area > _ROUND_AREA * half**2 else _BOX_ROOM
    if not np.abs(np.linalg.solve(matrix, [*eye, 1.0])[:3] - centre).max() < half:
        return []
    return [
        Patch(
            centre - half * inward,
            half * np.stack([np.roll(inward, 1), np.roll(inward, 2), 0 * inward], axis=1),
            4 * half**2 * inward,
            4 * half**2,
            backdrop=half,
        )
        for inward in AXES
    ]


def _facings(patch: Patch, matrices: Floats) -> Floats:
    linear = matrices[:, :3, :3]
    return np.asarray(np.abs(np.linalg.det(linear))[:, None] * (patch.facing @ np.linalg.inv(linear)))


def _areas(patch: Patch, matrices: Floats) -> Floats:
    if patch.facing.any():
        stretch = np.linalg.norm(_facings(patch, matrices), axis=1) / np.linalg.norm(patch.facing)
    elif patch.is_rod:
        sizes = np.linalg.norm(matrices[:, :3, :3] @ patch.axes, axis=1)
        stretch = rod_area(sizes, patch.is_capped) / rod_area(np.linalg.norm(patch.axes, axis=0), patch.is_capped)
    else:
        stretch = np.abs(np.linalg.det(matrices[:, :3, :3])) ** (2 / 3)
    return np.asarray(patch.area * stretch)


def _lamp(candidate: _Candidate, index: int) -> Lamp:
    light, patch, matrix = candidate.light, candidate.patch, candidate.matrices[index]
    frame = np.eye(4)
    frame[:3, :3] = matrix[:3, :3] @ patch.axes
    frame[:3, 3] = matrix[:3, :3] @ patch.centre + matrix[:3, 3]
    long, short, depth = np.linalg.norm(frame[:3, :3], axis=0).tolist()
    area = float(_areas(patch, matrix[None])[0])
    lamp, radiance = light.lamp, light.lamp.strength
    if light.material in unevenly_glowing:
        radiance = (max(radiance),) * 3
        every, row = candidate.instances, candidate.rows[index : index + 1]
        faces = replace(light.faces, instances=Instances(every.matrices[row], every.colors[row], every.ids[row]))
        reach = depth + patch.backdrop * float(np.linalg.norm(matrix[:3, :3], axis=0).max())
        lamp = replace(lamp, glow=Glow(faces, reach, radiance[0]))
    if patch.facing.any():
        frame[:3, 2] = -_facings(patch, matrix[None])[0]
        return replace(
            lamp,
            matrix=without_scale(frame),
            strength=scaled(radiance, area / (4 * long * short)),
            size=(2 * long, 2 * short),
            clearance=_CLEARANCE * depth + 1e-3 * short,
        )
    # Seen from any side, a convex body shows a quarter of its surface on average.
    lamp = replace(lamp, kind=LampKind.POINT, matrix=without_scale(frame), strength=scaled(radiance, area / 4))
    if patch.is_ball:
        radius = (area / (4 * pi)) ** 0.5
        return replace(lamp, is_ball=True, radius=radius, clearance=_CLEARANCE * max(long, short, depth))
    material = next(key for key in light.faces.materials if key)
    rod = Rod((long, short, depth), patch.is_capped, _CLEARANCE * min(_SUNK * depth, short), light.faces.mesh, material)
    return replace(lamp, rod=rod, clearance=_CLEARANCE * hypot(long, short, depth))
