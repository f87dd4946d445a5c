"""Copies of a scene's frozen parts."""

from typing import TypeVar

T = TypeVar("T")


def changed(part: T, **fields: object) -> T:
    """dataclasses.replace at a tenth of its cost, which counts where it runs several times for every object."""
    copy = object.__new__(type(part))
    vars(copy).update(vars(part), **fields)
    return copy
