"""How a scene is rendered: the mode, and the numbers behind the quality presets."""

from dataclasses import dataclass, field
from enum import Enum

from .direction import Direction
from .fog import SpriteLook

VOLUME_BOUNCES = 16  # for Multiple Scattering in a scene that has none


class Mode(Enum):
    FROXEL = 0
    RAYMARCH = 1
    ANALYTIC = 2
    BACKFACE = 3
    DEPTH_BUFFER = 4

    @property
    def is_lit(self) -> bool:
        """Its volumes take light and cast shadows."""
        return self in {Mode.FROXEL, Mode.RAYMARCH}


@dataclass(frozen=True)
class Quality:
    samples: int = 6  # passes over the surfaces, for anti-aliasing; also the frames a ray march averages
    grid_size: int = 224  # froxel columns along the picture's longer side
    grid_grows: bool = True  # with pictures wider than 640 pixels, as a preset's does
    slices: int = 32
    slice_distribution: float = 0.5  # 0 spaces slices evenly, 1 crowds them toward the camera
    depth_range: tuple[float, float] | None = None  # None fits it to the fog
    light_steps: int = 5  # shadow lookups per slice for a strong lamp
    march_steps: int = 12
    shadow_size: int = 1024
    growth: float = 1.0  # how many times finer than the preset's the picture wants its grid and shadow maps
    sky_directions: int = 96
    paths: int = 8  # the most that are traced from a pixel
    noise_threshold: float = 0.25  # a pixel gets as many as its noise is times this. 0 gives all to every pixel


PRESETS = {
    "LOW": Quality(
        samples=2, grid_size=128, slices=16, light_steps=3, march_steps=8, shadow_size=512, sky_directions=24, paths=1
    ),
    "MEDIUM": Quality(),
    "HIGH": Quality(
        samples=12,
        grid_size=400,
        slices=48,
        light_steps=8,
        march_steps=16,
        shadow_size=2048,
        sky_directions=160,
        paths=32,
        noise_threshold=0.08,
    ),
}


@dataclass(frozen=True)
class PassSettings:
    mist_start: float = 5.0
    mist_depth: float = 25.0
    mist_exponent: float = 2.0
    alpha_threshold: float = 0.5  # data passes look through a surface with less alpha
    occlusion_distance: float = 10.0


@dataclass(frozen=True)
class LightPaths:
    """Cycles' settings of that name, with its defaults. A limit of 0 leaves direct light."""

    total: int = 12
    diffuse: int = 4
    glossy: int = 4
    transmission: int = 12
    transparent: int = 8
    clamp_direct: float = 0.0  # 0 for none
    clamp_indirect: float = 10.0
    filter_glossy: float = 1.0
    reflective_caustics: bool = True
    refractive_caustics: bool = True


@dataclass(frozen=True)
class Settings:
    mode: Mode = Mode.FROXEL
    quality: Quality = field(default_factory=Quality)
    sky_affect: float = 1.0  # how much fog with no edge covers the sky
    droplet_size: float = 0.0  # micrometres; 0 keeps each volume's Henyey-Greenstein anisotropy
    multiple_scattering: float = 0.0  # the share that is added of the light that scatters more than once
    volume_bounces: int = VOLUME_BOUNCES  # how often it then scatters again
    bounced_light: bool = False
    reflections: bool = False
    light_paths: LightPaths = field(default_factory=LightPaths)
    denoise: bool = True
    denoiser: str = ""  # the file of Open Image Denoise, where Blender has one
    straight_glass: bool = False  # where the alpha, or a composite's passes, must hold what lies behind it
    direction: Direction = field(default_factory=Direction)
    sprites: SpriteLook = field(default_factory=SpriteLook)
    surface_dimming: bool = False  # also return the Fog Shadow pass
    passes: PassSettings = field(default_factory=PassSettings)
    unlit: bool = False  # the World and all that glows are seen, but light nothing
    ambient_occlusion: bool = False  # a ray gets the World's light unless it is soon blocked
    over_host: bool = False  # for a composite, which keeps the fog's light on surfaces apart
    seen_volume: str = ""  # by its label. The camera then gets light from no other fog
    without_path_light: bool = False  # for a picture that takes it from the paths of another

    @property
    def bounces(self) -> bool:
        return self.bounced_light or self.reflections

    @property
    def follows_paths(self) -> bool:
        """Past their first vertex, be that on a surface or in fog."""
        return self.bounces or bool(self.multiple_scattering)

    @property
    def fog_bounces(self) -> int:
        return self.volume_bounces if self.multiple_scattering else 0

    @property
    def refracts(self) -> bool:
        return self.reflections and not self.straight_glass
