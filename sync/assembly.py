"""Joins equal parts of different objects into one part with many instances."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..scene.arrays import Ints
from ..scene.fog import Volume
from ..scene.geometry import Model
from ..scene.lamps import Lamp
from ..scene.limits import MAX_LAMPS, MAX_VOLUMES, require_at_most
from .checked import Warn
from .glow import stand_in_lamps
from .instances import Copies
from .memory import changed, fingerprint

Part = TypeVar("Part", Model, Volume)

# A viewport joins the same parts again after every move.
_looks: WeakKeyDictionary[Model | Volume, Hashable] = WeakKeyDictionary()


def models(copies: Copies) -> Iterator[Model]:
    return _joined(copies, ((solid, rows) for source, rows in copies.rows.items() for solid in source.models))


def volumes(copies: Copies) -> Iterator[Volume]:
    placed = [(volume, rows) for source, rows in copies.rows.items() for volume in source.volumes]
    count = sum(len(rows) for _, rows in placed)
    require_at_most(MAX_VOLUMES, count, "The scene has {} fog volumes", "Use fewer, larger ones with noise.")
    return _joined(copies, placed)


def lamps(copies: Copies, camera: Any, warn: Warn) -> list[Lamp]:
    matrices = copies.instances.matrices
    lights = [(source.lamp, rows) for source, rows in copies.rows.items() if source.lamp]
    count = sum(len(rows) for _, rows in lights)
    require_at_most(MAX_LAMPS, count, "The scene has {} lights", "Hide those that the picture does not need.")
    placed = [lamp for light, rows in lights for row in rows if (lamp := light.placed(matrices[row]))]
    glows = [(glow, matrices[rows]) for source, rows in copies.rows.items() for glow in source.glows]
    eye = np.array(camera.matrix_world.translation) if camera else None
    return placed + stand_in_lamps(glows, eye, warn)[: MAX_LAMPS - count]


def _joined(copies: Copies, placed: Iterable[tuple[Part, Ints]]) -> Iterator[Part]:
    groups: dict[Hashable, tuple[Part, list[Ints]]] = {}
    for part, rows in placed:
        look = _looks.get(part)
        if look is None:
            look = _looks[part] = fingerprint(changed(part, name="", instances=None))
        groups.setdefault(look, (part, []))[1].append(rows)
    for part, members in groups.values():
        yield changed(part, instances=copies.of(members[0] if len(members) == 1 else np.concatenate(members)))
