"""Water: the refracting surfaces that focus the light of suns and spots."""

from dataclasses import dataclass
from enum import IntEnum


@dataclass(frozen=True)
class Water:
    """Of the faces that look up, in all the models that are caustics casters."""

    level: float  # their mean height
    low: tuple[float, float, float]  # the corners of a box around them
    high: tuple[float, float, float]


class Side(IntEnum):
    """Where a lamp shines, and how. The numbers are those of lighting/caustics.glsl."""

    ABOVE = 1  # wherever the water does not cover it
    BELOW = 2  # it stands for another's light once that is refracted
    BOTH = 3  # it is focused and not bent, since another engine has drawn its shadows straight


@dataclass(frozen=True)
class Refraction:
    """How a lamp's light meets the water."""

    side: Side
    index: int  # of its caustics map
    level: float
