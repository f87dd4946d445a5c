"""Fog on the scale of a landscape: air, cloud layers, and the terrain that mist lies on."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .arrays import Floats, Vec3
from .geometry import Model

EARTH_RADIUS = 6360e3  # metres
SCALE_HEIGHTS = 8e3, 1.2e3  # metres in which the molecules and the aerosols thin by e
MAX_CLOUD_LAYERS = 4
PAINT_SIDE, PAINT_MARGIN = 512, 32  # texels of a painted coverage, and around it
MIST_THINNING = 9.0  # ground mist ends where it has thinned by e to this power

_COARSE_SIDE = 100  # for the level of the pools, which is smooth
_POOL_WIDTH = 0.05  # of the terrain's: the standard deviation of the land that a pool's level is the mean of
_FAINT = 1e-9  # the weight of the lowest ground, which holds far from any other
_SEED_RANGE = 256  # in clouds: far apart, yet precise in floats
_RAREST = 4.25  # standard deviations of the weather, which stand for a coverage of 0 or 1
_CLEAR_FRINGE = 0.14  # likewise: a cloud's rim is too thin to hide the sky


@dataclass(frozen=True)
class Gases:
    """Extinction per metre at a height of 0."""

    molecules: Vec3
    aerosols: Vec3
    anisotropy: float  # of the aerosols


@dataclass(frozen=True)
class Air:
    gases: Gases
    scale: float = 1.0  # metres per Blender unit
    amount: float = 1.0
    sunlight: Vec3 | None = None  # sets the depth of its shafts, in a picture whose sun has been put out


@dataclass(frozen=True)
class Paint:
    """A picture, seen from above, whose brightness multiplies a cloud layer's coverage."""

    image: str  # key in Scene.images
    centre: tuple[float, float]
    size: tuple[float, float]


@dataclass(frozen=True)
class CloudLayer:
    """In Blender units."""

    base_height: float
    thickness: float
    coverage: float  # the share of the sky that it hides, seen straight up
    density: float
    size: float  # of one cloud
    kind: float  # 0 is stratus, 1 cumulus
    wind: Vec3
    seed: int
    earth_radius: float = EARTH_RADIUS
    paint: Paint | None = None


@dataclass(frozen=True)
class Ground:
    """A volume's falloff starts at the top of these models, and its density is even below that."""

    models: tuple[Model, ...]
    lift: float = 0.0
    pooling: float = 0.0  # 1 follows the mean height of the land around


def weather_offset(seed: int) -> Floats:
    """Where a seed's pattern lies in the noise."""
    return np.random.default_rng(seed % 2**32).random(3) * _SEED_RANGE


def cloud_threshold(coverage: Floats | float) -> Floats:
    """The value that the weather, a noise with a standard deviation of 1, exceeds where there is cloud."""
    levels = np.linspace(-_RAREST, _RAREST, 257)
    return np.asarray(-np.interp(coverage, list(map(NormalDist().cdf, levels)), levels) - _CLEAR_FRINGE)


def painted_shares(pixels: np.ndarray) -> Floats:
    """An image on a square. A margin fades to the mean of its border, which then goes on without streaks."""
    taps = 2 * PAINT_SIDE
    rows, columns = (((np.arange(taps) + 0.5) * side / taps).astype(np.int64) for side in pixels.shape[:2])
    values = np.nan_to_num(pixels[np.ix_(rows, columns)] / np.float32(255 if pixels.dtype == np.uint8 else 1))
    shares = (values[..., :3].mean(axis=2) * values[..., 3]).clip(0, 1)
    shares = shares.reshape(PAINT_SIDE, 2, PAINT_SIDE, 2).mean(axis=(1, 3))
    border = np.mean([shares[0], shares[-1], shares[:, 0], shares[:, -1]])
    return np.pad(shares, PAINT_MARGIN, "linear_ramp", end_values=border)


def paint_extent(paint: Paint) -> Floats:
    """Of `painted_shares`, with the margin."""
    return np.asarray(np.multiply(paint.size, 1 + 2 * PAINT_MARGIN / PAINT_SIDE))


def pool_level(heights: Floats, cover: Floats, bottom: float) -> Floats:
    """The mean height of the land around each texel of a square map. `cover` is 1 where there is land, and else both
    are 0. A map with none gives `bottom`.
    """
    side, cells = len(heights), np.arange(_COARSE_SIDE)
    blur = np.exp(-0.5 * ((cells[:, None] - cells) / _COARSE_SIDE / _POOL_WIDTH) ** 2)
    blocks = (_COARSE_SIDE, side // _COARSE_SIDE) * 2
    sums, weights = (blur @ each.reshape(blocks).mean(axis=(1, 3)) @ blur for each in (heights, cover))
    lowest = heights[cover > 0].min() if cover.any() else bottom
    places = ((np.arange(side) + 0.5) * _COARSE_SIDE / side - 0.5).clip(0, _COARSE_SIDE - 1)
    bilinear = np.maximum(1 - np.abs(places[:, None] - cells), 0)
    return np.asarray(bilinear @ ((sums + _FAINT * lowest) / (weights + _FAINT)) @ bilinear.T)
