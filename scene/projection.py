"""From points of the world to a view's pixels."""

import numpy as np

from .arrays import Floats
from .view import Panorama, Projection, View

_RADII = 1024  # at which a fisheye's polynomial is tabulated, to invert it


def to_pixels(view: View, points: Floats) -> Floats:
    """(n, 2) in the whole frame, for (n, 3). Not finite for a point in a perspective camera's own plane."""
    x, y, z = ((points - view.matrix[:3, 3]) @ np.linalg.inv(view.matrix[:3, :3]).T).T
    with np.errstate(divide="ignore", invalid="ignore"):
        if view.panorama:
            x, y = _on_panorama(
                view.panorama, x, y, -z, float(np.hypot(*np.abs(view.window).reshape(2, 2).max(axis=1)))
            )
        elif not view.orthographic:
            x, y = x / -z, y / -z
    left, right, bottom, top = view.window
    return np.stack([(x - left) / (right - left) * view.width, (y - bottom) / (top - bottom) * view.height], axis=1)


def _on_panorama(panorama: Panorama, x: Floats, y: Floats, ahead: Floats, reach: float) -> tuple[Floats, Floats]:
    """The inverse of panorama.glsl. `reach` is the distance to the window's farthest corner."""
    if panorama.projection is Projection.EQUIRECTANGULAR:
        return np.arctan2(x, ahead), np.arctan2(y, np.hypot(x, ahead))
    if panorama.projection is Projection.CYLINDRICAL:
        return np.arctan2(x, ahead), y / np.hypot(x, ahead)
    if panorama.projection is Projection.EQUIANGULAR:
        return np.arctan2(x, ahead), np.arctan2(y, ahead)
    aside = np.hypot(x, y)
    angle = np.arctan2(aside, ahead)
    radius = 2 * np.sin(angle / 2)
    if panorama.projection is Projection.POLYNOMIAL:
        radii = np.linspace(0, 2 * reach, _RADII)
        angles = np.polynomial.polynomial.polyval(radii, panorama.polynomial)
        side = np.sign(angles[1] - angles[0])
        radius = side * np.interp(angle, np.maximum.accumulate(side * angles), radii)
    scale = radius / np.maximum(aside, 1e-30)
    return x * scale, y * scale
