"""A Text with a user's `void fog()`, made into plain GLSL and a list of its uniforms."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..scene.errors import FogbankError
from ..scene.fog import FogShader
from . import texts
from .checked import HUGE
from .conditionals import compiled_lines

COMPONENTS = {"float": 1, "int": 1, "bool": 1, "vec2": 2, "vec3": 3, "vec4": 4}

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(r"^[ \t]*#[ \t]*(\w*)", re.MULTILINE)
# The others read files, change the language under Fogbank's own code, or renumber the user's lines.
_ALLOWED_DIRECTIVES = {"", "define", "undef", "if", "ifdef", "ifndef", "else", "elif", "endif", "error"}
# What only Godot's editor has a use for.
_GODOT = re.compile(r"\bshader_type\s+fog\s*;|\bgroup_uniforms\b[\w\s.]*;|\b(?:instance|global)(?=\s+uniform\b)")
_FOG_FUNCTION = re.compile(r"\bvoid\s+fog\b.*\}", re.DOTALL)
_STATEMENT = re.compile(r"\buniform\b[^;{}]*;?")
_DECLARATION = re.compile(r"uniform\s+(?:(?:lowp|mediump|highp)\s+)?(\w+)\s+(.*);", re.DOTALL)
_DECLARATOR = re.compile(r"\s*([A-Za-z_]\w*)\s*(?::([^=]*))?(?:=(.*))?", re.DOTALL)
_OUTER_COMMA = re.compile(r",(?![^()]*\))")
_CONSTRUCTOR = re.compile(r"\w+\s*\((.*)\)", re.DOTALL)
_RANGE_HINT = re.compile(r"\bhint_range\s*\(([^()]*)\)")
_COLOR_HINT = re.compile(r"\b(?:source_color|hint_color)\b")
# What word processors and web pages put in place of plain characters.
_LOOKALIKES = str.maketrans({"\ufeff": None, "\u200b": None, "\u00a0": " ", "\u202f": " ", "\u2212": "-", "\f": " "})


class ShaderTextError(FogbankError):
    """The message names the Text and the user's line."""

    def __init__(self, name: str, line: int, reason: str) -> None:
        super().__init__(f'Fog shader "{name}", line {line}: {reason}')
        # GLSL that fails to compile on the same line, for the same reason.
        self.source = "\n" * (line - 1) + "#error " + re.sub(r"[^\w .,;:()=-]", " ", reason, flags=re.ASCII) + "\n"


@dataclass(frozen=True)
class Uniform:
    name: str
    kind: str  # a key of COMPONENTS
    default: tuple[float, ...]
    range: tuple[float, float] | None = None
    is_color: bool = False


@dataclass(frozen=True)
class ParsedShader:
    name: str
    source: str
    uniforms: tuple[Uniform, ...]
    suspicion: str = ""

    def with_values(self, values: Mapping[str, Sequence[float]]) -> FogShader:
        """A uniform with no value, or with one that does not fit it, takes its default."""

        def value_of(uniform: Uniform) -> tuple[float, ...]:
            value = tuple(map(float, values.get(uniform.name, ())))[: len(uniform.default)]
            fits = len(value) == len(uniform.default) and all(abs(number) <= HUGE for number in value)
            return value if fits else uniform.default

        uniforms = tuple((each.name, value_of(each)) for each in self.uniforms)
        return FogShader(self.name, self.source, uniforms, self.suspicion)


