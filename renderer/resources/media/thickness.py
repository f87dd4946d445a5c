"""Finds the fog that is too dense for even slices and shared grids: light is lost in a skin thinner than they are."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from .. import boxes
from ..frame import FrameContext
from . import Media
from .columns import SLAB, Columns, looking_down
from .gathering import read_sums
from .records import flatness

MAX_CLUSTERS = 6
_THICK = 6  # the optical depth across a volume from which it is thick on its own
# From this optical depth on a volume visibly shades itself, which is lost if it is so small a share of all the fog.
_SHADED, _SMALL = 1, 1 / 16
_BANDED = 32  # from here on, even slices and shared grids are more than 4 % off at Medium
_DECK = 2  # the least flatness of one
_PROBE_SIDE, _PAIRS_AT_ONCE = 24, 1 << 20
_WORTH_SPLITTING = np.log(2)  # what one volume gains from a cluster half as wide
_MOST_PATHS = 400  # free paths across a volume; denser fog looks the same, and shadow maps could not follow it


@dataclass(frozen=True, eq=False)
class ThickFog:
    """Its arrays have a row for each instance."""

    chosen: Bools
    clusters: list[Bools]  # of neighbours that are alike in size
    least_paths: Floats  # fog is lit as if its mean free path were no shorter
    decks: Bools  # flat sheets of it, whose clouds are far smaller than they are wide


def thick_fog(frame: FrameContext, media: Media) -> ThickFog:
    return frame.kept(("thick fog", frame.quality), media.content, lambda: _find(frame, media))


def _find(frame: FrameContext, media: Media) -> ThickFog:
    half_sizes, bounded = media.records["half_size"], ~media.endless
    widths, sizes = 2 * half_sizes.min(axis=1), 2 * np.linalg.norm(half_sizes, axis=1)
    depths = media.records["sigma_t"].max(axis=1) * widths
    carves = (media.records["sigma_t"] < 0).any(axis=1)
    for index, volume in enumerate(media.volumes):
        if (volume.program or volume.shader) and len(own := np.flatnonzero(bounded & (media.owners == index))):
            depth, carves[own] = _probe(frame, media, own[0])
            depths[own] = depth * widths[own] / widths[own[0]]
    depths[media.where(lambda volume: volume.ground)] = 0  # it fills little of its box, and has a closed form
    chosen, least_paths = bounded & (depths > _SHADED), np.zeros(len(sizes))
    if carves.any():
        # Thick fog is marched alone, so it can neither be carved by another volume nor carve one.
        carved = _touching(media, chosen, carves) | _touching(media, chosen & carves, np.ones_like(carves))
        chosen &= ~carved
        if len(coarse := np.flatnonzero(carved & (depths > _BANDED))):
            frame.warn(
                f'Fog volume "{media.volumes[media.owners[coarse[0]]].name}" is thick and overlaps other fog where one '
                "of them has a negative density, so it is shaded coarsely and may show bands. Move them apart, or cut "
                "the hole with the volume's own shader or nodes."
            )
    if not chosen.any():
        return ThickFog(chosen, [], least_paths, chosen)
    span = np.linalg.norm(np.ptp(boxes.union(media.corners[bounded]), axis=0))
    chosen &= (depths > _THICK) | (sizes < _SMALL * span)
    members = _clustered(boxes.around(media.corners), np.flatnonzero(chosen))
    for cluster in members:
        least_paths[cluster] = widths[cluster].min() / _MOST_PATHS
    decks = chosen & (flatness(media.records) > _DECK) & media.where(lambda it: it.program or it.shader or it.noise)
    return ThickFog(chosen, [np.isin(np.arange(len(sizes)), cluster) for cluster in members], least_paths, decks)


def _touching(media: Media, these: Bools, those: Bools) -> Bools:
    """Which of these instances have bounds that overlap those of another among those."""
    bounds, others = boxes.around(media.corners), np.flatnonzero(those)
    bounds[media.endless] = [[-np.inf], [np.inf]]
    touches, (low, high) = np.zeros_like(these), bounds[others].swapaxes(0, 1)
    for some in np.array_split(np.flatnonzero(these), int(these.sum()) * len(others) // _PAIRS_AT_ONCE + 1):
        overlaps = ((bounds[some, :1] < high) & (bounds[some, 1:] > low)).all(axis=2)
        touches[some] = (overlaps & (some[:, None] != others)).any(axis=1)
    return touches


def _probe(frame: FrameContext, media: Media, instance: int) -> tuple[float, bool]:
    """The greatest optical depth from top to bottom, and whether any density is negative."""

    def measure() -> tuple[float, bool]:
        camera = looking_down(boxes.around(media.corners[instance]), (_PROBE_SIDE, _PROBE_SIDE))
        sums = read_sums(frame, media, Columns.open(frame.device, camera, SLAB), media.only(instance))
        return float(sums[0, ..., :3].sum(axis=0).max()), bool(sums[3:, ..., 0].any())

    volume = media.volumes[media.owners[instance]]
    edits = (frame.scene.time, frame.shader_errors is None) if volume.shader else None
    return frame.cached(("thickness", volume, media.records[instance].tobytes(), frame.quality, edits), measure)


def _clustered(bounds: Floats, members: Ints) -> list[Ints]:
    """Splits from the top down, as for a bounding volume hierarchy."""
    clusters = [members] if len(members) else []
    while 0 < len(clusters) < MAX_CLUSTERS:
        splits = [_best_split(bounds[cluster]) for cluster in clusters]
        best = int(np.argmax([gain for gain, _ in splits]))
        gain, first = splits[best]
        if gain < _WORTH_SPLITTING:
            break
        clusters[best : best + 1] = clusters[best][first], clusters[best][~first]
    return clusters


def _best_split(bounds: Floats) -> tuple[float, Bools]:
    """By place or by size: the gain in the sum of every member's log(cluster's size), and one of the two parts."""

    def costs(ordered: Floats) -> Floats:
        extents = np.maximum.accumulate(ordered[:, 1]) - np.minimum.accumulate(ordered[:, 0])
        return np.asarray(np.arange(1, len(ordered) + 1) * np.log(np.linalg.norm(extents, axis=1)))

    best = 0.0, np.zeros(len(bounds), bool)
    for key in (*bounds.mean(axis=1).T, np.ptp(bounds, axis=1).sum(axis=1)) if len(bounds) > 1 else ():
        order = np.argsort(key, kind="stable")
        before, after = costs(bounds[order]), costs(bounds[order[::-1]])[::-1]
        gains = before[-1] - before[:-1] - after[1:]
        if gains.max() > best[0]:
            best = float(gains.max()), np.argsort(order) <= gains.argmax()
    return best
