"""Merges the programs of many materials into a few, so that compiling does not grow with their number.

This is function merging by sequence alignment (Rocha et al. 2019). Steps that do the same to different operands become
one step, and uniforms choose its operands. An interpreter would do without compiling, but llvmpipe runs every branch
of its switch at every step.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...scene.arrays import Floats, Ints
from ...scene.materials import MAX_VALUES

_MOST_STEPS = 600  # of a merged program: every material pays for all its cheap ones
_COSTLY = re.compile(r"\b(node_(?!select|divide|finite)[a-z]\w*|cycles_\w+|MIPMAPPED|textureLod)\(")
_COSTLY_WEIGHT, _SAME_OPERANDS_WEIGHT = 16, 2  # what sharing is worth, beside 1 for any step

# As sync/nodes/program.py writes them.
_OPENING = "Surface node_surface(Shading at) {\n"
_DEFINITION = re.compile(r"^#include.*|^(?!uniform )\w(?s:.*?)^\}", re.MULTILINE)
_TABLES = re.compile(r"^#define node_tables (\w+)", re.MULTILINE)
_STEP = re.compile(r"^  (\w+) node_\d+ = (.*);$", re.MULTILINE)
_RESULT = re.compile(r"^  return Surface\((.*)\);$", re.MULTILINE)
_OPERAND = re.compile(r"\bnode_(\d+)\b|node_values\[(\d+)\]\.([xyzw]+)")
_TYPES = {1: "float", 2: "vec2", 3: "vec3", 4: "vec4"}

Form = tuple[str, ...]  # a step's type, its code with {} for each operand, and the operands' types


class _Step(NamedTuple):
    form: Form
    operands: tuple[int | range, ...]  # an earlier step, or some of the program's numbers


@dataclass(eq=False)
class _Shared:
    """A step of the merged program."""

    form: Form
    choices: list[list["_Shared | None"]]  # for each operand; None is a uniform
    contexts: set[tuple[Form | None, ...]] = field(default_factory=set)  # the forms of operands that it has had
    numbers: dict[tuple[str, int], int] = field(default_factory=dict)  # where its uniforms start, by role and operand


@dataclass(frozen=True, eq=False)
class Member:
    """How one source runs in a merged one."""

    source: str
    images: int  # that the merged source declares
    settings: Floats  # its values, with this member's choices
    taken: Ints  # which of the member's own numbers go where: (2, n)

    def values(self, own: Floats) -> Floats:
        values = self.settings.copy()
        values[self.taken[1]] = own.ravel()[self.taken[0]]
        return values.reshape(-1, 4)


def merged(sources: Iterable[str]) -> dict[str, Member]:
    """Of surfaces. One that shares its program with no other is left out."""
    members: dict[str, Member] = {}
    merger = _Merger()
    for source in sorted(sources, key=lambda source: (len(source), source)):
        steps = _parse(source)
        if steps and not merger.add(source, steps):
            members |= merger.finish()
            merger = _Merger()
            merger.add(source, steps)
    return members | merger.finish()


def _parse(source: str) -> list[_Step]:
    body = source.partition(_OPENING)[2]
    result = _RESULT.search(body)
    if not result or f"node_values[{MAX_VALUES}]" in source:  # then its fields may be literals
        return []
    if tables := _TABLES.search(source):
        body = body.replace("node_tables", tables[1])
    steps: list[_Step] = []

    def add(kind: str, code: str) -> str:
        operands = tuple(
            int(step) if step else range(first := 4 * int(row) + "xyzw".index(parts[0]), first + len(parts))
            for step, row, parts in _OPERAND.findall(code)
        )
        kinds = (steps[each].form[0] if isinstance(each, int) else _TYPES[len(each)] for each in operands)
        steps.append(_Step((kind, _OPERAND.sub("{}", code), *kinds), operands))
        return f"node_{len(steps) - 1}"

    def as_operand(text: str) -> str:
        """So that all results have one form."""
        if (found := _OPERAND.search(text)) is None or found[0] == text:
            return text
        return add("vec3" if "vec3(" in text else steps[int(found[1])].form[0], text)

    for kind, code in _STEP.findall(body):
        add(kind, code)
    add("Surface", f"Surface({', '.join([as_operand(text) for text in result[1].split(', ')])})")
    return steps


class _Merger:
    def __init__(self) -> None:
        self._steps: list[_Shared] = []
        self._members: dict[str, list[tuple[_Shared, _Step]]] = {}
        self._count = 0  # of numbers

    def add(self, source: str, steps: list[_Step]) -> bool:
        """False if there is no room."""
        contexts = [tuple(steps[it].form if isinstance(it, int) else None for it in step.operands) for step in steps]
        places = self._align(steps, contexts)
        numbers = sum(self._most_numbers(step, place, places) for step, place in zip(steps, places, strict=True))
        if len(self._steps) + places.count(None) > _MOST_STEPS or self._count + numbers >= 4 * MAX_VALUES:
            return False
        order: list[_Shared] = []
        own: list[tuple[_Shared, _Step]] = []
        done = 0
        for step, context, place in zip(steps, contexts, places, strict=True):
            shared = _Shared(step.form, [[] for _ in step.operands]) if place is None else self._steps[place]
            order += [shared] if place is None else self._steps[done : place + 1]
            done = done if place is None else place + 1
            shared.contexts.add(context)
            self._connect(shared, [own[it][0] if isinstance(it, int) else None for it in step.operands], step)
            own.append((shared, step))
        self._steps, self._members[source] = order + self._steps[done:], own
        return True

    def _most_numbers(self, step: _Step, place: int | None, places: list[int | None]) -> int:
        """That a step adds. A vector may have to skip the rest of a row."""
        count = int(place is None)
        for index, operand in enumerate(step.operands):
            choices = [] if place is None else self._steps[place].choices[index]
            if isinstance(operand, range):
                count += 0 if None in choices else 2 * len(operand) - 1 + bool(choices)
            elif choices:
                count += (at := places[operand]) is None or self._steps[at] not in choices
        return count

    def _align(self, steps: list[_Step], contexts: list[tuple[Form | None, ...]]) -> list[int | None]:
        """For each step the one that it shares, by the heaviest common subsequence."""
        places: dict[Form, list[int]] = {}
        for place, shared in enumerate(self._steps):
            places.setdefault(shared.form, []).append(place)
        scores = np.zeros((len(steps) + 1, len(self._steps) + 1), np.int64)
        for before, row, step, context in zip(scores, scores[1:], steps, contexts, strict=False):
            row[:], weight = before, _COSTLY_WEIGHT if _COSTLY.search(step.form[1]) else 1
            for place in places.get(step.form, ()):
                gain = weight + _SAME_OPERANDS_WEIGHT * (context in self._steps[place].contexts)
                row[place + 1] = max(row[place + 1], before[place] + gain)
            np.maximum.accumulate(row, out=row)
        found: list[int | None] = []
        end = len(self._steps)
        for before, row in zip(scores[-2::-1], scores[:0:-1], strict=True):
            is_shared = row[end] > before[end]
            end = int(np.searchsorted(row, row[end])) - 1 if is_shared else end
            found.append(end if is_shared else None)
        return found[::-1]

    def _connect(self, shared: _Shared, sources: list[_Shared | None], step: _Step) -> None:
        if _COSTLY.search(step.form[1]):
            self._reserve(shared, ("runs", 0), 1)
        for index, (choices, source, operand) in enumerate(zip(shared.choices, sources, step.operands, strict=True)):
            if source not in choices:
                choices.append(source)
            if isinstance(operand, range):
                self._reserve(shared, ("value", index), len(operand))
            if len(choices) > 1:
                self._reserve(shared, ("choice", index), 1)

    def _reserve(self, shared: _Shared, role: tuple[str, int], count: int) -> None:
        if role not in shared.numbers:
            first = self._count + (-self._count % 4 if self._count % 4 + count > 4 else 0)
            shared.numbers[role], self._count = first, first + count

    def finish(self) -> dict[str, Member]:
        if len(self._members) < 2:
            return {}
        rows, headers = self._count // 4 + 1, [source.partition(_OPENING)[0] for source in self._members]
        images = max(header.count("uniform sampler2D") for header in headers)
        names = {shared: f"node_{index}" for index, shared in enumerate(self._steps)}
        results = [shared for shared in self._steps if shared.form[0] == "Surface"]
        assert len(results) == 1
        lines = [
            *dict.fromkeys(definition for header in headers for definition in _DEFINITION.findall(header)),
            f"uniform vec4 node_values[{rows}];",
            *(f"uniform sampler2D node_image{index};" for index in range(images)),
            _OPENING + "\n".join(_line(shared, names) for shared in self._steps),
            f"  return {names[results[0]]};\n}}\n",
        ]
        source = "\n".join(lines)
        return {key: Member(source, images, *_settings(own, 4 * rows)) for key, own in self._members.items()}


def _line(shared: _Shared, names: dict[_Shared, str]) -> str:
    kind, code, *kinds = shared.form

    def number(role: str, index: int, count: int = 1) -> str:
        row, column = divmod(shared.numbers[role, index], 4)
        return f"node_values[{row}].{'xyzw'[column : column + count]}"

    def operand(index: int) -> str:
        *others, text = (
            names[source] if source else number("value", index, int(kinds[index].partition("vec")[2] or 1))
            for source in shared.choices[index]
        )
        tests = "".join(f"{number('choice', index)} == {choice}.0 ? {other} : " for choice, other in enumerate(others))
        return f"({tests}{text})" if others else text

    name, expression = names[shared], code.format(*map(operand, range(len(kinds))))
    if ("runs", 0) in shared.numbers:
        return f"  {kind} {name};\n  if ({number('runs', 0)} > 0.0) {name} = {expression};"
    return f"  {kind} {name} = {expression};"


def _settings(own: list[tuple[_Shared, _Step]], count: int) -> tuple[Floats, Ints]:
    settings, taken = np.zeros(count, np.float32), list[tuple[int, int]]()
    for shared, step in own:
        for (role, index), first in shared.numbers.items():
            operand = step.operands[index] if step.operands else 0
            if role == "runs":
                settings[first] = 1
            elif role == "choice":
                settings[first] = shared.choices[index].index(own[operand][0] if isinstance(operand, int) else None)
            elif isinstance(operand, range):
                taken += zip(operand, range(first, count), strict=False)
    return settings, np.array(taken, np.int64).reshape(-1, 2).T
