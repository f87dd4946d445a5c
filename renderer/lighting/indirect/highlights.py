"""A glowing mesh shows in glossy surfaces either as its lamp's highlight or as a reflection, and never as both."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.lamps import Lamp, LampKind
from ...resources import FrameContext

_SMALL = 0.025  # in scales: too few rays would find a smaller one, and its shape hardly shows


def with_reflections(frame: FrameContext, lamps: list[Lamp], scale: float) -> tuple[list[Lamp], Floats]:
    """The lamps, and (n, 4) balls around the meshes whose lamps keep their highlights."""
    kept, balls = list(lamps), []
    for index, lamp in enumerate(lamps):
        if (lamp.clearance or lamp.rod) and frame.scene.settings.reflections:
            radius = lamp.clearance + np.hypot(*lamp.size) / 2 * (lamp.kind is LampKind.AREA)
            radius += np.linalg.norm(lamp.rod.half_sizes) if lamp.rod else 0
            if radius < _SMALL * scale:
                balls.append([*(lamp.matrix[:3, 3] - frame.origin), radius])
            else:
                kept[index] = replace(lamp, specular_factor=0.0)
    return kept, np.reshape(balls, (-1, 4))
