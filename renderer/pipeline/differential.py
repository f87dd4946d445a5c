"""Differential rendering (Debevec 1998): what fog changes about surfaces that another engine draws without it.

Their light comes in three parts: that with no fog, what the fog leaves of it, and the rest, which is the fog's own. The
second over the first is Fog Shadow, and the third is Fog Bounce.
"""

from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.composite import FOG_BOUNCE
from ...scene.frame import COMBINED, FOG_LIGHT, FOG_SHADOW, Frame
from ...scene.view import View
from ..device import Binding, Depth, Texture
from ..lighting import Lighting, light_region
from ..lighting.glow import glow_of
from ..lighting.indirect import Transport
from ..lighting.indirect.rays import Rays
from ..modes import choose_mode
from ..resources import FrameContext
from ..resources.media import Media, fills_world
from ..surfaces.gbuffer import MARK, GBuffer
from ..surfaces.indirect import gather
from ..surfaces.mirrors import Mirror, bind_mirrors
from ..surfaces.shading import Shading
from ..surfaces.viewpoint import Viewpoint
from .film import Film
from .sampling_plan import SamplingPlan, Tile

CLEAR, DIMMED, REST = range(3)
_FAINT = 1e-6  # light that is divided by

Pictures = list[tuple[Viewpoint, Frame]]  # of each mirror


def lights_surfaces(frame: FrameContext, lighting: Lighting) -> bool:
    """Whether there is fog that may."""
    has_fog = frame.scene.volumes or frame.scene.layers
    return bool(has_fog and lighting.models.reflect and (lighting.transport or _glow_lamps(frame, lighting)))


def without_fog(frame: FrameContext, lighting: Lighting) -> tuple[FrameContext, Lighting]:
    """For the same region, so the shadow maps are the same ones."""
    scene = replace(frame.scene, volumes=(), layers=())
    # There is nothing to march, and a quality of its own lets both lightings be kept for the next frame.
    clear = replace(frame, scene=scene, quality=replace(frame.quality, march_steps=0), warnings=[])
    media = Media(clear, (), fills_world, lighting.region.scale)
    return clear, light_region(clear, lighting.models, media, lighting.region, lit_volumes=True)


def split_mirrors(frame: FrameContext, mirrors: list[Mirror], fogged: Pictures, clear: Pictures) -> list[Binding]:
    """For each part."""
    parts: list[Pictures] = [[], [], []]
    for (viewpoint, picture), (_, plain) in zip(fogged, clear, strict=True):
        whole, trust = np.split(picture.passes[COMBINED], [3], axis=2)
        unfogged = plain.passes[COMBINED][..., :3] * trust
        dimmed = np.clip(whole - picture.passes[FOG_LIGHT][..., :3], 0, unfogged)
        for part, light in zip(parts, (unfogged, dimmed, whole - dimmed), strict=True):
            part.append((viewpoint, Frame({**picture.passes, COMBINED: np.dstack([light, trust])})))
    return [bind_mirrors(frame, mirrors, part) for part in parts]


class _Parts(Transport):
    """Gives one part each time that it is asked, for the same rays, so that most of their noise cancels out."""

    def __init__(self, fogged: Lighting, clear: Lighting) -> None:
        self._fogged, self._clear = fogged, clear
        self._answers: list[tuple[Floats, Floats]] = []

    def shortage(self, rays: Rays, steps: int) -> float:
        return 1.0  # the host has the light itself, and what fog does to it is steadier

    def arriving(self, rays: Rays, steps: int) -> tuple[Floats, Floats]:
        if not self._answers:
            assert self._fogged.transport
            assert self._clear.transport
            whole, distances = self._fogged.transport.arriving(rays, steps)
            clear, fog = self._clear.transport.arriving(rays, steps)[0], self._fogged.ray_fog
            dimmed = clear * (fog.cross(rays, distances).transmittance if fog else 1)
            self._answers = [(light, distances) for light in (clear, dimmed, whole - dimmed)]
        return self._answers.pop(0)


