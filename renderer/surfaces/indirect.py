"""Bounced light and reflections on one view's surfaces: gathered for a small picture, blurred, and read by samples."""

from dataclasses import dataclass

import numpy as np

from ...scene.arrays import Floats, Ints
from ..device import Binding, Blend, Depth, Inputs, Program, Texture, bind, defined, no_power_of_two
from ..lighting.indirect import Transport, directions
from ..lighting.indirect.hierarchy import morton_codes
from ..lighting.indirect.lists import sums, take
from ..lighting.indirect.rays import POINT_WIDTH, Rays
from ..resources import Camera, FrameContext
from .gbuffer import GBuffer
from .receivers import Receivers, read_receivers
from .shading_cache import cache_place
from .viewpoint import Viewpoint

BLUR = Program("surfaces/indirect_blur.glsl")
INDIRECT = Program("surfaces/indirect.glsl")
_DETAIL = 0.75  # of the Grid Size and of the Light Steps: indirect light is smoother than fog
_WIDEST = 640  # pixels of the small picture
_RAYS_PER_STEP, _MOST_RAYS, _FEWEST_RAYS = 1.0, 90_000, 3  # for each of the Light Steps: of a pixel, and in all
_PALE = 0.5  # a lobe that reflects less gets fewer rays, by the root
_ROUGH_SAVING = 0.75  # and so does a rough reflection, which is blurred farther
_MOST_SPARE = 4  # times as many go to the pixels of a picture that is smaller than the grid
_MOST_SHORTAGE = 4  # and so many times as many where too few find a small source of light
_BLUR_STRIDES = 1, 2, 4, 8, 16, 1
# Light that comes from so far away changes little across this share of the distance, and for gloss of the lobe's width.
_DIFFUSE_REACH, _GLOSSY_REACH = 0.2, 0.5
_NOISY_RAYS = 250_000  # in a square picture: with more, diffuse light is blurred less, so that it converges
# Pixels, for diffuse light. It widens by the root of the Quality's growth, since a large picture shows blotches that
# a small one hides.
_LEAST_REACH = 2.5
# And for gloss of these two roughnesses. With less, single rays show as fireflies in creases.
_SHARP_TO_ROUGH, _LEAST_GLOSSY_REACHES = (0.15, 0.4), (0.25, 1.25)
_BRIGHTEST = 10.0  # Cycles' default clamp on indirect light


