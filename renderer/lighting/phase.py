"""Sorts the fog by its phase function. A froxel holds only an anisotropy, so each group is lit on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, exp, log, sin

import numpy as np

from ...scene.arrays import Bools
from ...scene.fog import HeightLayer
from ...scene.materials import Draine, FournierForand, Mie, Phase
from ..device import Binding, bind, defined
from ..resources import FrameContext
from ..resources.media import Media

MAX_OTHER_PHASES = 4  # beside Henyey-Greenstein, since every light is drawn once for each
_LEAST_DELTA_GAP = 0.01  # from the pole at 1, as in phase.glsl


@dataclass(frozen=True, eq=False)
class PhaseGroup:
    binding: Binding  # for common/phase.glsl
    members: Bools | None = None  # of the media's instances. None is all of them


@dataclass(frozen=True, eq=False)
class Phases:
    groups: list[PhaseGroup]
    of_layers: Binding  # for closed_form.glsl

    @property
    def shared(self) -> Binding:
        """For paths, which tell fog apart only by its anisotropy."""
        return self.groups[0].binding if len(self.groups) == 1 else Binding()


def sort_phases(frame: FrameContext, media: Media, layers: Sequence[HeightLayer]) -> Phases:
    size = frame.scene.settings.droplet_size
    scatters = media.visible & media.where(lambda it: it.shader or it.program or any(it.medium.scattering))
    volumes = [media.volumes[owner] for owner in np.unique(media.owners[scatters])]
    others = [Mie(size)] if size else list(dict.fromkeys(it.phase for it in volumes if it.phase))
    if len(others) > MAX_OTHER_PHASES:
        name = next(it.name for it in volumes if it.phase == others[MAX_OTHER_PHASES])
        frame.warn(
            f"The fog has more than {MAX_OTHER_PHASES} phase functions beside Henyey-Greenstein, so the rest, such as "
            f'that of "{name}", are drawn as the nearest Henyey-Greenstein. Give more of the fog the same one.'
        )
        del others[MAX_OTHER_PHASES:]

    def drawn(phase: Phase | None) -> Phase | None:
        return others[0] if size else phase if phase in others else None

    def members(phase: Phase | None) -> Bools:
        return scatters & media.where(lambda volume: drawn(volume.phase) == phase)

    phases = list(dict.fromkeys(drawn(volume.phase) for volume in volumes)) or [drawn(None)]
    groups = [
        PhaseGroup(bind(_kinds([it]), {"phase_fit": _fit(it)}), members(it) if len(phases) > 1 else None)
        for it in phases
    ]
    in_layers = [drawn(layer.phase) for layer in layers]
    return Phases(groups, bind(_kinds(in_layers), {"layer_phases": list(map(_fit, in_layers))}))


def _kinds(phases: list[Phase | None]) -> Binding:
    signs = {np.sign(_fit(phase)[3]) for phase in phases}
    return defined(DROPLETS=1 in signs, FOURNIER_FORAND=-1 in signs)


def _fit(phase: Phase | None) -> tuple[float, float, float, float]:
    """As phase.glsl describes it."""
    match phase:
        case Mie(diameter):
            return droplet_fit(diameter)
        case Draine(g, alpha):
            return 0, g, alpha, 1
        case FournierForand(ior, backscatter):
            return *_fournier_forand(ior, backscatter), -1
    return 0, 0, 0, 0


def _fournier_forand(ior: float, backscatter: float) -> tuple[float, float, float]:
    """Its delta at 180 degrees, its exponent, and the weight of its second term (Fournier and Jonasz 1999)."""
    deltas = np.array([0.5, 1]) * 4 / (3 * (ior - 1) ** 2)
    side, back = np.where(np.abs(deltas - 1) < _LEAST_DELTA_GAP, 1 + _LEAST_DELTA_GAP, deltas).tolist()
    exponent = -log(2 * backscatter * (side - 1) + 1) / log(side)
    return back, exponent, (back**-exponent - 1) / (4 * (back - 1))


def droplet_fit(diameter: float) -> tuple[float, float, float, float]:
    """For a diameter in micrometres: the peak's g, and Draine's g, alpha and weight.

    From Jendersie and d'Eon, "An Approximate Mie Scattering Function", 2023.
    """
    d = diameter
    if d <= 0.1:
        return 13.8 * d * d, 1.1456 * d * sin(9.29044 * d), 250.0, 0.252977 - 312.983 * d**4.3
    ln = log(d)
    if d < 1.5:
        ripple = (ln - 0.238604) * (ln + 1.00667) / (0.507522 - 0.15677 * ln)
        lobe = 0.379685 * cos(1.19692 * cos(ripple) + 1.37932 * ln + 0.0625835) + 0.344213
        return 0.862 - 0.143 * ln * ln, lobe, 250.0, 0.146209 * cos(3.38707 * ln + 2.11193) + 0.316072 + 0.0778917 * ln
    if d < 5:
        lobe = 0.500411 - 0.081287 / (-2 * ln + sin(ln) / cos(ln) + 1.27551)
        weight = 0.026914 * (ln - cos(5.68947 * (log(ln) - 0.0292149))) + 0.376475
        return 0.0604931 * log(ln) + 0.940256, lobe, 7.30354 * ln + 6.31675, weight
    return (
        exp(-0.0990567 / (d - 1.67154)),
        exp(-2.20679 / (d + 3.91029) - 0.428934),
        exp(3.62489 - 8.29288 / (d + 5.52825)),
        exp(-0.599085 / (d - 0.641583) - 0.665888),
    )
