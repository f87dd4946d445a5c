"""What every pass of a frame is given, and what outlives the frame."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from ...scene import Scene
from ...scene.arrays import Floats
from ...scene.lamps import Lamp, LampKind
from ...scene.links import Link
from ...scene.materials import Program as NodeProgram
from ...scene.materials import Sampler
from ...scene.settings import Quality
from ..device import Binding, Cache, Device, Inputs, Texture
from .grids import DeviceGrid, upload_grid
from .meshes import DeviceMesh
from .sampling import Sample, blue_noise

Value = TypeVar("Value")


class ResourceCache:
    """It only spares work: a final picture is the same with or without it."""

    def __init__(self) -> None:
        self.assets: Cache[object] = Cache(frames=2)  # large, and sequences have new ones in every frame
        self.derived: Cache[object] = Cache(frames=4)
        self.shader_errors: Cache[str] = Cache(frames=200)
        self.good_shaders: dict[str, object] = {}

    def age(self, is_rough: bool = False) -> None:
        for cache in (self.assets, self.derived, self.shader_errors):
            cache.age(is_rough)


@dataclass
class _Slot:
    content: object = None
    value: object = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class FrameContext:
    device: Device
    cache: ResourceCache
    scene: Scene
    quality: Quality
    origin: Floats  # positions on the device are relative to it, so that floats keep their precision
    # By name. Where this is given, a fog shader that does not compile is noted and its last good version drawn.
    shader_errors: dict[str, str] | None = None
    warnings: list[str] = field(default_factory=list)  # with repeats
    variant: str = ""  # of the scene, where a pass draws one. Each keeps its own slots
    image_levels: dict[str, int] = field(default_factory=dict)  # the first mipmap that surfaces need, if not 0

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def cached(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """For what depends on nothing but its key."""
        return cast(Value, self.cache.derived.get(key, make))

    def kept(self, slot: Hashable, content: object, make: Callable[[], Value]) -> Value:
        """For what is too large to keep twice: the slot's last value, if all that went into it is equal."""
        held, content = self.cached((slot, self.variant), _Slot), (content, self.image_levels, *self.origin)
        if held.content == content:
            self.warnings.extend(held.warnings)
        else:
            held.content = held.value = None  # frees its textures for `make`
            earlier = len(self.warnings)
            held.value = make()
            held.content, held.warnings = content, self.warnings[earlier:]
        return cast(Value, held.value)

    @cached_property
    def link_classes(self) -> list[frozenset[Link]]:
        """Models that the same links hold for share a number."""
        return list(dict.fromkeys(model.link_exceptions for model in self.scene.models))

    def places_of(self, lamps: Iterable[Lamp]) -> Floats:
        """Suns have none."""
        places = [lamp.matrix[:3, 3] for lamp in lamps if lamp.kind is not LampKind.SUN]
        return np.asarray(np.reshape(places, (-1, 3)) - self.origin)

    def mesh(self, key: str) -> DeviceMesh:
        made = self.cache.assets.get(("mesh", key), lambda: DeviceMesh(self.device, self.scene.meshes[key]))
        return cast(DeviceMesh, made)

    def grid(self, key: str) -> DeviceGrid:
        made = self.cache.assets.get(("grid", key), lambda: upload_grid(self.device, self.scene.grids[key]))
        return cast(DeviceGrid, made)

    def image(self, sampler: Sampler) -> Texture:
        image, repeat, mipmaps = self.scene.images[sampler.image], sampler.repeat, "linear" * sampler.smooth

        def upload() -> Texture:
            textures, level = self.device.textures, sampler.level
            pixels = textures.mipmap(image.pixels, level, image.srgb) if level else image.pixels
            return textures.image(pixels, (repeat,) * 2, mipmaps, image.srgb)

        return self.cached(sampler, upload)

    def nodes(self, program: NodeProgram) -> Binding:
        """For `#include <nodes>`."""
        images = {f"node_image{index}": self.image(sampler) for index, sampler in enumerate(program.samplers)}
        values = {"node_values": program.values} if len(program.values) else {}
        return Binding({**values, **images}, snippets={"nodes": program.source})

    def dither(self, sample: Sample) -> Inputs:
        """For resources/dither.glsl."""
        mask = self.cached("blue noise", lambda: self.device.textures.image(blue_noise()[..., np.newaxis]))
        inputs = {"blue_noise": mask, "sample_of": (sample.index, sample.count), "sample_offset": sample.offset}
        return {**inputs, "first_pixel": sample.first_pixel}
