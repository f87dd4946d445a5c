"""Fills volumes with sprites. Their places depend on the seed and the time alone, so they do not flicker."""

from dataclasses import dataclass, replace

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ....scene.fog import Shape, Volume
from ...resources import GOLDEN, FrameContext, sphere_directions
from ...resources.media import Media
from .fields import Fields, survey

MAX_SPRITES = 200_000
AT_ONCE = 20_000  # sprites, where each looks at a field many times
_UNLIKE = 2.5  # times as thin as any other fog
_MOST_PLACES = 2_000_000  # that are tried
_RADIUS = 1.3  # in cells: puffs of this size just merge
_OWN_RADIUS = 1.3  # of a particle's sprite, whose faint rim lies outside the particle
_ABSENT, _FADE = 0.04, 0.4  # shares of the typical density: below which a sprite is gone, and over which it fades in
_COVERED = 0.7  # the share of its radius at which a sprite is still dense
_GREY = 0.1  # a smaller difference between an albedo's channels does not show


@dataclass(frozen=True, eq=False)
class Filling:
    """A sprite is an ellipsoid along the axes of its instance's bounds, across which places go from -1 to 1."""

    fields: Fields
    # For each instance:
    from_unit: Floats
    radii: Floats
    crowding: Floats  # sprites per unit of the bounds' own volume, where the fog is of typical density
    tints: Floats
    in_place: Bools
    # For each sprite:
    instances: Ints
    places: Floats  # of the fog that it stands for
    centres: Floats  # a little farther in, so that it does not stick out
    presence: Floats  # 0..1; it fades where it drifts out of the fog
    angles: Floats


def presence_in(density: Floats) -> Floats:
    """From a share of the typical density."""
    share = np.clip((density - _ABSENT) / _FADE, 0, 1)
    return share * share * (3 - 2 * share)


def fill(frame: FrameContext, media: Media) -> Filling:
    drawn = [
        each
        for each in np.unique(media.owners[media.visible & ~media.as_layer])
        if _can_fill(frame, media.volumes[each])
    ]
    records = np.flatnonzero(np.isin(media.owners, drawn))
    fields, from_unit = survey(frame, media, records), media.from_unit[records]
    settings = np.array([_settings(media.volumes[index]) for index in drawn], float).reshape(-1, 11)
    settings = settings[np.searchsorted(drawn, media.owners[records])]
    counts, sizes, tints, tagged, in_place = settings[:, :5].T
    drifts, starts, in_place = settings[:, 5:8], settings[:, 8:], in_place > 0

    wanted = np.where(in_place, 0, counts).sum()
    if wanted > MAX_SPRITES:
        counts = np.maximum(counts * MAX_SPRITES / wanted, 1)
        frame.warn(f"The volumes ask for {wanted:,.0f} sprites, and {MAX_SPRITES:,} are drawn. Lower their Count.")
    # Places are spread over the whole bounds, and those in the fog are kept.
    filled = presence_in(fields.densities[:, 1:-1, 1:-1, 1:-1]).mean(axis=(1, 2, 3))[fields.of_instance]
    tries = np.where(in_place, 1, counts / np.maximum(filled, 1 / 256))
    tries = np.maximum(tries * min(_MOST_PLACES / max(tries.sum(), 1), 1), 1)
    cells = _cells(np.linalg.norm(from_unit[:, :3, :3], axis=1), tries)
    reach = np.minimum(2 - 2 / cells, 1)  # a single row of sprites runs along the middle

    lengths = np.ceil(tries - 1e-6).astype(np.int64)
    instances = np.repeat(np.arange(len(records)), lengths)
    index = np.arange(len(instances)) - (np.cumsum(lengths) - lengths)[instances]
    speeds = np.linalg.solve(from_unit[:, :3, :3], drifts[..., None])[..., 0] / np.maximum(reach, 0.5)
    spread = (
        (starts + speeds * frame.scene.time / 2)[instances] + _halton(int(lengths.max(initial=0)))[index]
    ) % 1 * 2 - 1
    places = spread * reach[instances]
    presence = presence_in(fields.at(instances, places)) * np.minimum(tries[instances] - index, 1)
    # One that drifts out at one side comes in at the other, unseen.
    wraps = (np.abs(speeds) > 1e-3 * np.abs(speeds).max(axis=1, keepdims=True)) & (reach > 0)
    presence *= np.where(wraps[instances], np.minimum((1 - np.abs(spread)) * cells[instances] * 2, 1), 1).prod(axis=1)
    presence[in_place[instances]] = 1

    turns = index * GOLDEN + starts[instances, 0] + media.records["random"][records][instances]
    upright = in_place[instances] & bool(frame.scene.settings.sprites.image)
    kept = (presence > 0) & (sizes[instances] > 0)
    return Filling(
        fields=fields,
        from_unit=from_unit,
        radii=np.where(in_place[:, None], _OWN_RADIUS, _radii(cells)) * sizes[:, None],
        crowding=tries / 8,
        tints=np.where(tagged > 0, tints, tints * fields.albedos),
        in_place=in_place,
        instances=instances[kept],
        places=places[kept],
        centres=_drawn_in(fields, instances[kept], places[kept], _radii(cells) * ~in_place[:, None]),
        presence=presence[kept],
        angles=np.where(upright, 0, 2 * np.pi * turns)[kept],
    )


