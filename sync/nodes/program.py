"""Writes values out as a Program."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...scene.arrays import Floats
from ...scene.materials import MAX_ATTRIBUTES, MAX_IMAGES, MAX_VALUES, Image, Program, Sampler
from ..checked import HUGE, Warn
from .images import Picture, table_picture
from .values import ZERO, Value, include, upstream

T = TypeVar("T")


@dataclass(frozen=True)
class Texture:
    picture: Picture
    smooth: bool
    repeat: bool


@dataclass(frozen=True, eq=False)
class Table:
    rows: Floats  # (TABLE_SIZE, 4)


def finite(numbers: ArrayLike) -> Floats:
    numbers = np.asarray(numbers)
    return np.where(numbers == numbers, np.minimum(np.maximum(numbers, -HUGE), HUGE), 0.0)


class Writer:
    """Writes one entry point. An operation's resource is a Texture, a Table or the name of an attribute."""

    def __init__(self, images: dict[str, Image], warn: Warn) -> None:
        self._images, self._warn = images, warn
        self._names: dict[Value, str] = {}
        self._variables: dict[str, str] = {}  # by expression, so that equal ones are worked out once
        self._lines: list[str] = []
        self._needs = dict.fromkeys(include("values"))
        self._numbers: list[float] = []
        self._attributes: list[str] = []
        self._textures: list[Texture] = []
        self._tables: list[Table] = []

    def write(self, signature: str, result: str, fields: list[tuple[str, Value]]) -> Program:
        """`result` is the type returned, and `fields` the types and values that it is made of."""
        values = upstream(value for _, value in fields)
        self._room = MAX_IMAGES - any(isinstance(value.resource, Table) for value in values)
        for value in values:
            self._declare(value)
        returned = ", ".join(self._field(type, value) for type, value in fields)
        if self._tables:
            atlas = table_picture(np.array([table.rows for table in self._tables]))
            self._textures.append(Texture(atlas, False, False))
        self._images.update({texture.picture.key: texture.picture.image for texture in self._textures})
        numbers = finite(self._numbers + [0.0] * (-len(self._numbers) % 4)).astype(np.float32).reshape(-1, 4)
        source = [
            *self._needs,
            *([f"uniform vec4 node_values[{len(numbers)}];"] if len(numbers) else []),
            *(f"uniform sampler2D node_image{index};" for index in range(len(self._textures))),
            *([f"#define node_tables node_image{len(self._textures) - 1}"] if self._tables else []),
            f"{result} {signature}(Shading at) {{",
            *self._lines,
            f"  return {result}({returned});\n}}\n",
        ]
        samplers = tuple(Sampler(texture.picture.key, texture.smooth, texture.repeat) for texture in self._textures)
        return Program("\n".join(source), numbers, samplers, tuple(self._attributes))

    def _field(self, type: str, value: Value) -> str:
        if value.data is None:
            return f"node_finite({self._name(value, type)})"
        # A uniform even for a literal, so that all constant shaders have one source.
        numbers = value.data.tolist()
        return self._uniform(numbers * 3 if type != value.type else numbers)

    def _declare(self, value: Value) -> None:
        operation = value.operation
        assert operation
        slot = None if value.resource is None else self._slot(value.resource)
        if isinstance(value.resource, Texture) and slot is None:
            expression = self._uniform(value.resource.picture.mean.tolist())
        elif value.resource is not None and slot is None:
            expression = self._name(ZERO, value.type)
        else:
            self._needs.update(dict.fromkeys(operation.needs))
            arguments = [
                self._name(argument, (operation.type and argument.type) or value.type) for argument in value.arguments
            ]
            expression = operation.code.format(*arguments, slot=slot)
        if expression not in self._variables:
            self._variables[expression] = name = f"node_{len(self._variables)}"
            self._lines.append(f"  {value.type} {name} = {expression};")
        self._names[value] = self._variables[expression]

    def _name(self, value: Value, type: str) -> str:
        if value not in self._names:
            assert value.data is not None
            numbers = value.data.tolist()
            self._names[value] = _literal(numbers) if value.is_literal else self._uniform(numbers)
        return self._names[value] if type == value.type else f"{type}({self._names[value]})"

    def _uniform(self, numbers: list[float]) -> str:
        packed = self._numbers
        if len(packed) % 4 + len(numbers) > 4:
            packed += [0.0] * (-len(packed) % 4)
        row, column = divmod(len(packed), 4)
        if row >= MAX_VALUES:
            return _literal(numbers)  # as right, but its slider compiles
        packed += numbers
        return f"node_values[{row}].{'xyzw'[column : column + len(numbers)]}"

    def _slot(self, resource: object) -> int | None:
        if isinstance(resource, Table):
            return _place(self._tables, resource, 1 << 14)
        if isinstance(resource, Texture):
            slot = _place(self._textures, resource, self._room)
            if slot is None:
                self._warn(
                    f"It reads more than {self._room} images; the rest show as their mean colour. Bake them to fewer."
                )
            return slot
        slot = _place(self._attributes, str(resource), MAX_ATTRIBUTES)
        if slot is None:
            self._warn(
                f"It reads more than {MAX_ATTRIBUTES} UV maps, attributes or grids; the rest read as 0. Use fewer."
            )
        return slot


def _place(items: list[T], item: T, room: int) -> int | None:
    if item not in items:
        if len(items) == room:
            return None
        items.append(item)
    return items.index(item)


def _literal(numbers: list[float]) -> str:
    text = ", ".join(repr(float(f"{number:.9g}")) for number in finite(numbers).tolist())
    return f"vec{len(numbers)}({text})" if len(numbers) > 1 else f"({text})" if text[0] == "-" else text
