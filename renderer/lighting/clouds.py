"""Cloud layers as the inputs of lighting/clouds.glsl, and the noise that gives them billows."""

from functools import lru_cache
from itertools import product
from statistics import NormalDist

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp
from ..device import Binding, Texture, bind, defined
from ..resources import FrameContext
from .environment import Environment

_SEED_RANGE = 256  # in clouds: far apart, yet precise in floats
_RAREST = 1e-5  # a coverage this near to 0 or 1 stands for it
_CLEAR_FRINGE = 0.14  # in standard deviations of the weather: a cloud's rim is too thin to hide the sky
_MOST_SUNS = 2  # that light them; all cast their shadows
_SIDE = 64
_OCTAVES = (4, 1.0), (8, 0.5), (16, 0.25)  # cells across the tile, and their weight


def cloud_binding(frame: FrameContext) -> Binding:
    if not (layers := frame.scene.clouds):
        return Binding()
    slabs, patterns, offsets = [], [], []
    for layer in layers:
        seeded = np.random.default_rng(layer.seed % 2**32).random(3) * _SEED_RANGE
        drift = frame.origin * (1, 1, 0) - np.multiply(layer.wind, frame.scene.time)
        threshold = -NormalDist().inv_cdf(min(max(layer.coverage, _RAREST), 1 - _RAREST)) - _CLEAR_FRINGE
        slabs.append((layer.base_height - frame.origin[2], layer.thickness, layer.density, layer.earth_radius))
        patterns.append((1 / layer.size, threshold, layer.kind))
        offsets.append(drift / layer.size + seeded)
    return Binding(
        {"cloud_slabs": slabs, "cloud_patterns": patterns, "cloud_offsets": offsets}, {"CLOUDS": len(layers)}
    )


def cloud_light(frame: FrameContext, environment: Environment, suns: list[Lamp]) -> Binding:
    """For cloud_light.glsl."""
    if not frame.scene.clouds:
        return Binding()
    suns = sorted(suns, key=lambda sun: -sun.power_in_fog)[:_MOST_SUNS]
    above = environment.powers[environment.directions[..., 2] > 0].sum(axis=0) / (2 * np.pi)
    inputs = {
        "cloud_skylight": above * environment.lights_fog,
        "cloud_suns": [sun.matrix[:3, 2] for sun in suns],
        "cloud_sunlight": [np.multiply(sun.strength, sun.fog_factor) for sun in suns],
    }
    return bind(cloud_binding(frame), inputs, defined(CLOUD_SUNS=len(suns)))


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
