"""The colour ramp that tints a view's fog."""

from dataclasses import replace
from math import copysign

import numpy as np

from ..device import GRID_SIZE, Binding, Program
from ..resources import FrameContext
from ..resources.media.columns import Columns
from ..resources.media.integration import Slab

TINT_SLAB = Program("modes/sampled/tint.glsl")
_SHORTEST = 1e-6  # a ramp of no length is a step


def tint_binding(frame: FrameContext) -> Binding:
    """For modes/tint.glsl."""
    if (tint := frame.scene.settings.direction.tint) is None:
        return Binding()
    ramp = frame.cached(("tint", tint.colors), lambda: frame.device.upload(np.array([tint.colors]), smooth=True))
    start, length = tint.start - frame.origin[2] * tint.by_height, tint.end - tint.start
    length = copysign(max(abs(length), _SHORTEST), length)
    return Binding({"tint_ramp": ramp, "tint_range": (start, length), "tint_by_height": tint.by_height}, {"TINT": 1})


def tinted(frame: FrameContext, columns: Columns, slab: Slab) -> Slab:
    if not (frame.scene.settings.direction.tint and slab.has_fog):
        return slab
    device = frame.device
    sums = {name: device.texture(columns.slab_size, cure=GRID_SIZE) for name in ("scattering_sums", "emission_sums")}
    with device.timed("tint fog"):
        device.target(list(sums.values())).draw(TINT_SLAB, columns.camera.inputs(), slab.froxels, tint_binding(frame))
    return replace(slab, froxels={**slab.froxels, **sums})
