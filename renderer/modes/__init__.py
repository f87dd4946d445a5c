"""The fog modes, one class each."""

from ...scene import Scene
from ...scene.settings import Mode
from .analytic import Analytic
from .backface import Backface
from .base import FogMode
from .depth_buffer import DepthBuffer
from .froxel import Froxel
from .raymarch import Raymarch

MODES: dict[Mode, type[FogMode]] = {
    Mode.FROXEL: Froxel,
    Mode.RAYMARCH: Raymarch,
    Mode.ANALYTIC: Analytic,
    Mode.BACKFACE: Backface,
    Mode.DEPTH_BUFFER: DepthBuffer,
}


def choose_mode(scene: Scene) -> type[FogMode]:
    return MODES[scene.settings.mode if scene.volumes or scene.layers else Mode.ANALYTIC]
