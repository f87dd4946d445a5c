"""Decides which lamp is drawn into which slice, where, and with how much effort."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ...device import Record, Rows
from ...lighting.lamps import Lamps
from ...resources import Sample, areas, boxes, not_empty, overlap
from ...resources.media.columns import Columns

LIT = Record("lit", lamp="int", weight="float", steps_per_radian="float", halo_radius="float")
_HALO_COLUMNS, _WIDEST_HALO = 10, 0.04  # its radius; at most this share of the picture
_CONE_HALO = 2.5  # times as wide, for the cone's edges
_BLURRED = 0.4  # a lamp whose radius is this share of its halo's is smooth enough for the columns
_STEPS_PER_RADIAN, _LEAST_STEPS = 8, 4  # for each of the Light Steps, if it has an eighth of the light or more
_COVERINGS = 1.3  # of a slice by distant lamps, for each of the Light Steps
_LENS_TURNS = 3  # of the pictures through a lens, that a splat gets which a lone picture would draw
_ALWAYS = 4 / 3  # the chance at which a splat's weight is 1
_TRUST = 0.6  # the estimate of a lamp's worth is rough, and one that it underrates would be drawn far too brightly
_SURE_SHARE = 0.1  # of all the light: lamps that give less are too few to be scaled together
_R2 = 0.7548777, 0.6180340  # steps that spread the turns evenly over lamps and over slices


def place_lamps(
    lamps: Lamps, columns: Columns, filled: Floats, light_steps: int, with_halos: bool, lens: Sample
) -> tuple[Floats, Ints, Rows]:
    """Each splat's rectangle, slice and record. `filled` has a rectangle around each slice's fog.

    The pictures through a `lens` are averaged, so they take turns with the lamps too.
    """
    camera, breaks, narrow = columns.camera, columns.slices.breaks, lamps.rows["zoom"] > 0
    depths = camera.depths(lamps.hulls)
    drawn = (lamps.rows["fog_factor"] > 0) & ~lamps.is_beam
    lamp, slices = columns.slices_between(depths.min(axis=1), depths.max(axis=1) * drawn)
    near, far = columns.depth_spans(slices)
    rectangles, cones = camera.rectangles(lamps.hulls, boxes.EDGES, breaks[0], breaks[-1])[lamp], narrow[lamp]
    rectangles[cones] = camera.rectangles(lamps.hulls[lamp[cones]], boxes.EDGES, near[cones], far[cones])
    rectangles = overlap(rectangles, filled[slices])
    lamp, slices, near, far, rectangles = (
        each[not_empty(rectangles)] for each in (lamp, slices, near, far, rectangles)
    )

    rows = LIT.rows(len(lamp), lamp=lamp, weight=1)
    steps = _STEPS_PER_RADIAN * light_steps * np.sqrt(np.minimum(8 * lamps.shares, 1))
    rows["steps_per_radian"] = np.maximum(steps, _LEAST_STEPS)[lamp]
    if not columns.dither:
        rows["weight"] = _thinned(lamps, columns, lamp, slices, rectangles, _COVERINGS * light_steps, lens)
    if with_halos:
        depth = camera.depths(lamps.rows["position"])[lamp]
        radius = min(_HALO_COLUMNS, _WIDEST_HALO * max(camera.size)) * max(camera.pitch)
        radius *= np.where(narrow[lamp], _CONE_HALO, 1) * (1 if camera.orthographic else depth)
        is_sharp = (lamps.rows["radius"][lamp] < _BLURRED * radius) | narrow[lamp]
        in_halo = is_sharp & (depth > camera.near) & (far > depth - radius) & (near < depth + radius)
        rows["weight"][in_halo], rows["halo_radius"][in_halo] = 1, radius[in_halo]
    kept = rows["weight"] > 0
    return rectangles[kept], slices[kept], rows[kept]


def _thinned(
    lamps: Lamps, columns: Columns, lamp: Ints, slices: Ints, rectangles: Floats, budget: float, lens: Sample
) -> Floats:
    """Weights for the splats, such that a slice is covered about `budget` times by lamps that are not near it.

    Among many lamps, a distant one's light changes slowly from slice to slice. It is drawn in only some of them,
    the brighter for it, and lamps take turns. Weights change smoothly, so nothing pops when things move.
    """
    camera = columns.camera
    starts, ends = columns.depth_spans(slices + 1)[0], columns.depth_spans(slices)[1]
    middle, thickness = (starts + ends) / 2, np.maximum(ends - starts, 1e-6 * ends)
    place = boxes.transformed(lamps.rows["position"], camera.from_world)[lamp]
    window = (
        np.reshape(camera.window, (2, 2)) * (np.ones_like(middle) if camera.orthographic else middle)[:, None, None]
    )
    aside = np.linalg.norm(place[:, :2] - place[:, :2].clip(window[..., 0], window[..., 1]), axis=1)
    away = np.hypot(-place[:, 2] - middle, aside)

    near_share = min(_LENS_TURNS / lens.count, 1)
    budget *= near_share
    costs = areas(rectangles) / np.prod(camera.size)
    worth = (
        lamps.intensities[lamp] * lamps.rows["fog_factor"][lamp] / (away**2 + (np.ptp(window[:, 0], axis=1) / 8) ** 2)
    )
    light, worth = costs * worth * thickness, (np.sqrt(costs) * worth + 1e-30) ** _TRUST
    # Raise each slice's chances until they spend its budget.
    gain = budget / np.maximum(np.bincount(slices, costs * worth, columns.slices.count), 1e-30)
    for _ in range(6):
        spent = np.bincount(slices, costs * np.minimum(gain[slices] * worth, 1), columns.slices.count)
        gain *= (budget / np.maximum(spent, 1e-3 * budget)) ** 1.5
    chances = np.maximum(gain[slices] * worth, _ALWAYS * (2 - away / thickness) * near_share).clip(1e-3, _ALWAYS)

    turns = (lamp * _R2[0] + slices * _R2[1] + lens.index * 2**0.5) % 1
    # The weight falls linearly from 1 to 0 for turns between 0.75 and 1.25 chances. This is its mean.
    expected = np.where(chances < 0.8, chances, 1 - (1 - 0.75 * chances) ** 2 / chances)
    weights = np.clip(2.5 - 2 * turns / chances, 0, 1) / expected
    # Those that take turns are scaled to the light that all of them would give, as far as that is known.
    doubt = 1 - chances / _ALWAYS
    surplus = (weights - 1) @ light / ((weights * doubt) @ light + _SURE_SHARE * light.sum() + 1e-30)
    return np.asarray(weights * (1 - doubt * np.clip(surplus, -0.5, 0.5)))
