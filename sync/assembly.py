"""Joins equal parts of different objects into one part with many instances."""

from collections.abc import Hashable, Iterable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ..scene.arrays import Floats, Ints
from ..scene.fog import Volume
from ..scene.geometry import Model
from ..scene.lamps import Lamp
from ..scene.limits import MAX_LAMPS, MAX_VOLUMES, require_at_most
from .instances import InstanceTable
from .interning import changed, fingerprint
from .linking import Linking, Part
from .mesh_lights import as_lamps

# A viewport joins the same parts again after every move.
_fingerprints: WeakKeyDictionary[Model | Volume, Hashable] = WeakKeyDictionary()


def models(table: InstanceTable, linking: Linking) -> Iterator[Model]:
    placed = ((linking.part(model, each), rows) for each, rows in table.rows.items() for model in each.models)
    return _joined(table, placed)


def volumes(table: InstanceTable, linking: Linking) -> Iterator[Volume]:
    placed = [(linking.part(volume, each), rows) for each, rows in table.rows.items() for volume in each.volumes]
    count = sum(len(rows) for _, rows in placed)
    require_at_most(MAX_VOLUMES, count, "The scene has {} fog volumes", "Use fewer, larger ones with noise.")
    return _joined(table, placed)


def lamps(table: InstanceTable, linking: Linking, eye: Floats | None) -> list[Lamp]:
    return light_objects(table, linking) + mesh_lights(table, linking, eye)


def light_objects(table: InstanceTable, linking: Linking) -> list[Lamp]:
    matrices = table.instances.matrices
    lights = [
        (changed(each.lamp, lamp=lamp), rows)
        for each, rows in table.rows.items()
        if each.lamp
        for lamp in each.lamp.in_fog.lamps(linking.lamp(each.lamp.lamp, each))
    ]
    count = sum(len(rows) for _, rows in lights)
    require_at_most(MAX_LAMPS, count, "The scene has {} lights", "Hide those that the picture does not need.")
    return [lamp for light, rows in lights for row in rows if (lamp := light.placed(matrices[row]))]


def mesh_lights(table: InstanceTable, linking: Linking, eye: Floats | None) -> list[Lamp]:
    glowing = [
        (changed(light, lamp=linking.lamp(light.lamp, each)), table.of(rows))
        for each, rows in table.rows.items()
        for light in each.mesh_lights
    ]
    return as_lamps(glowing, eye)


def _joined(table: InstanceTable, placed: Iterable[tuple[Part, Ints]]) -> Iterator[Part]:
    groups: dict[Hashable, tuple[Part, list[Ints]]] = {}
    for part, rows in placed:
        key = _fingerprints.get(part)
        if key is None:
            key = _fingerprints[part] = fingerprint(changed(part, name="", instances=None))
        groups.setdefault(key, (part, []))[1].append(rows)
    for part, members in groups.values():
        yield changed(part, instances=table.of(members[0] if len(members) == 1 else np.concatenate(members)))
