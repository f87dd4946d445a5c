"""Art direction: how the fog that the camera sees departs from physics."""

from dataclasses import dataclass

from .arrays import Vec3


@dataclass(frozen=True)
class Tint:
    """Multiplies the light that each point of the fog sends to the camera."""

    colors: tuple[Vec3, ...]  # evenly from `start` to `end`, and held beyond
    by_height: bool  # else by the distance from the camera
    start: float
    end: float


@dataclass(frozen=True)
class Direction:
    start_distance: float = 0.0  # along each ray
    max_opacity: float = 1.0
    tint: Tint | None = None
