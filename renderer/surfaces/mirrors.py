"""Finds the flat, smooth surfaces in a view that are worth a view of their own."""

from dataclasses import dataclass, replace

import numpy as np

from ...scene import Scene
from ...scene.arrays import Floats
from ...scene.frame import COMBINED, DEPTH, Frame
from ...scene.settings import Mode
from ...scene.view import View
from ..device import Binding, no_power_of_two
from ..resources import FrameContext
from .indirect import small_picture
from .receivers import Receivers, read_receivers
from .viewpoint import Viewpoint

MAX_MIRRORS = 2  # as in mirrors.glsl, like the next three
_SMOOTH, _ROUGH = 0.2, 0.34  # between these roughnesses a mirror's view gives way to rays
_OFF_PLANE, _SAME_FACE = 2e-3, 0.9995  # of the depth, and a cosine
_FEWEST_PIXELS = 256  # along the longer side, below which there is little to save
_FEWER_SAMPLES = 3  # the picture that shows it smooths its edges further
_SEARCH_SIDE, _CANDIDATES = 90, 48
_LEAST_WORTH = 0.0025  # its reflectance times its share of the picture
_EDGE_STEPS = 8  # across the picture, so that a mirror's pixels stand still while its outline moves
_BRIGHT, _SHARP, _COARSER = 0.25, 0.1, 0.55  # a mirror that is darker or rougher gets so many pixels each way


@dataclass(frozen=True, eq=False)
class Mirror:
    plane: Floats  # positive before it
    view: View
    detail: float  # its pixels along its longer side, over those of the picture that it shows in


def find_mirrors(frame: FrameContext, view: View, viewpoint: Viewpoint) -> list[Mirror]:
    camera = small_picture(frame, viewpoint)  # it is drawn anyway
    if max(camera.size) < _SEARCH_SIDE:
        camera = camera.resized(viewpoint.camera.fitted(_SEARCH_SIDE))
    stride = round(max(camera.size) / _SEARCH_SIDE)
    found, mirrors = read_receivers(frame, viewpoint.rasterizer, camera, stride), []
    worths = found.specular * ((_ROUGH - found.roughness) / (_ROUGH - _SMOOTH)).clip(0, 1)
    worths = worths * stride**2 / np.prod(camera.size)
    for _ in range(MAX_MIRRORS):
        if (total := worths.sum()) < _LEAST_WORTH:
            break
        tried = np.searchsorted(np.cumsum(worths), (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES * total)
        members = _on_planes(found, found.faces[tried], found.positions[tried])
        own = members[np.argmax(members @ worths)] & (worths > 0)
        if worths[own].sum() < _LEAST_WORTH:
            break
        normal = found.faces[own].mean(axis=0, dtype=np.float64)
        normal /= np.linalg.norm(normal)
        plane = np.append(normal, -np.median(found.positions[own] @ normal))
        mirrors.append(_mirror(frame, view, plane, found, own, camera.size, viewpoint.depth_shift))
        worths[own] = 0
    return mirrors


def for_mirror(frame: FrameContext, mirror: Mirror) -> FrameContext:
    """Only froxels can tell the fog before a mirror from that behind it."""
    quality, settings = frame.quality, frame.scene.settings
    quality = replace(
        quality,
        samples=-(-quality.samples // _FEWER_SAMPLES),
        grid_size=max(round(quality.grid_size * mirror.detail), 8),
        depth_range=None,
    )
    scene = replace(_reflected(frame.scene), settings=replace(settings, mode=Mode.FROXEL, surface_dimming=False))
    return replace(frame, scene=scene, quality=quality)


def _reflected(scene: Scene) -> Scene:
    """As glossy rays see it."""
    sky, models = scene.sky, scene.models
    program = sky.program and replace(sky.program, source=sky.program.source.replace("at.camera_ray", "false"))
    if any(model.visible != model.reflected or model.holdout for model in models):
        models = tuple(replace(model, visible=model.reflected, holdout=False) for model in models)
    return replace(scene, models=models, sky=replace(sky, program=program, visible=bool(sky.specular_factor)))


def bind_mirrors(frame: FrameContext, mirrors: list[Mirror], pictures: list[tuple[Viewpoint, Frame]]) -> Binding:
    """For mirrors.glsl."""
    if not mirrors:
        return Binding()
    inputs: dict[str, object] = {
        "mirror_planes": [mirror.plane for mirror in mirrors],
        "mirror_projections": [view.camera.projection for view, _ in pictures],
        "mirror_pitches": [max(view.camera.pitch) for view, _ in pictures],
    }
    for index, (view, picture) in enumerate(pictures):
        nearness = (1 / np.maximum(picture.passes[DEPTH] + view.depth_shift, view.camera.near)).astype(np.float32)
        inputs[f"mirror_light{index}"] = frame.device.textures.image(picture.passes[COMBINED], mipmaps="linear")
        inputs[f"mirror_nearness{index}"] = frame.device.textures.image(nearness, mipmaps="linear")
    return Binding(inputs, {"MIRRORS": len(mirrors)})


def _on_planes(found: Receivers, normals: Floats, points: Floats) -> np.ndarray:
    heights = normals @ found.positions.T - (normals * points).sum(axis=1, keepdims=True)
    return np.asarray((np.abs(heights) < _OFF_PLANE * found.depths) & (normals @ found.faces.T > _SAME_FACE))


def _mirror(
    frame: FrameContext,
    view: View,
    plane: Floats,
    found: Receivers,
    own: np.ndarray,
    size: tuple[int, int],
    shift: float,
) -> Mirror:
    normal, offset = plane[:3], plane[3] - plane[:3] @ frame.origin
    mirroring = np.eye(4)
    mirroring[:3] -= 2 * np.outer(normal, [*normal, offset])
    # Half a step wider, for what rough and rippled mirrors show from beside.
    places = (found.pixels[own, :0:-1] + 0.5) / size * _EDGE_STEPS
    low, high = (
        np.floor(places.min(axis=0) - 0.5).clip(-0.5),
        np.ceil(places.max(axis=0) + 0.5).clip(max=_EDGE_STEPS + 0.5),
    )
    corner, extent = np.array(view.window[::2]), np.subtract(view.window[1::2], view.window[::2])
    (left, bottom), (right, top) = (corner + extent * edge / _EDGE_STEPS for edge in (low, high))
    is_clear = (found.specular[own].min() > _BRIGHT) and found.roughness[own].min() < _SHARP
    detail = 1 if is_clear else np.clip(_FEWEST_PIXELS / max(view.width, view.height), _COARSER, 1)
    pixels = (high - low) / _EDGE_STEPS * (view.width, view.height) * detail
    width, height = (no_power_of_two(max(round(side), 8)) for side in pixels.tolist())
    seen = replace(
        view,
        matrix=mirroring @ np.asarray(view.matrix, float) @ np.diag([-1.0, 1, 1, 1]),  # which keeps its handedness
        window=(-right, -left, bottom, top),
        width=width,
        height=height,
        clip_start=max(view.clip_start, float(2 ** np.floor(np.log2(found.depths[own].min() / 1.5))) - shift),
        lens=None,
        transparent=False,
        crop=None,
    )
    return Mirror(plane, seen, max(width, height) / max(view.width, view.height))
