"""Fog on the scale of a landscape: air, cloud layers, and the terrain that mist lies on."""

from dataclasses import dataclass

from .arrays import Vec3
from .geometry import Model

EARTH_RADIUS = 6360e3  # metres
SCALE_HEIGHTS = 8e3, 1.2e3  # metres in which the molecules and the aerosols thin by e
MAX_CLOUD_LAYERS = 4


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


@dataclass(frozen=True)
class Ground:
    """A volume's falloff starts at the top of these models, and its density is even below that."""

    models: tuple[Model, ...]
    lift: float = 0.0
    pooling: float = 0.0  # 1 follows the mean height of the land around
