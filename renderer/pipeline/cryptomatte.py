"""A tile's Cryptomatte passes."""

from collections.abc import Mapping

from ...scene import cryptomatte
from ...scene.arrays import Floats
from ..device import Binding, Device, Program, Size, Texture, bind, defined
from ..surfaces.gbuffer import GBuffer

RANK = Program("pipeline/cryptomatte.glsl")


class Cryptomatte:
    """False where none of the passes is its own."""

    def __init__(self, device: Device, size: Size, passes: tuple[str, ...]) -> None:
        self._device, self._rows, self._names = device, size[1], cryptomatte.by_kind(passes)
        self._lists = {kind: device.black((size[0], size[1] * len(names))) for kind, names in self._names.items()}

    def __bool__(self) -> bool:
        return bool(self._names)

    def accumulate(self, gbuffer: GBuffer, labels: Texture, weights: Texture) -> None:
        inputs = {"labels": labels, "weights": weights, "transparency_holdout": gbuffer.planes["transparency_holdout"]}
        for kind in self._names:
            self._update(kind, bind(inputs, {"kind": cryptomatte.KINDS.index(kind)}))

    def resolve(self, into: Mapping[str, Floats], corner: Size) -> None:
        for kind, names in self._names.items():
            self._update(kind, defined(SORT=1))
            for band, name in enumerate(names):
                self._device.read(self._lists[kind], into[name], (corner[0], corner[1] + band * self._rows))

    def _update(self, kind: str, binding: Binding) -> None:
        listed = self._lists[kind]
        self._lists[kind] = self._device.texture(listed.size)
        with self._device.timed("passes"):
            target = self._device.target([self._lists[kind]])
            target.draw(RANK, binding, {"listed": listed}, defined(BANDS=len(self._names[kind])))
