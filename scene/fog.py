"""Fog: volumes, height layers and sprites."""

from dataclasses import dataclass, field
from enum import Enum

from .arrays import WHITE, Floats, Vec3
from .geometry import Instances
from .links import Link
from .materials import Medium, Phase, Program
from .outdoors import Ground


class Shape(Enum):
    MESH = 0
    BOX = 1
    ELLIPSOID = 2
    CONE = 3
    CYLINDER = 4
    WORLD = 5


class Profile(Enum):
    CONSTANT = 0
    HALFSPACE = 1  # density times the distance below the XY plane, in Blender units
    SPHERICAL = 2  # density times 1 - r^2 within the unit sphere


class Blend(Enum):
    TRANSLUCENT = 0
    ADDITIVE = 1
    MODULATE = 2


@dataclass(frozen=True)
class Noise:
    """Fractal noise in world space that redistributes fog and keeps its mean."""

    scale: float = 0.5  # features per Blender unit
    detail: float = 3.0  # octaves after the first
    contrast: float = 1.0
    seed: int = 0
    evolution: float = 0.1  # per second
    wind: Vec3 = (0.5, 0.0, 0.0)  # Blender units per second


@dataclass(frozen=True)
class FogShader:
    """A user's GLSL with `void fog()`: plain ASCII with LF line ends, on the user's own line numbers."""

    name: str
    source: str
    uniforms: tuple[tuple[str, tuple[float, ...]], ...] = ()
    suspicion: str = ""  # a likely cause, to follow any error in it


@dataclass(frozen=True)
class SpriteFill:
    """How the Depth Buffer mode fills a volume."""

    count: int = 64
    size: float = 1.0  # times the size at which the sprites just merge
    drift: Vec3 = (0.0, 0.0, 0.0)  # Blender units per second
    seed: int = 0
    tint: float = 0.5  # 0 black, 0.5 the scene's fog colour, 1 white
    in_place: bool = False  # each placement is one sprite, as for particles


@dataclass(frozen=True)
class Advection:
    """Moves fog along a grid of velocities. Lengths are in the object's space, and times in lengths of the shutter."""

    grid: str  # key in Scene.grids
    scale: float  # from its values to lengths per time
    top_speed: float
    bounds: tuple[Vec3, Vec3]  # of all that the fog may reach
    time: float = 0.0  # since the frame


@dataclass(frozen=True, eq=False)
class Volume:
    name: str
    shape: Shape
    instances: Instances  # invertible matrices
    medium: Medium = field(default_factory=Medium)
    mesh: str | None = None  # key in Scene.meshes, for Shape.MESH
    # What a shape other than a mesh fills, in the object's space.
    bounds: tuple[Vec3, Vec3] = ((-1.0, -1.0, -1.0), (1.0, 1.0, 1.0))
    edge_fade: float = 0.0  # Blender units, inward from the boundary
    height_falloff: float = 0.0  # per Blender unit above the lowest point; above the origin for WORLD
    ground: Ground | None = None  # for a box that stands in the world's own axes
    profile: Profile = Profile.CONSTANT
    anchor: Floats | None = None  # 4x4 to world for the profile; None follows each placement
    noise: Noise | None = None
    shader: FogShader | None = None
    albedo: Vec3 = WHITE  # what a shader starts with where the medium has no density to tell it by
    program: Program | None = None  # defines node_volume, and replaces `medium`
    phase: Phase | None = None  # that its nodes ask for in place of Henyey-Greenstein
    amount: float = 1.0  # multiplies what the shader or the program gives
    grids: dict[str, str] = field(default_factory=dict)  # attribute name -> key in Scene.grids
    advection: Advection | None = None
    visible: bool = True  # to the camera
    casts_shadow: bool = True
    meets_paths: bool = True  # or else only the camera's rays scatter in it
    blocks: bool = False  # for Shape.WORLD: it dims the suns and the sky
    lights_scene: bool = True  # with its emission
    link_exceptions: frozenset[Link] = frozenset()  # the links whose default does not hold for it
    light_group: str = ""  # of its emission
    label: str = ""  # in the names of its own passes, if it has any
    is_interior: bool = False  # of an object that has a surface too, such as tinted glass
    is_tagged: bool = False  # as against made by a material, which has none of the settings below
    # Back-face mode
    blend: Blend = Blend.TRANSLUCENT
    opacity: float = 1.0
    image: str | None = None  # key in Scene.images; read by the mesh's "uv" attribute
    fogs_transparent: bool = True
    # Depth Buffer mode
    sprites: SpriteFill = field(default_factory=SpriteFill)


@dataclass(frozen=True)
class HeightLayer:
    """Fog with no edge: medium * exp(-(z - base_height) * falloff). Global fog has no falloff."""

    name: str
    medium: Medium
    base_height: float = 0.0
    falloff: float = 0.0
    noise: Noise | None = None
    shadow: Vec3 | None = None  # the extinction that dims lamps, where that is not the medium's
    meets_paths: bool = True
    blocks: bool = False  # it dims the suns and the sky too
    phase: Phase | None = None


@dataclass(frozen=True)
class SpriteLook:
    """The Depth Buffer mode's settings for the whole scene."""

    color: Vec3 = WHITE
    softness: float = 0.0  # alpha per Blender unit; 0 follows the scene's depth spread
    image: str | None = None  # key in Scene.images; None for the generated puff
    soft_particles: bool = False