class Differential:
    """Of one view. The view's own film gets the first two parts, and a second film gets the rest."""

    def __init__(
        self,
        frame: FrameContext,
        lighting: Lighting,
        clear: Lighting,
        view: View,
        viewpoint: Viewpoint,
        mirrors: list[Binding],
    ) -> None:
        scene = replace(frame.scene, settings=replace(frame.scene.settings, surface_dimming=False))
        self._frame, self._viewpoint, self._mirrors = replace(frame, scene=scene), viewpoint, mirrors
        self._view, self._fogged = replace(view, transparent=True), np.empty((*view.size[::-1], 4), np.float32)
        parts = _Parts(lighting, clear)
        self._indirect = [gather(frame, parts, viewpoint) for _ in mirrors if lighting.transport]
        self.lighting, self._glow = _split_lamps(frame, lighting)

    def add_to(self, frame: FrameContext, gbuffer: GBuffer, _mirrors: Binding) -> None:
        """As `IndirectLight` does."""
        for part, plane in zip((DIMMED, CLEAR), gbuffer.radiances, strict=False):
            self._add_part(part, _with_radiance(gbuffer, plane))

    def start_tile(self, plan: SamplingPlan, tile: Tile) -> None:
        frame = self._frame
        self.film = Film(frame, self._view, 0.0, tile.size, (COMBINED,), plan.count, bool(self.lighting.models.blended))
        self._shading = Shading(frame, self._glow, plan.count, 1) if self._glow else None

    def accumulate(self, gbuffer: GBuffer, fog: Binding) -> None:
        gbuffer = self._unlit(gbuffer)
        for side in self._viewpoint.rasterizer.sides(gbuffer):
            self._add_part(REST, side)
            if self._shading:
                self._shading.add_to(side)
        self.film.accumulate(gbuffer, fog)

    def resolve(self, tile: Tile) -> None:
        self.film.resolve({COMBINED: self._fogged[tile.rows]}, tile.kept_corner)

    def finish(self, picture: Frame) -> Frame:
        """Gives the view's own passes Fog Bounce."""
        passes = picture.passes
        combined, light = passes[COMBINED][..., :3], passes[FOG_LIGHT][..., :3]
        bounce = self._fogged[..., :3] - light
        # Where the rest is negative, fog has shadowed the places that the light bounced from.
        surface = np.maximum(combined - light, 0)
        lost = np.clip(-bounce, 0, surface)
        if FOG_SHADOW in passes:
            passes[FOG_SHADOW][..., :3] *= 1 - lost / (surface + _FAINT)
        combined -= lost
        return replace(picture, passes={**passes, FOG_BOUNCE: np.maximum(bounce, 0)})

    def _add_part(self, part: int, gbuffer: GBuffer) -> None:
        if self._indirect:
            self._indirect[part].add_to(self._frame, gbuffer, self._mirrors[part])

    def _unlit(self, gbuffer: GBuffer) -> GBuffer:
        device, size = self._frame.device, gbuffer.camera.size
        radiance, marks = device.texture(size), device.texture(size, dtype="depth")
        device.target([radiance], marks, depth=Depth.NEAREST, clear=(0,)).draw(MARK, gbuffer.inputs(), {"block": 1})
        return replace(_with_radiance(gbuffer, radiance), depth_buffer=marks)


def _with_radiance(gbuffer: GBuffer, radiance: Texture) -> GBuffer:
    planes = {name: plane for name, plane in gbuffer.planes.items() if plane not in gbuffer.radiances}
    return replace(gbuffer, planes={**planes, "radiance": radiance})


def _glow_lamps(frame: FrameContext, lighting: Lighting) -> int:
    """How many lamps stand in for glowing fog. They come last."""
    return len(glow_of(frame, lighting.media).lamps) if choose_mode(frame.scene).lights_volumes else 0


def _split_lamps(frame: FrameContext, lighting: Lighting) -> tuple[Lighting, Lighting | None]:
    """Into the lights that the other engine has too, and glowing fog."""
    lamps, count = lighting.lamps, _glow_lamps(frame, lighting)
    if not (lamps and count):
        return lighting, None
    others, glowing = lamps.rows.copy(), lamps.rows.copy()
    for name in ("diffuse_factor", "specular_factor"):
        others[name][-count:] = glowing[name][:-count] = 0
    glow = replace(lighting, suns=[], sky=None, lamps=replace(lamps, rows=glowing))
    return replace(lighting, lamps=replace(lamps, rows=others)), glow
