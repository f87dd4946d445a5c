"""Where every instance of a scene's models stands. It outlasts the frames in which no model changes."""

from dataclasses import replace

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from ...scene.geometry import Model
from ...scene.materials import Opacity
from ..device import Record
from . import boxes
from .frame import FrameContext
from .rays.bvh import curve_order
from .rays.table import fitting

INSTANCE = Record("instance", to_world="mat3x4", color="vec4", random="float", pass_index="float", mattes="vec2")
_DETAILED = 2000  # triangles, from which a simpler mesh may be worth making
_CROWD = 64  # instances
_CLUSTER, _CLUSTERED_FROM = 16, 1024  # instances: fewer take next to no time to cull one by one
_WORTH_A_HIERARCHY = 16  # instances: building one takes as long as drawing its mesh about so often
_FLAT = 1e-9  # the determinant of an instance that rays cannot enter, for a longest axis of 1


def placements_of(frame: FrameContext) -> "Placements":
    scene = frame.scene
    whole = [it for it in scene.models if len(it.instances) and len(scene.meshes[it.mesh].triangles)]
    rods = {(lamp.rod.mesh, lamp.rod.material) for lamp in scene.lamps if lamp.rod}
    opaque = {key for key, material in scene.materials.items() if material.opacity is Opacity.OPAQUE}
    content = whole, rods, opaque, scene.settings.bounces
    return frame.kept("placements", content, lambda: Placements(frame, whole, rods, opaque))


class Placements:
    """Its arrays have a row for each instance."""

    def __init__(self, frame: FrameContext, whole: list[Model], rods: set[tuple[str, str]], solid: set[str]) -> None:
        """`solid` has the opaque materials, and `rods` the meshes and materials that lamps stand in for."""
        self.whole, self.models = whole, [part for model in whole for part in _apart(model, rods)]
        models, meshes = self.models, [frame.mesh(model.mesh) for model in self.models]
        counts = np.array([len(model.instances) for model in models], np.int64)
        self.starts = np.concatenate([[0], np.cumsum(counts)])
        self.visible: Bools = np.repeat(np.array([model.visible for model in models], bool), counts)
        self.casting: Bools = np.repeat(np.array([model.casts_shadow for model in models], bool), counts)

        rows = INSTANCE.rows(int(counts.sum()))
        for model, start, end in zip(models, self.starts, self.starts[1:], strict=False):
            own = rows[start:end]
            own["to_world"], own["color"] = model.instances.matrices[:, :3], model.instances.colors
            own["random"], own["pass_index"] = model.instances.ids[:, :2].T
            own["mattes"] = model.instances.ids[:, 2:]
        rows["to_world"][..., 3] -= frame.origin
        self.to_world: Floats = rows["to_world"]
        self.local = np.repeat(np.array([mesh.box for mesh in meshes]).reshape(-1, 2, 3), counts, axis=0)
        corners = boxes.transformed(boxes.corners(self.local), self.to_world)
        self.boxes = boxes.around(corners)
        self.inputs = {**frame.device.records(INSTANCE, rows), "world_origin": frame.origin}

        opaque = np.array([solid.issuperset(model.materials) for model in models], bool)
        triangles = np.array([len(mesh.triangles) for mesh in meshes], np.int64)
        self.triangles: Ints = np.repeat(triangles, counts)
        self.casting_triangles = int(self.triangles[self.casting].sum())
        self.in_opaque_crowd: Bools = np.repeat(opaque & (counts >= _CROWD), counts)
        self.opaque_and_detailed: Bools = np.repeat(detailed := opaque & (triangles >= _DETAILED), counts)
        sides = [is_opaque and mesh.outer_side for is_opaque, mesh in zip(opaque, meshes, strict=True)]
        volumes = np.linalg.det(self.to_world[..., :3])
        self.handedness = np.nan_to_num(np.sign(volumes)).astype(np.int64)
        self.outer_sides = np.repeat(np.array(sides, np.int64), counts) * self.handedness

        has_hierarchy = detailed & (frame.scene.settings.bounces | (counts >= _WORTH_A_HIERARCHY))
        held = fitting({models[at].mesh: meshes[at].mesh for at in np.flatnonzero(has_hierarchy)})
        slots = [len(mesh.parts) if model.mesh in held else 0 for model, mesh in zip(models, meshes, strict=True)]
        is_solid = np.abs(volumes) > _FLAT * np.abs(self.to_world[..., :3]).max(axis=(1, 2), initial=0) ** 3
        self.slots = np.repeat(np.array(slots, np.int64) * has_hierarchy, counts) * is_solid  # 0 where none are cast
        self.may_cast_rays = bool(self.slots.any())
        self.clusters = Clusters(self.starts, corners, self.boxes, self.handedness)


class Clusters:
    """Neighbours in a large crowd are culled together, and any other instance alone. Its arrays have a row for each."""

    def __init__(self, starts: Ints, corners: Floats, around: Floats, handedness: Ints) -> None:
        self._members, is_first = np.arange(len(around)), np.ones(len(around), bool)
        for model in np.flatnonzero(np.diff(starts) >= _CLUSTERED_FROM):
            own = slice(*starts[model : model + 2])
            order = own.start + curve_order(around[own].mean(axis=1))
            self._members[own] = order = order[np.argsort(handedness[order], kind="stable")]
            is_first[own] = (np.arange(len(order)) % _CLUSTER == 0) | (np.diff(handedness[order], prepend=0) != 0)
        self._starts = np.flatnonzero(is_first)
        self._counts, self.firsts = np.diff(self._starts, append=len(around)), self._members[self._starts]
        self.models = np.searchsorted(starts, self.firsts, side="right") - 1
        self.corners, self.boxes = corners[self.firsts], around[self.firsts]
        self.typical = self.boxes.copy()  # the box of one of its instances
        if (is_many := self._counts > 1).any():
            lows, highs = around[self._members].swapaxes(0, 1)
            self.boxes = np.stack(
                [np.minimum.reduceat(lows, self._starts), np.maximum.reduceat(highs, self._starts)], 1
            )
            self.corners[is_many] = boxes.corners(self.boxes[is_many])

    def holding(self, chosen: Bools) -> Ints:
        """Those with any of the chosen instances."""
        return np.flatnonzero(np.logical_or.reduceat(chosen[self._members], self._starts))

    def instances(self, clusters: Ints, chosen: Bools) -> tuple[Ints, Ints]:
        """The chosen ones of those clusters in turn, and for each its cluster's place in that list."""
        counts = self._counts[clusters]
        places = np.repeat(np.arange(len(clusters)), counts)
        instances = self._members[np.arange(len(places)) + (self._starts[clusters] + counts - counts.cumsum())[places]]
        return instances[kept := chosen[instances]], places[kept]


def _apart(model: Model, rods: set[tuple[str, str]]) -> list[Model]:
    """With each material that a rod stands in for as a model of its own, so that its housing still casts shadows."""
    groups = [key if (model.mesh, key) in rods else None for key in model.materials]
    if len(set(groups)) == 1:
        return [model]
    return [
        replace(
            model,
            materials=tuple(key if own == group else None for key, own in zip(model.materials, groups, strict=True)),
        )
        for group in dict.fromkeys(groups)
    ]
