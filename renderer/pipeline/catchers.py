"""Shadow catchers, as in Cycles: the light on them, over the light that they would get with nothing else there."""

import numpy as np

from ...scene import Scene
from ...scene.arrays import Floats
from ...scene.frame import CATCHER_BACKDROP, CATCHER_LIGHT, CATCHER_SEEN, COMBINED, ENVIRONMENT
from ...scene.view import View

_UNLIT = 1e-12  # where the footage has less light, there is nothing to take from it


def has_catchers(scene: Scene) -> bool:
    return any(model.shadow_catcher and model.visible for model in scene.models)


def catcher_passes(view: View) -> tuple[str, ...]:
    """What the film must keep."""
    return COMBINED, CATCHER_SEEN, CATCHER_LIGHT, *[CATCHER_BACKDROP] * (not view.transparent)


def catch_shadows(passes: dict[str, Floats], undisturbed: Floats, as_pass: bool) -> Floats:
    """Takes the catchers out of Combined, and gives the Shadow Catcher pass.

    `undisturbed` is the CATCHER_LIGHT of the catchers alone. Unless `as_pass`, Combined gets their shadows.
    """
    combined, light, cover = passes[COMBINED], passes[CATCHER_LIGHT], passes[CATCHER_SEEN][..., 3:]
    whole = undisturbed[..., :3] * light[..., 3:]
    ratio = np.divide(light[..., :3] * undisturbed[..., 3:], whole, out=np.ones_like(whole), where=whole > _UNLIT)
    combined -= passes[CATCHER_SEEN]
    if ENVIRONMENT in passes and CATCHER_BACKDROP in passes:
        passes[ENVIRONMENT] += passes[CATCHER_BACKDROP]
    alpha = combined[..., 3:]
    alpha[:] = alpha.clip(0, 1)
    # The footage shows through the catchers, and at their edge also through what else is open.
    share = np.divide(cover, 1 - alpha, out=np.zeros_like(cover), where=alpha < 1).clip(0, 1)
    if not as_pass:
        lit = ratio.mean(axis=-1, keepdims=True).clip(0, 1)
        if CATCHER_BACKDROP in passes:
            combined[..., :3] += passes[CATCHER_BACKDROP] * lit
            lit = np.zeros_like(lit)
        alpha += cover * (1 - lit)
    return np.asarray(1 + share * (ratio - 1))