def thin_and_thick(filling: Filling) -> list[Filling]:
    """A buffer has one depth a texel and one softness, so a puff would tear a hole in the haze around it.

    Where the volumes fall into two such kinds, each gets a buffer.
    """
    sizes = 2 * np.cbrt(np.abs(np.linalg.det(filling.from_unit)))
    # The distance in which a volume's opacity would reach 1, at the rate at which it grows.
    thinness = np.log(sizes / (1e-12 - np.expm1(-filling.fields.typical * sizes)))
    if filling.in_place.any():
        thinness[filling.in_place] = np.median(thinness[filling.in_place])
    ranked = np.unique(thinness[filling.instances])
    gaps = np.diff(ranked)
    if gaps.max(initial=0) < np.log(_UNLIKE):
        return [filling]
    thin = thinness[filling.instances] > ranked[gaps.argmax()]
    names = "instances", "places", "centres", "presence", "angles"
    return [replace(filling, **{name: getattr(filling, name)[own] for name in names}) for own in (thin, ~thin)]


def _settings(volume: Volume) -> tuple[float, ...]:
    sprites = volume.sprites
    start = np.random.default_rng(sprites.seed % 2**32).random(3)
    return sprites.count, sprites.size, sprites.tint, volume.is_tagged, sprites.in_place, *sprites.drift, *start


def _drawn_in(fields: Fields, instances: Ints, places: Floats, radii: Floats) -> Floats:
    """The centre of the fog that a sprite at each place would cover."""
    around = sphere_directions(1, 20)[0] * _COVERED
    centres = places.copy()
    for first in range(0, len(instances), AT_ONCE):
        part = slice(first, first + AT_ONCE)
        offsets = around * radii[instances[part], None]
        weights = presence_in(fields.at(instances[part], places[part, None] + offsets))
        centres[part] += (weights[:, None] @ offsets)[:, 0] / (weights.sum(axis=1, keepdims=True) + 1)
    return centres


def _halton(count: int) -> Floats:
    """Any number of points, evenly spread in a cube with no pattern that shows."""
    bases, points = np.array([2, 3, 5]), np.zeros((count, 3))
    rest, worth = np.arange(count)[:, None], 1 / bases
    while rest.any():
        rest, digits = np.divmod(rest, bases)
        points, worth = points + digits * worth, worth / bases
    return points


def _cells(sizes: Floats, counts: Floats) -> Floats:
    """Cuts boxes into this many cells, as near to cubes as may be with at least one along each side."""
    logs = np.log(sizes)
    longest_first = np.cumsum(-np.sort(-logs, axis=1), axis=1)
    spacing = ((longest_first - np.log(counts)[:, None]) / (1, 2, 3)).max(axis=1, keepdims=True)
    return np.exp(np.maximum(logs - spacing, 0))


def _radii(cells: Floats) -> Floats:
    """Along a side of one cell there is no neighbour to merge with."""
    return np.minimum(2 * _RADIUS / cells, _OWN_RADIUS)


def _can_fill(frame: FrameContext, volume: Volume) -> bool:
    medium, name = volume.medium, f'Fog volume "{volume.name}"'
    if volume.shape is Shape.WORLD:
        frame.warn(f"{name} is left out, because sprites cannot fill a half-space. Use a height layer or a Box.")
        return False
    if not (volume.shader or volume.program) and np.mean(medium.extinction) <= 0:
        frame.warn(f"{name} is left out, because sprites can neither carve nor glow. Use another mode.")
        return False
    is_coloured = np.ptp(medium.scattering) > _GREY * max(medium.extinction) or any(medium.emission)
    if not volume.is_tagged and is_coloured:
        frame.warn(f"{name} is drawn as sprites, which keep neither its hue nor its emission. Set the Fog Color.")
    elif np.ptp(medium.extinction) > _GREY * max(medium.extinction):
        frame.warn(f"{name} is drawn as sprites, which absorb all colours alike. Use another mode, or global fog.")
    return True
