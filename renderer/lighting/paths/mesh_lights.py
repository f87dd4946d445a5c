"""Glowing meshes as leaves of the light tree: runs of neighbouring triangles, with a table to draw one from each."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.geometry import Model
from ...device import Rows, Words
from ...resources import FrameContext, boxes
from ...resources.rays import RayScene
from ...resources.rays.bvh import curve_order
from ...resources.rays.meshes import corners_of
from .light_tree import NODE

_LEAVES = 256  # that the meshes share by the root of their power; every instance has at least one
_MOST_ROWS = 200_000  # of one model: past that, its instances share the chances of their triangles


@dataclass(frozen=True, eq=False)
class MeshLights:
    leaves: Rows  # whose `first` counts from the start of the triangles, and whose `light` is a model's number
    triangles: Words  # each one's number, its chance, and in the last word the sum of the chances so far in its leaf
    areas: Floats  # of a leaf, on average, by model


def mesh_lights(frame: FrameContext, rays: RayScene) -> MeshLights:
    return frame.kept("mesh lights", rays, lambda: _find(frame, rays))


def _find(frame: FrameContext, rays: RayScene) -> MeshLights:
    found = {index: own for index, model in enumerate(rays.models) if (own := _glowing(frame, model))}
    weights = {
        index: (powers.mean(axis=0).sum() * len(rays.placements[index])) ** 0.5 for index, (*_, powers) in found.items()
    }
    leaves, tables, areas, first = [NODE.rows(0)], [np.zeros((0, 4), np.uint32)], np.zeros(len(rays.models)), 0
    for index, (numbers, corners, sizes, powers) in found.items():
        matrices, count = rays.models[index].instances.matrices.astype(float), len(numbers)
        runs = int(np.clip(_LEAVES * weights[index] / (sum(weights.values()) + 1e-60) / len(matrices), 1, count))
        starts = np.arange(runs, dtype=np.int64) * count // runs
        lengths, totals = np.diff(starts, append=count), np.add.reduceat(powers, starts, axis=1)
        table = np.zeros((*powers.shape, 4), np.float32)
        table[..., 1] = chances = powers / (totals.repeat(lengths, axis=1) + 1e-60)
        running = np.cumsum(chances, axis=1)
        table[..., 3] = running - (running - chances)[:, starts].repeat(lengths, axis=1)
        table.view(np.uint32)[..., 0] = numbers

        local = np.stack(
            [np.minimum.reduceat(corners.min(axis=1), starts), np.maximum.reduceat(corners.max(axis=1), starts)], axis=1
        )
        around = boxes.transformed(boxes.corners(local).reshape(-1, 3), matrices).reshape(len(matrices), runs, 8, 3)
        rows = NODE.rows(len(matrices) * runs, cone_cosine=-1, light=index).reshape(len(matrices), runs)
        rows["centre"] = around.mean(axis=2) - frame.origin
        rows["radius"] = np.linalg.norm(around - around.mean(axis=2, keepdims=True), axis=3).max(axis=2)
        growth = np.square(matrices[:, :3, :3]).sum(axis=(1, 2))[:, None]
        # Seen from any side, a sheet shows half its area on average.
        rows["surface_power"] = rows["fog_power"] = totals / 2 * growth / growth[: len(totals)]
        rows["first"] = first + count * np.arange(len(table))[:, None] + starts
        rows["count"], rows["instance"] = lengths, rays.placements[index][:, None]
        leaves.append(rows.ravel())
        tables.append(table.view(np.uint32).reshape(-1, 4))
        areas[index], first = sizes.mean(axis=0).sum() / runs, first + len(tables[-1])
    return MeshLights(np.concatenate(leaves), np.concatenate(tables), areas)


def _glowing(frame: FrameContext, model: Model) -> tuple[Ints, Floats, Floats, Floats] | None:
    """The glowing triangles' numbers and corners along a curve, and their areas and powers by instance."""
    glows = np.array([np.mean(frame.scene.materials[key].glow) if key else 0 for key in model.materials])
    if not (glows.any() and model.seen_by):
        return None
    mesh = frame.scene.meshes[model.mesh]
    glows = glows[
        np.zeros(len(mesh.triangles), np.int64) if mesh.slots is None else mesh.slots.clip(max=len(glows) - 1)
    ]
    if not len(numbers := np.flatnonzero(glows)):
        return None
    corners = corners_of(mesh)[numbers].astype(float)
    order = curve_order(corners.mean(axis=1))
    numbers, corners = numbers[order], corners[order]
    linear = model.instances.matrices[: 1 if len(model.instances) * len(numbers) > _MOST_ROWS else None, :3, :3]
    edges = ((corners[:, at] - corners[:, 0]) @ linear.swapaxes(1, 2) for at in (1, 2))
    areas = np.linalg.norm(np.cross(*edges), axis=2) / 2
    return numbers, corners, areas, areas * glows[numbers]
