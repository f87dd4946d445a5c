"""Cloud layers as the inputs of lighting/clouds.glsl, and the noise that gives them billows."""

from functools import lru_cache
from itertools import product

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp
from ...scene.outdoors import CloudLayer, cloud_threshold, paint_extent, painted_shares, weather_offset
from ..device import Binding, Texture, bind, defined
from ..resources import FrameContext
from .environment import Environment

_MOST_SUNS = 2  # that light them; all cast their shadows
_SIDE = 64
_OCTAVES = (4, 1.0), (8, 0.5), (16, 0.25)  # cells across the tile, and their weight


def cloud_binding(frame: FrameContext) -> Binding:
    if not (layers := frame.scene.clouds):
        return Binding()
    slabs, patterns, offsets = [], [], []
    for layer in layers:
        drift = frame.origin * (1, 1, 0) - np.multiply(layer.wind, frame.scene.time)
        slabs.append((layer.base_height - frame.origin[2], layer.thickness, layer.density, layer.earth_radius))
        patterns.append((1 / layer.size, float(cloud_threshold(layer.coverage)), layer.kind))
        offsets.append(drift / layer.size + weather_offset(layer.seed))
    inputs = {"cloud_slabs": slabs, "cloud_patterns": patterns, "cloud_offsets": offsets}
    return bind(inputs, defined(CLOUDS=len(layers)), _painted(frame, layers))


def _painted(frame: FrameContext, layers: tuple[CloudLayer, ...]) -> Binding:
    """One texture holds every layer's thresholds, each in a channel."""
    if not any(layer.paint for layer in layers):
        return Binding()

    def upload() -> Texture:
        images = frame.scene.images
        coverages = [it.coverage * (painted_shares(images[it.paint.image].pixels) if it.paint else 1) for it in layers]
        channels = np.broadcast_arrays(*map(cloud_threshold, coverages), *np.zeros(4 - len(layers)))
        return frame.device.upload(np.dstack(channels), smooth=True)

    places = np.zeros((len(layers), 4))
    for place, layer in zip(places, layers, strict=True):
        if paint := layer.paint:
            place[:2] = 1 / paint_extent(paint)
            place[2:] = 0.5 + (frame.origin[:2] - paint.centre) * place[:2]
    content = [(layer.coverage, layer.paint and layer.paint.image) for layer in layers]
    inputs = {"cloud_thresholds": frame.kept("cloud thresholds", content, upload), "to_thresholds": places}
    return Binding(inputs, {"PAINTED_CLOUDS": 1})


def cloud_light(frame: FrameContext, environment: Environment, suns: list[Lamp], shapes: Binding) -> Binding:
    """For cloud_light.glsl. `shapes` is the `cloud_binding`."""
    if not frame.scene.clouds:
        return Binding()
    suns = sorted(suns, key=lambda sun: -sun.power_in_fog)[:_MOST_SUNS]
    above = environment.powers[environment.directions[..., 2] > 0].sum(axis=0) / (2 * np.pi)
    inputs = {
        "cloud_skylight": above * environment.lights_fog,
        "cloud_suns": [sun.matrix[:3, 2] for sun in suns],
        "cloud_sunlight": [np.multiply(sun.strength, sun.fog_factor) for sun in suns],
    }
    return bind(shapes, inputs, defined(CLOUD_SUNS=len(suns)))


def billow_texture(frame: FrameContext) -> Texture:
    def upload() -> Texture:
        texture = frame.device.textures.voxels(_billows()[..., None])
        for axis in "xyz":
            setattr(texture.raw, f"repeat_{axis}", True)
        return texture

    return frame.cached("billows", upload)


@lru_cache(maxsize=1)
def _billows() -> Floats:
    """A tile of inverted Worley noise, with a mean of 0 and a standard deviation of 1."""
    noise = -np.sum([weight * _worley(cells) for cells, weight in _OCTAVES], axis=0)
    return np.asarray((noise - noise.mean()) / noise.std())


def _worley(cells: int) -> Floats:
    """The distance in cells to the nearest of one random point in each."""
    points = np.random.default_rng(cells).random((cells, cells, cells, 3), np.float32)
    within = (np.arange(_SIDE // cells, dtype=np.float32) + 0.5) * (cells / _SIDE)
    places = within[:, None, None, None, None], within[:, None, None], within
    nearest: Floats = np.full((cells, len(within)) * 3, np.inf, np.float32)
    for shift in product((-1, 0, 1), repeat=3):
        near = np.roll(points, shift, (0, 1, 2))[:, None, :, None, :, None]
        nearest = np.minimum(nearest, sum((near[..., axis] - shift[axis] - places[axis]) ** 2 for axis in range(3)))
    return np.sqrt(nearest).reshape((_SIDE,) * 3)
