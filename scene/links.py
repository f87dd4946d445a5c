"""Light linking and shadow linking."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Link:
    """A collection that says which objects a lamp lights, or which ones cast its shadows."""

    name: str
    for_shadows: bool
    by_default: bool  # it holds for whatever the collection does not list, and so for fog that has no object

    def holds_for(self, exceptions: frozenset["Link"]) -> bool:
        """Of a model or volume, given its `link_exceptions`."""
        return self.by_default != (self in exceptions)
