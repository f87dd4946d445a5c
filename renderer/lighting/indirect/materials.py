"""Runs the materials' nodes where rays have hit."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.geometry import Attribute, Mesh
from ....scene.materials import MAX_ATTRIBUTES, Opacity
from ...device import Program
from ...resources import FrameContext
from .lists import dots
from .tracing import Hits, Tracer

MATERIAL = Program("lighting/indirect/material.glsl", few_fragments=True)
_ROW = 255  # hits, as in material.glsl
_AT_ONCE = 200 * _ROW
_FIELDS = 6 + MAX_ATTRIBUTES


@dataclass(frozen=True, eq=False)
class Looks:
    """A colour for each hit. Light that has bounced takes every lobe to be diffuse."""

    albedo: Floats
    emission: Floats
    transparency: Floats
    translucency: Floats


class Materials:
    def __init__(self, frame: FrameContext, tracer: Tracer) -> None:
        self._frame, self._tracer, models = frame, tracer, tracer.models
        keys = list(dict.fromkeys(key for model in models for key in model.materials if key is not None))
        self.listed = [frame.scene.materials[key] for key in keys]
        numbers = {key: index for index, key in enumerate([None, *keys], -1)}
        # By material, with a last row for slots that have no surface.
        self.is_open = np.array([*(each.opacity is not Opacity.OPAQUE for each in self.listed), True])
        worn = []
        for model in models:
            slots = frame.scene.meshes[model.mesh].slots
            own = np.array([numbers[key] for key in model.materials], np.int32)
            worn.append(own[:1] if slots is None else own[np.minimum(slots, len(own) - 1)])
        counts = np.array([len(each) for each in worn], np.int64)
        self._worn = np.concatenate([*worn, np.array([-1], np.int32)])
        self.are_opaque = not self.is_open[self._worn[:-1]].any()
        self._first = np.append((np.cumsum(counts) - counts)[tracer.owners], len(self._worn) - 1)
        self._varies = np.append(counts[tracer.owners] > 1, False)
        self._colors, self._ids = (
            np.concatenate([np.zeros((0, width)), *(getattr(model.instances, name) for model in models)])
            for name, width in (("colors", 4), ("ids", 2))
        )

    def of(self, hits: Hits) -> Ints:
        """Each hit's material, or -1."""
        return self._worn[self._first[hits.instances] + hits.triangles * self._varies[hits.instances]]

    def look(self, hits: Hits, directions: Floats) -> Looks:
        found, materials = np.zeros((4, len(directions), 3), np.float32), self.of(hits)
        found[2] = 1
        order = np.flatnonzero(materials >= 0)
        order = order[np.lexsort([self._tracer.owners[hits.instances[order]], materials[order]])]
        with self._frame.device.timed("indirect: materials"):
            for first in range(0, len(order), _AT_ONCE):
                some = order[first : first + _AT_ONCE]
                found[:, some] = self._run(hits.rows(some), directions[some], materials[some])
        return Looks(*found)

    def _run(self, hits: Hits, directions: Floats, materials: Ints) -> Floats:
        frame, device, count = self._frame, self._frame.device, len(materials)
        rows = -(-count // _ROW)
        fields = np.zeros((-(-rows // 25) * 25 * _ROW, _FIELDS + 3, 4), np.float32)
        self._describe(hits, directions, materials, fields[:count])
        inputs = {"hits": device.upload(fields.reshape(-1, _ROW * (_FIELDS + 3), 4)), "world_origin": frame.origin}
        outputs = [device.texture((2 * _ROW, 2 * _AT_ONCE // _ROW)) for _ in range(4)]
        for material, first, length in zip(*np.unique(materials, True, return_counts=True), strict=True):
            bottom, top = int(first) // _ROW, int(first + length - 1) // _ROW + 1
            target = device.target(outputs, area=(0, 2 * bottom, 2 * _ROW, 2 * (top - bottom)))
            own = {"own_hits": (first, first + length)}
            target.draw(MATERIAL, frame.nodes(self.listed[material].program), inputs, own)
        blocks = [device.read(each, np.empty((2 * rows, 2 * _ROW, 4), np.float32)) for each in outputs]
        return np.array([each[::2, ::2, :3].reshape(-1, 3)[:count] for each in blocks])

    def _describe(self, hits: Hits, directions: Floats, materials: Ints, fields: Floats) -> None:
        """As material.glsl reads them."""
        tracer, matrices = self._tracer, self._tracer.matrices[hits.instances, :3]
        weights, owners = np.column_stack([1 - hits.weights.sum(axis=1), hits.weights]), tracer.owners[hits.instances]
        fields[:, 2, :3], fields[:, 2, 3] = hits.normals, dots(hits.normals, directions) > 0
        fields[:, 3, :3], fields[:, 4] = -directions, self._colors[hits.instances]
        fields[:, 5, :2], fields[:, _FIELDS:], fields[:, 6:_FIELDS, 3] = self._ids[hits.instances], matrices, 1
        starts = np.flatnonzero(np.diff(owners, prepend=-1) | np.diff(materials, prepend=-1)).tolist()
        for start, end in zip(starts, [*starts[1:], len(owners)], strict=True):
            mesh, own = self._frame.mesh(tracer.models[owners[start]].mesh), fields[start:end]
            place = mesh.mesh, hits.triangles[start:end], weights[start:end]
            own[:, 0, :3] = local = interpolated(Attribute(mesh.mesh.positions, False), *place)
            own[:, 1, :3] = (local @ mesh.to_unit[:3, :3].T + mesh.to_unit[:3, 3]) / 2 + 0.5
            for slot, name in enumerate(self.listed[materials[start]].program.attributes):
                if attribute := mesh.mesh.attributes.get(name):
                    values = interpolated(attribute, *place)
                    own[:, 6 + slot, : 3 if values.shape[1] == 1 else values.shape[1]] = values


def interpolated(attribute: Attribute, mesh: Mesh, triangles: Ints, weights: Floats) -> Floats:
    corners = mesh.triangles[triangles]
    values = attribute.values[corners if attribute.per_corner else mesh.corner_vertices[corners]]
    return np.asarray(np.einsum("ij,ijk->ik", weights, values.reshape(len(corners), 3, -1)))
