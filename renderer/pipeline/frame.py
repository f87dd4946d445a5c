"""A frame's passes, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...scene.composite import FOG_BOUNCE
from ...scene.frame import COMBINED, DEPTH, FOG_LIGHT, Frame, channels
from ...scene.view import View
from ..device import Binding
from ..lighting import Lighting, light_region
from ..modes import choose_mode
from ..resources import FrameContext, Models
from ..resources.media import Media
from ..surfaces.indirect import gather
from ..surfaces.mirrors import Mirror, bind_mirrors, find_mirrors, for_mirror
from ..surfaces.refraction import refract
from ..surfaces.refraction.bodies import Bodies, find_bodies, refracts
from ..surfaces.refraction.views import BodyView, Picture, find_views, without_glass
from ..surfaces.shading import Shading
from ..surfaces.viewpoint import Viewpoint, camera_of, survey
from .differential import Differential, Pictures, lights_surfaces, split_mirrors, without_fog
from .film import Film
from .regions import Orbit, region_seen, stepped_scale, with_indirect_light
from .sampling_plan import SamplingPlan, quality_for


def render_frame(frame: FrameContext, view: View, passes: tuple[str, ...], orbit: Orbit | None = None) -> Frame:
    """With an `orbit`, the lighting lasts while the view moves."""
    mode = choose_mode(frame.scene)
    with frame.device.timed("scene"):
        models = Models(frame)
        viewpoint = survey(frame, models, view, orbit.depth_pass if orbit else None)
        frame = replace(frame, quality=quality_for(frame.quality, view, viewpoint))
        scale = orbit.follow(viewpoint, frame.origin) if orbit else stepped_scale(viewpoint.scale)
        media = Media(frame, filter(mode.draws, frame.scene.volumes), mode.is_layer, scale)
        region = orbit.region(models, media, viewpoint) if orbit else region_seen(models, media, viewpoint)
        settings = frame.scene.settings
        mirrors = find_mirrors(frame, view, viewpoint) if settings.reflections and models.reflect else []
        glass = find_bodies(frame, viewpoint.camera) if refracts(frame.scene) else None
        behind = find_views(frame, view, viewpoint, glass) if glass else []
        if settings.bounced_light or settings.reflections:
            cameras = [camera_of(each.view, frame.origin)[0] for each in (*mirrors, *behind)]
            region = with_indirect_light(region, models, media, viewpoint.camera.far, cameras)
    lighting = light_region(frame, models, media, region, mode.lights_volumes)
    behind_glass = [_render_behind(frame, lighting, it) for it in behind]
    return render_with_mirrors(frame, lighting, view, viewpoint, passes, mirrors, glass, behind_glass)


def render_with_mirrors(
    frame: FrameContext,
    lighting: Lighting,
    view: View,
    viewpoint: Viewpoint,
    passes: tuple[str, ...],
    mirrors: list[Mirror],
    glass: Bodies | None = None,
    behind_glass: Sequence[Picture] = (),
) -> Frame:
    if FOG_BOUNCE not in passes:
        reflected = bind_mirrors(frame, mirrors, _render_mirrors(frame, lighting, mirrors, (COMBINED, DEPTH)))
        return render_view(frame, lighting, view, viewpoint, passes, reflected, glass, behind_glass)
    own = tuple(name for name in passes if name != FOG_BOUNCE)
    if not lights_surfaces(frame, lighting):
        picture = render_view(frame, replace(lighting, transport=None), view, viewpoint, own)
        return replace(picture, passes={**picture.passes, FOG_BOUNCE: np.zeros((*view.size[::-1], 3), np.float32)})
    clear_frame, clear = without_fog(frame, lighting)
    fogged = _render_mirrors(frame, lighting, mirrors, (COMBINED, DEPTH, FOG_LIGHT))
    parts = split_mirrors(frame, mirrors, fogged, _render_mirrors(clear_frame, clear, mirrors, (COMBINED,)))
    differential = Differential(frame, lighting, clear, view, viewpoint, parts)
    picture = render_view(frame, differential.lighting, view, viewpoint, own, None, glass, (), differential)
    return differential.finish(picture)


def _render_mirrors(
    frame: FrameContext, lighting: Lighting, mirrors: list[Mirror], passes: tuple[str, ...]
) -> Pictures:
    pictures = []
    for mirror in mirrors:
        own = for_mirror(frame, mirror)
        lit = lighting if own.scene.models is frame.scene.models else _with_models(own, lighting)
        viewpoint = survey(own, lit.models, mirror.view, mirror=mirror.plane)
        pictures.append((viewpoint, render_view(own, lit, mirror.view, viewpoint, passes)))
    return pictures


def _with_models(frame: FrameContext, lighting: Lighting) -> Lighting:
    """The same light, on the surfaces that this frame's scene shows."""
    models = Models(frame)
    return replace(lighting, models=models, transport=lighting.transport if models.reflect else None)


