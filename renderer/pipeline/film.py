"""Accumulates the fogged samples of one tile of the picture, and resolves them into passes."""

from collections.abc import Mapping

import numpy as np

from ...scene import cryptomatte
from ...scene.arrays import BLACK, Floats
from ...scene.frame import (
    CHANNELS,
    COMBINED,
    DEPTH,
    EMISSION,
    ENVIRONMENT,
    FOG_LIGHT,
    FOG_SHADOW,
    FOG_TRANSMITTANCE,
    NO_SURFACE,
)
from ...scene.view import View
from ..device import Binding, Blend, Program, Size, Texture, bind, defined
from ..lighting import Lighting
from ..resources import FrameContext
from ..resources.sampling import pixel_filter
from ..surfaces.gbuffer import GBuffer
from ..surfaces.labels import Labels
from .canvas import Canvas
from .cryptomatte import Cryptomatte
from .light_passes import LightPasses
from .path_light import PathLight
from .sampling_plan import SamplingPlan

ACCUMULATE = Program("pipeline/accumulate.glsl")
PASS_THROUGH = Program("pipeline/pass_through.glsl")
FILTER_EMISSION = Program("pipeline/filter_emission.glsl")
RESOLVE = Program("pipeline/resolve.glsl", few_fragments=True)
_SOURCES = {EMISSION: (1, 0), ENVIRONMENT: (0, 1)}  # as in filter_emission.glsl
_WIDEST_SHARED = 2  # pixels: a wider filter reaches past the neighbours
_BRIGHTEST_CAUSTIC = 100.0  # times the light that the host has
_SUMS = ("fogged_sum", "light_sum", "transmittance_sum", "surface_sum", "unattenuated_sum")


