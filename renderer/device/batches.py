"""How much the device is given between two waits for it. Windows resets a card that is busy for two seconds.

Work is counted in fragments. How long one takes differs a thousandfold between cards and between programs, so each
program's speed is measured while it draws.
"""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

BATCH_SECONDS = 0.1  # which leaves room for a batch that takes twenty times as long as foreseen
# The work of a batch of a program that is not yet measured. At a pessimistic 10,000 operations a fragment, it takes an
# integrated card 0.2 s.
FIRST_WORK = 4_000_000
_LEAST_WORK, _MOST_WORK = FIRST_WORK / 16, FIRST_WORK * 1000
# How many batches a software driver, which has no watchdog, is given at once. Most take far less than was foreseen.
UNWATCHED_ROOM = 6
_FIRST_FRAME_GROWTH = 8  # until a program has drawn a whole frame, whose hardest part may come last


class Speed:
    """Of one program: its slowest in the last two frames, since masks and culling make many of its draws cheap."""

    def __init__(self, has_watchdog: bool = True) -> None:
        self.work: float = FIRST_WORK  # of a batch
        self._least = _LEAST_WORK if has_watchdog else FIRST_WORK
        self._frame, self._recent, self._earlier = 0, 0.0, 0.0

    def record(self, work: float, frame: int) -> None:
        if frame != self._frame:
            self._earlier = self._recent if self._frame else FIRST_WORK * _FIRST_FRAME_GROWTH
            self._frame, self._recent = frame, _MOST_WORK
        self._recent = max(min(self._recent, work), self._least)
        self.work = min(self._recent, self._earlier)


class Batches:
    """The work that the device has been given since the host last waited for it."""

    def __init__(self) -> None:
        self._frame, self._room = 1, 1
        self.seconds = 0.0  # of this frame, in which the device has held up the host
        self.has_compiled = False  # in this batch, whose time then says nothing of the device
        self._work: dict[Speed, float] = {}
        self._filled = self._started = 0.0

    def start_frame(self, room: int = 1) -> None:
        self._frame, self.seconds, self._room = self._frame + 1, 0.0, room

    def has_room(self, speed: Speed, work: float) -> bool:
        return not self._work or self._filled + work / speed.work <= self._room

    def add(self, speed: Speed, work: float) -> None:
        if not self._work:
            self._started = time.perf_counter()
        self._work[speed] = self._work.get(speed, 1.0) + work
        self._filled += work / speed.work

    def call(self, draw: Callable[..., None], *arguments: object) -> None:
        """A software driver draws within the call, and any driver waits there when it has enough to do."""
        before = time.perf_counter()
        draw(*arguments)
        self.seconds += time.perf_counter() - before

    def wait(self, call: Callable[[], Result]) -> Result:
        """For a call that returns only when the device has drawn everything."""
        before = time.perf_counter()
        result = call()
        now = time.perf_counter()
        self.seconds += now - before
        if self._work and not self.has_compiled:
            self._measure(now - before, now - self._started)
        self._work, self._filled, self.has_compiled = {}, 0.0, False
        return result

    def _measure(self, least: float, most: float) -> None:
        """The device was busy for at least as long as the host waited, and at most since the batch's first draw."""
        foreseen = {speed: BATCH_SECONDS * work / speed.work for speed, work in self._work.items()}
        total = sum(foreseen.values())
        for speed, seconds in foreseen.items():
            share = seconds / total
            # One that seems to matter little is not cleared by the others' speed.
            measured = min(max(seconds, least * share), most * max(share, 1 / len(foreseen)))
            speed.record(BATCH_SECONDS * self._work[speed] / max(measured, 1e-9), self._frame)
