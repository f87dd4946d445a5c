"""Light that was worked out for one picture of the surfaces, for the samples to look up: see shading_cache.glsl."""

import numpy as np

from ..device import Binding, Inputs, Program, Size, Texture
from ..resources import Camera, FrameContext
from .gbuffer import GBuffer

STORE = Program("surfaces/store.glsl", few_fragments=True)


def cache_textures(frame: FrameContext, size: Size) -> dict[str, Texture]:
    names = ("cached", "cached_shape", "cached_unattenuated")[: 2 + frame.scene.settings.surface_dimming]
    return {name: frame.device.texture(size) for name in names}


def store(frame: FrameContext, gbuffer: GBuffer) -> dict[str, Texture]:
    """The cache's textures for a G-buffer that has been lit."""
    textures = cache_textures(frame, gbuffer.camera.size)
    frame.device.target(list(textures.values())).draw(STORE, gbuffer.inputs(), unattenuated(frame))
    return textures


def cache_place(camera: Camera, block: int) -> Inputs:
    """With a texel for every `block` pixels each way."""
    to_cache, rays = camera.projection.copy(), camera.inputs()
    to_cache[:2] = (to_cache[:2] + to_cache[3]) * np.array(camera.size)[:, None] / (2 * block)
    own = {"cache_origins": rays["ray_origins"], "cache_directions": rays["ray_directions"]}
    return {**own, "to_cache": to_cache, "cache_pitch": max(camera.pitch) * block}


def unattenuated(frame: FrameContext) -> Binding:
    """Whether light is also kept as if no fog stood between the surface and the lights."""
    return Binding(defines={"UNATTENUATED": frame.scene.settings.surface_dimming})
