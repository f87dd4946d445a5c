"""Keeps what drivers and scripts can put in a setting (NaN, infinity, 1e38) out of a scene."""

from collections.abc import Callable

from bpy.types import bpy_struct

from ..scene.arrays import Vec3

Warn = Callable[[str], None]

# Its cube still fits a 32-bit float, so shaders can multiply settings together.
HUGE = 1e12


class Checked:
    """Reads the numbers of one Blender struct, with a warning for each that it has to replace."""

    def __init__(self, struct: bpy_struct, owner: str = "", warn: Warn = lambda _message: None) -> None:
        self._struct, self._owner, self._warn = struct, owner, warn

    def number(self, name: str, low: float = -HUGE, high: float = HUGE) -> float:
        return self._sane(getattr(self._struct, name), name, low, high)

    def vector(self, name: str, low: float = -HUGE, high: float = HUGE) -> Vec3:
        x, y, z = getattr(self._struct, name)[:3]
        return self._sane(x, name, low, high), self._sane(y, name, low, high), self._sane(z, name, low, high)

    def color(self, name: str) -> Vec3:
        return self.vector(name, 0.0)

    def _sane(self, value: float, name: str, low: float, high: float) -> float:
        if low <= value <= high:
            return value
        if -HUGE <= value <= HUGE:
            return min(max(value, low), high)
        is_nan = value != value
        properties = self._struct.bl_rna.properties
        self._warn(
            f"{self._owner}: {properties[name].name} is {'not a number' if is_nan else 'too large'}. "
            "Check its value, keyframes and driver."
        )
        return min(max(0.0 if is_nan else value, low), high)


def scaled(color: Vec3, factor: float) -> Vec3:
    red, green, blue = (min(max(channel * factor, -HUGE), HUGE) for channel in color)
    return red, green, blue
