"""How the host engine makes its picture, and what Fogbank must therefore draw to go over it."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..render_engine import passes
from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.frame import COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, NO_SURFACE
from ..scene.settings import Settings
from ..scene.view import View

_BOUNCED_SHARE = 0.1  # of the surfaces' mean brightness: below it, the host's light is taken to have bounced
_DARKEST = 1e-3  # transmittance that is divided by


@dataclass(frozen=True)
class Host:
    exposure: float = 1.0
    filter_width: float | None = None
    has_bounces: bool = True

    @classmethod
    def of(cls, scene: bpy.types.Scene) -> "Host":
        if scene.render.engine != "CYCLES":
            return cls()
        cycles = scene.cycles
        width = 1.0 if cycles.pixel_filter_type == "BOX" else cycles.filter_width
        return cls(cycles.film_exposure, width, cycles.max_bounces > 0)

    def view(self, view: View) -> View:
        return replace(view, filter_width=self.filter_width or view.filter_width)

    def pass_names(self, scene: Scene) -> tuple[str, ...]:
        return passes.names(scene.settings.surface_dimming)

    def finish(self, pixels: dict[str, Floats], settings: Settings) -> None:
        """Makes the passes that were drawn with those settings fit the host's picture."""
        if FOG_SHADOW not in pixels:
            pixels[FOG_SHADOW] = np.ones_like(pixels[FOG_LIGHT])
        elif self.has_bounces:
            _dim_bounced_light(pixels)
        pixels[FOG_LIGHT][..., :3] *= self.exposure


def _dim_bounced_light(pixels: dict[str, Floats]) -> None:
    """Where no lamp reaches, Fog Shadow is 1, and would leave bright patches on what the host lights by bounces.

    That light comes from the lit surfaces, so it is dimmed as they are on average.
    """
    on_surface = pixels[DEPTH][..., 0] < NO_SURFACE
    combined, light, transmittance, shadow = (
        pixels[name][on_surface][:, :3] for name in (COMBINED, FOG_LIGHT, FOG_TRANSMITTANCE, FOG_SHADOW)
    )
    undimmed = np.maximum(combined - light, 0) / np.maximum(transmittance * shadow, _DARKEST)
    if not undimmed.any():
        return
    brightness = undimmed.mean(axis=1, keepdims=True)
    mean_shadow = (brightness * shadow).sum(axis=0, dtype=np.float64) / brightness.sum(dtype=np.float64)
    bounced = 1 - np.minimum(brightness / (_BOUNCED_SHARE * brightness.mean()), 1)
    pixels[FOG_SHADOW][on_surface, :3] = shadow + bounced * (mean_shadow - shadow)
