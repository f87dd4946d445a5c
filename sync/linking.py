"""Reads light linking and shadow linking. Blender reports no change to the objects when a link does."""

from collections.abc import Iterable, Iterator
from typing import TypeVar, cast

import bpy

from ..scene.fog import Volume
from ..scene.geometry import Model
from ..scene.lamps import Lamp
from ..scene.links import Link
from .changes import uid_of
from .instances import Prototype
from .interning import changed

Part = TypeVar("Part", Model, Volume)
Source = TypeVar("Source", Lamp, Model)


def linked_collections(emitter: bpy.types.Object) -> tuple[int, int]:
    """For Prototype.collections."""
    linking = emitter.light_linking
    return uid_of(linking.receiver_collection), uid_of(linking.blocker_collection)


class Linking:
    def __init__(self, prototypes: Iterable[Prototype]) -> None:
        wanted = {pair for each in prototypes if any(each.collections) for pair in enumerate(each.collections)}
        self._links: dict[tuple[int, int], Link] = {}
        # For light and for shadows, by the uid of every object that a collection lists.
        self._exceptions: tuple[dict[int, set[Link]], ...] = {}, {}
        for collection in bpy.data.collections if wanted else ():
            for role, exceptions in enumerate(self._exceptions):
                key = role, collection.session_uid
                if key in wanted and (included := dict(_members(collection))):
                    link = self._links[key] = Link(collection.name_full, bool(role), not any(included.values()))
                    for uid, is_included in included.items():
                        exceptions.setdefault(uid, set()).update([link] * (is_included != link.by_default))

    def part(self, part: Part, prototype: Prototype) -> Part:
        if not self._links:
            return part
        # As in Cycles, an instancer that any collection lists decides for all its instances.
        found = (next((each[uid] for uid in prototype.objects if uid in each), set()) for each in self._exceptions)
        exceptions = frozenset().union(*found)
        part = changed(part, link_exceptions=exceptions) if exceptions else part
        return cast(Part, self.lamp(part, prototype)) if isinstance(part, Model) else part

    def lamp(self, lamp: Source, prototype: Prototype) -> Source:
        """Or a model that glows."""
        receivers, blockers = map(self._links.get, enumerate(prototype.collections))
        return changed(lamp, receivers=receivers, blockers=blockers) if receivers or blockers else lamp


def _members(collection: bpy.types.Collection) -> Iterator[tuple[int, bool]]:
    """Each object's uid and whether it is included. Later ones overrule earlier ones."""
    for child, entry in zip(collection.children, collection.collection_children, strict=True):
        for obj in child.all_objects:
            yield obj.session_uid, entry.light_linking.link_state == "INCLUDE"
    for obj, own in zip(collection.objects, collection.collection_objects, strict=True):
        yield obj.session_uid, own.light_linking.link_state == "INCLUDE"
