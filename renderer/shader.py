"""A compiled program, whose uniforms and textures are set by name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from .glsl import Defines

Inputs = Mapping[str, Any]

_SAMPLERS = {0x8B5E, 0x8B5F}  # sampler2D, sampler3D
_IMAGE_2D = 0x904D
_DTYPES = {"f": np.float32, "i": np.int32, "I": np.uint32}


@dataclass(frozen=True)
class Binding:
    """What a piece of GLSL needs."""

    defines: Defines
    inputs: Inputs


class Shader:
    def __init__(self, program: moderngl.Program | moderngl.ComputeShader) -> None:
        self.program = program
        self._values: dict[str, _Uniform] = {}
        self._units: dict[str, int] = {}
        self._images: dict[str, int] = {}
        for name in program:
            member: Any = program[name]
            if not isinstance(member, moderngl.Uniform):
                continue
            kind = member.gl_type  # type: ignore[attr-defined]
            if kind in _SAMPLERS or kind == _IMAGE_2D:
                units = self._units if kind in _SAMPLERS else self._images
                member.value = units[name] = len(units)
            else:
                self._values[name] = _Uniform(member)

    def set(self, inputs: Inputs) -> None:
        """Names that the program lacks are passed over. Matrices are row-major."""
        for name, value in inputs.items():
            if uniform := self._values.get(name):
                uniform.write(value)
            elif name in self._units:
                value.use(self._units[name])
            elif name in self._images:
                value.bind_to_image(self._images[name], read=False, write=True)


class _Uniform:
    def __init__(self, member: Any) -> None:
        self._member, self._dtype, self._is_matrix = member, _DTYPES[member.fmt[-1]], member.matrix
        self._size = member.array_length * member.element_size
        self._held: bytes | None = None

    def write(self, value: Any) -> None:
        numbers = np.asarray(value, self._dtype)
        packed = (numbers.swapaxes(-1, -2) if self._is_matrix else numbers).tobytes()
        if packed != self._held:
            # A compiler may drop the unused end of an array.
            self._member.write(packed[: self._size].ljust(self._size, b"\0"))
            self._held = packed
