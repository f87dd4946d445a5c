"""How the host engine makes its picture, and what Fogbank must therefore draw to go over it."""

from dataclasses import dataclass, replace
from typing import cast

import bpy
import numpy as np

from ..compat import cycles_filter_width
from ..render_engine import passes
from ..render_engine.switches import switch_of
from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.composite import FOG_BOUNCE, FOG_CATCHER
from ..scene.frame import (
    COMBINED,
    DEPTH,
    FOG_LIGHT,
    FOG_SHADOW,
    FOG_TRANSMITTANCE,
    NO_SURFACE,
    SHADOW_CATCHER,
    VOLUME_DIRECT,
    VOLUME_INDIRECT,
    VOLUME_LIGHT,
    light_group_of,
)
from ..scene.settings import Settings
from ..scene.view import View

_LIGHTS = FOG_LIGHT, FOG_BOUNCE, VOLUME_DIRECT, VOLUME_INDIRECT
_EEVEE_BOUNCES = 1  # its rays end on surfaces that are lit directly
_BOUNCED_SHARE = 0.1  # of the surfaces' mean brightness: below it, the host's light is taken to have bounced
_DARKEST = 1e-3  # transmittance that is divided by


@dataclass(frozen=True)
class Host:
    samples: int = 1  # in a render
    exposure: float = 1.0
    filter_width: float | None = None
    diffuse_bounces: int = 0
    reflects: bool = False  # more than the lamps and the sky
    has_bounces: bool = True  # of any kind, such as those that EEVEE has baked
    has_catchers: bool = False
    has_catcher_pass: bool = False  # which then holds their shadows, in place of the picture

    @classmethod
    def of(cls, depsgraph: bpy.types.Depsgraph) -> "Host":
        scene = depsgraph.scene_eval
        if scene.render.engine != "CYCLES":
            eevee = cast(bpy.types.SceneEEVEE, scene.eevee)
            traces = eevee.use_raytracing
            return cls(eevee.taa_render_samples, diffuse_bounces=_EEVEE_BOUNCES * traces, reflects=traces)
        cycles = scene.cycles
        diffuse, glossy = (min(count, cycles.max_bounces) for count in (cycles.diffuse_bounces, cycles.glossy_bounces))
        return cls(
            samples=cycles.samples,
            exposure=cycles.film_exposure,
            filter_width=cycles_filter_width(scene, View.filter_width),
            diffuse_bounces=diffuse,
            reflects=glossy > 0,
            has_bounces=cycles.max_bounces > 0,
            has_catchers=True,
            has_catcher_pass=depsgraph.mode == "RENDER" and getattr(*switch_of(depsgraph.view_layer, SHADOW_CATCHER)),
        )

    def scene(self, scene: Scene) -> Scene:
        """With no more indirect light than the host would have shown."""
        asked = scene.settings
        settings = replace(
            asked,
            bounced_light=asked.bounced_light and self.diffuse_bounces > 0,
            light_paths=replace(asked.light_paths, diffuse=self.diffuse_bounces),
            reflections=asked.reflections and self.reflects,
        )
        if not self.has_catchers and any(model.shadow_catcher for model in scene.models):
            scene = replace(scene, models=tuple(replace(model, shadow_catcher=False) for model in scene.models))
        return replace(scene, settings=settings)

    def view(self, view: View) -> View:
        return replace(view, filter_width=self.filter_width or view.filter_width)

    def pass_names(self, scene: Scene) -> tuple[str, ...]:
        return (*passes.names(scene.settings.surface_dimming), FOG_BOUNCE, *[FOG_CATCHER] * self.has_catcher_pass)

    def finish(self, pixels: dict[str, Floats], settings: Settings) -> None:
        """Makes the passes that were drawn with those settings fit the host's picture."""
        if FOG_SHADOW not in pixels:
            pixels[FOG_SHADOW] = np.ones_like(pixels[FOG_LIGHT])
        elif self.has_bounces and not settings.bounced_light:
            _dim_bounced_light(pixels)
        for name in (
            name for name in pixels if name in _LIGHTS or light_group_of(name) or name.startswith(VOLUME_LIGHT)
        ):
            pixels[name][..., :3] *= self.exposure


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
