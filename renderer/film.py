"""Sums the fogged samples of one tile of the picture, and turns them into passes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..scene.arrays import BLACK, Floats
from ..scene.frame import COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, NO_SURFACE
from . import glsl
from .gpu import Blend, Size
from .modes.base import FogMode
from .shader import Inputs
from .surfaces import Layer

if TYPE_CHECKING:
    from .stage import Stage

_SUMS = ("fogged_sum", "light_sum", "transmittance_sum", "surface_sum", "undimmed_sum")


class Film:
    def __init__(self, stage: "Stage", size: Size, passes: tuple[str, ...], samples: int) -> None:
        self._stage, self._gpu, self._size = stage, stage.gpu, size
        # One sample of opaque surfaces has its depth in the G-buffer already, which spares a preview three sums.
        plain = {COMBINED, DEPTH} if samples == 1 and not stage.surfaces.blended else {COMBINED}
        self._defines = {"PASSES": not plain.issuperset(passes), "UNDIMMED": stage.settings.surface_dimming}
        count = 1 if not self._defines["PASSES"] else 5 if self._defines["UNDIMMED"] else 4
        self._sums = {name: self._gpu.texture(name, size) for name in _SUMS[:count]}
        self._gpu.draw_into(list(self._sums.values()), clear=(0,))
        self._throughput = self._gpu.texture("throughput", size, dtype="f2") if stage.surfaces.blended else None

    def start_sample(self) -> None:
        if self._throughput:
            self._gpu.draw_into([self._throughput], clear=(1, 1, 1, 1))

    def expose(self, layer: Layer, mode: FogMode, fog_inputs: Inputs) -> None:
        gpu, sky, transparent = self._gpu, self._stage.scene.sky, self._stage.view.transparent
        self._geometry = layer.planes["geometry"]
        inputs = {
            **fog_inputs,
            **layer.camera.inputs(),
            **layer.planes,
            "throughput": self._throughput,
            "last_layer": not layer.transparent,
            "transparent_film": transparent,
            "background": BLACK if transparent or sky.program else sky.color,
            "sample_weight": 1 / layer.sample[1],
        }
        defines = {**mode.defines, **self._defines, "LAYERED": bool(self._throughput)}
        with gpu.timed("apply fog"):
            gpu.draw_into(list(self._sums.values()), blend=Blend.ADD)
            gpu.draw_quads(gpu.shader("film/expose.glsl", defines, {"mode": glsl.include(mode.source)}), inputs)
            if layer.transparent and self._throughput:
                gpu.draw_into([self._throughput], blend=Blend.MULTIPLY)
                gpu.draw_quads(gpu.shader("film/pass_through.glsl"), layer.planes)

    def develop(self, into: Mapping[str, Floats]) -> None:
        """Fills an array of the tile's size for each pass."""
        gpu = self._gpu
        with gpu.timed("passes"):
            textures = {COMBINED: self._sums["fogged_sum"]}
            if self._defines["PASSES"]:
                names = (COMBINED, DEPTH, FOG_TRANSMITTANCE, FOG_SHADOW)[: len(self._sums) - 1]
                textures = {name: gpu.texture(name, self._size, 1 if name == DEPTH else 4) for name in names}
                gpu.draw_into(list(textures.values()))
                inputs = {**self._sums, "depth_shift": self._stage.depth_shift}
                gpu.draw_quads(gpu.shader("film/develop.glsl", self._defines), inputs)
                textures[FOG_LIGHT] = self._sums["light_sum"]
            for name, pixels in into.items():
                if name in textures:
                    gpu.read(textures[name], pixels)
                elif name == DEPTH:
                    depths = gpu.read(self._geometry)[..., :1]
                    pixels[:] = np.where(depths > 0, depths - self._stage.depth_shift, NO_SURFACE)
                else:
                    pixels.fill(1.0)  # Fog Shadow, where dimming is not asked for
