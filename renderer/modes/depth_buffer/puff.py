"""The sprites' picture, and how strongly to draw it so that overlapping sprites reach a given opacity."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ....scene.arrays import Floats
from ....scene.materials import Image
from ...device import Texture
from ...resources import FrameContext

SIDE = 192
_MAX_SIDE = 1024  # of a user's image; the buffer has half the picture's resolution
_STRENGTHS = np.geomspace(1e-3, 6, 64)  # past this a sprite's edge turns hard
_OVERLAPS = np.geomspace(1, 256, 33)
_OPACITIES = np.linspace(0, 1, 65) ** 2
# The generated puff, chosen by eye: its squared radius, how its noise's spectrum falls, its edge, and the noise's part.
_RIM, _SMOOTHNESS, _SOFTNESS, _WEAR = 0.97, 1.1, 1.7, 0.33
_BORDER = 0.08  # of a user's image, over which it fades


@dataclass(frozen=True, eq=False)
class Puff:
    texture: Texture
    mean: float
    strengths: Floats  # by overlap and opacity

    def strength_for(self, opacity: Floats, overlap: Floats) -> Floats:
        """At which `overlap` sprites, blended by pass two, leave this opacity in the buffer."""
        row = np.interp(overlap, _OVERLAPS, np.arange(len(_OVERLAPS)))
        column = np.sqrt(opacity) * (len(_OPACITIES) - 1)
        low = np.minimum(row, len(_OVERLAPS) - 2).astype(np.int64)
        left = np.minimum(column, len(_OPACITIES) - 2).astype(np.int64)
        below, above = (
            self.strengths[at, left] * (left + 1 - column) + self.strengths[at, left + 1] * (column - left)
            for at in (low, low + 1)
        )
        return below + (above - below) * (row - low)


def puff_of(frame: FrameContext) -> Puff:
    key = frame.scene.settings.sprites.image

    def make() -> Puff:
        shape = _shape_of(frame.scene.images[key]) if key else generated_shape()
        texture = frame.device.textures.image(np.round(shape * 65535).astype(np.uint16)[..., None], mipmaps="nearest")
        return Puff(texture, float(shape.mean()), _strengths(shape))

    return frame.cached(("puff", key), make)


@cache
def generated_shape() -> Floats:
    """A soft ball that is 1 at its centre, with a rim worn away by fractal noise."""
    axis = (np.arange(SIDE) + 0.5) / SIDE * 2 - 1
    radius2 = axis[:, None] ** 2 + axis**2
    frequency = np.hypot(np.fft.fftfreq(SIDE, 1 / SIDE)[:, None], np.fft.rfftfreq(SIDE, 1 / SIDE))
    white = np.fft.rfft2(np.random.default_rng(3).standard_normal((SIDE, SIDE)))
    wisps = np.fft.irfft2(white * (frequency > 1.5) / (frequency**2 + 4) ** _SMOOTHNESS)
    ball = np.maximum(1 - radius2 / _RIM, 0)
    return ball ** (_SOFTNESS * np.exp(_WEAR * wisps / wisps.std()))


def _shape_of(image: Image) -> Floats:
    """Its alpha, or its brightness if it has none. The border fades, where it would show as a seam."""
    step = -(-max(image.pixels.shape[:2]) // _MAX_SIDE)
    pixels = image.pixels[::step, ::step] / (255 if image.pixels.dtype == np.uint8 else 1)
    shape = np.nan_to_num(pixels[..., 3] if pixels[..., 3].min() < 1 else pixels[..., :3].mean(axis=2)).clip(0, 1)
    for axis in (0, 1):
        shape = shape.repeat(-(-64 // shape.shape[axis]), axis)
    up, across = (np.clip((1 - np.abs(np.linspace(-1, 1, count))) / _BORDER, 0, 1) for count in shape.shape)
    return shape * np.outer(up, across)


def _strengths(shape: Floats) -> Floats:
    """Blending alpha by itself tends to its mean weighted by itself, as fast as the sprites cover each other."""
    texels = np.quantile(shape, (np.arange(256) + 0.5) / 256)
    strengths = _STRENGTHS[:, None]
    shapes = 1 - (1 - texels) ** np.maximum(strengths, 1)
    alphas = np.minimum(strengths, 1) * shapes
    centres = alphas * shapes**6  # as in sprites.glsl
    reached = np.zeros((len(_OVERLAPS), len(_STRENGTHS)))
    for shares in ((alphas - centres) / np.maximum(1 - centres, 1e-6), centres):
        mean = shares.mean(axis=1) + 1e-12
        reached += ((shares * alphas).mean(axis=1) / mean - reached) * (
            1 - np.maximum(1 - mean, 0) ** _OVERLAPS[:, None]
        )
    return np.array([np.interp(np.sqrt(_OPACITIES), np.sqrt([0, *row]), [0, *_STRENGTHS]) for row in reached])
