"""Draws a frame with Blender's gpu module, which works on OpenGL, Vulkan and Metal."""

import blf
import bpy
import gpu
from gpu_extras.presets import draw_texture_2d

from ..scene.frame import COMBINED, Frame


class Display:
    def __init__(self) -> None:
        self._texture: gpu.types.GPUTexture | None = None

    @property
    def empty(self) -> bool:
        return self._texture is None

    def upload(self, frame: Frame) -> None:
        pixels = frame.passes[COMBINED]
        height, width = pixels.shape[:2]
        data = gpu.types.Buffer("FLOAT", pixels.size, pixels.reshape(-1))  # type: ignore[arg-type]  # takes arrays
        self._texture = gpu.types.GPUTexture((width, height), format="RGBA32F", data=data)

    def draw(self, region: bpy.types.Region) -> None:
        """The pixels stay linear: Blender applies colour management when it lays the overlays on top."""
        if self._texture is not None:
            draw_texture_2d(self._texture, (0, 0), region.width, region.height)


def draw_message(context: bpy.types.Context, message: str) -> None:
    """In the middle of the view. Blender's own status text is one line, and goes with the overlays."""
    region, font = context.region, 0
    scale = context.preferences.system.ui_scale
    width = min(region.width * 0.8, 420 * scale)
    gpu.state.active_framebuffer_get().clear(color=(0.02, 0.02, 0.02, 1.0))
    blf.size(font, 13 * scale)
    blf.color(font, 1.0, 1.0, 1.0, 1.0)
    blf.position(font, (region.width - width) / 2, region.height * 0.6, 0)
    blf.word_wrap(font, int(width))
    blf.enable(font, blf.WORD_WRAP)
    blf.draw(font, message)
    blf.disable(font, blf.WORD_WRAP)