@lru_cache(maxsize=64)
def parse(name: str, text: str) -> ParsedShader:
    """Raises ShaderTextError. Every line of the result's source stays on its number."""
    plain = texts.plain(text).translate(_LOOKALIKES)
    source = _COMMENT.sub(_blank, plain)
    source = _GODOT.sub(_blank, _join_continued_lines(source))
    suspicion = f" The Text {texts.GARBLED}." if texts.was_utf_16(text) else ""

    def refuse(at: int, reason: str) -> ShaderTextError:
        return ShaderTextError(name, source.count("\n", 0, at) + 1, reason + suspicion)

    if stray := re.search(r"[^\t\n -~]|\\", source):
        raise refuse(stray.start(), f"GLSL allows the character {stray.group()!r} only in comments. Retype it.")
    for directive in _DIRECTIVE.finditer(source):
        if directive[1] not in _ALLOWED_DIRECTIVES:
            cure = "Paste the code into this Text." if directive[1] == "include" else "Remove the line."
            raise refuse(directive.start(), f"#{directive[1]} is not allowed in a fog shader. {cure}")
    if texts.is_one_line(plain) and re.search("//|#", plain) and not _is_whole(source):
        raise refuse(0, f"the Text {texts.LOST_LINE_ENDS}.")

    uniforms: dict[str, Uniform] = {}
    is_compiled = compiled_lines(source)

    def declare(statement: re.Match[str]) -> str:
        if is_compiled[source.count("\n", 0, statement.start())] is False:
            return statement.group()
        try:
            declared = _uniforms(statement.group())
        except ValueError as error:
            raise refuse(statement.start(), str(error)) from None
        for each in declared:
            if uniforms.setdefault(each.name, each) != each:
                raise refuse(
                    statement.start(),
                    f"{each.name} is declared twice. Declare it once, or under an #if that tests only your own macros.",
                )
        bare = " ".join(f"uniform {each.kind} {each.name};" for each in declared)
        return bare + "\n" * statement.group().count("\n")

    return ParsedShader(name, _STATEMENT.sub(declare, source), tuple(uniforms.values()), suspicion)


def _is_whole(line: str) -> bool:
    """Whether a shader of one line has lost none of its code to a comment or a directive."""
    return "#" not in line and bool(_FOG_FUNCTION.search(line)) and line.count("{") == line.count("}")


def _blank(match: re.Match[str]) -> str:
    return " " + "\n" * match.group().count("\n")


def _join_continued_lines(source: str) -> str:
    """GLSL 4.1 has no backslash continuation, and one could hide a directive from the check."""

    def join(match: re.Match[str]) -> str:
        return match.group().replace("\\\n", "") + "\n" * match.group().count("\n")

    return re.sub(r"^(?:.*\\\n)+.*", join, source, flags=re.MULTILINE)


def _uniforms(statement: str) -> list[Uniform]:
    declaration = _DECLARATION.fullmatch(statement)
    if not declaration:
        raise ValueError("write a uniform as `uniform float name = 1.0;`, with its semicolon.")
    kind, rest = declaration.groups()
    if kind not in COMPONENTS:
        raise ValueError(f"a uniform cannot be a {kind}. Use one of {', '.join(COMPONENTS)}.")
    # After a colon, commas part hints and not names.
    return [_uniform(kind, each) for each in ([rest] if ":" in rest else _OUTER_COMMA.split(rest))]


def _uniform(kind: str, declarator: str) -> Uniform:
    parts = _DECLARATOR.fullmatch(declarator)
    if not parts:
        raise ValueError(
            f"write a uniform as `uniform {kind} name = value;`, with its semicolon. It cannot be an array."
        )
    name, hints, default = parts[1], parts[2] or "", parts[3]
    count = COMPONENTS[kind]
    values = (0.0,) if default is None else _numbers(default)
    if len(values) not in {1, count}:
        raise ValueError(f"the default of {name} has {len(values)} numbers, and a {kind} has {count}.")
    limits = _numbers(hint[1]) if (hint := _RANGE_HINT.search(hints)) else None
    if limits and (len(limits) < 2 or limits[0] > limits[1]):
        raise ValueError(f"write the range of {name} as hint_range(lowest, highest).")
    return Uniform(
        name,
        kind,
        values * (count // len(values)),
        (limits[0], limits[1]) if limits else None,
        count >= 3 and bool(_COLOR_HINT.search(hints)),
    )


def _numbers(expression: str) -> tuple[float, ...]:
    """Of `1.5`, `true`, `0, 1` or `vec3(1, 0.5f, -2e3)`."""
    expression = expression.strip()
    if constructor := _CONSTRUCTOR.fullmatch(expression):
        expression = constructor[1]
    try:
        words = ["".join(word.split()) for word in expression.split(",")]
        numbers = tuple(float({"true": "1", "false": "0"}.get(word, word.rstrip("fF"))) for word in words)
    except ValueError:
        numbers = (math.nan,)
    if not all(abs(number) <= HUGE for number in numbers):
        raise ValueError(f"`{' '.join(expression.split())}` is not a plain number. Check for a missing semicolon too.")
    return numbers
