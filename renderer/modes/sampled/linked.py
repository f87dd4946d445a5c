"""Lights a part of the fog: that which a lamp is linked to, and which has one phase function."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ....scene.links import Link
from ...device import GRID_SIZE, Binding, Blend, Depth, Program, Texture, defined
from ...lighting.phase import PhaseGroup
from ...resources import FrameContext
from ...resources.media import Media
from ...resources.media.columns import Columns
from ...resources.media.gathering import Gathering
from ...resources.media.integration import Slab
from ...resources.media.thickness import thick_fog

LINKED = Program("modes/sampled/linked.glsl")
_OWN = "light_spans", "scattering_sums"

Part = tuple[Link | None, PhaseGroup]


class LinkedFog:
    """For the slabs of these columns, which have these `skins`. It does nothing for a part that is all the fog."""

    def __init__(self, frame: FrameContext, media: Media, columns: Columns, skins: Binding) -> None:
        self._frame, self._device, self._media, self._columns, self._skins = frame, frame.device, media, columns, skins
        self._gatherings: dict[Part, Gathering] = {}
        self._gathered: dict[tuple[Part, int], tuple[dict[str, Texture], Texture | None]] = {}

    def slab_for(self, slab: Slab, part: Part) -> Slab:
        """The slab with only the part's scattering. All its fog still dims what lies behind."""
        return slab if _is_whole(part) else replace(slab, froxels=self._gather(slab, part)[0])

    @contextmanager
    def lighting(self, slab: Slab, part: Part) -> Iterator[Slab]:
        """A slab to draw lights into. Afterwards the part's share of their light is added to `slab`."""
        if _is_whole(part):
            yield slab
            return
        device, (froxels, marks) = self._device, self._gather(slab, part)
        light = device.texture(self._columns.slab_size, cure=GRID_SIZE)
        target = device.target([light], marks, blend=Blend.ADD, depth=Depth.WHERE_MARKED, clear=(0,))
        yield replace(slab, froxels=froxels, light=target)
        own = {"linked_sums": froxels["scattering_sums"], "linked_light": light}
        slab.light.draw(LINKED, slab.froxels, own, defined(ADD_SHARE=1))

    def _gather(self, slab: Slab, part: Part) -> tuple[dict[str, Texture], Texture | None]:
        """Its froxels, and the marks of those that it fills."""
        frame, media, columns, (link, group) = self._frame, self._media, self._columns, part
        if part not in self._gatherings:
            chosen = media.visible if group.members is None else group.members
            chosen = chosen & media.where(lambda volume: not link or link.holds_for(volume.link_exceptions))
            paths = thick_fog(frame, media).least_paths if columns.follows_skins else None
            self._gatherings[part] = Gathering(frame, media, columns, chosen, paths, self._skins)
        if (part, slab.index) not in self._gathered:
            self._gathered.clear()
            sums = self._gatherings[part].gather(slab.index)
            own = {name: self._device.texture(columns.slab_size, cure=GRID_SIZE) for name in _OWN}
            inputs = {"linked_sums": sums.textures["scattering_sums"], "by_mean": group.members is not None}
            self._device.target(list(own.values())).draw(LINKED, slab.froxels, inputs)
            self._gathered[part, slab.index] = slab.froxels | own, sums.marks
        return self._gathered[part, slab.index]


def _is_whole(part: Part) -> bool:
    return part[0] is None and part[1].members is None
