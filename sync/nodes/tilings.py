"""Finds the images whose detail on a surface follows from a UV map alone, and so can be told before rendering."""

import numpy as np

from ...scene.arrays import Floats
from .image_nodes import MIPMAPPED
from .inputs import ATTRIBUTE
from .program import Texture
from .values import Value, upstream

# The origin, a step along each axis, and places at which a linear map must follow from those.
_PROBES = np.array([[0, 0], [1, 0], [0, 1], [0.37, 0.81], [0.93, 0.29], [-2.6, 5.3]])


def tilings(results: list[Value]) -> tuple[tuple[str, str, float], ...]:
    """For `Material.tilings`."""
    found: list[tuple[str, str, float]] = []
    unknown: set[str] = set()
    for value in upstream(results):
        if isinstance(value.resource, Texture):
            key = value.resource.picture.key
            if value.operation is MIPMAPPED and (tiling := _tiling(value.arguments[0])):
                found.append((key, *tiling))
            else:
                unknown.add(key)
    return tuple(each for each in dict.fromkeys(found) if each[0] not in unknown)


def _tiling(place: Value) -> tuple[str, float] | None:
    known: dict[Value, Floats] = {}
    names = set()
    for value in upstream([place]):
        if value.operation is ATTRIBUTE:
            known[value] = np.hstack([_PROBES, np.tile([0.0, 1.0], (len(_PROBES), 1))])
            names.add(str(value.resource))
        elif value.operation and value.operation.fold and value.resource is None:
            known[value] = value.operation.fold(*(known[it] if it.data is None else it.data for it in value.arguments))
        else:
            return None
    if len(names) != 1 or not np.isfinite(known[place]).all():
        return None
    places = np.broadcast_to(known[place][..., :2], _PROBES.shape)
    steps = places[1:3] - places[0]
    is_linear = np.allclose(places[0] + _PROBES @ steps, places, atol=1e-6)
    return (names.pop(), float(np.linalg.svd(steps, compute_uv=False)[-1])) if is_linear else None
