"""Many small sources of light as a few balls, as in Lightcuts (Walter et al. 2005)."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from math import log2, prod, sqrt

import numpy as np

from .arrays import Bools, Floats, Ints
from .lamps import Lamp, LampKind

MOST_HALOS = 512  # among more lights, none stands out of the glow of the others
_CLUSTERS = 192  # each is then small beside its distance from most of the fog
_STEPS_PER_CONE = 3  # spots share a ball if they differ by less in their aim, and in an octave of their width


@dataclass(frozen=True, eq=False)
class Cluster:
    """A row for each source."""

    places: Floats
    intensities: Floats
    variances: Floats  # of the light within each
    kind: int = 0  # which its parts keep

    @cached_property
    def weights(self) -> Floats:
        return np.asarray(self.intensities.sum(axis=1))

    @cached_property
    def centre(self) -> Floats:
        return np.asarray(self.weights @ self.places / self.weights.sum())

    @cached_property
    def spread(self) -> Floats:
        """The weighted sum of squared offsets along each axis."""
        return np.asarray(self.weights @ (self.places - self.centre) ** 2)

    def halves(self) -> list["Cluster"]:
        axis = int(self.spread.argmax())
        is_low = self.places[:, axis] < self.centre[axis]
        return [self.part(is_low), self.part(~is_low)]

    def part(self, chosen: Bools) -> "Cluster":
        return Cluster(self.places[chosen], self.intensities[chosen], self.variances[chosen], self.kind)

    def as_ball(self, switches: Lamp) -> Lamp:
        """It shines all around, unless it takes its `switches` from a spot."""
        is_spot, weights = switches.kind is LampKind.SPOT, self.weights
        matrix, kind = (np.array(switches.matrix), LampKind.SPOT) if is_spot else (np.eye(4), LampKind.POINT)
        matrix[:3, 3] = self.centre
        radius = float(np.sqrt((self.spread.sum() + weights @ self.variances) / weights.sum()))
        strength = tuple(self.intensities.sum(axis=0))
        return replace(switches, kind=kind, matrix=matrix, strength=strength, radius=radius, is_ball=True)


def merged(sources: list[Lamp], owners: Ints, whole: Cluster) -> list[Lamp]:
    """Each of the cluster's rows has the switches of one of the `sources`. Only those that agree share a ball."""
    firsts: dict[Hashable, int] = {}
    kinds = np.array([firsts.setdefault(_switches(source), index) for index, source in enumerate(sources)])[owners]
    parts = [replace(whole.part(kinds == kind), kind=kind) for kind in np.unique(kinds).tolist()]
    return [cluster.as_ball(sources[cluster.kind]) for cluster in split(parts, _CLUSTERS + len(parts) - 1)]


def _switches(lamp: Lamp) -> Hashable:
    factors = lamp.fog_factor, lamp.diffuse_factor, lamp.specular_factor
    cone: tuple[int, ...] = ()
    if lamp.kind is LampKind.SPOT:
        width = lamp.spot_size * (1 - lamp.spot_blend / 4) * sqrt(prod(lamp.spot_stretch))
        steps = max(_STEPS_PER_CONE / width, 1)
        cone = round(_STEPS_PER_CONE * log2(width)), *(round(each * steps) for each in lamp.matrix[:3, 2].tolist())
    return factors, cone, lamp.casts_shadow, lamp.receivers, lamp.blockers, lamp.light_group, lamp.shadow_catcher


def split(clusters: list[Cluster], most: int) -> list[Cluster]:
    """Halves the one that is spread most, until there are so many."""
    clusters, errors = list(clusters), [float(cluster.spread.sum()) for cluster in clusters]
    while 0 < len(clusters) < most and max(errors) > 0:
        worst = int(np.argmax(errors))
        halves = clusters[worst].halves()
        if all(len(half.places) for half in halves):
            clusters[worst : worst + 1], errors[worst : worst + 1] = halves, [float(it.spread.sum()) for it in halves]
        else:
            errors[worst] = 0
    return clusters
