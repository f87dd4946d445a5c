"""The passes that a tile's G-buffers give besides the picture: their light by lobe, their colours, and mist.

Each lobe is lit into radiances of its own, and the picture is their sum.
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

LIGHT_PASS = Program("pipeline/light_pass.glsl", few_fragments=True)
# The define of light_pass.glsl for each pass, and a plane without which the pass is black.
_TERMS = {
    names.ENVIRONMENT: ("ENVIRONMENT", "geometry"),
    names.DIFFUSE_COLOR: ("DIFFUSE_COLOR", "diffuse_roughness"),
    names.GLOSSY_COLOR: ("GLOSSY_COLOR", "specular_f90"),
    names.MIST: ("MIST", "geometry"),
    names.CATCHER_SEEN: ("CATCHER_SEEN", "geometry"),
    names.CATCHER_LIGHT: ("CATCHER_LIGHT", "diffuse_roughness"),
    names.CATCHER_BACKDROP: ("CATCHER_BACKDROP", "geometry"),
}
NAMES = frozenset({*_TERMS, *names.COLOR_OF, *names.COLOR_OF.values(), names.EMISSION})


class LightPasses:
    def __init__(self, frame: FrameContext, size: Size, depth_shift: float, passes: tuple[str, ...]) -> None:
        self._frame, self._device, self._size, self.names = frame, frame.device, size, passes
        self._sums = {name: self._black() for name in with_colors(passes)}
        self._by_lobe = bool(names.COLOR_OF.keys() & passes)
        self._parts: dict[str, Texture] = {}  # the light of the G-buffer that is being shaded
        self._unbent: Texture | None = None  # and its transparency before refraction
        own = frame.scene.settings.passes
        self._mist = own.mist_start, 1 / own.mist_depth if own.mist_depth else 0, own.mist_exponent, depth_shift

    def lobes(self, sides: list[GBuffer]) -> list[GBuffer]:
        """The G-buffers to light in place of these. As in Cycles, a translucent back counts as diffuse."""
        if not self._by_lobe:
            return sides
        return [*(lobe_of(self._device, sides[0], glossy) for glossy in (False, True)), *sides[1:]]

    def direct(self, lobe: GBuffer) -> GBuffer:
        """What to add its direct light to."""
        return self._apart(lobe, names.GLOSSY_DIRECT if lobe.is_glossy else names.DIFFUSE_DIRECT)

    def indirect(self, lobe: GBuffer) -> GBuffer:
        return self._apart(lobe, names.GLOSSY_INDIRECT if lobe.is_glossy else names.DIFFUSE_INDIRECT)

    def refracted(self, peel: GBuffer) -> GBuffer:
        """What to add the light that it bends to, before that takes from its transparency."""
        self._unbent = peel.planes["transparency_holdout"]
        return self._apart(peel, names.TRANSMISSION_INDIRECT)

    def accumulate(self, gbuffer: GBuffer, weights: Texture) -> None:
        """Also gives the G-buffer the light that was kept apart."""
        radiance, parts, self._parts = gbuffer.planes["radiance"], self._parts, {}
        shared = {"weights": weights, "mist": self._mist}
        binding = bind(gbuffer.inputs(), shared, defined(TRANSLUCENT="translucency" in gbuffer.planes))

        def add(term: str, light: Texture, into: Texture) -> None:
            target = self._device.target([into], blend=Blend.ADD)
            # No texture may be read while it is drawn into.
            own = {"light": light, "radiance": light if into is radiance else radiance}
            target.draw(LIGHT_PASS, binding, own, defined(**{term: 1}))

        for name, light in {names.EMISSION: radiance, **parts}.items():
            if name in self._sums:
                add("LIGHT", light, self._sums[name])
        for light in parts.values():
            add("PLAIN", light, radiance)
        unbent, self._unbent = self._unbent, None
        if unbent and names.TRANSMISSION_COLOR in self._sums:
            add("TRANSMISSION_COLOR", unbent, self._sums[names.TRANSMISSION_COLOR])
        shows_world = {names.ENVIRONMENT, names.CATCHER_BACKDROP} & self._sums.keys()
        world = self._world(gbuffer) if shows_world else radiance
        for name, (term, plane) in _TERMS.items():
            if name in self._sums and plane in gbuffer.planes:
                add(term, world, self._sums[name])

    def resolve(self, into: Mapping[str, Floats], corner: Size) -> None:
        if not self.names:
            return
        shape = into[self.names[0]].shape[:2]
        sums = {
            name: self._device.read(texture, np.empty((*shape, names.channels(name)), np.float32), corner)
            for name, texture in self._sums.items()
        }
        for name, pixels in to_passes(sums, self.names).items():
            into[name][:] = pixels

    def _apart(self, lobe: GBuffer, name: str) -> GBuffer:
        if not (self._by_lobe or names.EMISSION in self._sums):
            return lobe
        if name not in self._parts:
            self._parts[name] = self._black()
        return replace(lobe, planes={**lobe.planes, "radiance": self._parts[name]})

    def _black(self) -> Texture:
        texture = self._device.texture(self._size)
        self._device.target([texture], clear=(0,))
        return texture

    def _world(self, gbuffer: GBuffer) -> Texture:
        """In every pixel, also behind surfaces and on transparent film."""
        sky, texture = self._frame.scene.sky.backdrop, self._device.texture(self._size)
        target = self._device.target([texture], clear=sky.color)
        if sky.program:
            target.draw(WORLD, gbuffer.camera.inputs(), self._frame.nodes(sky.program))
        return texture
