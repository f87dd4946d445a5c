"""Passes as sums that may be weighted and added, for a picture that is made of several."""

from collections.abc import Mapping

import numpy as np

from .arrays import Floats
from .frame import COLOR_OF, COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, MIST, NO_SURFACE

_FAINT = 1e-5  # added to a surface's brightness, so that black ones count too
_DARKEST = 1e-4  # the least share of light that is divided by
_BLACK = 1e-20  # a darker colour is too near the end of a float's range to divide by


def with_weights(passes: tuple[str, ...]) -> tuple[str, ...]:
    """And the passes that `to_sums` weights them by."""
    needed = [COMBINED, FOG_LIGHT, FOG_TRANSMITTANCE] * bool({FOG_TRANSMITTANCE, FOG_SHADOW} & set(passes))
    return with_colors((*passes, *needed))


def with_colors(passes: tuple[str, ...]) -> tuple[str, ...]:
    """And the colours that are divided out of them."""
    return tuple(dict.fromkeys([*passes, *(COLOR_OF[name] for name in passes if name in COLOR_OF)]))


def to_sums(passes: Mapping[str, Floats]) -> dict[str, Floats]:
    """New arrays, by the name of their pass. Zero stands for black, with no fog and no surface.

    Transmittance and shadow count by the brightness of the surface, as a pixel's samples do. Only so does the mean
    surface times the mean transmittance give the mean fogged surface.
    """
    sums = {name: pixels.copy() for name, pixels in passes.items()}
    if COMBINED in sums:
        sums[COMBINED][..., 3] -= 1
    if MIST in sums:
        sums[MIST] = 1 - passes[MIST]
    for name in COLOR_OF.keys() & sums.keys():
        sums[name] *= passes[COLOR_OF[name]]
    if DEPTH in sums:
        hit = passes[DEPTH] < NO_SURFACE
        sums[DEPTH] = np.concatenate([passes[DEPTH] * hit, hit], axis=-1, dtype=np.float32)
    if FOG_TRANSMITTANCE in sums:
        transmittance = passes[FOG_TRANSMITTANCE]
        surface = np.maximum(passes[COMBINED] - passes[FOG_LIGHT], 0) / np.maximum(transmittance, _DARKEST) + _FAINT
        sums["surface"] = surface
        sums[FOG_TRANSMITTANCE] *= surface
        if FOG_SHADOW in sums:
            sums[FOG_SHADOW] = surface / np.maximum(passes[FOG_SHADOW], _DARKEST)
    return sums


def to_passes(sums: dict[str, Floats], names: tuple[str, ...]) -> dict[str, Floats]:
    """Uses up sums whose weights add up to at most one."""

    def ratio(part: Floats, whole: Floats) -> Floats:
        shares: Floats = np.divide(part, whole, out=np.ones_like(part), where=whole > 0).clip(0, 1)
        shares[..., 3] = 1
        return shares

    if COMBINED in sums:
        sums[COMBINED][..., 3] = (sums[COMBINED][..., 3] + 1).clip(0, 1)
    if MIST in sums:
        sums[MIST] = (1 - sums[MIST]).clip(0, 1)
    _keep_to_colors(sums)
    for name in COLOR_OF.keys() & sums.keys():
        sums[name] = _without_color(sums[name], sums[COLOR_OF[name]])
    if DEPTH in sums:
        depths, hits = sums[DEPTH][..., :1], sums[DEPTH][..., 1:]
        sums[DEPTH] = np.divide(depths, hits, out=np.full_like(depths, NO_SURFACE), where=hits >= 0.5)
    if FOG_TRANSMITTANCE in sums:
        sums[FOG_TRANSMITTANCE] = ratio(sums[FOG_TRANSMITTANCE], sums["surface"])
    if FOG_SHADOW in sums:
        sums[FOG_SHADOW] = ratio(sums["surface"], sums[FOG_SHADOW])
    return {name: sums[name] for name in names}


def _keep_to_colors(sums: dict[str, Floats]) -> None:
    """The denoiser blurs a lobe's light past its colour, where it would be lost. The strongest lobe takes it."""
    lights = sorted(COLOR_OF.keys() & sums.keys(), reverse=True)  # so Indirect before Direct
    stray: Floats = np.zeros(1, np.float32)
    strongest: Floats = np.full(1, _BLACK, np.float32)
    for name in lights:
        color = sums[COLOR_OF[name]]
        stray, strongest = stray + sums[name] * (color <= _BLACK), np.maximum(strongest, color)
    for name in lights:
        takes = sums[COLOR_OF[name]] == strongest
        sums[name], stray = sums[name] + stray * takes, stray * ~takes


def _without_color(light: Floats, color: Floats) -> Floats:
    """As in Cycles, a channel that reflects nothing gets the mean of the others, so that white light stays white."""
    reflects = color > _BLACK
    ratios = np.divide(light, color, out=np.zeros_like(light), where=reflects)
    means = ratios.sum(axis=-1, keepdims=True) / np.maximum(reflects.sum(axis=-1, keepdims=True, dtype=np.float32), 1)
    return np.where(reflects, ratios, means)
