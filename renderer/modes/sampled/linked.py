"""Light linking in fog: the share of each froxel's scattering that a lamp is linked to."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ....scene.links import Link
from ...device import GRID_SIZE, Blend, Depth, Program, defined
from ...resources import FrameContext
from ...resources.media import Media
from ...resources.media.columns import Columns
from ...resources.media.gathering import Gathering, Sums
from ...resources.media.integration import Slab
from ...resources.media.thickness import thick_fog

LINKED = Program("modes/sampled/linked.glsl")


class LinkedFog:
    """For the slabs of these columns. It does nothing until it is given a link."""

    def __init__(self, frame: FrameContext, media: Media, columns: Columns) -> None:
        self._frame, self._device, self._media, self._columns = frame, frame.device, media, columns
        self._gatherings: dict[Link, Gathering] = {}

    def slab_for(self, slab: Slab, link: Link | None) -> Slab:
        """The slab with only the scattering that the link holds for. All its fog still dims what lies behind."""
        if link is None:
            return slab
        scattering = self._gather(slab, link).textures["scattering_sums"]
        return replace(slab, froxels={**slab.froxels, "scattering_sums": scattering})

    @contextmanager
    def lighting(self, slab: Slab, link: Link | None) -> Iterator[Slab]:
        """A slab to draw lights into. Afterwards the linked share of their light is added to `slab`."""
        if link is None:
            yield slab
            return
        device, sums = self._device, self._gather(slab, link)
        spans, light = (device.texture(self._columns.slab_size, cure=GRID_SIZE) for _ in range(2))
        inputs = {**slab.froxels, "linked_sums": sums.textures["scattering_sums"]}
        device.target([spans]).draw(LINKED, inputs)
        target = device.target([light], sums.marks, blend=Blend.ADD, depth=Depth.WHERE_MARKED, clear=(0,))
        yield replace(slab, froxels={**slab.froxels, "light_spans": spans}, light=target)
        slab.light.draw(LINKED, inputs, {"linked_light": light}, defined(ADD_SHARE=1))

    def _gather(self, slab: Slab, link: Link) -> Sums:
        frame, media, columns = self._frame, self._media, self._columns
        if link not in self._gatherings:
            chosen = media.visible & media.where(lambda volume: link.holds_for(volume.link_exceptions))
            paths = thick_fog(frame, media).least_paths if columns.follows_skins else None
            self._gatherings[link] = Gathering(frame, media, columns, chosen, paths)
            if columns.follows_skins:  # the froxels end where all the fog has put them
                self._gatherings[link].skins = Gathering(frame, media, columns, media.visible, paths).skins
        return self._gatherings[link].gather(slab.index)
