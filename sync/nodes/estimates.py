"""Tries an expression on samples, to tell a leaf from a window and to find how brightly a surface glows."""

from weakref import WeakSet
from zlib import crc32

import numpy as np

from ...scene.arrays import BLACK, Floats, Vec3
from ...scene.materials import Material, Opacity
from .inputs import CAMERA_RAY, LIGHT_PATH, SHADOW_RAY
from .program import Texture, finite
from .values import Value, upstream

CLEAREST_GLASS = 1 - 2**-10  # a blended surface that lets all light through is not drawn
_SAMPLES = 4096
_BRIGHT = 1e4
_UNSEEN = 0.02  # transparency this near to none or all passes for it
_STRAY = 0.005  # the share of a cut-out's visible texels that may be in between

# Those whose glow differs from place to place, so that its mean is only a guess.
unevenly_glowing: WeakSet[Material] = WeakSet()


def opacity(transparency: Value) -> Opacity:
    if transparency.is_zero:
        return Opacity.OPAQUE
    samples = _samples(transparency, guess=False)
    is_opaque, is_clear = (samples < _UNSEEN).all(-1), (samples > 1 - _UNSEEN).all(-1)
    if transparency.data is not None:
        return Opacity.CUTOUT if (samples >= CLEAREST_GLASS).all() else Opacity.BLENDED
    between = np.count_nonzero(~is_opaque & ~is_clear)
    # A faint veil, opaque nowhere, would vanish as a cut-out.
    is_veil = not is_opaque.any() and (samples < 1).any()
    return Opacity.BLENDED if is_veil or between > _STRAY * np.count_nonzero(~is_clear) else Opacity.CUTOUT


def mean_color(color: Value) -> Vec3:
    if color.is_zero:
        return BLACK
    red, green, blue = np.maximum(finite(_samples(color, guess=True)).mean(0) * np.ones(3), 0.0).tolist()
    return red, green, blue


def gain(emission: Value, source: Value) -> Floats:
    """How much of a very bright `source` comes through in the emission."""
    dark, bright = (finite(_samples(emission, True, {source: level})).mean(0) for level in (0.0, _BRIGHT))
    return np.asarray(np.maximum(bright - dark, 0.0) / _BRIGHT)


def _samples(root: Value, guess: bool, given: dict[Value, float] | None = None) -> Floats:
    """(samples, components). What only the GPU can know is a plausible `guess`, or else NaN."""
    if root.data is not None:
        return root.data[None]
    known: dict[Value, Floats] = {}
    for value in upstream([root]):
        operation = value.operation
        assert operation
        shape = _SAMPLES, {"float": 1, "vec3": 3}.get(value.type, 4)
        random = np.random.default_rng([len(known), crc32(operation.code.encode())])
        if given and value in given:
            samples = np.full(shape, given[value])
        elif value.is_zero:
            samples = np.zeros(shape)
        elif isinstance(value.resource, Texture):
            samples = value.resource.picture.samples(_SAMPLES, value.resource.smooth, snap_edges=not guess)
        elif value in (CAMERA_RAY, SHADOW_RAY, *LIGHT_PATH) and guess:
            samples = np.zeros(shape)  # as where Cycles samples a light
        elif operation.fold:
            arguments = [known[a] if a.data is None else a.data for a in value.arguments]
            samples = np.broadcast_to(operation.fold(*arguments), shape)
        elif guess and not operation.is_stepped:
            samples = random.triangular(0.0, 0.5, 1.0, shape)
        else:
            samples = np.full(shape, np.nan)
        if operation.is_stepped:
            samples = np.where(np.isnan(samples), random.integers(0, 2, shape), samples)
        known[value] = samples
    return known[root]