def _render_behind(frame: FrameContext, lighting: Lighting, behind: BodyView) -> Picture:
    lighting = _with_models(own := without_glass(frame, behind), lighting)
    viewpoint = survey(own, lighting.models, behind.view, mirror=behind.plane)
    return Picture(behind, viewpoint.camera, render_view(own, lighting, behind.view, viewpoint, (COMBINED, DEPTH)))


def render_view(
    frame: FrameContext,
    lighting: Lighting,
    view: View,
    viewpoint: Viewpoint,
    passes: tuple[str, ...],
    mirrors: Binding | None = None,
    glass: Bodies | None = None,
    behind_glass: Sequence[Picture] = (),
    differential: Differential | None = None,
) -> Frame:
    """Any view of the lighting's region. Without mirrors and glass, rays find all its reflections and refractions."""
    device, models, rasterizer = frame.device, lighting.models, viewpoint.rasterizer
    mode = choose_mode(frame.scene)(frame, lighting, viewpoint)
    plan = SamplingPlan(frame.quality, view, viewpoint, mode.tile_pixels, blurs_sky=bool(lighting.sky))
    is_lit = models.reflect and bool(lighting.suns or lighting.lamps or lighting.sky)
    pixels = {name: np.empty((*view.size[::-1], channels(name)), np.float32) for name in passes}
    indirect = differential or (lighting.transport and gather(frame, lighting.transport, viewpoint))
    refraction = refract(frame, lighting.transport, viewpoint, glass, behind_glass) if lighting.transport else None
    fog_before = None if plan.lens else mode.prepare(viewpoint.camera, plan.padded)
    for tile in plan.tiles:
        film = Film(
            frame, view, viewpoint.depth_shift, tile.size, passes, plan.count, bool(models.blended), rasterizer.mirror
        )
        if differential:
            differential.start_tile(plan, tile)
        shading = Shading(frame, lighting, plan.count, plan.block)
        for turn, (sample, whole, camera) in enumerate(plan.samples(tile)):
            fog = fog_before or mode.prepare(whole, tile.rectangle)
            film.start_sample()
            if differential:
                differential.film.start_sample()
            for gbuffer in rasterizer.front_to_back(camera, sample, with_sky=not view.transparent):
                if refraction and gbuffer.transparent:
                    refraction.add_to(frame, gbuffer, film.passes.refracted(gbuffer).radiances)
                for side in film.passes.lobes(rasterizer.sides(gbuffer)) if indirect or is_lit else ():
                    if indirect:
                        indirect.add_to(frame, film.passes.indirect(side), mirrors or Binding())
                    if is_lit:
                        shading.add_to(film.passes.direct(side))
                    del side
                film.accumulate(gbuffer, before := fog(gbuffer))
                if differential:
                    differential.accumulate(gbuffer, before)
                del gbuffer, before
                device.checkpoint(plan.progress(tile, turn))
        film.resolve({name: array[tile.rows] for name, array in pixels.items()}, tile.kept_corner)
        if differential:
            differential.resolve(tile)
    warnings = tuple(dict.fromkeys(frame.warnings))
    return Frame(pixels, warnings=warnings, shader_errors=frame.shader_errors or {}, seconds=device.seconds)
