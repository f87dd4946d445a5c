"""Property definitions that re-render when set, from a script too."""

from collections.abc import Callable, Sequence
from enum import Enum
from math import copysign, exp, log

import bpy
from bpy import props

from . import overrides

_VISIBLE_DEPTH = log(20)  # the optical depth that leaves 5 % of the light
_LEAST_DENSITY = 1e-30  # so that its visibility still fits a float
_DARKEST, _LEAST_DISTANCE = 1e-6, 1e-6  # so that an absorption is finite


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


def absorption() -> object:
    description = "Red, green and blue light that is absorbed per unit of length, beside the Density"
    return vector("Absorption", description, (0, 0, 0), min=0.0, soft_max=2.0, step=1, precision=4)


def absorption_reference() -> object:
    """What `absorption_distance` shows. It changes no picture."""
    return props.FloatProperty(default=5.0, min=_LEAST_DISTANCE, options={"HIDDEN"})


def absorption_color(absorption: str) -> object:
    """A view of the property of that name, as is the next."""

    def read(group: bpy.types.PropertyGroup) -> list[float]:
        return [exp(-each * getattr(group, f"{absorption}_reference")) for each in getattr(group, absorption)]

    def write(group: bpy.types.PropertyGroup, left: Sequence[float]) -> None:
        distance = getattr(group, f"{absorption}_reference")
        setattr(group, absorption, [abs(log(min(max(each, _DARKEST), 1))) / distance for each in left])

    description = "What absorption leaves of white light after the Distance. Animate the Absorption"
    return props.FloatVectorProperty(
        name="Turns",
        description=description,
        subtype="COLOR",
        default=(1, 1, 1),
        min=0.0,
        max=1.0,
        options=set(),
        get=read,
        set=write,
    )


def absorption_distance(absorption: str) -> object:
    def write(group: bpy.types.PropertyGroup, distance: float) -> None:
        ratio = getattr(group, f"{absorption}_reference") / distance
        setattr(group, f"{absorption}_reference", distance)
        setattr(group, absorption, [each * ratio for each in getattr(group, absorption)])

    return props.FloatProperty(
        name="At Distance",
        description="The distance after which white light has that colour. Animate the Absorption",
        subtype="DISTANCE",
        default=5.0,
        min=_LEAST_DISTANCE,
        soft_min=0.01,
        step=10,
        options=set(),
        get=lambda group: getattr(group, f"{absorption}_reference"),
        set=write,
    )


def receive(whose: str) -> object:
    return factor("Receive Fog", f"How much of the fog in front of {whose} shows", 1.0)
