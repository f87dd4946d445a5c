"""What is rendered, as frozen dataclasses and numpy arrays. No bpy, no GL."""

from dataclasses import dataclass, field, fields, replace

from .fog import HeightLayer, Volume
from .geometry import Mesh, Model
from .lamps import Lamp
from .materials import Image, Material, Sky, VoxelGrid
from .outdoors import Air, CloudLayer
from .settings import Settings
from .water import Water


@dataclass(frozen=True, eq=False)
class Scene:
    """Everything but the view. Every number is finite."""

    settings: Settings = field(default_factory=Settings)
    time: float = 0.0  # seconds
    models: tuple[Model, ...] = ()
    volumes: tuple[Volume, ...] = ()
    layers: tuple[HeightLayer, ...] = ()
    air: Air | None = None
    clouds: tuple[CloudLayer, ...] = ()  # from the lowest up
    water: Water | None = None
    lamps: tuple[Lamp, ...] = ()
    sky: Sky = field(default_factory=Sky)
    materials: dict[str, Material] = field(default_factory=dict)
    # Keyed by a hash of their content: one key never stands for two things, and equal meshes are one.
    meshes: dict[str, Mesh] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)
    grids: dict[str, VoxelGrid] = field(default_factory=dict)

    @property
    def has_fog(self) -> bool:
        return bool(self.volumes or self.layers or self.air or self.clouds)

    def without_fog(self) -> "Scene":
        return replace(self, volumes=(), layers=(), air=None, clouds=())

    @property
    def timeless(self) -> list[object]:
        """Equal for scenes that differ only in their time. Parts that have not changed are the same objects."""
        return [getattr(self, part.name) for part in fields(self) if part.name != "time"]
