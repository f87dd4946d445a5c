"""The scene's fog as one table of copies, with the layers among them as volumes that fill the world."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.errors import FogbankError
from ...scene.fog import HeightLayer, Profile, Shape, Volume
from ...scene.geometry import Instances
from .. import boxes
from ..shader import Inputs
from .batches import Batch, is_uniform, make_batches
from .probing import check_loops, fitted_layer
from .records import placed_copies

if TYPE_CHECKING:
    from ..stage import Stage

MAX_LAYERS = 48


class Media:
    plain_worlds_are_layers = True  # a mode that draws them itself says so before `layers` is read

    def __init__(self, stage: "Stage") -> None:
        self._stage = stage
        drawn = (
            each for each in stage.scene.volumes if each.mesh is None or len(stage.scene.meshes[each.mesh].triangles)
        )
        self._own_volumes = [_bounded_by_profile(volume) for volume in drawn]
        self.volumes = self._own_volumes + [_as_volume(layer) for layer in stage.scene.layers]
        # For each copy: the index of its volume, and of its batch.
        self.owners = np.repeat(np.arange(len(self.volumes)), [len(volume.instances) for volume in self.volumes])
        self.endless = self._each([volume.shape is Shape.WORLD for volume in self.volumes])
        self.visible = self._each([volume.visible for volume in self.volumes])
        self.casting = self._each([volume.casts_shadow for volume in self.volumes])
        self.uniform = self._each([is_uniform(volume) for volume in self.volumes])

    def _each(self, by_volume: list[bool]) -> Bools:
        return np.array(by_volume, bool)[self.owners]

    @cached_property
    def _copies(self) -> tuple[Floats, Floats, Floats]:
        return placed_copies(self._stage, self.volumes, self.owners)

    @property
    def matrices(self) -> Floats:
        """From each copy's object space."""
        return self._copies[0]

    @property
    def from_unit(self) -> Floats:
        """From -1..1 to each copy's bounds."""
        return self._copies[1]

    @property
    def records(self) -> Floats:
        """As media/record.glsl reads them."""
        return self._copies[2]

    @cached_property
    def corners(self) -> Floats:
        return boxes.transformed(boxes.corners(boxes.UNIT), self.from_unit)

    @cached_property
    def batches(self) -> tuple[list[Batch], np.ndarray]:
        """Those that can be drawn together, and each copy's."""
        batches, of_volume = make_batches(self._stage, self.volumes)
        return batches, np.array(of_volume, int)[self.owners]

    @cached_property
    def inputs(self) -> Inputs:
        return {"volumes": self._stage.gpu.table("volumes", self.records), "world_origin": self._stage.origin}

    @cached_property
    def content(self) -> object:
        """Equal from one frame to the next if the fog is."""
        stage = self._stage
        shaders = (stage.scene.time, stage.keep_good_shaders) if any(each.shader for each in self.volumes) else None
        return stage.scene.volumes, stage.scene.layers, self.records.tobytes(), stage.quality, shaders

    @cached_property
    def carves(self) -> bool:
        return any(volume.shader or min(volume.medium.extinction) < 0 for volume in self.volumes)

    @cached_property
    def glows(self) -> bool:
        return any(volume.shader or volume.program or any(volume.medium.emission) for volume in self.volumes)

    def check_shaders(self) -> None:
        for index, volume in enumerate(self.volumes):
            if volume.shader:
                check_loops(self._stage, int(np.searchsorted(self.owners, index)), volume.shader.name)

    def is_layer(self, volume: Volume) -> bool:
        fills_world = volume.shape is Shape.WORLD and volume.profile is Profile.CONSTANT
        return fills_world and bool(self.plain_worlds_are_layers or volume.shader or volume.program)

    @cached_property
    def layers(self) -> list[HeightLayer]:
        """All the fog that has no edge, as the closed form sees it."""
        layers = list(self._stage.scene.layers)
        for index, volume in enumerate(self._own_volumes):
            if not (volume.visible and self.is_layer(volume)):
                continue
            for copy, matrix in enumerate(volume.instances.matrices, int(np.searchsorted(self.owners, index))):
                if volume.shader or volume.program:
                    layers.append(fitted_layer(self._stage, copy, volume.name))
                else:
                    layers.append(HeightLayer(volume.name, volume.medium, matrix[2, 3], volume.height_falloff))
        if len(layers) > MAX_LAYERS:
            raise FogbankError(
                f"The scene has {len(layers)} height layers and volumes of the World shape, and Fogbank's limit is "
                f'{MAX_LAYERS}. Remove some, such as "{layers[-1].name}".'
            )
        return layers


def _as_volume(layer: HeightLayer) -> Volume:
    matrix = np.eye(4)
    matrix[2, 3] = layer.base_height
    place = Instances.at(matrix)
    return Volume(layer.name, Shape.WORLD, place, layer.medium, height_falloff=layer.falloff, noise=layer.noise)


def _bounded_by_profile(volume: Volume) -> Volume:
    """A world of fog with a spherical profile is a ball."""
    if volume.shape is not Shape.WORLD or volume.profile is not Profile.SPHERICAL:
        return volume
    instances = volume.instances if volume.anchor is None else Instances.at(volume.anchor)
    return replace(volume, shape=Shape.ELLIPSOID, instances=instances)
