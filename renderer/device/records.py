"""Rows of named fields, laid out once for numpy and for GLSL."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.void]
Words = NDArray[np.uint32]  # (n, 4)

# A matrix holds numpy's rows as its columns, so GLSL applies it as `vector * matrix`.
_SHAPES = {"int": (), "float": (), "vec2": (2,), "vec3": (3,), "vec4": (4,), "mat3": (3, 3)}
_SHAPES |= {"mat3x4": (3, 4), "mat4": (4, 4)}

RECORDS: list["Record"] = []
STRUCTS: dict[str, "Struct"] = {}


class Record:
    """`#include <lamp_record>` declares `lamp_position` and the other fields. The vertex stage fills them with
    `read_lamp(index)`, and those that the fragment stage mentions are handed on to it. A kernel reads its own.
    """

    def __init__(self, name: str, /, **fields: str) -> None:
        self.name, self._fields = name, fields
        layout = [(field, np.float64, _SHAPES[kind]) for field, kind in fields.items()]
        self._dtype = np.dtype([*layout, ("padding", np.float64, (-np.dtype(layout).itemsize // 8 % 4,))])
        self.texels = self._dtype.itemsize // 32
        RECORDS.append(self)

    def rows(self, count: int, /, **fields: object) -> Rows:
        """Zero but for the given fields."""
        return _filled(np.zeros(count, self._dtype), fields)

    def glsl(self, stage: str, in_fragments: Collection[str]) -> str:
        declarations, assignments, first = [], [], 0
        for field, kind in self._fields.items():
            name, count = f"{self.name}_{field}", int(np.prod(_SHAPES[kind]))
            if name in in_fragments or stage != "FRAGMENT":
                declarations.append(f"{'flat VARYING ' * (name in in_fragments)}{kind} {name};")
            assignments.append(f"  {name} = {kind}({', '.join(_components(first, count))});")
            first += count
        if stage == "FRAGMENT":
            return "\n".join(declarations)
        table = f"{self.name}_table"
        fetches = [f"  vec4 texel{at} = table_row({table}, index * {self.texels} + {at});" for at in range(self.texels)]
        opening = [
            '#include "device/table.glsl"',
            f"uniform sampler2D {table};",
            f"void read_{self.name}(int index) {{",
        ]
        return "\n".join([*declarations, *opening, *fetches, *assignments, "}"])


class Struct:
    """`#include <light_node_struct>` declares `LightNode`, and `light_node_at(table, row)` reads one from a word table.

    Unlike a record, a fragment may read any number of them. Compilers drop the fetches of fields that are not used.
    """

    def __init__(self, name: str, /, **fields: str) -> None:
        self._name, self._fields = name, fields
        layout = [(field, np.int32 if kind == "int" else np.float32, _SHAPES[kind]) for field, kind in fields.items()]
        self._dtype = np.dtype([*layout, ("padding", np.int32, (-np.dtype(layout).itemsize // 4 % 4,))])
        self.texels = self._dtype.itemsize // 16
        STRUCTS[f"{name}_struct"] = self

    def rows(self, count: int, /, **fields: object) -> Rows:
        return _filled(np.zeros(count, self._dtype), fields)

    @staticmethod
    def words(rows: Rows) -> Words:
        return np.ascontiguousarray(rows).view(np.uint32).reshape(-1, 4)

    def glsl(self) -> str:
        struct, values, first = self._name.title().replace("_", ""), [], 0
        for kind in self._fields.values():
            words = _components(first, count := int(np.prod(_SHAPES[kind])))
            values.append(f"{kind}({', '.join(words if kind == 'int' else map('uintBitsToFloat({})'.format, words))})")
            first += count
        return "\n".join(
            [
                '#include "device/words.glsl"',
                f"struct {struct} {{ {' '.join(f'{kind} {field};' for field, kind in self._fields.items())} }};",
                f"const int {self._name.upper()}_ROWS = {self.texels};",
                f"{struct} {self._name}_at(usampler2D table, int row) {{",
                *(f"  uvec4 texel{at} = word_row(table, row + {at});" for at in range(self.texels)),
                f"  return {struct}({', '.join(values)});",
                "}",
            ]
        )


def _filled(rows: Rows, fields: dict[str, object]) -> Rows:
    for field, values in fields.items():
        rows[field] = values
    return rows


def _components(first: int, count: int) -> list[str]:
    return [f"texel{index // 4}.{'xyzw'[index % 4]}" for index in range(first, first + count)]
