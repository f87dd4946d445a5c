"""A frame that goes over another engine's picture, in which that engine has drawn the shadow catchers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...scene import Scene
from ...scene.arrays import Floats
from ...scene.composite import FOG_BOUNCE, FOG_CATCHER
from ...scene.frame import CHANNELS, COMBINED, FOG_LIGHT, FOG_SHADOW, Frame
from ...scene.view import View
from ..resources import FrameContext
from .catchers import has_catchers
from .frame import render_frame
from .panorama import render_panorama
from .passes import render_passes
from .variants import with_bent_water

_FAINT = 1e-6  # light, or a share of a pixel, that is divided by

Passes = dict[str, Floats]


def render_composite(
    frame: FrameContext, view: View, passes: tuple[str, ...], start_part: Callable[[int, int], None]
) -> Frame:
    """With Fog Catcher among the `passes`, the other engine keeps the catchers' shadows out of its picture."""
    scene, own = frame.scene, (*(name for name in passes if name in CHANNELS), FOG_BOUNCE)
    others = tuple(name for name in passes if name not in (*own, FOG_CATCHER))
    catches = has_catchers(scene) and FOG_SHADOW in passes and scene.has_fog
    parts = 1 + catches + bool(others)

    def starter(part: int) -> Callable[[int, int], None]:
        start_part(part, parts)
        return lambda index, count: start_part(part * count + index, parts * count)

    def draw(shown: FrameContext, part: int) -> Frame:
        shown = replace(shown, scene=with_bent_water(shown.scene))
        start, settings = starter(part), replace(shown.scene.settings, over_host=True)
        if not scene.has_fog:  # there is nothing that paths could change
            settings = replace(settings, without_path_light=True)
        shown = replace(shown, scene=replace(shown.scene, settings=settings))
        return render_panorama(shown, view, own, start) if view.panorama else render_frame(shown, view, own)

    picture = draw(replace(frame, scene=_with_catchers(scene, holdout=True)) if has_catchers(scene) else frame, 0)
    pixels = picture.passes
    pixels[FOG_BOUNCE] = np.pad(pixels[FOG_BOUNCE], ((0, 0), (0, 0), (0, 1)))
    if FOG_CATCHER in passes:
        pixels[FOG_CATCHER] = np.ones_like(pixels[FOG_BOUNCE])
    if catches:
        _catch_shadow(pixels, draw(replace(frame, scene=_with_catchers(scene, holdout=False)), 1).passes, view)
    if others:
        pixels |= render_passes(frame, view, others, starter(parts - 1)).passes
    return replace(picture, warnings=tuple(dict.fromkeys(frame.warnings)))


def _with_catchers(scene: Scene, holdout: bool) -> Scene:
    """As holdouts, or as plain surfaces."""
    models = (
        replace(model, shadow_catcher=False, holdout=holdout or model.holdout) if model.shadow_catcher else model
        for model in scene.models
    )
    return replace(scene, models=tuple(models))


def _catch_shadow(pixels: Passes, lit: Passes, view: View) -> None:
    """The catchers are holdouts in `pixels`, and plain surfaces in `lit`."""
    surface = np.maximum(lit[COMBINED] - lit[FOG_LIGHT], 0)[..., :3]
    gain = np.divide(lit[FOG_BOUNCE], surface, out=np.zeros_like(surface), where=surface > _FAINT)
    change = lit[FOG_SHADOW][..., :3] * (1 + gain) - 1
    alpha = pixels[COMBINED][..., 3:]
    cover = lit[COMBINED][..., 3:] - alpha  # as the fog lets it through
    # The footage shows through the catchers, and at their edge also through what else is open.
    of_footage = (cover / np.maximum(1 - alpha, _FAINT)).clip(0, 1)
    if FOG_CATCHER in pixels:
        pixels[FOG_CATCHER][..., :3] += of_footage * change
    elif view.transparent:
        pixels[FOG_BOUNCE][..., 3:] = of_footage * (-change.mean(axis=-1, keepdims=True)).clip(0, 1)
    else:  # they show the World
        of_pixel = (cover / np.maximum(1 - pixels[FOG_LIGHT][..., 3:], _FAINT)).clip(0, 1)
        pixels[FOG_SHADOW][..., :3] *= 1 + of_pixel * change.mean(axis=-1, keepdims=True).clip(-1, 0)
