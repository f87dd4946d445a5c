"""Lamps, in Cycles' units."""

from dataclasses import dataclass, field
from enum import Enum, Flag, auto
from math import pi

import numpy as np

from .arrays import Floats, Vec3
from .geometry import Model
from .links import Link
from .water import Refraction, Side

ANY_BOUNCES = 1024


class LampKind(Enum):
    SUN = 0
    POINT = 1
    SPOT = 2
    AREA = 3


class Reads(Flag):
    """What a lamp's nodes depend on."""

    POINT = auto()  # of the lamp, that the light leaves from
    NORMAL = auto()  # there
    UV = auto()
    DIRECTION = auto()
    DISTANCE = auto()
    WORLD = auto()  # how the lamp is placed


@dataclass(frozen=True, eq=False)
class Pattern:
    """A lamp's nodes, where they vary its light. The first three are those of a Program that defines node_world."""

    source: str
    values: Floats
    samplers: tuple[tuple[str, bool, bool], ...]
    reads: Reads
    object_matrix: Floats = field(default_factory=lambda: np.eye(4))  # with its scale
    object_size: tuple[float, float] = (1.0, 1.0)  # of an area lamp, before that scale


@dataclass(frozen=True)
class Rod:
    """The shape of a point lamp that stands in for a tube, a bar or a slab: an elliptic cylinder along its X."""

    half_sizes: Vec3
    is_capped: bool  # its ends shine too
    clearance: float  # takes the place of the lamp's, which reaches around all of it
    # The faces that it stands in for, which must not shadow it.
    mesh: str
    material: str


def rod_area(half_sizes: Floats, is_capped: bool) -> Floats:
    """Of (..., 3). The perimeter of the ellipse is right to 0.4 %."""
    long, wide, thin = np.moveaxis(half_sizes, -1, 0)
    power = 1.535
    return np.asarray(8 * long * (wide**power + thin**power) ** (1 / power) + is_capped * 2 * pi * wide * thin)


@dataclass(frozen=True, eq=False)
class Glow:
    """The faces that a lamp stands in for, where only running their nodes can tell their colours."""

    faces: Model  # one instance, wearing only the glowing material
    depth: float  # how far they lie from the lamp's XY plane
    assumed: float  # the radiance that the lamp's strength is for


@dataclass(frozen=True, eq=False)
class Lamp:
    name: str
    kind: LampKind
    matrix: Floats  # to world, orthonormal; the lamp shines along its -Z
    # Irradiance for a sun, intensity (watts / 4 pi) for a point or spot, radiance for an area lamp.
    strength: Vec3
    radius: float = 0.0  # for a sun, the tangent of half its angle
    is_ball: bool = False  # shines from a sphere; else from a disc that faces each point, as with Soft Falloff
    spot_size: float = pi / 4  # the whole angle
    spot_blend: float = 0.15
    spot_stretch: tuple[float, float] = (1.0, 1.0)  # the object's X and Y scale over its Z scale
    size: tuple[float, float] = (1.0, 1.0)  # of an area lamp, in Blender units
    elliptical: bool = False
    spread: float = pi
    reach: float | None = None  # where the user cuts the light off
    casts_shadow: bool = True
    fog_factor: float = 1.0
    diffuse_factor: float = 1.0
    specular_factor: float = 1.0
    transmission_factor: float = 1.0
    max_bounces: int = ANY_BOUNCES  # it lights nothing that a path reaches after more
    # Stands in for a glowing mesh, which must not shadow its own light: casters nearer than this
    # are ignored.
    clearance: float = 0.0
    is_traced: bool = False  # rays give its shadows, and paths its light on surfaces
    is_fog: bool = False  # stands in for glowing fog
    pattern: Pattern | None = None  # multiplies the strength
    rod: Rod | None = None
    glow: Glow | None = None
    water: Refraction | None = None
    receivers: Link | None = None  # None lights everything
    blockers: Link | None = None
    light_group: str = ""
    shadow_catcher: bool = True  # its light is in the footage already, so a catcher shows only what blocks it

    @property
    def is_mesh(self) -> bool:
        """Whether it stands in for a glowing mesh."""
        return bool(self.clearance or self.rod)

    @property
    def ceiling(self) -> float | None:
        """Of one that stands for refracted light: the height above which nothing shadows it."""
        return self.water.level if self.water and self.water.side is Side.BELOW else None

    @property
    def power_in_fog(self) -> float:
        """By which suns are ranked."""
        return sum(self.strength) * self.fog_factor
