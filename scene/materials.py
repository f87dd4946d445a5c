"""Node trees after compilation, and the pictures and voxel grids that they read."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from .arrays import BLACK, WHITE, Floats, Vec3
from .errors import FogbankError
from .lamps import ANY_BOUNCES, Lamp
from .outdoors import Gases
from .voxels import VoxelGrid as VoxelGrid

MAX_ATTRIBUTES = 4
MAX_IMAGES = 10
MAX_VALUES = 200


@dataclass(frozen=True, eq=False)
class Image:
    # (height, width, 4), bottom row first. Floats are linear; uint8 is sRGB or plain data.
    pixels: np.ndarray
    srgb: bool = False


class ImageOnDisk(Image):
    """A large one waits in a temporary file, so that only the device holds it, and only as fine as a picture needs."""

    path: str
    shape: tuple[int, ...]
    dtype: np.dtype

    def __init__(self, path: str, like: Image, /) -> None:  # no keywords, so that a capture cannot name a file
        vars(self).update(path=path, shape=like.pixels.shape, dtype=like.pixels.dtype, srgb=like.srgb)

    @property
    def pixels(self) -> np.ndarray:
        try:
            return np.asarray(np.memmap(self.path, self.dtype, "r", shape=self.shape))
        except (OSError, ValueError):
            raise FogbankError("An image's copy is gone from Blender's temporary folder. Render again") from None


@dataclass(frozen=True)
class Sampler:
    image: str  # key in Scene.images
    smooth: bool = True
    repeat: bool = True
    level: int = 0  # the first of its mipmaps that is needed


@dataclass(frozen=True, eq=False)
class Program:
    """GLSL that defines one of the entry points listed in shaders/common/shading.glsl.

    Trees of the same structure give the same source, so they share a compiled program.
    """

    source: str  # may #include files under shaders/
    # (n, 4) for the source's own `uniform vec4 node_values[n]`
    values: Floats = field(default_factory=lambda: np.zeros((0, 4), np.float32))
    # for its own `uniform sampler2D node_image0`, `node_image1`, ...
    samplers: tuple[Sampler, ...] = ()
    # What `Shading.attributes` holds, in order: keys of Mesh.attributes or of Volume.grids.
    attributes: tuple[str, ...] = ()


class Opacity(Enum):
    OPAQUE = 0
    CUTOUT = 1  # all or nothing but for filtered edges, like a leaf
    BLENDED = 2


class Variation(Enum):
    """What a material's look depends on, which says how much of it can be baked."""

    NONE = 0
    PLACE = 1
    PATH = 2  # also on the kind of ray, or on the side that it meets


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    program: Program  # defines node_surface
    opacity: Opacity = Opacity.OPAQUE
    reflects: bool = True  # False where no light can show on it, which spares the lighting
    glow: Vec3 = BLACK  # mean emitted radiance
    translucent: bool = False  # True where light may pass through it diffusely, so that its back is lit too
    coated: bool = False
    variation: Variation = Variation.PLACE
    refracts: bool = False
    # Glass lets light straight through, as a tinted pane. This is the same material where it bends the light.
    refracting: "Material | None" = None
    # For images that it reads only by a UV map, filtered: their key, that map, and the least that it is scaled by.
    tilings: tuple[tuple[str, str, float], ...] = ()

    @property
    def is_layered(self) -> bool:
        """Whether it has more than a diffuse and a specular lobe."""
        return self.translucent or self.coated or self.refracts


@dataclass(frozen=True, eq=False)
class Sky:
    color: Vec3 = BLACK  # the radiance where there is no program
    program: Program | None = None  # defines node_world
    suns: tuple[Lamp, ...] = ()  # of Sky Texture nodes; Scene.lamps has them too
    gases: Gases | None = None  # of its Sky Texture
    light_group: str = ""  # of all the World's light, its fog's emission too
    visible: bool = True  # to the camera
    diffuse_factor: float = 1.0
    specular_factor: float = 1.0
    transmission_factor: float = 1.0
    fog_factor: float = 1.0
    max_bounces: int = ANY_BOUNCES

    @property
    def backdrop(self) -> "Sky":
        """What the camera sees of it."""
        return self if self.visible else Sky()


@dataclass(frozen=True)
class Draine:
    """Rayleigh's phase function has a g of 0 and an alpha of 1."""

    g: float
    alpha: float


@dataclass(frozen=True)
class Mie:
    diameter: float  # of water droplets, in micrometres


@dataclass(frozen=True)
class FournierForand:
    ior: float
    backscatter: float


Phase = Draine | Mie | FournierForand


@dataclass(frozen=True)
class Medium:
    """Uniform fog, per Blender unit. Negative extinction carves."""

    extinction: Vec3 = WHITE
    scattering: Vec3 = WHITE
    emission: Vec3 = BLACK
    anisotropy: float = 0.0
