"""Carries a viewport's picture along with a moving view, which gives coarse frames more detail than they have."""

from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.view import View
from ..device import Device, Program, Size, Texture
from ..surfaces.viewpoint import camera_of
from .canvas import Canvas

BOUNDS, REPROJECT = Program("pipeline/bounds.glsl"), Program("pipeline/reproject.glsl")


class History:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._view: View | None = None
        self._picture: Floats | Texture | None = None  # pixels go to the device only if the view does move

    def start_from(self, pixels: Floats | Texture, view: View) -> None:
        self._picture, self._view = pixels, view

    def blend(self, coarse: Canvas, jitter: tuple[float, float], view: View, size: Size) -> Texture:
        """A picture of the given size. `coarse` shows the view shifted by `jitter` of its own pixels."""
        assert self._view
        assert self._picture is not None
        device, origin = self._device, view.matrix[:3, 3]
        colors, depths = coarse.colors, coarse.depths
        bounds = {name: device.texture(colors.size) for name in ("lowest", "highest", "nearest")}
        device.target(list(bounds.values())).draw(BOUNDS, {"coarse": colors, "coarse_depth": depths})
        inputs = {
            **replace(camera_of(view, origin)[0], size=size).inputs(),
            "old_projection": camera_of(self._view, origin)[0].projection,
            "coarse": colors,
            "history": device.upload(self._picture, True) if isinstance(self._picture, np.ndarray) else self._picture,
            "jitter": jitter,
        }
        blended = device.texture(size, smooth=True)
        device.target([blended]).draw(REPROJECT, inputs, bounds)
        self._picture, self._view = blended, view
        return blended