@dataclass(frozen=True, eq=False)
class IndirectLight:
    """For indirect.glsl."""

    layers: dict[tuple[bool, bool], Binding]  # keyed like those of the Receivers; the first peel stands for all

    def add_to(self, frame: FrameContext, gbuffer: GBuffer, mirrors: Binding) -> None:
        """Before the G-buffer is shaded."""
        device, own = (
            frame.device,
            self.layers.get((gbuffer.transparent, gbuffer.is_back), self.layers[False, gbuffer.is_back]),
        )
        with device.timed("indirect: apply"):
            target = device.target(gbuffer.radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
            sample = {"sample_of": (gbuffer.sample.index, gbuffer.sample.count)}
            target.draw(INDIRECT, gbuffer.inputs(), own, mirrors, sample)


def small_picture(frame: FrameContext, view: Viewpoint) -> Camera:
    """That in which indirect light is gathered."""
    whole = view.camera
    width, height = whole.fitted(min(_side(frame), max(whole.size)))
    if view.rasterizer.mirror is not None:
        width, height = no_power_of_two(width), no_power_of_two(height)
    return whole.resized((width, height))


def _side(frame: FrameContext) -> int:
    return _WIDEST if frame.scene.settings.ambient_occlusion else min(round(_DETAIL * frame.quality.grid_size), _WIDEST)


def gather(frame: FrameContext, transport: Transport, view: Viewpoint) -> IndirectLight:
    """For the whole frame, whatever part of it is rendered."""
    settings, side, steps = frame.scene.settings, _side(frame), round(_DETAIL * frame.quality.light_steps)
    camera = small_picture(frame, view)
    receivers = read_receivers(frame, view.rasterizer, camera)
    count = len(receivers.depths)
    wanted = _RAYS_PER_STEP * steps * min((side / max(camera.size)) ** 2, _MOST_SPARE)
    each = max(int(min(wanted, _MOST_RAYS * steps / max(count, 1))), _FEWEST_RAYS)
    sheen = receivers.specular * (1 - _ROUGH_SAVING * receivers.roughness**2)
    diffuse, glossy = (
        np.ceil(each * np.sqrt((lobe / _PALE).clip(0, 1))).astype(np.int64) * is_on
        for lobe, is_on in ((receivers.diffuse, settings.bounced_light), (sheen, settings.reflections))
    )

    light = np.zeros((2, count, 4), np.float32)
    if diffuse.any() or glossy.any():
        with frame.device.timed("indirect: solve"):
            rays, owners = _rays(receivers, camera, diffuse, glossy)
            more = 2 ** round(np.log2(np.clip(transport.shortage(rays, steps), 1, _MOST_SHORTAGE)))
            if (more := min(more, 2 * _MOST_RAYS * steps // len(owners))) > 1:
                rays, owners = _rays(receivers, camera, diffuse := more * diffuse, glossy)
            radiance, distances = transport.arriving(rays, steps)
            reach = _DIFFUSE_REACH * min(_NOISY_RAYS / (each * max(camera.size) ** 2), 1) ** 0.5
            counts, least_reach = np.concatenate([diffuse, glossy]), _LEAST_REACH * frame.quality.growth**0.5
            light = _means(receivers, radiance, distances, owners, counts, reach, least_reach)
    switches = defined(BOUNCED=bool(diffuse.any()), GLOSSY=settings.reflections)
    with frame.device.timed("indirect: blur"):
        layers = {key: _blurred(frame, camera, receivers, light, at) for at, key in enumerate(receivers.layers)}
    return IndirectLight({key: bind(layer, cache_place(camera, 1), switches) for key, layer in layers.items()})


def _rays(receivers: Receivers, camera: Camera, diffuse: Ints, glossy: Ints) -> tuple[Rays, Ints]:
    """And whose they are: a receiver's diffuse lobe, or past their number its glossy one.

    Pixels take their directions in the order of a Z curve, so that any block of them has an even set.
    """
    counts, total = np.concatenate([diffuse, glossy]), len(diffuse)
    owners = np.repeat(np.arange(2 * total, dtype=np.int64), counts)
    firsts = np.tile(morton_codes(receivers.pixels[:, 1:]), 2) * counts - (np.cumsum(counts) - counts)
    numbers, split = firsts[owners] + np.arange(len(owners)), int(diffuse.sum())
    matte, shiny = owners[:split], owners[split:] - total
    normals, roughness = take(receivers.normals, matte), receivers.roughness[shiny]
    ways = [
        directions.diffuse(numbers[:split], normals),
        directions.glossy(numbers[split:], take(receivers.normals, shiny), take(receivers.to_viewer, shiny), roughness),
    ]
    pixels = np.concatenate([matte, shiny])
    widths = np.full(len(owners), POINT_WIDTH, np.float32)
    finest = min(max(camera.pitch) / (receivers.depths.mean() if camera.orthographic else 1), POINT_WIDTH)
    widths[split:] = np.clip(roughness * roughness / 2, finest, POINT_WIDTH)
    above = directions.above(np.concatenate(ways), take(receivers.faces, pixels))
    return Rays(
        take(receivers.lifted, pixels), above, numbers, widths, np.zeros_like(owners), normals, len(shiny)
    ), owners


def _means(
    receivers: Receivers,
    radiance: Floats,
    distances: Floats,
    owners: Ints,
    counts: Ints,
    reach: float,
    least_reach: float,
) -> Floats:
    """By lobe and receiver: the radiance, and one over how many pixels far it may be blurred."""
    reflectances = np.concatenate([receivers.diffuse, receivers.specular])[owners]
    radiance *= np.minimum(_BRIGHTEST * 3 / (np.abs(radiance) @ np.ones(3, np.float32) * reflectances + 1e-9), 1)[
        :, None
    ]
    nearness = np.minimum(np.tile(receivers.pixel_widths, 2)[owners] / (distances + 1e-20), 1)
    means = sums(owners, np.column_stack([radiance, nearness]), len(counts)) / np.maximum(counts, 1)[:, None]
    diffuse, glossy = means = means.reshape(2, -1, 4)
    diffuse[:, 3] = np.minimum(diffuse[:, 3] / reach, 1 / least_reach)
    # A reflection is seen from the camera's distance and its own, so even one of the sky has a width in the picture.
    narrowness = glossy[:, 3] + receivers.pixel_widths / receivers.depths
    least = np.interp(receivers.roughness, _SHARP_TO_ROUGH, _LEAST_GLOSSY_REACHES)
    glossy[:, 3] = np.minimum(narrowness / (_GLOSSY_REACH * receivers.roughness**2 + 1e-9), 1 / least)
    means[..., 3] = np.where(counts.reshape(2, -1) > 0, means[..., 3] + 1e-6, 0)
    return means


def _blurred(frame: FrameContext, camera: Camera, receivers: Receivers, light: Floats, layer: int) -> Inputs:
    device, own = frame.device, receivers.pixels[:, 0] == layer
    _, rows, columns = receivers.pixels[own].T

    def picture(values: Floats) -> Texture:
        pixels = np.zeros((*camera.size[::-1], 4), np.float32)
        pixels[rows, columns] = values[own]
        return device.upload(pixels)

    shape = {"gathered_shape": picture(np.column_stack([receivers.normals, receivers.depths]))}
    faces = {"gathered_faces": picture(np.column_stack([receivers.faces, receivers.roughness]))}
    lobes = {"bounced": picture(light[0]), "reflected": picture(light[1])}
    for stride in _BLUR_STRIDES:
        blurred = {name: device.texture(camera.size) for name in lobes}
        device.target(list(blurred.values())).draw(BLUR, camera.inputs(), shape, faces, lobes, {"stride": stride})
        lobes = blurred
    return {**shape, **lobes}
