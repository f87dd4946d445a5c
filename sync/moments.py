"""The scene and the view at any time between key poses. Materials, strengths and densities stay the frame's."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.fog import Volume
from ..scene.geometry import Attribute, Mesh
from ..scene.settings import Mode
from ..scene.view import View
from . import assembly
from .geometry import content_key
from .instances import Prototype
from .interning import changed
from .poses import Pose, mesh_pairs, paired_volumes
from .reader import SceneReader
from .transforms import Tween, are_invertible


class Moments:
    """Each is made when it is asked for, so that only one's meshes are in memory."""

    def __init__(
        self,
        scene: Scene,
        view: View,
        reader: SceneReader,
        still: Pose,
        poses: list[Pose],
        places: list[float],
        times: list[float],
    ) -> None:
        """`still` is the frame's own pose. A place of 1.5 lies halfway between the second pose and the third.

        Each place has its time since the frame, in lengths of the shutter.
        """
        self._scene, self._view, self._reader, self._still = scene, view, reader, still
        self._poses, self._places, self._times = poses, places, times
        self._moving = np.flatnonzero(np.any([(pose.matrices != still.matrices).any(axis=(1, 2)) for pose in poses], 0))
        keys = [np.concatenate([pose.matrices[self._moving], [pose.view.matrix]]) for pose in poses]
        self._tweens = [Tween(first, last) for first, last in pairwise(keys)]
        self._endless = scene.volumes[len(list(assembly.volumes(reader.table, reader.linking))) :]  # of no object

    def __len__(self) -> int:
        return len(self._places)

    def at(self, index: int) -> tuple[Scene, View]:
        step = min(int(self._places[index]), len(self._tweens) - 1)
        share, (first, last) = self._places[index] - step, self._poses[step : step + 2]
        moved = self._tweens[step].at(share)
        # An eye of a stereo pair keeps its place beside the camera.
        view, still = self._view, self._still.view
        window = _mix(np.array(first.view.window), np.array(last.view.window), share) - still.window + view.window
        view = replace(
            view, matrix=moved[-1] @ np.linalg.inv(still.matrix) @ view.matrix, window=tuple(window.tolist())
        )
        if self._scene.settings.mode is not Mode.DEPTH_BUFFER:  # which lights each strip at its first sample
            view = replace(view, moment=(index, len(self)))
        return _advected(self._scene_at(moved[:-1], first, last, share), self._times[index]), view

    def _scene_at(self, moved: Floats, first: Pose, last: Pose, share: float) -> Scene:
        scene, table, matrices = self._scene, self._reader.table, self._still.matrices.copy()
        linking, eye = self._reader.linking, self._still.view.matrix[:3, 3]
        if not (len(moved) or first.shapes or last.shapes):
            return scene
        usable = are_invertible(moved)  # a scale may pass through zero
        matrices[self._moving[usable]] = moved[usable]
        rows = {
            _reshaped(own, first.shapes.get(own, own), last.shapes.get(own, own), share): rows
            for own, rows in table.rows.items()
        }
        table = replace(table, instances=replace(table.instances, matrices=matrices), rows=rows)
        grounds = {model.mesh for volume in self._endless if volume.ground for model in volume.ground.models}
        return replace(
            scene,
            models=tuple(assembly.models(table, linking)),
            volumes=(*assembly.volumes(table, linking), *self._endless),
            lamps=(*assembly.lamps(table, linking, eye), *scene.sky.suns),
            meshes={key: scene.meshes[key] for key in grounds}
            | {key: mesh for prototype in rows for key, mesh in prototype.meshes.items()},
        )


def _advected(scene: Scene, time: float) -> Scene:
    volumes = (changed(it, advection=replace(it.advection, time=time)) if it.advection else it for it in scene.volumes)
    return replace(scene, volumes=tuple(volumes))


def _reshaped(own: Prototype, first: Prototype, last: Prototype, share: float) -> Prototype:
    if first is own and last is own:
        return own
    keys, meshes, pairs = {}, {}, [(each, mesh_pairs(own, each)) for each in (first, last)]
    for key, mesh in own.meshes.items():
        ends = [each.meshes[found[key]] if key in found else mesh for each, found in pairs]
        if ends[0] is mesh and ends[1] is mesh:
            keys[key], meshes[key] = key, mesh
        else:  # a key stands for one content
            keys[key] = content_key(key, *(found.get(key) for _, found in pairs), repr(share))
            meshes[keys[key]] = _deformed(mesh, ends[0], ends[1], share)
    volumes = [
        changed(_stretched(volume, one, other, share), mesh=volume.mesh and keys[volume.mesh])
        for volume, one, other in zip(own.volumes, paired_volumes(own, first), paired_volumes(own, last), strict=True)
    ]
    models = [changed(model, mesh=keys[model.mesh]) for model in own.models]
    lights = [changed(each, faces=changed(each.faces, mesh=keys[each.faces.mesh])) for each in own.mesh_lights]
    return changed(own, models=models, mesh_lights=lights, volumes=volumes, meshes=meshes)


def _deformed(mesh: Mesh, first: Mesh, last: Mesh, share: float) -> Mesh:
    normals, one, other = mesh.normals, first.normals, last.normals
    if one and other and one.per_corner == other.per_corner:
        normals = Attribute(_mix(one.values, other.values, share), one.per_corner)
    return replace(mesh, positions=_mix(first.positions, last.positions, share), normals=normals)


def _stretched(volume: Volume, first: Volume, last: Volume, share: float) -> Volume:
    if first.bounds != last.bounds:
        low, high = _mix(np.array(first.bounds), np.array(last.bounds), share).tolist()
        volume = changed(volume, bounds=(tuple(low), tuple(high)))
    if first.anchor is not None and last.anchor is not None and (first.anchor != last.anchor).any():
        anchor = Tween(first.anchor[None], last.anchor[None]).at(share)[0]
        volume = changed(volume, anchor=anchor) if are_invertible(anchor) else volume
    return volume


def _mix(first: Floats, last: Floats, share: float) -> Floats:
    return first + (last - first) * share
