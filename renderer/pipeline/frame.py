"""A frame's passes, in order."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.frame import Frame, channels
from ...scene.view import View
from ..lighting import Lighting, light_region
from ..modes import choose_mode
from ..modes.base import FogBefore
from ..modes.outdoors import Outdoors
from ..resources import Camera, FrameContext, Models, Sample
from ..resources.media import Media
from ..surfaces.shading import Shading
from ..surfaces.viewpoint import Viewpoint, survey
from .canvas import Canvas
from .film import Film
from .regions import Orbit, region_seen, stepped_scale
from .sampling_plan import LensPart, SamplingPlan, Tile, quality_for
from .seen_volume import with_seen_volume

_CANVAS_TILES = 4  # that make one of a canvas, whose pixels have no paths or passes to take memory


def render_frame(
    frame: FrameContext, view: View, passes: tuple[str, ...], orbit: Orbit | None = None, canvas: Canvas | None = None
) -> Frame:
    """With an `orbit`, the lighting lasts while the view moves. A `canvas` takes the passes, Combined and Depth."""
    mode = choose_mode(frame.scene)
    with frame.device.timed("scene"):
        models = Models(frame)
        viewpoint = survey(frame, models, view, orbit.depth_pass if orbit else None)
        frame = replace(frame, quality=quality_for(frame.quality, view, viewpoint))
        scale = orbit.follow(viewpoint, frame.origin) if orbit else stepped_scale(viewpoint.scale)
        media = Media(frame, filter(mode.draws, frame.scene.volumes), mode.is_layer, scale)
        region = orbit.region(models, media, viewpoint) if orbit else region_seen(models, media, viewpoint)
    lighting = light_region(frame, models, media, region, mode.lights_volumes)
    return render_view(frame, lighting, view, viewpoint, passes, canvas)


def render_view(
    frame: FrameContext,
    lighting: Lighting,
    view: View,
    viewpoint: Viewpoint,
    passes: tuple[str, ...],
    canvas: Canvas | None = None,
) -> Frame:
    """Any view of the lighting's region."""
    frame, lighting = with_seen_volume(frame, lighting)
    device, rasterizer = frame.device, viewpoint.rasterizer
    mode = choose_mode(frame.scene)(frame, lighting, viewpoint)
    plan = SamplingPlan(frame, view, viewpoint, lighting, mode, mode.tile_pixels * (_CANVAS_TILES if canvas else 1))
    pixels = {name: np.empty((*view.size[::-1], channels(name)), np.float32) for name in passes if not canvas}
    outdoors = Outdoors(frame, lighting, mode, not view.transparent) if frame.scene.air or frame.scene.clouds else None

    def prepare(part: LensPart, wanted: Floats) -> FogBefore:
        mode.lens_sample = part.which
        return outdoors.joined(mode.prepare(part.camera, wanted)) if outdoors else mode.prepare(part.camera, wanted)

    only_fog = prepare(plan.parts[0], plan.padded) if len(plan.parts) == 1 else None

    def samples(tile: Tile) -> Iterator[tuple[Sample, Camera, FogBefore]]:
        for part in plan.parts:
            fog = only_fog or prepare(part, tile.rectangle)
            yield from ((*each, fog) for each in plan.samples(tile, part))

    for tile in plan.tiles:
        film = Film(frame, view, viewpoint.depth_shift, tile.size, passes, plan, lighting)
        shading = Shading(frame, lighting, plan.count, plan.block)
        for turn, (sample, camera, fog) in enumerate(samples(tile)):
            film.start_sample()
            for gbuffer in rasterizer.front_to_back(camera, sample, with_sky=not view.transparent):
                for lobe in film.passes.lobes(rasterizer.sides(gbuffer)) if shading.has_light else ():
                    shading.add_to(film.passes.direct(lobe))
                    del lobe
                film.accumulate(gbuffer, fog(gbuffer))
                del gbuffer  # its textures serve the next
                device.checkpoint(plan.progress(tile, turn))
            film.trace_paths(turn)
        if canvas:
            film.paste_into(canvas, tile.rows, tile.kept_corner)
        else:
            film.resolve({name: array[tile.rows] for name, array in pixels.items()}, tile.kept_corner)
    warnings = tuple(dict.fromkeys(frame.warnings))
    return Frame(pixels, warnings=warnings, shader_errors=frame.shader_errors or {}, seconds=device.seconds)
