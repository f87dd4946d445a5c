"""What glass and water show of the scene behind them: found for one picture of their faces, and read by samples.

A ray is followed through all glass. Its light comes from a body's own view where that shows its end, and else from the
rays of bounced light.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import Binding, Blend, Depth, Program, Texture, bind, defined
from ...lighting.indirect import Transport
from ...lighting.indirect.hierarchy import morton_codes
from ...lighting.indirect.lists import sums, take, units
from ...lighting.indirect.rays import POINT_WIDTH, Rays
from ...resources import Camera, FrameContext
from ..gbuffer import GBuffer
from ..shading_cache import cache_place
from ..viewpoint import Viewpoint
from .bodies import Bodies, Entries, find_bodies, find_entries, pixel_widths, refracts
from .paths import SMOOTH, Faces, Paths
from .views import Picture

REFRACTED = Program("surfaces/refracted.glsl")
BLUR = Program("surfaces/refracted_blur.glsl")
# Texels for each of the Samples: as many as smooth the edges in small glass, and as many as any glass gets.
_SPARE_TEXELS, _MOST_TEXELS = 20_000, 250_000
_SPARE_RAYS, _MOST_RAYS = 40_000, 16  # that are shared out for each of the Light Steps, and the most for a texel
_ROUGH_REACH = 0.5  # of the lobe's width, across which its light changes little
_FOG_REACH = 1.0  # texels: a ray finds the light of its fog at one point
_BLUR_STRIDES = 1, 2, 4, 8, 16, 32
_TRUSTED = 0.98


@dataclass(frozen=True, eq=False)
class Refraction:
    binding: Binding  # for refracted.glsl
    steadiness: float = 0.0  # the share of a sample's offset that is taken back, since the picture is filtered already

    def add_to(self, frame: FrameContext, peel: GBuffer, radiances: list[Texture]) -> None:
        """Before the peel is shaded. What it bends, or reflects, it no longer lets straight through."""
        device, size = frame.device, peel.camera.size
        with device.timed("refraction: apply"):
            passed = device.texture(size, dtype="f2")
            device.target([passed], clear=(0,))
            colors = [*[*radiances, device.texture(size)][:2], passed]
            target = device.target(colors, peel.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
            offset = {"cache_offset": np.multiply(peel.sample.offset, self.steadiness)}
            target.draw(REFRACTED, peel.inputs(), self.binding, offset)
            peel.planes["transparency_holdout"] = passed


def refract(
    frame: FrameContext, transport: Transport, view: Viewpoint, bodies: Bodies | None, pictures: Sequence[Picture]
) -> Refraction | None:
    """For the whole frame, whatever part of it is rendered. Finds the bodies if they are not given."""
    if not refracts(frame.scene):
        return None
    bodies = bodies or find_bodies(frame, view.camera)
    if not len(bodies.numbers):
        return Refraction(Binding())
    with frame.device.timed("refraction: rays"):
        camera, scale = _around(frame, view.camera, bodies)
        entries = find_entries(frame, bodies, view.rasterizer, camera)
        if not len(entries.depths):
            return Refraction(Binding())
        light = _light(frame, transport, bodies, camera, entries, pictures)
    with frame.device.timed("refraction: blur"):
        shares = bodies.tracer.shares[entries.faces.materials]
        inputs = {
            "cached_shape": _texture(frame, camera, entries, entries.faces.flat_normals, entries.depths),
            "cached": _texture(frame, camera, entries, light[:, :3], light[:, 3]),
        }
        reach = 1 / light[:, 3].min(initial=np.inf)
        for stride in (each for each in (*_BLUR_STRIDES, 1) if each < 2 * reach):
            blurred = frame.device.texture(camera.size)
            frame.device.target([blurred]).draw(BLUR, camera.inputs(), inputs, {"stride": stride})
            inputs["cached"] = blurred
        inputs["bent_shares"] = _texture(frame, camera, entries, shares)
    return Refraction(bind(inputs, cache_place(camera, 1), defined(BENT=1)), scale * min(2 - scale, 1))


def _around(frame: FrameContext, whole: Camera, bodies: Bodies) -> tuple[Camera, float]:
    """A crop that holds all the bodies, and its texels to a pixel."""
    pixels, samples = bodies.covered.mean() * whole.size[0] * whole.size[1], frame.quality.samples
    scale = min(2 if 4 * pixels < _SPARE_TEXELS * samples else 1, float(np.sqrt(_MOST_TEXELS * samples / pixels)))
    places, enlarged = np.argwhere(bodies.covered)[:, ::-1], np.divide(whole.size, bodies.camera.size)
    low, high = np.floor(places.min(axis=0) * enlarged), np.ceil((places.max(axis=0) + 1) * enlarged)
    width, height = np.ceil((high - low) * scale).astype(np.int64).tolist()
    return whole.cropped(low[0], low[1], width / scale, height / scale, (width, height)), scale


def _light(
    frame: FrameContext,
    transport: Transport,
    bodies: Bodies,
    camera: Camera,
    entries: Entries,
    pictures: Sequence[Picture],
) -> Floats:
    """By entry: the radiance, and one over how many texels far it may be blurred."""
    count, is_rough = len(entries.depths), entries.faces.roughness > SMOOTH
    counts = np.where(is_rough, _rays_each(frame, int(is_rough.sum())), 1)
    owners = np.repeat(np.arange(count, dtype=np.int64), counts)
    # As for reflections, any block of texels has an even set of directions.
    firsts = morton_codes(np.column_stack([entries.rows, entries.columns])) * counts - (np.cumsum(counts) - counts)
    numbers, faces = firsts[owners] + np.arange(len(owners)), entries.faces.rows(owners)
    paths = bodies.tracer.follow(faces, take(entries.ways, owners), numbers)

    pitch = float(np.median(pixel_widths(camera, entries.depths) / entries.depths))
    radiance, trust = _arriving(frame, transport, pictures, faces, paths, numbers, pitch)

    widths = pixel_widths(camera, entries.depths)[owners]
    nearness = np.minimum(widths / (np.linalg.norm(paths.starts - faces.positions, axis=1) + paths.lengths), 1)
    means = sums(owners, np.column_stack([radiance * paths.tints, nearness, trust]), count) / counts[:, None]
    bends = np.abs(bodies.tracer.iors[entries.faces.materials] - 1)
    # From one texel to the next the rays turn, and their ends move, by so much of an angle.
    steps = means[:, 3] + pixel_widths(camera, entries.depths) / entries.depths + bends * _turns(camera, entries)
    means[:, 3] = np.minimum(steps / (_ROUGH_REACH * bends * entries.faces.roughness**2 * is_rough + 1e-9), 4)
    if transport.has_fog:
        means[:, 3] = np.minimum(means[:, 3], np.where(means[:, 4] < _TRUSTED, 1 / _FOG_REACH, 4))
    return np.asarray(means[:, :4], np.float32)


def _rays_each(frame: FrameContext, count: int) -> int:
    return min(max(_SPARE_RAYS * frame.quality.light_steps // max(count, 1), 1), _MOST_RAYS)


def _arriving(
    frame: FrameContext,
    transport: Transport,
    pictures: Sequence[Picture],
    faces: Faces,
    paths: Paths,
    numbers: Ints,
    pitch: float,
) -> tuple[Floats, Floats]:
    """The radiance that reaches each path's first face, and the share of it that a view gave."""
    radiance, trust, lacks_fog = np.zeros_like(paths.ways), np.zeros_like(paths.lengths), np.ones(len(numbers), bool)
    for picture in pictures:
        own = np.flatnonzero(faces.bodies == picture.view.body)
        radiance[own], trust[own] = picture.look_up(paths.rows(own))
        lacks_fog[own] = picture.view.is_past_body | (trust[own] < 0.5)
    if len(unseen := np.flatnonzero(trust < _TRUSTED)):
        each = _rays_each(frame, len(unseen)) if transport.has_fog else 1
        last, turns = paths.rows(np.repeat(unseen, each)), (numbers[unseen, None] * each + np.arange(each)).ravel()
        widths = np.clip(np.repeat(faces.roughness[unseen], each) ** 2 / 4, min(pitch, POINT_WIDTH), POINT_WIDTH)
        rays = Rays(last.starts, last.ways, turns, widths, 0 * turns, last.ways[:0], glossy=len(turns))
        traced, _ = transport.arriving(rays, frame.quality.light_steps)
        radiance[unseen] += traced.reshape(-1, each, 3).mean(axis=1) * (1 - trust[unseen, None])
    if transport.has_fog and len(own := np.flatnonzero(lacks_fog)):
        # One straight stretch stands for all those before the last. Its fog only absorbs.
        starts = take(faces.positions, own)
        offsets = take(paths.starts, own) - starts
        inner = Rays(starts, units(offsets), numbers[own], 0 * trust[own], 0 * own, offsets[:0])
        radiance[own] *= transport.unabsorbed(inner, np.linalg.norm(offsets, axis=1))
    return radiance, trust


def _turns(camera: Camera, entries: Entries) -> Floats:
    """How far each entry's normal is from that of a texel beside it. The likest each way counts, to leave out edges."""
    normals = np.zeros((camera.size[1] + 2, camera.size[0] + 2, 3), np.float32)
    rows, columns, own = entries.rows + 1, entries.columns + 1, entries.faces.normals
    if not (entries.faces.roughness > SMOOTH).any():
        return np.zeros(len(own), np.float32)
    normals[rows, columns] = own
    turns = [
        np.linalg.norm(normals[rows + y, columns + x] - own, axis=1) for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))
    ]
    return np.asarray(np.maximum(np.minimum(*turns[:2]), np.minimum(*turns[2:])))


def _texture(frame: FrameContext, camera: Camera, entries: Entries, *parts: Floats) -> Texture:
    values = np.column_stack(parts)
    texels = np.zeros((*camera.size[::-1], values.shape[1]), np.float32)
    texels[entries.rows, entries.columns] = values
    return frame.device.upload(texels)
