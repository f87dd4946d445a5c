"""The part of the world that is lit, and where in it light is wanted most finely."""

from dataclasses import dataclass

import numpy as np

from ...scene.arrays import Floats


@dataclass(frozen=True, eq=False)
class Region:
    """Any view of what lies within the outline gets the right light. The rest only decides where texels go."""

    outline: Floats  # points whose convex hull holds all that is lit
    bounds: Floats  # a box that holds it too
    centre: Floats
    scale: float  # the size of what matters, which tells centimetres from kilometres
    core: Floats  # points around what is lit most finely
    spread: Floats  # directions from the centre, along which detail thins out
    reach: float  # how far along those the outline lies
    lasting: "Region | None" = None  # one that holds it, and that stays the same while it moves a little
    exact_scale: float = 0.0  # before it was stepped, if it follows a camera closely

    @property
    def content(self) -> list[bytes]:
        """Equal for equal regions."""
        return [np.asarray(part).tobytes() for part in vars(self).values() if part is not None]

    def within(self, distance: float) -> Floats:
        """Points around the part that lies up to that far along the spread."""
        return np.concatenate([self.core, self.centre + self.spread * min(distance, self.reach)])


def stepped(length: Floats | float, steps: int = 2) -> Floats:
    """Rounded up to one of so many steps per doubling. What is sized by this stands still while a camera moves."""
    return np.asarray(2 ** (np.ceil(steps * np.log2(length)) / steps))
