"""Caustics casters: which of them are a water surface, and where that lies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np
from bpy.types import Mesh as BlenderMesh
from bpy.types import Object

from ..scene.arrays import Floats
from ..scene.geometry import Mesh, Model, Rays
from ..scene.materials import Material
from ..scene.settings import Mode
from ..scene.water import Water
from .checked import Warn
from .interning import changed

UPWARD = 0.1  # the least cosine of a face that is no wall
_LEVEL = 0.8  # the least mean cosine of those faces: a rough sea has 0.95, and a ball 0.55
_LEAST_TOP = 0.04  # of all its faces' area: a tall glass of water has 0.1, and a window pane 0.01
_MOST_TRIANGLES = 40_000  # that are looked at, of all a model's instances
_SPREAD = 0.02  # of its width, beside its waves: surfaces that are farther apart in height are separate waters


@dataclass(frozen=True, eq=False)
class Top:
    """The faces that look up."""

    area: float  # as seen from above, of the faces that were looked at
    level: float
    box: Floats

    @property
    def width(self) -> float:
        return float(np.ptp(self.box[:, :2], axis=0).prod() ** 0.5)


def level_top(corners: Floats) -> Top | None:
    """Of triangles (n, 3, 3) in the world. None unless those that look up are about level, and no mere edge."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    areas = np.linalg.norm(normals, axis=1)
    upward = normals[:, 2] > UPWARD * areas
    covered, points = normals[upward, 2], corners[upward].reshape(-1, 3)
    if not covered.sum() > max(_LEVEL * areas[upward].sum(), _LEAST_TOP * areas.sum()):
        return None
    level = covered @ corners[upward, :, 2].mean(axis=1) / covered.sum()
    return Top(float(covered.sum()), float(level), np.array([points.min(axis=0), points.max(axis=0)]))


def placed(positions: Floats, triangles: np.ndarray, matrices: Floats) -> Floats:
    """For `level_top`: an even choice of the triangles, which are rows of vertex numbers."""
    stride = (len(triangles) * len(matrices) // _MOST_TRIANGLES) | 1  # odd, so that it meets both halves of quads
    local = positions[triangles[::stride]].astype(np.float64)
    corners = np.einsum("mij,tcj->mtci", matrices[:, :3, :3], local) + matrices[:, None, None, :3, 3]
    is_mirrored = np.linalg.det(matrices[:, :3, :3]) < 0
    corners[is_mirrored] = corners[is_mirrored, :, ::-1]
    return np.asarray(corners.reshape(-1, 3, 3))


def triangles_of(obj: Object) -> Floats:
    """Likewise, of an evaluated object that has a surface."""
    is_mesh = isinstance(obj.data, BlenderMesh)
    mesh = cast(BlenderMesh | None, obj.data if is_mesh else obj.to_mesh())
    if mesh is None:
        return np.zeros((0, 3, 3))
    positions, triangles = (
        np.empty(3 * len(mesh.vertices), np.float32),
        np.empty(3 * len(mesh.loop_triangles), np.int32),
    )
    mesh.vertices.foreach_get("co", positions)
    mesh.loop_triangles.foreach_get("vertices", triangles)
    if not is_mesh:
        obj.to_mesh_clear()
    return placed(positions.reshape(-1, 3), triangles.reshape(-1, 3), np.array([obj.matrix_world], np.float64))


def with_water(
    models: Iterable[Model], meshes: Mapping[str, Mesh], materials: Mapping[str, Material], mode: Mode, warn: Warn
) -> tuple[list[Model], Water | None]:
    """Afterwards a model is a caster only if all of it is water."""
    kept, tops = list[Model](), list[tuple[str, Top]]()
    for model in models:
        if not model.caster:
            kept.append(model)
            continue
        refracts = [bool(key and materials[key].refracting) for key in model.materials]
        top = _top(model, meshes[model.mesh], refracts) if any(refracts) and mode.is_lit else None
        if top is None:
            warn(f'Object "{model.caster}" has Shadow Caustics, which Fogbank leaves out. {_cure(any(refracts), mode)}')
            kept.append(changed(model, caster=""))
            continue
        tops.append((model.caster, top))
        wet, dry = (
            tuple(key if own == is_wet else None for key, own in zip(model.materials, refracts, strict=True))
            for is_wet in (True, False)
        )
        # Rays from fog pass straight through, as shadow rays do, or light would be found twice.
        kept.append(changed(model, materials=wet, casts_shadow=False, seen_by=model.seen_by & ~Rays.VOLUME_SCATTER))
        if any(dry):
            kept.append(changed(model, materials=dry, caster=""))
    return kept, _joined(tops, warn) if tops else None


def _cure(refracts: bool, mode: Mode) -> str:
    if not refracts:
        return "Give it a material that refracts, or turn that off."
    if not mode.is_lit:
        return "Use the Froxel or the Ray March mode."
    return "Only a level surface whose normals point up focuses light, such as water. Flip them, or turn that off."


def _top(model: Model, mesh: Mesh, refracts: list[bool]) -> Top | None:
    triangles, matrices = mesh.triangles, np.asarray(model.instances.matrices, np.float64)
    if mesh.slots is not None:
        triangles = triangles[np.array(refracts)[np.minimum(mesh.slots, len(refracts) - 1)]]
    return level_top(placed(mesh.positions, mesh.corner_vertices[triangles], matrices))


def _joined(tops: list[tuple[str, Top]], warn: Warn) -> Water:
    largest = max((top for _, top in tops), key=lambda top: top.width)
    for name, top in tops:
        if abs(top.level - largest.level) > _SPREAD * top.width + np.ptp(largest.box[:, 2]):
            warn(
                f'Water "{name}" lies at another height than the largest water, so the shadows in '
                "it are wrong. Render it in a view layer of its own, or turn off its Shadow Caustics."
            )
    boxes = np.concatenate([top.box for _, top in tops])
    low, high = (tuple(corner.tolist()) for corner in (boxes.min(axis=0), boxes.max(axis=0)))
    return Water(largest.level, low, high)
