"""The scene's fog as one table of instances, with the height layers among them as volumes that fill the world."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import ceil, log2

import numpy as np

from ....scene.arrays import Bools
from ....scene.fog import HeightLayer, Profile, Shape, Volume
from ....scene.geometry import Instances
from .. import boxes
from ..camera import Camera
from ..frame import FrameContext
from .batches import is_uniform, make_batches
from .islands import islands
from .records import VOLUME, place_instances

_PAST_LAMPS = 1.5  # times a lamp's depth, beyond which little of its light is left


class Media:
    """Its arrays have a row for each instance."""

    def __init__(
        self, frame: FrameContext, volumes: Iterable[Volume], is_layer: Callable[[Volume], bool], scale: float
    ) -> None:
        """`is_layer` picks the volumes that the closed form draws. Fog with no edge is sampled to suit `scale`."""
        scene = frame.scene
        own = [_bounded_by_profile(it) for it in volumes if it.mesh is None or len(scene.meshes[it.mesh].triangles)]
        parts = [(island, volume) for volume in own for island in islands(frame, volume)]
        own = [island for island, _ in parts]
        self.volumes = volumes = own + [_as_volume(layer) for layer in scene.layers]
        self.owners = np.repeat(np.arange(len(volumes)), [len(volume.instances) for volume in volumes])
        self.endless = self.where(lambda volume: volume.shape is Shape.WORLD)
        self.visible = self.where(lambda volume: volume.visible)
        self.casting = self.where(lambda volume: volume.casts_shadow)
        self.uniform = self.where(is_uniform)
        self.is_everywhere = bool((self.visible & self.endless).any() or scene.air or scene.clouds)
        self.from_layer: Bools = self.owners >= len(own)
        self.as_layer: Bools = self.where(is_layer) | self.from_layer

        # To the world from each instance's object space, and from -1..1 across its bounds.
        self.matrices, self.from_unit, self.records = place_instances(frame, volumes, self.owners, scale)
        self.corners = boxes.transformed(boxes.corners(boxes.UNIT), self.from_unit)
        self.batches, of_volume = make_batches(frame, volumes, dict(parts))
        self.batch_of = np.array(of_volume, np.int64)[self.owners]
        self.inputs = {**frame.device.records(VOLUME, self.records), "world_origin": frame.origin}

        self.carves = any(volume.shader or min(volume.medium.extinction) < 0 for volume in volumes)
        self.glows = any(volume.shader or volume.program or any(volume.medium.emission) for volume in volumes)
        shaders = (scene.time, frame.shader_errors is None) if any(volume.shader for volume in volumes) else None
        # Equal from one frame to the next if the fog is.
        self.content = scene.volumes, scene.layers, self.records.tobytes(), frame.quality, shaders
        lamps = scene.lamps if (self.visible & self.endless).any() else ()
        self._lamps_in_the_open = frame.places_of(lamp for lamp in lamps if lamp.fog_factor)

    def far_for(self, camera: Camera) -> float:
        """As in Cycles, fog with no edge goes on past the clipping range, and lamps out there light it."""
        needed = _PAST_LAMPS * float(camera.depths(self._lamps_in_the_open).max(initial=0))
        return camera.far * 2 ** ceil(log2(max(needed / camera.far, 1)))

    def where(self, holds: Callable[[Volume], object]) -> Bools:
        return np.array([bool(holds(volume)) for volume in self.volumes], bool)[self.owners]

    def only(self, instance: int) -> Bools:
        return np.arange(len(self.owners)) == instance


def fills_world(volume: Volume) -> bool:
    return volume.shape is Shape.WORLD and volume.profile is Profile.CONSTANT


def _as_volume(layer: HeightLayer) -> Volume:
    matrix = np.eye(4)
    matrix[2, 3] = layer.base_height
    volume = Volume(layer.name, Shape.WORLD, Instances.at(matrix), layer.medium)
    return replace(volume, height_falloff=layer.falloff, noise=layer.noise, phase=layer.phase)


def _bounded_by_profile(volume: Volume) -> Volume:
    """A world of fog with a spherical profile is a ball."""
    if volume.shape is not Shape.WORLD or volume.profile is not Profile.SPHERICAL:
        return volume
    instances = volume.instances if volume.anchor is None else Instances.at(volume.anchor)
    return replace(volume, shape=Shape.ELLIPSOID, instances=instances)
