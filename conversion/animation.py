"""Keeps fog settings animated without the add-on.

A setting that has keyframes or a driver, or that a driver reads, becomes a custom property of the same object or
scene. Its curves are pointed there, so they keep their modifiers and their place in the NLA. Nodes read it by drivers.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import ID, AnimData, FCurve, NlaStrip, bpy_struct

from .. import compat
from ..scene.arrays import Floats
from .graph import Graph, Term, Wire

_PREFIX = "fogbank."


def drive(target: bpy_struct, name: str, source: ID, path: str, index: int = -1) -> None:
    """With no expression, so that it works where scripts may not run."""
    driver = cast(bpy.types.Driver, cast(FCurve, target.driver_add(name, index)).driver)
    driver.type = "AVERAGE"
    read = driver.variables.new().targets[0]
    read.id_type = source.id_type
    read.id, read.data_path = source, path


def driven_number(graph: Graph, source: ID, path: str, label: str = "") -> Wire:
    wire = graph.wire("ShaderNodeValue", label=label)
    wire.socket.default_value = source.path_resolve(path)
    drive(wire.socket, "default_value", source, path)
    return wire


def driven_vector(graph: Graph, source: ID, path: str, label: str = "") -> Wire:
    node = graph.node("ShaderNodeCombineXYZ", label=label)
    for index, socket in enumerate(node.inputs):
        socket.default_value = source.path_resolve(f"{path}[{index}]")
        drive(socket, "default_value", source, f"{path}[{index}]")
    return Wire(node.outputs[0])


def seconds(graph: Graph, scene: bpy.types.Scene) -> Wire:
    frame = graph.wire("ShaderNodeValue", label="Frame")
    cast(bpy.types.Driver, cast(FCurve, frame.socket.driver_add("default_value")).driver).expression = "frame"
    return frame * (scene.render.fps_base / scene.render.fps)


def animation_of(owner: ID) -> AnimData | None:
    return getattr(owner, "animation_data", None)


def _strips(strips: Iterable[NlaStrip]) -> Iterator[NlaStrip]:
    for strip in strips:
        yield strip
        yield from _strips(strip.strips)


def _action_holders(animation: AnimData) -> list[AnimData]:
    """A strip holds an action just as the animation data does."""
    strips = [strip for track in animation.nla_tracks for strip in _strips(track.strips)]
    return [animation, *cast(list[AnimData], strips)]


def curves(owner: ID) -> list[FCurve]:
    if (animation := animation_of(owner)) is None:
        return []
    keyed = [curve for holder in _action_holders(animation) for curve in compat.keyframe_curves(holder)]
    return [*keyed, *animation.drivers]


def _leads_to(owner: ID, path: str, group: bpy_struct, name: str) -> bool:
    """A height layer may be named by its index or by its name, and a driver may read one component."""
    start, _, end = path.rpartition(".")
    with suppress(ValueError):
        return path.startswith(_PREFIX) and end.partition("[")[0] == name and owner.path_resolve(start) == group
    return False


def _own_action(holder: AnimData) -> None:
    """Others that use the action may still need its curves as they are."""
    action = holder.action
    if action and (action.library or action.users - action.use_fake_user > 1):
        slot = getattr(holder, "action_slot", None)
        holder.action = action = action.copy()
        if slot:
            holder.action_slot = action.slots[slot.identifier]


class Animation:
    """Of all the settings in one conversion."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._moved: dict[tuple[ID, str], str | None] = {}

    @cached_property
    def _readers(self) -> list[bpy.types.DriverTarget]:
        blocks = list(bpy.data.user_map())
        blocks += [tree for block in blocks if (tree := getattr(block, "node_tree", None))]
        animations = [animation for block in blocks if block.is_editable and (animation := animation_of(block))]
        drivers = [curve.driver for animation in animations for curve in animation.drivers if curve.driver]
        targets = (target for driver in drivers for variable in driver.variables for target in variable.targets)
        return [target for target in targets if target.data_path.startswith(_PREFIX)]

    def custom_path(self, group: bpy_struct, name: str) -> str | None:
        """Where the setting lives from now on. None for one that is just a number."""
        key = group.id_data, group.path_from_id(name)
        if key not in self._moved:
            self._moved[key] = self._move(group, name)
        return self._moved[key]

    def _move(self, group: bpy_struct, name: str) -> str | None:
        owner = group.id_data

        def own(found: Iterable[FCurve]) -> list[FCurve]:
            return [curve for curve in found if _leads_to(owner, curve.data_path, group, name)]

        readers = [each for each in self._readers if each.id == owner and _leads_to(owner, each.data_path, group, name)]
        if not (readers or own(curves(owner))):
            return None
        path = _new_property(group, name)
        for holder in _action_holders(animation) if (animation := animation_of(owner)) else ():
            if own(compat.keyframe_curves(holder)):
                _own_action(holder)
        for curve in own(curves(owner)):
            if curve.driver and (curve.driver.use_self or _PREFIX in curve.driver.expression):
                self._warn(
                    f'"{owner.name}": the driver of {curve.data_path} reads Fogbank\'s settings in its expression, '
                    "which fails without the add-on. Give it variables instead"
                )
            curve.data_path = path
        for reader in readers:
            reader.data_path = path + reader.data_path.rpartition(".")[2].removeprefix(name)
        return path


def _number(group: bpy_struct, name: str) -> float | Floats:
    value, definition = getattr(group, name), group.bl_rna.properties[name]
    if isinstance(definition, bpy.types.EnumProperty):
        return float(definition.enum_items[value].value)
    numbers = np.nan_to_num(np.array(value, np.float64))
    return numbers if numbers.ndim else float(numbers)


def _new_property(group: bpy_struct, name: str) -> str:
    owner, definition = group.id_data, group.bl_rna.properties[name]
    key = "fog_" + "_".join(filter(None, map(bpy.path.clean_name, group.path_from_id(name).split(".")[1:])))
    key = key[-48:].replace("__", "_")  # a key has 63 bytes at most
    while key in owner:
        key += "_"
    value = np.asarray(_number(group, name)).tolist()
    if isinstance(definition, bpy.types.FloatProperty):
        owner[key] = value
        default = definition.default_array[:] if definition.is_array else definition.default
        limits = {"min": definition.hard_min, "max": definition.hard_max, "subtype": definition.subtype}
        look: Any = owner.id_properties_ui(key)  # type: ignore[func-returns-value]  # wrong stubs
        look.update(default=default, description=definition.description, **limits)
    else:
        owner[key] = bool(value) if definition.type == "BOOLEAN" else int(value)
    return f'["{key}"]'


@dataclass(frozen=True)
class Setting:
    group: bpy_struct
    name: str
    animation: Animation

    @property
    def path(self) -> str | None:
        """From the object or scene, if the setting can change."""
        return self.animation.custom_path(self.group, self.name)

    @property
    def is_used(self) -> bool:
        return bool(self.path or np.any(_number(self.group, self.name)))

    def term(self, graph: Graph) -> Term:
        value = _number(self.group, self.name)
        if self.path is None:
            return value
        driven = driven_vector if isinstance(value, np.ndarray) else driven_number
        return driven(graph, self.group.id_data, self.path, self.group.bl_rna.properties[self.name].name)

    def values(self) -> list[float]:
        """Of a number: now, and at its keyframes."""
        path = self.path
        keyed = [curve for curve in curves(self.group.id_data) if curve.data_path == path and not curve.driver]
        now = cast(float, _number(self.group, self.name))
        return [now, *(key.co.y for curve in keyed for key in curve.keyframe_points)]
