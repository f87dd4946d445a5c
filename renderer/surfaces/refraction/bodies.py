"""Finds the glass in a picture that bends light. A smooth, thin pane does not, and stays a blended surface."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....scene import Scene
from ....scene.arrays import Bools, Floats, Ints
from ...lighting.indirect.lists import dots, take, units
from ...resources import Camera, FrameContext, Sample
from ..gbuffer import Rasterizer
from .paths import MAX_FACES, SMOOTH, Faces, GlassTracer, beyond

_SEARCH_SIDE = 160  # pixels
_PARALLEL = 0.99999  # a cosine
_THIN = 0.01  # of the distance to a body's farthest point in view. It shifts a ray by less than half of that
_MOSTLY = 0.7  # of the rays that enter a pane leave it by its back, and the others by its rim


@dataclass(frozen=True, eq=False)
class Bodies:
    """The glass that bends light, in a small picture."""

    tracer: GlassTracer
    camera: Camera
    numbers: Ints
    covered: Bools  # by row and column, with a pixel to spare


@dataclass(frozen=True, eq=False)
class Entries:
    """Where a camera's rays are first bent, a row each."""

    rows: Ints
    columns: Ints
    depths: Floats
    ways: Floats
    faces: Faces


def refracts(scene: Scene) -> bool:
    if not scene.settings.refracts or not any(material.glass for material in scene.materials.values()):
        return False
    worn = (key for model in scene.models if model.visible and len(model.instances) for key in model.materials)
    return any(key and scene.materials[key].glass for key in worn)


def find_bodies(frame: FrameContext, whole: Camera) -> Bodies:
    tracer = GlassTracer(frame)
    camera = whole.resized(whole.fitted(min(_SEARCH_SIDE, max(whole.size))))
    covered = np.zeros(camera.size[::-1], bool)
    origins, all_ways = _rays(camera, *np.nonzero(~covered))
    eyes, pixels, before, crossings = origins, np.arange(len(origins)), None, []
    for _ in range(MAX_FACES):
        found, faces = tracer.seen(origins, take(all_ways, pixels))
        pixels, before = pixels[found], before and before.rows(found)
        away = np.linalg.norm(faces.positions - take(eyes, pixels), axis=1)
        crossings.append((pixels, faces.bodies, faces.entering, away, _pane_thickness(tracer, before, faces)))
        if not len(found):
            break
        origins, before = beyond(faces, take(all_ways, pixels)), faces
    pixels, bodies, entering, away, thickness = map(np.concatenate, zip(*crossings, strict=True))
    numbers, of_crossing = np.unique(bodies, return_inverse=True)
    farthest = np.zeros(len(numbers))
    np.maximum.at(farthest, of_crossing, away)
    thin = thickness < _THIN * farthest[of_crossing]
    bends = np.bincount(of_crossing, thin) <= _MOSTLY * np.bincount(of_crossing, entering)
    covered.reshape(-1)[pixels[bends[of_crossing]]] = True
    padded = np.pad(covered, 1)
    covered = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).any(axis=(2, 3))
    return Bodies(tracer, camera, numbers[bends], np.asarray(covered))


def find_entries(frame: FrameContext, bodies: Bodies, rasterizer: Rasterizer, camera: Camera) -> Entries:
    """For any crop of the camera that the bodies were found with."""
    *scale, left, bottom = camera.onto(bodies.camera)
    across, up = (
        ((np.arange(count) + 0.5) * step + start).astype(np.int64).clip(0, most - 1)
        for count, step, start, most in zip(camera.size, scale, (left, bottom), bodies.camera.size, strict=True)
    )
    rows, columns = np.nonzero(bodies.covered[up][:, across])
    origins, ways = _rays(camera, rows, columns)
    found, faces = bodies.tracer.seen(origins, ways, bodies.numbers)
    depths = camera.depths(faces.positions).astype(np.float32)
    entries = Entries(rows[found], columns[found], depths, take(ways, found), faces)
    if (bodies.tracer.bumpy | bodies.tracer.roughness_varies)[faces.materials].any():
        _read_textures(frame, bodies.tracer, rasterizer, camera, entries)
    return entries


def pixel_widths(camera: Camera, depths: Floats) -> Floats:
    return np.asarray(np.float32(max(camera.pitch)) * (np.ones_like(depths) if camera.orthographic else depths))


def _rays(camera: Camera, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
    """From the near plane on."""
    inputs, centres = camera.inputs(), np.column_stack([columns + 0.5, rows + 0.5, np.ones(len(rows))])
    origins, ways = (centres @ np.asarray(inputs[name]).T for name in ("ray_origins", "ray_directions"))
    return (origins + ways * camera.near).astype(np.float32), units(ways).astype(np.float32)


def _pane_thickness(tracer: GlassTracer, fronts: Faces | None, backs: Faces) -> Floats:
    """Infinite where the two are not the smooth, parallel faces of one body."""
    if fronts is None:
        return np.full(len(backs.bodies), np.inf)
    is_plain = (~tracer.bumpy & ~tracer.roughness_varies & (tracer.roughness <= SMOOTH))[backs.materials]
    is_pair = (fronts.bodies == backs.bodies) & fronts.entering & ~backs.entering
    is_pane = is_plain & is_pair & (dots(fronts.normals, backs.normals) > _PARALLEL)
    return np.where(is_pane, dots(fronts.positions - backs.positions, fronts.flat_normals), np.inf)


def _read_textures(
    frame: FrameContext, tracer: GlassTracer, rasterizer: Rasterizer, camera: Camera, entries: Entries
) -> None:
    """Takes bumps and roughness from the peel that holds each entry."""
    faces, left, slack = entries.faces, np.arange(len(entries.depths)), pixel_widths(camera, entries.depths)
    for peel in islice(rasterizer.front_to_back(camera, Sample(), with_sky=False), MAX_FACES):
        if not peel.transparent:
            break
        geometry, normals, matte = (
            frame.device.read(peel.planes[name])[entries.rows[left], entries.columns[left]]
            for name in ("geometry", "shading_normal", "diffuse_roughness")
        )
        holds = np.abs(geometry[:, 0] - entries.depths[left]) < slack[left]
        own, left = left[holds], left[~holds]
        faces.normals[own] = units(normals[holds, :3])
        faces.roughness[own] = np.where(
            tracer.roughness_varies[faces.materials[own]], matte[holds, 3], faces.roughness[own]
        )
        if not (geometry[~holds, 0] > 0).any():
            break
