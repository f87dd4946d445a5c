"""Assembles a program's source from the files under shaders/."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from .records import RECORDS, STRUCTS

ROOT = Path(__file__).parents[2] / "shaders"
_INCLUDE = re.compile(r'#include (?:"(\w[\w/]*\.glsl)"|<(\w+)>)')
_VARYING = {"VERTEX": "out", "FRAGMENT": "in", "COMPUTE": ""}
# Mesa writes 0:12(3): error: ..., NVIDIA 0(12) : error C0000: ..., the others ERROR: 0:12: ...
LOG_LINE = re.compile(r"\b0[:(](\d+)\)?(?:\(\d+\))?\s*:")

Defines = Mapping[str, int]
Snippets = Mapping[str, str]
_Line = tuple[str, int, str]  # its file, its number there, its text


@dataclass(frozen=True)
class Source:
    lines: list[_Line]

    @property
    def text(self) -> str:
        return "\n".join([text for _, _, text in self.lines]) + "\n"

    def located(self, log: str) -> str:
        """A compiler's log with files and their own line numbers. Not every driver honours a file in `#line`."""

        def place(found: re.Match[str]) -> str:
            index = int(found[1]) - 1
            return "{}:{}:".format(*self.lines[index]) if 0 <= index < len(self.lines) else found[0]

        return LOG_LINE.sub(place, log)


@cache
def read(name: str) -> str:
    return (ROOT / name).read_text(encoding="utf-8")


def assemble(name: str, stage: str, defines: Defines, snippets: Snippets) -> Source:
    """One stage of the program in the file `name`.

    Text before `#pragma vertex` and `#pragma fragment` is common to both stages, and a kernel gets all three parts.
    `#include "file"` is expanded once, and `#include <key>` gives a snippet, a record or a struct. A define that is
    0 is left undefined.
    """
    header = [f"#version {430 if stage == 'COMPUTE' else 410} core", f"#define {stage}"]
    header += [f"#define VARYING {_VARYING[stage]}", *["#define flat"] * (stage == "COMPUTE")]
    header += [f"#define {key} {int(value)}" for key, value in defines.items() if value]
    return Source([*(("header", 0, text) for text in header), *_body(name, stage, tuple(snippets.items()))])


@lru_cache(maxsize=256)
def _body(name: str, stage: str, given: tuple[tuple[str, str], ...]) -> list[_Line]:
    """The same for all defines."""
    snippets, records = dict(given), {f"{record.name}_record": record for record in RECORDS}

    @cache
    def in_fragments() -> set[str]:
        return words(Source(_stage(name, "FRAGMENT", lambda key: snippets.get(key, ""))).text)

    def snippet(key: str) -> str:
        if key in STRUCTS:
            return STRUCTS[key].glsl()
        return records[key].glsl(stage, in_fragments()) if key in records else snippets.get(key, "")

    return _stage(name, stage, snippet)


def words(source: str) -> set[str]:
    return set(re.findall(r"\w+", re.sub(r"//.*", "", source)))


def uniforms(source: str) -> set[str]:
    """Those that it declares, under any defines."""
    declarations = re.findall(r"\buniform\s+(?:\w+p\s+)?\w+\s+([^;]+);", re.sub(r"//.*|\[.*?\]", "", source))
    return {name for declaration in declarations for name in re.findall(r"(?:^|,)\s*(\w+)", declaration)}


def include(name: str) -> str:
    return f'#include "{name}"'


def _stage(name: str, stage: str, snippet: Callable[[str], str]) -> list[_Line]:
    included: set[str] = set()
    lines: list[_Line] = []

    def expand(origin: str, source: str) -> None:
        section = stage
        for number, text in enumerate(source.split("\n"), 1):
            if text in ("#pragma vertex", "#pragma fragment"):
                section = text.split()[1].upper()
            elif stage not in (section, "COMPUTE"):
                continue
            elif text[:2] != "#i" or not (found := _INCLUDE.fullmatch(text)):
                lines.append((origin, number, text))
            elif (key := found[1] or found[2]) not in included:
                included.add(key)
                expand(key, read(key) if found[1] else snippet(key))

    if stage == "VERTEX" and "#pragma vertex" not in read(name):
        name = "device/whole_target.glsl"
    expand(name, read(name))
    return lines
