"""The level that ground mist thins from, as a map of its terrain."""

from dataclasses import dataclass
from itertools import product

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph
from mathutils.bvhtree import BVHTree

from ..scene.arrays import Floats
from ..scene.outdoors import MIST_THINNING, pool_level
from .animation import Setting
from .graph import Graph, Term
from .maps import new_map, read_map

_SIDE = 400


@dataclass(frozen=True, eq=False)
class Terrain:
    box: Floats
    heights: Floats  # where there is none, the level of the land around
    level: Floats  # of the pools

    @classmethod
    def of(cls, ground: Collection, depsgraph: Depsgraph) -> "Terrain | None":
        """None if no surface of the collection shows from above."""
        corners = _triangles(ground, depsgraph)
        if not len(corners) or not np.ptp(corners[:, :2], axis=0).all():
            return None
        box = np.array([corners.min(axis=0), corners.max(axis=0)])
        tree = BVHTree.FromPolygons(corners.tolist(), np.arange(len(corners)).reshape(-1, 3).tolist())
        x, y = (np.linspace(low, high, 2 * _SIDE + 1)[1::2].tolist() for low, high in box.T[:2])
        above = float(box[1, 2] + 0.01 * np.ptp(box, axis=0).max())
        drops = [tree.ray_cast((across, up, above), (0, 0, -1))[3] or np.nan for up, across in product(y, x)]
        heights = above - np.reshape(drops, (_SIDE, _SIDE))
        level = pool_level(np.nan_to_num(heights), np.isfinite(heights).astype(float), float(box[0, 2]))
        return cls(box, np.where(np.isfinite(heights), heights, level), level)


@dataclass(frozen=True)
class OverGround(Setting):
    """A height layer's Base Height, which counts from its terrain."""

    terrain: Terrain

    def term(self, graph: Graph) -> Term:
        box, position = self.terrain.box[:, :2], graph.position()
        ground, level = (
            read_map(new_map(name, values), position, box.mean(axis=0), np.ptp(box, axis=0))
            for name, values in (("Ground", self.terrain.heights), ("Pools", self.terrain.level))
        )
        pooling = Setting(self.group, "pooling", self.animation).term(graph)
        # Below that it is no denser.
        return (ground + (level - ground) * pooling + super().term(graph)).at_most(position.xyz()[2])

    def box(self, falloffs: list[float]) -> Floats:
        depth = MIST_THINNING / min(each for each in falloffs if each > 0)
        return self.terrain.box + np.outer((-0.01 * depth, max(*self.values(), 0) + depth), (0, 0, 1))


def _triangles(ground: Collection, depsgraph: Depsgraph) -> Floats:
    """Their corners in the world."""
    members, parts = set(ground.all_objects), [np.zeros((0, 3))]
    for instance in depsgraph.object_instances:
        owner, mesh = instance.parent if instance.is_instance else instance.object, instance.object.data
        if owner.original in members and not owner.hide_render and isinstance(mesh, bpy.types.Mesh):
            points = np.empty(3 * len(mesh.vertices), np.float32)
            indices = np.empty(3 * len(mesh.loop_triangles), np.int32)
            mesh.vertices.foreach_get("co", points)
            mesh.loop_triangles.foreach_get("vertices", indices)
            matrix = np.array(instance.matrix_world)
            placed = points.reshape(-1, 3)[indices] @ matrix[:3, :3].T + matrix[:3, 3]
            parts += [placed] * bool(np.isfinite(placed).all())
    return np.concatenate(parts)
