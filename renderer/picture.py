"""Renders a whole picture: for each tile and sample, the layers of surfaces, lit and seen through the fog."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..scene.arrays import Floats
from ..scene.frame import CHANNELS, Frame
from .camera import Camera
from .film import Film
from .lighting.on_surfaces import SurfaceLighting
from .modes import choose_mode
from .sampling import lens_offsets, pixel_offsets
from .stage import Stage

# Out of focus, every sample is a picture of its own, with its own fog: more of them, each coarser.
_LENS_SAMPLES = 3
_LENS_COARSENESS = 0.6


def render_picture(stage: Stage, passes: tuple[str, ...]) -> Iterator[float | Frame]:
    """Yields the progress, and last the frame."""
    view, gpu = stage.view, stage.gpu
    lens = view.lens if _is_blurred(stage) else None
    samples = stage.quality.samples
    if lens:
        samples = max(samples, min(samples * _LENS_SAMPLES, 64))
        stage.quality = replace(stage.quality, grid_size=max(int(stage.quality.grid_size * _LENS_COARSENESS), 8))
    yield 0.0
    mode = choose_mode(stage)
    surface_lighting = SurfaceLighting(stage, mode.lighting, samples)
    prepared = 0.0
    if not lens:
        for share in mode.prepare(stage.camera):
            gpu.finish()
            yield (prepared := 0.5 * share)

    pixels = {name: np.empty((view.height, view.width, CHANNELS[name]), np.float32) for name in passes}
    tiles = -(-view.height * view.width // mode.tile_pixels)
    rows = -(-view.height // tiles)
    offsets = pixel_offsets(samples, view.filter_width)
    for bottom in range(0, view.height, rows):
        height = min(rows, view.height - bottom)
        film = Film(stage, (view.width, height), passes, samples)
        surface_lighting.start_tile(stage.camera.cropped(0, bottom, view.width, height))
        for index in range(samples):
            progress = prepared + (1 - prepared) * (bottom + height * index / samples) / view.height
            camera = stage.camera
            if lens:
                camera = _through_lens(camera, lens_offsets(samples, lens)[index], lens.focus_distance)
                yield from (progress for _ in mode.prepare(camera))
            camera = camera.cropped(0, bottom, view.width, height).shifted(*offsets[index])
            film.start_sample()
            for layer in stage.surfaces.layers(camera, (index, samples)):
                surface_lighting.light(layer)
                yield from (progress for _ in mode.meet(layer))
                film.expose(layer, mode, mode.inputs(layer))
                gpu.finish()
                yield progress
        film.develop({name: array[bottom : bottom + height] for name, array in pixels.items()})
    warnings = tuple(dict.fromkeys(stage.warnings))
    yield Frame(pixels, warnings=warnings, shader_errors=stage.shader_errors, seconds=gpu.seconds)


def _is_blurred(stage: Stage) -> bool:
    """Whether the lens spreads the sky or any surface over more than a fraction of a pixel."""
    lens, camera = stage.view.lens, stage.camera
    if lens is None or camera.orthographic:
        return False
    defocus = max(1 / lens.focus_distance, 1 / stage.surveyed_depths[0] - 1 / lens.focus_distance)
    return bool(lens.aperture_radius * defocus > 0.3 * min(camera.pitch))


def _through_lens(camera: Camera, offset: Floats, focus_distance: float) -> Camera:
    matrix = camera.matrix.copy()
    matrix[:3, 3] += matrix[:3, :2] @ offset
    return replace(camera, matrix=matrix).shifted(*(-offset / focus_distance / camera.pitch))
