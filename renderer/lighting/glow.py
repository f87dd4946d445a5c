"""Lamps that stand in for glowing fog, so that fire lights the floor and its own smoke as a direct light."""

from dataclasses import dataclass, replace

import numpy as np

from ...scene.arrays import BLACK, Bools, Floats
from ...scene.clusters import Cluster, split
from ...scene.lamps import Lamp, LampKind
from ..resources import FrameContext, boxes
from ..resources.media import Media
from ..resources.media.columns import Columns, looking_down
from ..resources.media.gathering import read_sums

_SIDE = 16  # voxels of one look at the fog
_MOST_LOOKS = 24  # further volumes share one
_LAMPS_PER_STEP, _MOST_LAMPS = 3.2, 64  # for each of the Light Steps
_FAINT = 1e-3  # of a volume's brightest voxel: the second look leaves out what is fainter


@dataclass(frozen=True, eq=False)
class Glow:
    lamps: list[Lamp]
    by_paths: bool = False  # its light reaches fog along paths, and the lamps light only surfaces


def glow_of(frame: FrameContext, media: Media) -> Glow:
    """Of all glowing fog that has an edge."""
    may_glow = media.where(lambda it: it.lights_scene and (it.shader or it.program or max(it.medium.emission) > 0))
    candidates = np.flatnonzero(may_glow & media.visible & ~media.endless)
    if not len(candidates):
        return Glow([])
    return frame.kept(("glow", frame.quality), media.content, lambda: _as_lamps(frame, media, candidates))


def _as_lamps(frame: FrameContext, media: Media, candidates: np.ndarray) -> Glow:
    looks, glowing = [], np.zeros_like(media.visible)
    with frame.device.timed("glowing fog"):
        for group in np.split(candidates, range(1, min(len(candidates), _MOST_LOOKS))):
            chosen, box = np.isin(np.arange(len(media.owners)), group), boxes.union(media.corners[group])
            found = _look(frame, media, chosen, box)
            if len(found.places):
                # A flame may fill a small part of its domain.
                bright = found.places[found.weights > _FAINT * found.weights.max()]
                closer = boxes.intersection(boxes.grown(boxes.around(bright), np.ptp(box, axis=0) / _SIDE), box)
                looks.append(_look(frame, media, chosen, closer))
                glowing |= chosen
    clusters = []
    if parts := [(it.places, it.intensities, it.variances) for it in looks if len(it.places)]:
        places, intensities, variances = map(np.concatenate, zip(*parts, strict=True))
        clusters.append(Cluster(places, intensities, variances))
    most = min(round(_LAMPS_PER_STEP * frame.quality.light_steps), _MOST_LAMPS)
    # Paths are right within the glow, and lamps in the haze around a fire, from where few paths would find it.
    scatters = media.visible & media.where(lambda it: it.shader or it.program or max(it.medium.scattering) > 0)
    by_paths = bool(scatters.any() and not (scatters & ~(glowing & media.casting)).any())
    switches = Lamp(
        "Glowing fog",
        LampKind.POINT,
        np.eye(4),
        BLACK,
        is_fog=True,
        fog_factor=float(not by_paths),
        specular_factor=float(not frame.scene.settings.reflections),  # which show the fog itself
    )
    placed = (replace(cluster, places=cluster.places + frame.origin) for cluster in split(clusters, most))
    return Glow([cluster.as_ball(switches) for cluster in placed], by_paths)


def _look(frame: FrameContext, media: Media, chosen: Bools, box: Floats) -> Cluster:
    columns, cell = Columns.open(frame.device, looking_down(box, (_SIDE, _SIDE)), _SIDE), np.ptp(box, axis=0) / _SIDE
    emission = np.nan_to_num(read_sums(frame, media, columns, chosen)[2, ::-1, ..., :3], posinf=0).clip(0).astype(float)
    glows = emission.any(axis=-1)
    places = box[0] + (np.argwhere(glows)[:, ::-1] + 0.5) * cell
    return Cluster(places, emission[glows] * cell[0] * cell[1], np.full(len(places), cell @ cell / 12))
