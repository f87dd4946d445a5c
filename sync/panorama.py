"""A panoramic camera's projection, with Cycles' conventions."""

from dataclasses import replace
from math import pi

import numpy as np
from bpy.types import Camera

from ..scene.view import Panorama, Projection, View
from .checked import Checked

_LEAST_ANGLE = 1e-3


def as_panorama(view: View, data: Camera, frame: tuple[float, float, float, float]) -> View:
    """`view` is the camera's as a perspective one, and `frame` the window that its picture has in that view."""
    numbers = Checked(data)
    size = np.subtract(frame[1::2], frame[::2])
    panorama, extent = _projection(data, *(size * numbers.number("lens", 1e-3)))
    shares = (np.reshape(view.window, (2, 2)) - np.array(frame[::2])[:, None]) / size[:, None]
    shares += [[numbers.number("shift_x")], [numbers.number("shift_y")]]
    edges = np.reshape(extent, (2, 2))
    left, right, bottom, top = (edges[:, :1] + shares * np.diff(edges)).ravel().tolist()
    return replace(view, window=(left, right, bottom, top), lens=None, panorama=panorama)


def _projection(data: Camera, sensor_width: float, sensor_height: float) -> tuple[Panorama, list[float]]:
    """And the picture's edges in its units."""
    number, kind = Checked(data).number, data.panorama_type
    if kind == "EQUIRECTANGULAR":
        edges = [number(f"{axis}_{end}") for axis in ("longitude", "latitude") for end in ("min", "max")]
        return Panorama(Projection.EQUIRECTANGULAR), edges
    if kind == "CENTRAL_CYLINDRICAL":
        units = {"u": 1.0, "v": number("central_cylindrical_radius", 1e-5)}
        edges = [number(f"central_cylindrical_range_{at}_{end}") / units[at] for at in "uv" for end in ("min", "max")]
        return Panorama(Projection.CYLINDRICAL), edges
    if kind == "EQUIANGULAR_CUBEMAP_FACE":
        return Panorama(Projection.EQUIANGULAR), _centred(pi / 2, pi / 2)
    if kind == "MIRRORBALL":
        return Panorama(Projection.EQUISOLID), _centred(4, 4)
    fov = number("fisheye_fov", _LEAST_ANGLE, 10 * pi)
    if kind == "FISHEYE_EQUIDISTANT":
        return Panorama(Projection.POLYNOMIAL, fov), _centred(fov, fov)
    if kind == "FISHEYE_LENS_POLYNOMIAL":
        terms = tuple(-number(f"fisheye_polynomial_k{power}") for power in range(5))
        return Panorama(Projection.POLYNOMIAL, fov, terms), _centred(sensor_width, sensor_height)
    lens = number("fisheye_lens", 0.01)
    return Panorama(Projection.EQUISOLID, min(fov, 2 * pi)), _centred(sensor_width / lens, sensor_height / lens)


def _centred(width: float, height: float) -> list[float]:
    return [-width / 2, width / 2, -height / 2, height / 2]
