"""What goes through the pipes. Every message is small, so sending one never blocks."""

from dataclasses import dataclass
from enum import Enum

from ..scene import Scene
from ..scene.cards import Card
from ..scene.view import View
from .shared import Parcel


@dataclass(frozen=True, eq=False)
class Request:
    """A picture to make. It travels in shared memory, as a patch on the request before."""

    scene: Scene
    view: View
    passes: tuple[str, ...] | None = None  # None asks for a viewport preview
    is_rough: bool = False  # a stand-in while things move, after which the whole picture will be wanted again


@dataclass(frozen=True)
class Start:
    """Drop the running job and begin this one."""

    job: int
    patch: Parcel


class Signal(Enum):
    RESUME = 0  # the coarse frame has been read: refine it
    CANCEL = 1


@dataclass(frozen=True)
class Progress:
    job: int
    share: float
    card: Card
    compiling: int  # the number of the shader that the driver is busy with, or 0


@dataclass(frozen=True)
class Picture:
    """The render process leaves the frame's memory alone until the next command."""

    job: int
    frame: Parcel
    device_seconds: float  # for which the device held up the render process


@dataclass(frozen=True)
class Cancelled:
    job: int


@dataclass(frozen=True)
class Failure:
    job: int
    message: str
    fatal: bool  # the process cannot be trusted with another job
    device_lost: bool = False  # so that another process may well succeed


Command = Start | Signal
Reply = Progress | Picture | Cancelled | Failure
