"""Turns sprites to a camera, and gives each the alpha and the depth at which they add up to their volume."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats
from ....scene.fog import SpriteLook
from ...device import Record, Rows
from ...resources import Camera
from .filling import AT_ONCE, Filling, presence_in
from .puff import Puff

SPRITE = Record(
    "sprite",
    centre="vec3",
    across="vec3",  # half its width
    up="vec3",
    peak="float",  # the most alpha
    hardness="float",  # how soon it gets there
    depth="float",
    tint="float",
)
_STEPS = 24
_LEAST_SLANT = 0.3  # a sprite beside the camera must still have a depth
_FADE_RATE, _FADE_START = 2.5, 0.25  # a sprite fades in between a tenth and half of its thickness from the near plane
_FADED, _MOST_FADED = 0.2, 0.6  # what that takes off a line of sight, in thicknesses; at most this share of it
_LEAST_VISIBLE, _VISIBLE_POWER = 0.12, 0.6  # a fit to how deep one sees into dense fog
_MOST_STRENGTH = 8  # past this a soft particle's edge turns hard


@dataclass(frozen=True, eq=False)
class Billboards:
    rows: Rows  # in the order of drawing
    shares_of_picture: Floats
    depth_range: tuple[float, float]  # the depth that 0 stands for in the buffer, and how much deeper 1 is
    softness: float
    lit_depths: tuple[float, float]  # for light.glsl


class _Sight:
    """What lies on the line of sight through each sprite. Lengths are in Blender units."""

    def __init__(self, filling: Filling, camera: Camera) -> None:
        instances = filling.instances
        to_world, radii = filling.from_unit[instances, :3, :3], filling.radii[instances]
        to_unit = np.linalg.inv(filling.from_unit[:, :3, :3])[instances]
        self.in_place = filling.in_place[instances]
        self.centres = _times(to_world, filling.centres) + filling.from_unit[instances, :3, 3]
        self.depths = camera.depths(self.centres)
        offsets: Floats = self.centres - camera.matrix[:3, 3]
        if camera.orthographic:
            offsets = -camera.matrix[:3, 2] * np.maximum(self.depths, 1e-9)[:, None]
        self.distances = np.linalg.norm(offsets, axis=1) + 1e-30
        self.slants = np.maximum(self.depths / self.distances, _LEAST_SLANT)
        directions = offsets / self.distances[:, None]
        toward = _times(to_unit, directions)

        # A disc that faces the camera where the sprite is a ball has the outline of its ellipsoid.
        self.thickness = 2 / (np.linalg.norm(toward / radii, axis=1) + 1e-30)
        across, up = _disc(toward / radii, _times(to_unit, camera.matrix[None, :3, 1]) / radii, filling.angles)
        mirrors = np.sign(np.linalg.det(filling.from_unit))[instances, None]
        self.across, self.up = _times(to_world, across * radii) * mirrors, _times(to_world, up * radii)
        start = max(camera.near, camera.start_distance)
        clear = self.distances - start
        self.fade = np.clip(_FADE_RATE * clear / self.thickness - _FADE_START, 0, 1)
        self.fade *= np.clip((camera.far - self.depths) / self.thickness + 0.5, 0, 1)

        clear -= (_times(to_world, filling.centres - filling.places) * directions).sum(axis=1)
        length, occupied, middle = _sight_lines(filling, toward, np.maximum(clear, 0))
        own_chords = 2 / (np.linalg.norm(toward, axis=1) + 1e-30)
        self.chords = np.where(self.in_place, own_chords, np.maximum(occupied, 1e-3 * self.thickness))
        self.tau = filling.fields.typical[instances] * np.where(self.in_place, own_chords, length)
        self.opacity = -np.expm1(-self.tau)
        before_fog = clear + middle - self.chords / 2
        self.fog_depths = (start + before_fog) * self.slants
        unfaded = self.chords - np.clip(_FADED * self.thickness - before_fog, 0, _MOST_FADED * self.chords)
        # The sprites' squares on the line: their number per volume, times a square's area, times the length.
        self.overlap = filling.crowding[instances] * 8 * radii.prod(axis=1) * unfaded / self.thickness


def face_camera(look: SpriteLook, filling: Filling, puff: Puff, camera: Camera) -> Billboards | None:
    """None if no sprite shows."""
    if not len(filling.instances):
        return None
    sight = _Sight(filling, camera)
    own, opacity = sight.in_place, sight.opacity
    # Dense fog is all there after a part of its depth.
    visible_depths = sight.chords * np.maximum(opacity / (sight.tau + 1e-30), _LEAST_VISIBLE) ** _VISIBLE_POWER
    strength: Floats
    order: Floats
    if look.soft_particles:
        strength = np.where(
            own, opacity, np.minimum(sight.tau / np.maximum(sight.overlap * puff.mean, 1), _MOST_STRENGTH)
        )
        fronts, spreads = sight.depths - sight.thickness * sight.slants / 2, sight.thickness
        softness, order = 1 / sight.thickness, -sight.distances
    else:
        strength = np.where(own, np.sqrt(opacity), puff.strength_for(opacity, sight.overlap))
        # One depth must do for all of a volume's sprites on a line of sight: where its fog begins.
        fronts, spreads = np.where(own, sight.depths, sight.fog_depths), sight.chords
        softness, order = opacity / visible_depths, _prominence(filling, opacity * sight.fade, sight.distances)
    fronts = np.maximum(fronts, camera.near)
    peaks = np.minimum(strength, 1) * filling.presence * sight.fade
    shares = _share_of_picture(camera, sight.centres, sight.across, sight.up)
    weights = peaks * shares
    shown = np.flatnonzero(weights > 0)
    if not len(shown):
        return None

    def typical(values: Floats) -> float:
        return float(np.exp(np.average(np.log(values[shown] + 1e-30), weights=weights[shown])))

    lit = typical(visible_depths)
    lit_from = -lit / 2 * np.average((own | look.soft_particles)[shown], weights=weights[shown])
    start = fronts[shown].min()
    span = (fronts + spreads)[shown].max() - start + 1e-30
    rows = SPRITE.rows(len(own), centre=sight.centres, across=sight.across, up=sight.up, peak=peaks)
    rows["hardness"], rows["depth"] = np.maximum(strength, 1), (fronts - start) / span
    rows["tint"], drawn = filling.tints[filling.instances], shown[np.argsort(order[shown], kind="stable")]
    softness_and_light = look.softness or typical(softness), (lit_from, lit_from + lit)
    return Billboards(rows[drawn], shares[drawn], (start, span), *softness_and_light)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _disc(normals: Floats, ups: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """Unit vectors to the right and upward at right angles to the normals, turned by the angles."""
    across = np.cross(normals, ups)
    up = np.cross(across, normals)
    across, up = (axis / (np.linalg.norm(axis, axis=1, keepdims=True) + 1e-300) for axis in (across, up))
    cosine, sine = np.cos(angles)[:, None], np.sin(angles)[:, None]
    return across * cosine + up * sine, up * cosine - across * sine


def _sight_lines(filling: Filling, toward: Floats, clear: Floats) -> Floats:
    """On the line through each sprite, within its own volume and at most `clear` before it, in Blender units:
    the length of typical fog that is as opaque, the length that holds sprites, and that stretch's middle.
    """
    results = np.zeros((3, len(toward)))
    filled = np.flatnonzero(~filling.in_place[filling.instances])
    for first in range(0, len(filled), AT_ONCE):
        part = filled[first : first + AT_ONCE]
        places, directions = filling.places[part], np.where(np.abs(toward[part]) < 1e-30, 1e-30, toward[part])
        centre, half = -places / directions, 1 / np.abs(directions)
        enter, leave = np.maximum((centre - half).max(axis=1), -clear[part]), (centre + half).min(axis=1)
        step = (leave - enter) / _STEPS
        along = enter[:, None] + (np.arange(_STEPS) + 0.5) * step[:, None]
        density = filling.fields.at(filling.instances[part], places[:, None] + along[..., None] * directions[:, None])
        total = density.sum(axis=1)
        middle = (density * along).sum(axis=1) / (total + 1e-30)
        results[:, part] = total * step, np.minimum(presence_in(density), 2 * density).sum(axis=1) * step, middle
    return results


def _share_of_picture(camera: Camera, centres: Floats, across: Floats, up: Floats) -> Floats:
    corners = centres[:, None] + np.stack([across + up, across - up, -across - up, up - across], axis=1)
    clip = corners @ camera.projection[:, :3].T + camera.projection[:, 3]
    # A corner behind the camera lies far out, on the side to which the sprite leaves the picture.
    points = np.clip(clip[..., :2] / np.maximum(clip[..., 3:], 1e-12), -1.02, 1.02)
    return np.ptp(points, axis=1).prod(axis=1) / 4 * (clip[..., 3].max(axis=1) > 0)


def _prominence(filling: Filling, opacity: Floats, distances: Floats) -> Floats:
    """Of each sprite's instance. Pass two lets later sprites replace earlier ones, so the dense and the near come last.

    An instance's own sprites keep their order, because a swap would flicker.
    """
    counts = np.maximum(np.bincount(filling.instances), 1)
    opacity, distances = (np.bincount(filling.instances, values) / counts for values in (opacity, distances))
    return (opacity / (distances + 1e-30))[filling.instances]