class Film:
    def __init__(
        self,
        frame: FrameContext,
        view: View,
        depth_shift: float,
        size: Size,
        passes: tuple[str, ...],
        plan: SamplingPlan,
        lighting: Lighting,
    ) -> None:
        samples, peeled = plan.count, bool(lighting.models.blended)
        self._device, self._size, self._depth_shift, sky = frame.device, size, depth_shift, frame.scene.sky.backdrop
        # One sample of opaque surfaces has its depth in the G-buffer already, which spares a preview three sums.
        self._keeps_depths = DEPTH in passes and samples == 1 and not peeled
        of_light = tuple(name for name in passes if not (name in CHANNELS or cryptomatte.is_pass(name)))
        self.passes = LightPasses(frame, size, depth_shift, of_light)
        self._mattes = Cryptomatte(frame.device, size, passes)
        has_passes = bool((CHANNELS.keys() & passes) - {COMBINED, *[DEPTH] * self._keeps_depths})
        dimming = frame.scene.settings.surface_dimming
        self._most_shadow = _BRIGHTEST_CAUSTIC if frame.scene.water and frame.scene.settings.over_host else 1.0
        self._labels = Labels(frame, lighting.models, of_all=bool(self._mattes))
        max_opacity = frame.scene.settings.direction.max_opacity
        self._defines = defined(PASSES=has_passes, UNATTENUATED=dimming, PEELED=peeled, CAPPED=max_opacity < 1)
        self._sums = {name: self._device.texture(size) for name in _SUMS[: 4 + dimming if has_passes else 1]}
        self._device.target(list(self._sums.values()), clear=(0,))
        glows = (
            any(any(material.glow) for material in frame.scene.materials.values()) and not frame.scene.settings.unlit
        )
        self._view = view if glows and samples > 1 and 0 < view.filter_width <= _WIDEST_SHARED else None
        self.passes.keeps_light_apart |= bool(self._view)
        self._paths = None
        if lighting.integrator and lighting.has_surface_paths:
            self._paths = PathLight(frame, lighting.integrator, size, plan.paths, self._sums | self.passes.sums)
        self._throughput = [self._device.texture(size, dtype="f2")] if peeled else []
        self._inputs: dict[str, object] = {
            "transparent_film": view.transparent,
            "background": BLACK if view.transparent or sky.program else sky.color,
            "sample_weight": 1 / samples,
            "max_opacity": max_opacity,
        }
        if peeled:
            self._inputs["throughput"] = self._throughput[0]

    def start_sample(self) -> None:
        if self._throughput:
            self._device.target(self._throughput, clear=(1, 1, 1, 1))

    def accumulate(self, gbuffer: GBuffer, fog: Binding) -> None:
        if self._keeps_depths:
            self._geometry = gbuffer.planes["geometry"]
        emission, gbuffer = gbuffer.planes["radiance"], self.passes.with_parts(gbuffer)
        binding = bind(fog, gbuffer.inputs(), self._defines, self._inputs, {"last_peel": not gbuffer.transparent})
        if labels := self._labels.of(gbuffer) if self._labels else None:
            binding = bind(binding, {"labels": labels}, defined(LABELS=1))
        device, sums = self._device, list(self._sums.values())
        is_weighed = self.passes.names or self._paths or self._view or self._mattes
        weights = [device.black(self._size)] if is_weighed else []
        with device.timed("apply fog"):
            device.target([*sums, *weights], blend=Blend.ADD).draw(ACCUMULATE, binding, defined(WEIGHTS=len(weights)))
            if gbuffer.transparent:
                device.target(self._throughput, blend=Blend.MULTIPLY).draw(PASS_THROUGH, gbuffer.inputs())
        if weights:
            self.passes.accumulate(gbuffer, emission, weights[0])
        if labels and self._mattes:
            self._mattes.accumulate(gbuffer, labels, weights[0])
        if self._view:
            self._filter_emission(self._view, gbuffer, emission, weights[0])
        if self._paths:
            self._paths.tracer.offer(gbuffer, weights[0])

    def _filter_emission(self, view: View, gbuffer: GBuffer, emission: Texture, weights: Texture) -> None:
        nearest = -np.round(gbuffer.sample.offset)
        places = (nearest + gbuffer.sample.offset)[:, None] + (-1, 0, 1)
        shares = pixel_filter(places / view.filter_width, view.pixel_filter)
        shares_x, shares_y = shares / shares.sum(axis=1, keepdims=True)
        inputs = {
            "emission": emission,
            "weights": weights,
            "shares_x": shares_x,
            "shares_y": shares_y,
            "nearest": nearest,
            "background": self._inputs["background"],
        }
        sums = [self._sums[name] for name in ("fogged_sum", "surface_sum", "unattenuated_sum") if name in self._sums]
        passes = [([it], _SOURCES[name]) for name, it in self.passes.sums.items() if name in _SOURCES]
        with self._device.timed("apply fog"):
            for own, sources in [(sums, (1, 1)), *passes]:
                self._device.target(own, blend=Blend.ADD).draw(
                    FILTER_EMISSION, gbuffer.inputs(), inputs, {"sources": sources}
                )

    def trace_paths(self, turn: int) -> None:
        """After each sample."""
        if self._paths:
            self._paths.tracer.end_sample(turn)

    def paste_into(self, canvas: Canvas, rows: slice, corner: Size) -> None:
        """As `resolve`, for a film of Combined and Depth."""
        textures, area = self._developed(), (0, rows.start, canvas.colors.size[0], rows.stop - rows.start)
        depths, shift = (textures[DEPTH], 0.0) if DEPTH in textures else (self._geometry, self._depth_shift)
        canvas.paste(textures[COMBINED], depths, area, corner, shift)

    def _developed(self) -> dict[str, Texture]:
        device = self._device
        if self._paths:
            self._paths.develop()
        if len(self._sums) == 1:
            return {COMBINED: self._sums["fogged_sum"]}
        with device.timed("passes"):
            names = (COMBINED, DEPTH, FOG_TRANSMITTANCE, FOG_SHADOW)[: len(self._sums) - 1]
            textures = {name: device.texture(self._size, 1 if name == DEPTH else 4) for name in names}
            own = {"depth_shift": self._depth_shift, "stamp": float(device.stamp), "most_shadow": self._most_shadow}
            device.target(list(textures.values())).draw(RESOLVE, self._sums, self._defines, own)
        return textures | {FOG_LIGHT: self._sums["light_sum"]}

    def resolve(self, into: Mapping[str, Floats], corner: Size) -> None:
        """Fills an array for each pass, from that corner of the tile on."""
        device, textures = self._device, self._developed()
        with device.timed("passes"):
            self.passes.resolve(into, corner)
            self._mattes.resolve(into, corner)
            # The pass with the stamp comes last, to vouch for the others.
            for name, pixels in sorted(into.items(), key=lambda each: each[0] == FOG_TRANSMITTANCE):
                if name in textures:
                    device.read(textures[name], pixels, corner)
                elif name == DEPTH:
                    depths = device.read(self._geometry, pixels, corner)
                    pixels[:] = np.where(depths > 0, depths - self._depth_shift, NO_SURFACE)
                elif name == FOG_SHADOW:  # where the scene does not ask for it
                    pixels.fill(1.0)
            if (stamped := into.get(FOG_TRANSMITTANCE)) is not None:
                device.check_stamp(float(stamped[-1, -1, 3]))
                stamped[..., 3] = 1
