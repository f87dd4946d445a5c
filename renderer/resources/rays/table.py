"""The one table that rays read. A mesh is built and sent once, and stays while others come and go."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from weakref import WeakSet

import numpy as np

from ....scene.errors import FogbankError
from ....scene.geometry import Mesh
from ...device import Device, Program, Texture, Words
from ..frame import FrameContext
from .bvh import move
from .meshes import RayMesh, ray_mesh, rows_of

COPY = Program("resources/rays/copy.glsl", few_fragments=True)
_FIRST_ROW = 16  # those before it are zero, and stand for nothing
_LAST_ROW = 4096 * 16000  # in the smallest texture that OpenGL 4.1 allows
_MESH_ROWS = _LAST_ROW * 15 // 16  # which leaves room for the instances
_SPARE, _LEAST_SPARE = 1 / 8, 1 << 17  # so that a mesh that deforms does not make the table grow


@dataclass(frozen=True, eq=False)
class Span:
    """Rows that are taken for as long as this is held."""

    first: int
    count: int


@dataclass(frozen=True, eq=False)
class PlacedMesh:
    mesh: RayMesh
    span: Span  # its root comes first


class RayTable:
    def __init__(self, device: Device) -> None:
        self._device, self._capacity = device, 0
        self._spans: WeakSet[Span] = WeakSet()
        self._meshes: dict[str, PlacedMesh] = {}
        self.texture: Texture  # once rows are taken. It is replaced as the table grows

    def hold(
        self, frame: FrameContext, meshes: Mapping[str, Mesh], rows: int = 1
    ) -> tuple[dict[str, PlacedMesh], Span]:
        """Meshes that are `fitting`, and so many `rows` more."""
        new = {key: rows_of(mesh) for key, mesh in meshes.items() if key not in self._meshes}
        if new:
            self._meshes = {key: it for key, it in self._meshes.items() if key in meshes or key in frame.scene.meshes}
        if (spans := self._take([*new.values(), rows])) is None:
            self._start_afresh()
            return self.hold(frame, meshes, rows)
        for key, span in zip(new, spans, strict=False):
            self._device.checkpoint()
            mesh, words = ray_mesh(meshes[key])
            move(words[: mesh.nodes], span.first)
            self.write(span, words)
            self._meshes[key] = PlacedMesh(mesh, span)
        return {key: self._meshes[key] for key in meshes}, spans[-1]

    def write(self, span: Span, words: Words) -> None:
        assert len(words) <= span.count
        self._device.write_words(self.texture, words, span.first)

    def _take(self, counts: Iterable[int]) -> list[Span] | None:
        """Each in the first gap that it fits."""
        edges = sorted(edge for span in self._spans for edge in (span.first, span.first + span.count))
        gaps = [range(*pair) for pair in zip([_FIRST_ROW, *edges[1::2]], [*edges[::2], _LAST_ROW], strict=True)]
        gaps, spans = [gap for gap in gaps if gap], []
        for count in counts:
            if (index := next((index for index, gap in enumerate(gaps) if len(gap) >= count), None)) is None:
                return None
            spans.append(Span(gaps[index].start, count))
            gaps[index] = gaps[index][count:]
        if (end := max(span.first + span.count for span in spans)) > self._capacity:
            self._grow(min(int(end * (1 + _SPARE)) + _LEAST_SPARE, _LAST_ROW))
        self._spans.update(spans)
        return spans

    def _grow(self, capacity: int) -> None:
        larger = self._device.word_table(capacity)
        if self._capacity:
            self._device.target([larger]).draw(COPY, {"scene_table": self.texture})
        else:
            self._device.write_words(larger, np.zeros((_FIRST_ROW, 4), np.uint32))
        self.texture, self._capacity = larger, min(larger.size[0] * larger.size[1], _LAST_ROW)

    def _start_afresh(self) -> None:
        """When its gaps are too short. What still reads the old texture holds on to it."""
        if not self._capacity:
            raise FogbankError("The scene has too many instances for bounced light and reflections. Hide some.")
        self._capacity, self._spans, self._meshes = 0, WeakSet(), {}


def ray_table(frame: FrameContext) -> RayTable:
    return frame.cached("ray table", lambda: RayTable(frame.device))


def fitting(meshes: Mapping[str, Mesh]) -> dict[str, Mesh]:
    """All but the largest, where the table has no room for all."""
    sizes = {key: rows_of(mesh) for key, mesh in meshes.items()}
    keys = sorted(meshes, key=lambda key: (sizes[key], key))
    return {key: meshes[key] for key in keys[: np.searchsorted(np.cumsum([sizes[key] for key in keys]), _MESH_ROWS)]}
