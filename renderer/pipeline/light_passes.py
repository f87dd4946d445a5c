"""The passes that a tile's G-buffers give besides the picture: their light by lobe, their colours, and mist.

Each lobe is lit into radiances of its own, and the picture is their sum. The light of paths is added later.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...scene import frame as names
from ...scene.arrays import Floats
from ...scene.exposure import to_passes, with_colors
from ..device import Blend, Program, Size, Texture, bind, defined
from ..lighting.environment import WORLD
from ..resources import FrameContext
from ..surfaces.gbuffer import GBuffer
from ..surfaces.lobes import lobe_of
from ..surfaces.shading import ADD_LIGHT

LIGHT_PASS = Program("pipeline/light_pass.glsl", few_fragments=True)
# The define of light_pass.glsl for each pass, and a plane without which the pass is black.
_TERMS = {
    names.ENVIRONMENT: ("ENVIRONMENT", "geometry"),
    names.DIFFUSE_COLOR: ("DIFFUSE_COLOR", "diffuse_roughness"),
    names.GLOSSY_COLOR: ("GLOSSY_COLOR", "specular_f90"),
    names.TRANSMISSION_COLOR: ("TRANSMISSION_COLOR", "layers"),
    names.MIST: ("MIST", "geometry"),
    names.CATCHER_SEEN: ("CATCHER_SEEN", "geometry"),
    names.CATCHER_LIGHT: ("CATCHER_LIGHT", "diffuse_roughness"),
    names.CATCHER_BACKDROP: ("CATCHER_BACKDROP", "geometry"),
}
NAMES = frozenset({*_TERMS, *names.COLOR_OF, *names.COLOR_OF.values(), names.EMISSION})


class LightPasses:
    def __init__(self, frame: FrameContext, size: Size, depth_shift: float, passes: tuple[str, ...]) -> None:
        self._frame, self._device, self._size, self.names = frame, frame.device, size, passes
        self.sums = {name: self._device.black(size) for name in with_colors(passes)}
        self._by_lobe = bool(names.COLOR_OF.keys() & passes)
        self.keeps_light_apart = self._by_lobe or names.EMISSION in passes  # from the emission
        self._parts: dict[str, Texture] = {}  # the light of the G-buffer that is being shaded
        own = frame.scene.settings.passes
        self._mist = own.mist_start, 1 / own.mist_depth if own.mist_depth else 0, own.mist_exponent, depth_shift

    def lobes(self, sides: list[GBuffer]) -> list[GBuffer]:
        """The G-buffers to light in place of these. As in Cycles, a translucent back counts as diffuse."""
        if not self._by_lobe:
            return sides
        return [*(lobe_of(self._device, sides[0], glossy) for glossy in (False, True)), *sides[1:]]

    def direct(self, lobe: GBuffer) -> GBuffer:
        """What to add its direct light to."""
        if not self.keeps_light_apart:
            return lobe
        name = names.GLOSSY_DIRECT if lobe.is_glossy else names.DIFFUSE_DIRECT
        if name not in self._parts:
            self._parts[name] = self._device.black(self._size)
        return replace(lobe, planes={**lobe.planes, "radiance": self._parts[name]})

    def with_parts(self, gbuffer: GBuffer) -> GBuffer:
        """With a radiance that has the light that was kept apart too."""
        if not self._parts:
            return gbuffer
        radiance = self._device.black(self._size)
        for light in (gbuffer.planes["radiance"], *self._parts.values()):
            self._device.target([radiance], blend=Blend.ADD).draw(ADD_LIGHT, {"radiance": light})
        return replace(gbuffer, planes={**gbuffer.planes, "radiance": radiance})

    def accumulate(self, gbuffer: GBuffer, emission: Texture, weights: Texture) -> None:
        parts, self._parts = self._parts, {}
        shared = {"weights": weights, "mist": self._mist}
        binding = bind(gbuffer.inputs(), shared, defined(LAYERED="layers" in gbuffer.planes))

        def add(term: str, light: Texture, into: Texture) -> None:
            with self._device.timed("passes"):
                target = self._device.target([into], blend=Blend.ADD)
                target.draw(LIGHT_PASS, binding, {"light": light}, defined(**{term: 1}))

        for name, light in {names.EMISSION: emission, **parts}.items():
            if name in self.sums:
                add("LIGHT", light, self.sums[name])
        shows_world = {names.ENVIRONMENT, names.CATCHER_BACKDROP} & self.sums.keys()
        world = self._world(gbuffer) if shows_world else emission
        for name, (term, plane) in _TERMS.items():
            if name in self.sums and plane in gbuffer.planes:
                add(term, world, self.sums[name])

    def resolve(self, into: Mapping[str, Floats], corner: Size) -> None:
        if not self.names:
            return
        shape = into[self.names[0]].shape[:2]
        sums = {
            name: self._device.read(texture, np.empty((*shape, names.channels(name)), np.float32), corner)
            for name, texture in self.sums.items()
        }
        for name, pixels in to_passes(sums, self.names).items():
            into[name][:] = pixels

    def _world(self, gbuffer: GBuffer) -> Texture:
        """In every pixel, also behind surfaces and on transparent film."""
        sky, texture = self._frame.scene.sky.backdrop, self._device.texture(self._size)
        target = self._device.target([texture], clear=sky.color)
        if sky.program:
            target.draw(WORLD, gbuffer.camera.inputs(), self._frame.nodes(sky.program))
        return texture
