"""Rows of named fields, laid out once for numpy and for GLSL."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.void]

# A matrix holds numpy's rows as its columns, so GLSL applies it as `vector * matrix`.
_SHAPES = {"int": (), "float": (), "vec2": (2,), "vec3": (3,), "vec4": (4,), "mat3": (3, 3)}
_SHAPES |= {"mat3x4": (3, 4), "mat4": (4, 4)}

RECORDS: list["Record"] = []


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
        rows = np.zeros(count, self._dtype)
        for field, values in fields.items():
            rows[field] = values
        return rows

    def glsl(self, stage: str, in_fragments: Collection[str]) -> str:
        declarations, assignments, first = [], [], 0
        for field, kind in self._fields.items():
            name, count = f"{self.name}_{field}", int(np.prod(_SHAPES[kind]))
            if name in in_fragments or stage != "FRAGMENT":
                declarations.append(f"{'flat VARYING ' * (name in in_fragments)}{kind} {name};")
            numbers = ", ".join(f"texel{index // 4}.{'xyzw'[index % 4]}" for index in range(first, first + count))
            assignments.append(f"  {name} = {kind}({numbers});")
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
