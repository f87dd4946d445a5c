"""A device that compiles what a frame needs, from its last draw to its first, and draws next to nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

from ...scene.arrays import Floats
from .drawing import Area, Device, Target, VertexArray
from .programs import Binding, Inputs, Program, Shader
from .textures import Size, Texture


class DeferringDevice(Device):
    """Quads wait until their target is read. Triangles cannot wait, since their shader already holds its inputs."""

    def __init__(self) -> None:
        super().__init__(lambda progress: None)
        self.is_guessing = False  # then nothing is drawn, and all that is read is zero
        # The textures of each draw, the draw, and as little of it as makes the driver compile.
        self.waiting: list[tuple[tuple[Texture | None, ...], Callable[[], None], Callable[[], None]]] = []

    def target(self, *arguments: Any, **state: Any) -> Target:
        return _DeferringTarget(**vars(super().target(*arguments, **state)))

    def dispatch(
        self, program: Program, area: Area, *parts: Binding | Inputs, layers: int = 1, cost: float = 1
    ) -> None:
        least = partial(super().dispatch, program, (0, 0, 1, 1), *parts)
        self.waiting.append(((), least, least))

    def read(self, texture: Texture, into: Floats | None = None, corner: Size = (0, 0)) -> Floats:
        """What is read decides the later passes, so it is drawn, though perhaps from inputs that were not."""
        if self.is_guessing:
            return self.read_values(texture, super().read(texture, into, corner))
        for textures, draw, _ in self.waiting:
            if texture in textures:
                draw()
        self.waiting = [entry for entry in self.waiting if texture not in entry[0]]
        return super().read(texture, into, corner)

    def read_values(self, texture: Texture, into: Floats) -> Floats:
        into.fill(0)
        return into

    def check_stamp(self, found: float) -> None:
        """Nobody sees its pictures."""

    def compile_waiting(self, most: float = inf) -> None:
        """Stops after so many new variants."""
        before = len(self._shaders)
        while self.waiting and len(self._shaders) < before + most:
            self.waiting.pop()[2]()
        self.waiting.clear()
        self.finish()


@dataclass(eq=False)
class _DeferringTarget(Target):
    device: DeferringDevice

    def draw(self, program: Program, *parts: Binding | Inputs, instances: range = range(1), **work: Any) -> None:
        whole = partial(Target.draw, self, program, *parts, instances=instances, **work)
        least = partial(Target.draw, replace(self, area=(0, 0, 1, 1)), program, *parts, instances=instances[:1])
        self.device.waiting.append((self.textures, whole, least))

    def draw_triangles(
        self, shader: Shader, vertices: VertexArray, triangles: range, instances: range, pixels: Floats | float = 0
    ) -> None:
        if self.device.is_guessing:
            return
        if self.clip_planes and not any(self.textures[:-1]):  # shadow maps, which nothing reads back
            triangles, instances, pixels = triangles[:1], instances[:1], 0
        Target.draw_triangles(self, shader, vertices, triangles, instances, pixels)
