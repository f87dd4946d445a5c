"""Takes the noise out of the light that paths have found. Fog and shadow maps have none, and never pass through."""

import numpy as np

from ..device import Program, Texture, defined
from ..resources import FrameContext
from . import open_image_denoise

FILTER = Program("pipeline/path_filter.glsl")
BALANCE = Program("pipeline/path_balance.glsl", few_fragments=True)
RIM = Program("pipeline/rim.glsl")
_RIM = 4  # pixels that are mirrored outward, since Open Image Denoise is off by tens of percent in a picture's corners
_BLOCK = 16  # pixels, as in path_balance.glsl
_STRIDES = 1, 2, 4, 8, 16
_MOST_FAST_PATHS = 8  # with more, the better network costs little beside them


class Denoiser:
    def __init__(self, frame: FrameContext, paths: int, whole: Texture, albedo: Texture, normal_depth: Texture) -> None:
        self._frame, self._device, self._guides = frame, frame.device, {"albedo": albedo, "normal_depth": normal_depth}
        self._paths = paths  # the most for a pixel
        self._rounds = [whole]  # the whole light before each round of the filter, and after the last

    def denoised(self, light: Texture) -> Texture:
        """By Open Image Denoise, where there is one."""
        frame, device, settings = self._frame, self._device, self._frame.scene.settings
        if not (settings.denoise and open_image_denoise.is_available(settings.denoiser)):
            return self.filtered(light)
        pictures = np.empty((3, *(side + 2 * _RIM for side in light.size[::-1]), 3), np.float32)
        for texture, pixels in zip((light, *self._guides.values()), pictures, strict=True):
            device.read_values(self._with_rim(texture, _RIM), pixels)
        try:
            with device.timed("denoise"):
                fast = self._paths <= _MOST_FAST_PATHS
                denoised = device.upload(open_image_denoise.denoise(settings.denoiser, pictures, fast))
                return self._balanced(light, self._with_rim(denoised, -_RIM))
        except OSError as error:
            frame.warn(
                f"Open Image Denoise failed ({error}), so a simpler filter stands in. Raise the Quality for less noise."
            )
            return self.filtered(light)

    def filtered(self, light: Texture) -> Texture:
        """Linear in the light, so that parts add up to the whole."""
        if not self._frame.scene.settings.denoise:
            return light
        with self._device.timed("denoise"):
            while len(self._rounds) <= len(_STRIDES):
                self._rounds.append(self._round(len(self._rounds) - 1, self._rounds[-1]))
            if light is self._rounds[0]:
                return self._rounds[-1]
            for index in range(len(_STRIDES)):
                light = self._round(index, light)
        return light

    def _with_rim(self, picture: Texture, rim: int) -> Texture:
        framed = self._device.texture((picture.size[0] + 2 * rim, picture.size[1] + 2 * rim))
        self._device.target([framed]).draw(RIM, {"picture": picture, "rim": rim})
        return framed

    def _balanced(self, noisy: Texture, denoised: Texture) -> Texture:
        device, size = self._device, (-(-noisy.size[0] // _BLOCK), -(-noisy.size[1] // _BLOCK))
        sums, gains, balanced = device.texture(size), device.texture(size, smooth=True), device.texture(noisy.size)
        device.target([sums]).draw(BALANCE, {"noisy": noisy, "denoised": denoised}, defined(SUMS=1))
        device.target([gains]).draw(BALANCE, {"blocks": sums}, defined(GAINS=1))
        device.target([balanced]).draw(BALANCE, {"blocks": gains, "denoised": denoised})
        return balanced

    def _round(self, index: int, light: Texture) -> Texture:
        filtered, ends = self._device.texture(light.size), defined(FIRST=index == 0, LAST=index == len(_STRIDES) - 1)
        inputs = {"whole": self._rounds[index], "part": light, "stride": _STRIDES[index]}
        self._device.target([filtered]).draw(FILTER, inputs, self._guides, ends)
        return filtered
