"""What a render returns."""

from dataclasses import dataclass, field

from .arrays import Floats

COMBINED = "Combined"
DEPTH = "Depth"
FOG_LIGHT = "Fog Light"
FOG_TRANSMITTANCE = "Fog Transmittance"
FOG_SHADOW = "Fog Shadow"  # the share of a surface's light that gets through the fog to it

NO_SURFACE = 1e10  # in the Depth pass, as in film/develop.glsl
CHANNELS = {COMBINED: 4, DEPTH: 1, FOG_LIGHT: 4, FOG_TRANSMITTANCE: 4, FOG_SHADOW: 4}


@dataclass(frozen=True, eq=False)
class Frame:
    # By name, float32 (height, width, channels), bottom row first. A coarse preview is smaller than its view.
    passes: dict[str, Floats]
    final: bool = True
    warnings: tuple[str, ...] = ()
    # By the name of the Text: why a preview drew with the last good version of a fog shader.
    shader_errors: dict[str, str] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)  # by stage, where profiling is on
