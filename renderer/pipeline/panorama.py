"""A panorama's passes: the faces of a cube read one lighting, and are filtered into the picture."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.exposure import to_passes, to_sums, with_weights
from ...scene.frame import DEPTH, NO_SURFACE, Frame, channels
from ...scene.view import View
from ..device import Device, Program, bind, defined
from ..lighting import Lighting, light_region
from ..modes import choose_mode
from ..resources import FrameContext, Models
from ..resources.media import Media
from ..surfaces.viewpoint import Viewpoint, survey
from .cube_faces import OVERLAP, Face, cube_faces, panorama_inputs
from .frame import render_view
from .regions import joined, region_seen, stepped_scale
from .sampling_plan import grown_grid, growth

FACE = Program("pipeline/panorama_face.glsl")
_FILTER_DEVIATION = 0.278  # of a Blackman-Harris filter, in widths
_BILINEAR_DEVIATION = 6**-0.5  # texels
_STRIP_PIXELS = 1 << 20
_LEAST_GRID = 8
_SKY_WEIGHT = 0.01  # a face that shows no surface has next to no say in the scale


def render_panorama(
    frame: FrameContext, view: View, passes: tuple[str, ...], start_part: Callable[[int, int], None]
) -> Frame:
    """`start_part` is told which of how many views the device's progress is now about."""
    device, names, faces = frame.device, with_weights(passes), cube_faces(frame.device, view)
    kinds = to_sums({name: np.zeros((0, 0, channels(name)), np.float32) for name in names})
    sums: dict[str, Floats] = {
        name: np.zeros((*view.size[::-1], kind.shape[2]), np.float32) for name, kind in kinds.items()
    }
    columns_per_pixel = grown_grid(frame.quality, view) / max(view.width, view.height)
    frame = replace(frame, quality=replace(frame.quality, growth=growth(frame.quality, view)))
    lighting, viewpoints = _light_all(frame, [face.view for face in faces])
    for index, (face, viewpoint) in enumerate(zip(faces, viewpoints, strict=True)):
        if face.shows_in is not None:
            columns = max(round(columns_per_pixel * max(face.view.width, face.view.height)), _LEAST_GRID)
            own = replace(frame, quality=replace(frame.quality, grid_size=columns))
            start_part(index, len(faces))
            pixels = render_view(own, lighting, face.view, viewpoint, names).passes
            with device.timed("panorama"):
                _add_face(device, view, face, pixels, sums)
    warnings, errors = tuple(dict.fromkeys(frame.warnings)), frame.shader_errors or {}
    return Frame(to_passes(sums, passes), warnings=warnings, shader_errors=errors, seconds=device.seconds)


def _light_all(frame: FrameContext, views: list[View]) -> tuple[Lighting, list[Viewpoint]]:
    """One lighting for views from one point."""
    mode = choose_mode(frame.scene)
    with frame.device.timed("scene"):
        models = Models(frame)
        viewpoints = [survey(frame, models, view) for view in views]
        weights = [
            (np.isfinite(each.depths).mean() + _SKY_WEIGHT) * np.prod(each.camera.size, dtype=np.float64)
            for each in viewpoints
        ]
        scale = float(np.exp(np.average(np.log([each.scale for each in viewpoints]), weights=weights)))
        viewpoints = [replace(each, scale=scale) for each in viewpoints]
        media = Media(frame, filter(mode.draws, frame.scene.volumes), mode.is_layer, stepped_scale(scale))
        region = joined([region_seen(models, media, each) for each in viewpoints])
    return light_region(frame, models, media, region, mode.lights_volumes), viewpoints


def _add_face(device: Device, view: View, face: Face, passes: dict[str, Floats], sums: dict[str, Floats]) -> None:
    assert face.view.crop
    assert face.shows_in is not None
    corner, size = np.multiply(face.view.crop[:2], face.pitch) + face.view.window[::2], face.view.size
    if DEPTH in passes:  # a panorama's is the distance
        x, y = (corner[axis] + (np.arange(size[axis]) + 0.5) * face.pitch for axis in (0, 1))
        passes[DEPTH] *= np.where(passes[DEPTH] < NO_SURFACE, np.sqrt(1 + x**2 + y[:, None] ** 2)[..., None], 1)
    blur = np.hypot(_FILTER_DEVIATION * face.view.filter_width, _BILINEAR_DEVIATION) * face.pitch
    inputs = {
        **panorama_inputs(view),
        "to_face": face.axes,
        "face_window": (*corner, *np.multiply(size, face.pitch)),
        "overlap": OVERLAP,
        "deviations": (_FILTER_DEVIATION * view.filter_width, blur),
    }
    (left, bottom), (right, top) = face.shows_in.tolist()
    x0, y0 = view.crop[:2] if view.crop else (0, 0)
    rows = max(_STRIP_PIXELS // (right - left), 1)
    binding = bind(inputs, defined(UNFILTERED=not view.filter_width))
    for name, pixels in to_sums(passes).items():
        texture = device.upload(pixels, smooth=bool(view.filter_width))
        for row in range(bottom, top, rows):
            into = sums[name][row - y0 : min(row + rows, top) - y0, left - x0 : right - x0]
            strip = device.texture((into.shape[1], into.shape[0]))
            device.target([strip], clear=(0,)).draw(FACE, binding, {"face": texture, "first_pixel": (left, row)})
            into += device.read(strip)[..., : into.shape[2]]
