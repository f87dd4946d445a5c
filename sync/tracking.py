"""Notes where everything is a frame before and a frame after, for the Vector pass."""

from dataclasses import replace

import numpy as np
from bpy.types import Depsgraph, Object

from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..scene.frame import OBJECT_INDEX, PLACE_AFTER, PLACE_BEFORE, POSITION
from ..scene.geometry import Attribute
from ..scene.projection import to_pixels
from ..scene.view import View
from . import assembly
from .camera import camera_view
from .changes import uid_of
from .geometry import content_key
from .instances import Prototype
from .interning import changed
from .poses import Pose, mesh_pairs, pose_of
from .reader import SceneReader

_PLACES = PLACE_BEFORE, PLACE_AFTER


class Tracking:
    """Of one view layer at one frame. It is visited like a Motion."""

    PASSES = (OBJECT_INDEX, POSITION, *_PLACES)  # of the tracked scene

    def __init__(self, depsgraph: Depsgraph, reader: SceneReader, camera: Object | None) -> None:
        """Right after `reader` has read the scene."""
        self._reader, self._camera = reader, camera.original if camera else None
        self._still = camera_view(depsgraph, camera=self._camera)
        self._poses: list[Pose] = []

    def key_times(self, depsgraph: Depsgraph) -> list[float]:
        return [depsgraph.scene.frame_float + step for step in (-1, 1)]

    def add_key(self, depsgraph: Depsgraph) -> None:
        reshaped = {uid_of(each.id) for each in depsgraph.updates if each.is_updated_geometry}
        moved = self._reader.read_moved(depsgraph, lambda _obj: True, reshaped)
        try:
            view = camera_view(depsgraph, camera=self._camera)
        except FogbankError:  # it has no valid position at that time
            view = self._still
        self._poses.append(pose_of(self._reader.table, moved, view))

    def tracked(self, scene: Scene) -> Scene:
        """In which an Object Index counts the instances from 1, and deforming meshes know their other places."""
        table = self._reader.table
        ids = table.instances.ids.copy()
        ids[:, 1] = np.arange(len(ids)) + 1
        rows = {self._with_places(own): rows for own, rows in table.rows.items()}
        table = replace(table, instances=replace(table.instances, ids=ids), rows=rows)
        meshes = {key: mesh for prototype in rows for key, mesh in prototype.meshes.items()}
        return replace(scene, models=tuple(assembly.models(table, self._reader.linking)), meshes=scene.meshes | meshes)

    def vectors(self, passes: dict[str, Floats], view: View) -> Floats:
        """In pixels, as in Cycles: from each point to where it was, and to it from where it will be."""
        rows = passes[OBJECT_INDEX][..., 0].astype(np.int64) - 1
        hit, vectors = rows >= 0, np.zeros((*rows.shape, 4), np.float32)
        rows, now = rows[hit], to_pixels(view, passes[POSITION][hit])
        for pose, name, pair, sign in zip(self._poses, _PLACES, (slice(2), slice(2, 4)), (1, -1), strict=True):
            places, points = passes[name][hit], pose.matrices[rows, :3, 3]
            for axis in range(3):  # a matrix for each pixel would take far more memory
                points += pose.matrices[rows, :3, axis] * places[:, axis, None]
            # An eye of a stereo pair keeps its place beside the camera.
            matrix = pose.view.matrix @ np.linalg.inv(self._still.matrix) @ view.matrix
            window = np.add(view.window, pose.view.window) - self._still.window
            then = to_pixels(replace(view, matrix=matrix, window=tuple(window.tolist())), points)
            vectors[hit, pair] = sign * np.nan_to_num(then - now, posinf=0, neginf=0)
        return vectors

    def _with_places(self, own: Prototype) -> Prototype:
        others = [pose.shapes.get(own, own) for pose in self._poses]
        pairs = [mesh_pairs(own, other) for other in others]
        if not any(pairs):
            return own
        keys = {key: content_key(key, *(found.get(key) for found in pairs), "tracked") for key in own.meshes}
        meshes = {}
        for key, mesh in own.meshes.items():
            places = {
                name: Attribute(other.meshes[found[key]].positions, per_corner=False)
                for name, other, found in zip(_PLACES, others, pairs, strict=True)
                if key in found
            }
            meshes[keys[key]] = replace(mesh, attributes=mesh.attributes | places)
        return changed(own, meshes=meshes, models=[changed(model, mesh=keys[model.mesh]) for model in own.models])
