"""How large a viewport's coarse pictures are."""

from dataclasses import replace

from .view import View

COARSE_SIDES = (160, 224, 320, 480, 720, 1080, 1620, 2430, 3840)  # pixels along the longer side
COARSE_SECONDS = 0.04
_FRAMES = 3  # of which the best counts, since any one may have compiled a shader or uploaded a mesh


class Pace:
    """Finds the largest coarse picture that is drawn in about so many seconds."""

    def __init__(self, level: int = 0, seconds: float = COARSE_SECONDS) -> None:
        self._level, self._seconds = level, seconds
        self._loads: list[float] = []

    @property
    def side(self) -> int:
        return COARSE_SIDES[self._level]

    def record(self, view: View, host: float, device: float) -> None:
        """The seconds of a coarse frame of that view. Only the device's grow with the picture."""
        # A smaller picture would not cure a slow host, so the device always gets half of the time.
        self._loads = [*self._loads[1 - _FRAMES :], device / max(self._seconds - host, self._seconds / 2)]
        # A level costs about twice the one below, so the wider gap keeps the size from see-sawing.
        can_grow = max(self._loads) < 1 / 3 and self.side < max(view.width, view.height)
        if (step := can_grow - (min(self._loads) > 1)) and len(self._loads) == _FRAMES:
            self._level, self._loads = min(max(self._level + step, 0), len(COARSE_SIDES) - 1), []


def within(view: View, side: int) -> View:
    """With at most so many pixels along its longer side, and all in focus."""
    scale = min(side / max(view.width, view.height), 1.0)
    return replace(view, width=max(round(view.width * scale), 1), height=max(round(view.height * scale), 1), lens=None)
