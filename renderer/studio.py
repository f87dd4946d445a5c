"""What outlives a frame. It only spares work: a final picture is the same with or without it."""

from functools import cached_property

import moderngl

from .assets import Assets
from .cache import Cache, Slot
from .gpu import Gpu, Texture
from .lighting.environment import Environment
from .media.fog_shaders import FogShaders
from .modes.depth_buffer.puff import Puff
from .sampling import blue_noise


class Studio:
    def __init__(self) -> None:
        self.gpu = Gpu()
        self.assets = Assets(self.gpu)
        self.fog_shaders = FogShaders(self.gpu)
        self.environments: Cache[Environment] = Cache(frames=4)
        self.distance_fields: Cache[Texture] = Cache(frames=4)
        self.puffs: Cache[Puff] = Cache(frames=4)
        self.slots: Cache[Slot] = Cache(frames=4)

    def start_frame(self) -> None:
        self.gpu.start_frame()
        for cache in (self.environments, self.distance_fields, self.puffs, self.slots):
            cache.age()

    @cached_property
    def blue_noise(self) -> moderngl.Texture:
        mask = blue_noise()
        return self.gpu.context.texture(mask.shape, 1, mask, dtype="f4")
