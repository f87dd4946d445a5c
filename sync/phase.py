"""Chooses the scene's phase function. A froxel holds only an anisotropy, so all fog must share any other."""

from collections.abc import Iterable

from ..scene.fog import HeightLayer, Volume
from ..scene.materials import Phase
from .checked import Warn


def shared_phase(volumes: Iterable[Volume], layers: Iterable[HeightLayer], warn: Warn) -> Phase | None:
    """None is Henyey-Greenstein with each one's own anisotropy."""
    scattering: list[Volume | HeightLayer] = [
        *(it for it in volumes if it.visible and (it.shader or it.program or any(it.medium.scattering))),
        *(it for it in layers if any(it.medium.scattering)),
    ]
    if len({fog.phase for fog in scattering}) == 1:
        return scattering[0].phase
    for fog in scattering:
        if fog.phase:
            other = next(each.name for each in scattering if each.phase != fog.phase)
            warn(
                f'"{fog.name}" has another phase function than "{other}", so it is drawn as the nearest '
                "Henyey-Greenstein. Give all fog the same one to keep it."
            )
    return None
