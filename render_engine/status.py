"""What the sidebar shows about the newest picture, from a viewport or a final render."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..scene.cards import Card
from ..scene.frame import Frame


@dataclass
class Status:
    device: str = ""  # empty until a render process has started
    device_warning: str = ""
    frame_seconds: float = 0.0  # for the newest finished picture; 0 before the first
    warnings: tuple[str, ...] = ()
    error: str = ""  # empty where the newest render worked
    shader_errors: dict[str, str] = field(default_factory=dict)  # by the name of the Text

    def record(self, frame: Frame, device: Card, seconds: float, scene_warnings: Iterable[str]) -> None:
        self.device, self.device_warning = device
        self.warnings = tuple(dict.fromkeys((*scene_warnings, *frame.warnings)))
        self.error = ""
        self.shader_errors = frame.shader_errors
        if frame.final or frame.is_whole:
            self.frame_seconds = seconds

    def forget_scene(self) -> None:
        self.frame_seconds, self.warnings, self.error, self.shader_errors = 0.0, (), "", {}


latest = Status()
