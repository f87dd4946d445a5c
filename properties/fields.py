"""Property definitions that re-render when set, from a script too."""

from collections.abc import Callable, Sequence
from enum import Enum
from math import copysign, log

import bpy
from bpy import props

from . import overrides

_VISIBLE_DEPTH = log(20)  # the optical depth that leaves 5 % of the light
_LEAST_DENSITY = 1e-30  # so that its visibility still fits a float


def mark_changed(group: bpy.types.PropertyGroup, _context: bpy.types.Context | None = None) -> None:
    """Blender re-evaluates after a script sets an add-on's property only if that has a callback."""
    owner = group.id_data
    overrides.match_groups(owner)
    if isinstance(owner, bpy.types.Object):
        owner.update_tag(refresh={"OBJECT"})
    else:
        owner.update_tag()


def _field(define: Callable[..., object], name: str, description: str, **rest: object) -> object:
    rest.setdefault("update", mark_changed)
    return define(name=name, description=description, **rest)


def switch(name: str, description: str, default: bool = False, **rest: object) -> object:
    return _field(props.BoolProperty, name, description, default=default, **rest)


def integer(name: str, description: str, default: int, **rest: object) -> object:
    return _field(props.IntProperty, name, description, default=default, **rest)


def number(name: str, description: str, default: float, precision: int = 3, **rest: object) -> object:
    return _field(props.FloatProperty, name, description, default=default, precision=precision, **rest)


def factor(name: str, description: str, default: float, low: float = 0.0) -> object:
    return number(name, description, default, min=low, max=1.0, subtype="FACTOR")


def vector(name: str, description: str, default: tuple[float, ...], **rest: object) -> object:
    return _field(props.FloatVectorProperty, name, description, default=default, size=len(default), **rest)


def color(name: str, description: str, default: tuple[float, ...], **rest: object) -> object:
    return vector(name, description, default, subtype="COLOR", min=0.0, soft_max=1.0, **rest)


def choice(name: str, description: str, items: Sequence[tuple[str | int, ...]], default: str, **rest: object) -> object:
    return _field(props.EnumProperty, name, description, items=items, default=default, **rest)


def reference(name: str, description: str, kind: type, **rest: object) -> object:
    return _field(props.PointerProperty, name, description, type=kind, **rest)


def group(kind: type[bpy.types.PropertyGroup], name: str) -> object:
    return props.PointerProperty(type=kind, name=name)


def collection(kind: type[bpy.types.PropertyGroup], name: str) -> object:
    return props.CollectionProperty(type=kind, name=name)


def item(member: Enum, label: str, description: str, icon: str = "NONE") -> tuple[str, str, str, str, int]:
    """A menu entry. Files store the member's number, so that must never change."""
    return member.name, label, description, icon, member.value


def anisotropy() -> object:
    return factor("Anisotropy", "Above zero, the fog is brightest when looking toward a light", 0.0, low=-1.0)


def albedo() -> object:
    return color("Color", "Albedo: the share of light that the fog scatters instead of absorbing", (1, 1, 1), max=1.0)


def visibility(density: str, **rest: object) -> object:
    """A view of the property of that name."""

    def converted(value: float) -> float:
        return copysign(_VISIBLE_DEPTH / max(abs(value), _LEAST_DENSITY), value) if value else 0.0

    return props.FloatProperty(
        name="Visibility",
        description="The density as the distance at which 5 % of the light is left. 0 is no fog. Animate the Density",
        subtype="DISTANCE",
        soft_min=0.01,
        step=100,
        precision=3,
        options=set(),
        get=lambda group: converted(getattr(group, density)),
        set=lambda group, value: setattr(group, density, converted(value)),
        **rest,  # type: ignore[arg-type]
    )


def receive(whose: str) -> object:
    return factor("Receive Fog", f"How much of the fog in front of {whose} shows", 1.0)
