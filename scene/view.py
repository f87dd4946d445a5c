"""Where a picture is taken from, and its size."""

from dataclasses import dataclass
from enum import Enum
from math import pi

import numpy as np

from .arrays import Floats


@dataclass(frozen=True)
class Lens:
    """Depth of field, for perspective cameras."""

    aperture_radius: float
    focus_distance: float
    blades: int = 0
    rotation: float = 0.0
    ratio: float = 1.0


class PixelFilter(Enum):
    BLACKMAN_HARRIS = 0
    GAUSSIAN = 1
    BOX = 2


class Projection(Enum):
    """What a panorama's window measures. The numbers are those of panorama.glsl."""

    EQUIRECTANGULAR = 0  # longitude and latitude
    CYLINDRICAL = 1  # longitude, and height on a cylinder of radius 1
    EQUIANGULAR = 2  # the angles from the axis, across and up
    EQUISOLID = 3  # a fisheye's sensor, in focal lengths
    POLYNOMIAL = 4  # a fisheye's sensor, in the units of its polynomial


@dataclass(frozen=True)
class Panorama:
    projection: Projection
    fov: float = 2 * pi  # of a fisheye, whose picture is black outside it
    # From the distance to the sensor's centre to the angle from the axis: five terms, the constant first.
    polynomial: tuple[float, ...] = (0.0, 1.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class View:
    # Camera to world, without scale, but left-handed if its scale mirrors it. The camera looks along its -Z.
    matrix: Floats
    # Left, right, bottom and top edge of the picture in camera space: at depth 1, or in Blender units
    # if orthographic, or in a panorama's units. Sensor fit, shift and pixel aspect all end up here.
    window: tuple[float, float, float, float]
    width: int
    height: int
    orthographic: bool = False
    clip_start: float = 0.1
    clip_end: float = 1000.0
    lens: Lens | None = None
    filter_width: float = 1.5  # as in Cycles, in pixels. 0 takes each pixel's centre
    pixel_filter: PixelFilter = PixelFilter.BLACKMAN_HARRIS
    transparent: bool = False
    # The render region's left, bottom, right and top edge, in pixels. Only that part of the picture is returned.
    crop: tuple[int, int, int, int] | None = None
    panorama: Panorama | None = None
    # Which of how many moments of a motion-blurred frame this is. They share out the samples of one picture.
    moment: tuple[int, int] = (0, 1)

    @property
    def is_mirrored(self) -> bool:
        return bool(np.linalg.det(self.matrix[:3, :3]) < 0)

    @property
    def size(self) -> tuple[int, int]:
        """Of the picture that is returned."""
        left, bottom, right, top = self.crop or (0, 0, self.width, self.height)
        return right - left, top - bottom
