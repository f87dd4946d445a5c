"""Fog whose nodes ask, with Light Path, which ray is crossing it."""

from dataclasses import dataclass
from enum import Enum

from ...scene.materials import Medium, Phase, Program


class Ray(Enum):
    CAMERA = 0
    SHADOW = 1
    BOUNCED = 2


@dataclass(frozen=True)
class FogByRay:
    """One shape's fog. Without Light Path, every ray meets `seen`."""

    seen: Medium | Program  # by the camera
    shadow: Medium | Program | None = None  # what shadow rays meet, where that differs
    # Whether rays that have bounced meet the camera's scattering and its emission. Where not, they meet none.
    scatters_again: bool = True
    lights_scene: bool = True
    phase: Phase | None = None

    @property
    def programs(self) -> list[Program]:
        return [each for each in (self.seen, self.shadow) if isinstance(each, Program)]


def is_clear(medium: Medium | Program) -> bool:
    return isinstance(medium, Medium) and not (any(medium.extinction) or any(medium.emission))
