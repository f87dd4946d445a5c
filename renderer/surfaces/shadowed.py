"""What shadowed.glsl needs, for suns and lamps alike."""

from ..device import Inputs
from ..resources import FrameContext
from .gbuffer import GBuffer

# Shadow lookups that a pixel at an edge gets from all its samples together, for each of the Light Steps.
_HARD_TAPS, _SOFT_TAPS = 4, 10


def shadow_inputs(frame: FrameContext, gbuffer: GBuffer, soft: int) -> Inputs:
    taps, samples = (_SOFT_TAPS if soft else _HARD_TAPS) * frame.quality.light_steps, gbuffer.sample.count
    return {**gbuffer.inputs(), **frame.dither(gbuffer.sample), "most_taps": (4 if samples > 1 else 8, taps / samples)}
