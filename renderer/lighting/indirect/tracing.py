"""Finds where rays meet the scene's triangles, through one hierarchy over the instances and one for each mesh."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.geometry import Mesh, Model
from ...device import Device, Inputs, Program, Texture
from ...resources import FrameContext, boxes
from .hierarchy import hierarchy
from .lists import Batch

TRACE = Program("lighting/indirect/trace.glsl")
MAX_TRIANGLES = 8_000_000  # their nodes' numbers must be exact as floats
_WIDTH = 4096  # as in trace.glsl
_RAY_COST = 8  # in fragments
_FLATTEST = 1e-6  # of its longest axis: a flattened object's matrix must still have an inverse


@dataclass(frozen=True, eq=False)
class Hits:
    """A row for each ray."""

    distances: Floats  # the ray's own limit where it meets nothing
    instances: Ints  # -1 there
    triangles: Ints  # in the instance's mesh
    weights: Floats  # of the triangle's second and third corner
    normals: Floats  # of its front

    def rows(self, chosen: Ints) -> "Hits":
        return Hits(*(part[chosen] for part in vars(self).values()))

    def put(self, chosen: Ints, others: "Hits") -> None:
        for own, other in zip(vars(self).values(), vars(others).values(), strict=True):
            own[chosen] = other


class Tracer:
    """Its arrays have a row for each instance."""

    def __init__(self, frame: FrameContext) -> None:
        self._device = frame.device
        self.models = models = _traced(frame)
        self.owners = np.repeat(np.arange(len(models)), [len(model.instances) for model in models])
        self.matrices = np.concatenate([np.zeros((0, 4, 4)), *(model.instances.matrices for model in models)])
        self.matrices[:, :3, 3] -= frame.origin
        self._inputs: Inputs = frame.kept("traced instances", models, lambda: self._upload(frame)) if models else {}

    def _upload(self, frame: FrameContext) -> Inputs:
        models = self.models
        keys = tuple(dict.fromkeys(model.mesh for model in models))
        shared, places = frame.kept("traced meshes", keys, lambda: _upload_meshes(frame, keys))
        own = np.array([(*places[model.mesh], model.casts_shadow) for model in models])[self.owners]
        local = np.array([frame.mesh(model.mesh).box for model in models])[self.owners]
        low, high = boxes.around(boxes.transformed(boxes.corners(local), self.matrices)).swapaxes(0, 1)
        rows = np.concatenate([_inverses(self.matrices)[:, :3].reshape(-1, 12), own], axis=1)
        return {
            **shared,
            "instance_nodes": _table(self._device, hierarchy(low, high)),
            "instances": _table(self._device, rows),
            "node_count": 2 * len(rows) - 1,
        }

    def trace(self, origins: Floats, directions: Floats, limits: Floats, shadows: bool, any_hit: bool = False) -> Hits:
        """With `shadows`, only what casts one counts. With `any_hit`, it need not be the nearest."""
        if self.models:
            batch = Batch(self._device, len(origins), 2)
            rays = {"ray_starts": batch.column(origins, limits), "ray_ways": batch.column(directions)}
            with self._device.timed("indirect: trace"):
                batch.target.draw(TRACE, self._inputs, rays, {"shadows": shadows, "any_hit": any_hit}, cost=_RAY_COST)
            first, second = batch.read()
        else:
            first, second = np.zeros((2, len(origins), 4), np.float32)
            first[:, 0], first[:, 1] = limits, -1
        weights = np.stack([first[:, 3], second[:, 3]], axis=1)
        return Hits(first[:, 0], first[:, 1].astype(np.int32), first[:, 2].astype(np.int32), weights, second[:, :3])


def _traced(frame: FrameContext) -> list[Model]:
    sizes = {key: len(mesh.triangles) for key, mesh in frame.scene.meshes.items()}
    models = [it for it in frame.scene.models if len(it.instances) and sizes[it.mesh] and any(it.materials)]
    models = [it for it in models if it.visible or it.casts_shadow]
    keys = sorted({model.mesh for model in models}, key=lambda key: (sizes[key], key))
    left_out = set(keys[int(np.searchsorted(np.cumsum([sizes[key] for key in keys]), MAX_TRIANGLES)) :])
    if left_out:
        frame.warn(
            f"Bounced light and reflections follow {MAX_TRIANGLES:,} triangles, not counting instances, and pass "
            f"through the {len(left_out)} largest meshes. Decimate or instance those."
        )
    return [model for model in models if model.mesh not in left_out]


def _upload_meshes(frame: FrameContext, keys: tuple[str, ...]) -> tuple[Inputs, dict[str, tuple[int, int, int]]]:
    """And each mesh's first node, its number of nodes, and its first triangle."""
    built = [frame.cached(("hierarchy", key), partial(_build, frame.scene.meshes[key])) for key in keys]
    places, node, triangle = {}, 0, 0
    for key, (nodes, triangles) in zip(keys, built, strict=True):
        places[key] = node, len(nodes), triangle
        node, triangle = node + len(nodes), triangle + len(triangles)
    tables = (_table(frame.device, np.concatenate(part)) for part in zip(*built, strict=True))
    return dict(zip(("mesh_nodes", "triangles"), tables, strict=True)), places


def _build(mesh: Mesh) -> tuple[Floats, Floats]:
    """Its nodes, and each triangle as a corner and two edges."""
    first, second, third = mesh.positions[mesh.corner_vertices[mesh.triangles.T]]
    triangles = np.zeros((len(first), 3, 4), np.float32)
    triangles[:, 0, :3], triangles[:, 1, :3], triangles[:, 2, :3] = first, second - first, third - first
    low, high = np.minimum(np.minimum(first, second), third), np.maximum(np.maximum(first, second), third)
    return hierarchy(low, high), triangles


def _inverses(matrices: Floats) -> Floats:
    matrices, linear = matrices.copy(), matrices[:, :3, :3]
    flat = np.abs(np.linalg.det(linear)) <= _FLATTEST**2 * np.abs(linear).max(axis=(1, 2)) ** 3
    left, lengths, right = np.linalg.svd(linear[flat])
    matrices[flat, :3, :3] = left * np.maximum(lengths, _FLATTEST * lengths[:, :1] + 1e-12)[:, None] @ right
    return np.linalg.inv(matrices)


def _table(device: Device, numbers: Floats) -> Texture:
    texels = np.zeros((numbers.size // (4 * _WIDTH) + 3 | 1, _WIDTH, 4), np.float32)
    texels.reshape(-1)[: numbers.size] = numbers.ravel()
    return device.textures.image(texels)
