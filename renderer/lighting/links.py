"""Sorts out what light linking and shadow linking leave for the passes to do.

A link that takes in all the fog or none of it needs no work, and likewise for surfaces. Where it takes in only some,
the passes for direct light ask which. All others give the lamp's light as the link gives it by default.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...scene.fog import Shape, Volume
from ...scene.lamps import Lamp, LampKind
from ...scene.links import Link
from ...scene.settings import Mode
from ..resources import FrameContext
from ..resources.media import Media, fills_world
from ..resources.media.probing import height_layers
from ..resources.media.records import local_bounds
from .region import Region
from .transmittance import ShadowTransmittance


@dataclass(frozen=True)
class Links:
    """Of one lamp."""

    fog: Link | None = None  # None unless it takes in only some
    surfaces: Link | None = None
    clear_volumes: tuple[Volume, ...] = ()  # that cast no shadow from it

    def by_default(self, lamp: Lamp) -> Lamp:
        """For the passes that do not ask."""
        if not (self.fog or self.surfaces):
            return lamp
        return _dimmed(lamp, not self.fog or self.fog.by_default, not self.surfaces or self.surfaces.by_default)


def sort_links(frame: FrameContext, lamps: list[Lamp]) -> tuple[list[Lamp], list[Links]]:
    """The lamps, dark for fog or for surfaces where they are linked to none, and what remains of their links."""
    scene, unlinked = frame.scene, Links()
    if not any(lamp.receivers or lamp.blockers for lamp in lamps):
        return lamps, [unlinked] * len(lamps)
    fog = {volume.link_exceptions for volume in scene.volumes if volume.visible and scatters(volume)}
    fog |= {frozenset()} if scene.layers else set()
    surfaces = {model.link_exceptions for model in scene.models}
    kept, links = [], []
    for lamp in lamps:
        own = Links(clear_volumes=_clear_volumes(frame, lamp))
        if link := lamp.receivers:
            in_fog, on_surfaces = ({link.holds_for(each) for each in parts} for parts in (fog, surfaces))
            lamp = _dimmed(lamp, True in in_fog, True in on_surfaces)
            own = replace(
                own,
                fog=link if len(in_fog) > 1 and lamp.fog_factor else None,
                surfaces=link if len(on_surfaces) > 1 else None,
            )
            _check(frame, lamp.name, own, link, lamp.kind is LampKind.SUN)
        kept.append(lamp)
        links.append(own)
    return kept, links


def scatters(volume: Volume) -> bool:
    return bool(volume.program or volume.shader or any(volume.medium.scattering))


def transmittance_without(frame: FrameContext, region: Region, clear: tuple[Volume, ...]) -> ShadowTransmittance:
    volumes = (replace(volume, casts_shadow=False) if volume in clear else volume for volume in frame.scene.volumes)
    media = Media(frame, volumes, fills_world, region.scale)
    return ShadowTransmittance(frame, media, height_layers(frame, media, region.centre, region.scale), by_volumes=True)


def _dimmed(lamp: Lamp, in_fog: bool, on_surfaces: bool) -> Lamp:
    return replace(
        lamp,
        fog_factor=lamp.fog_factor * in_fog,
        diffuse_factor=lamp.diffuse_factor * on_surfaces,
        specular_factor=lamp.specular_factor * on_surfaces,
    )


def _clear_volumes(frame: FrameContext, lamp: Lamp) -> tuple[Volume, ...]:
    """As in Cycles, the fog that a lamp stands in dims it whatever its link says."""
    link = lamp.blockers
    if not (link and lamp.casts_shadow and frame.scene.settings.mode.is_lit):
        return ()

    def surrounds_lamp(volume: Volume) -> bool:
        low, high = local_bounds(frame, volume)
        local = (np.linalg.inv(volume.instances.matrices) @ lamp.matrix[:, 3])[:, :3]
        return lamp.kind is not LampKind.SUN and bool(((local >= low) & (local <= high)).all(axis=1).any())

    bounded = (volume for volume in frame.scene.volumes if volume.casts_shadow and volume.shape is not Shape.WORLD)
    return tuple(it for it in bounded if not link.holds_for(it.link_exceptions) and not surrounds_lamp(it))


def _check(frame: FrameContext, name: str, links: Links, link: Link, is_sun: bool) -> None:
    settings = frame.scene.settings
    is_sampled = settings.mode.is_lit
    if links.fog and not is_sampled and (is_sun or settings.mode is Mode.DEPTH_BUFFER):
        frame.warn(
            f'Light "{name}" is linked to only some of the fog, and in this mode it lights '
            f"{'all' if link.by_default else 'none'} of it. Use the Froxel or the Ray March mode."
        )
    unaware = {
        "Bounced Light": settings.bounced_light,
        "Reflections": settings.reflections,
        "Multiple Scattering": settings.multiple_scattering,
    }
    if links.fog and is_sampled and (names := [setting for setting, is_on in unaware.items() if is_on]):
        frame.warn(
            f'Light "{name}" is linked to only some of the fog. Its direct light follows that, but for '
            f"{' and '.join(names)} it counts as lighting {'all' if link.by_default else 'none'} of it. "
            "Turn that off, or use view layers."
        )
