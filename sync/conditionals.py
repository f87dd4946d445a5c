"""Follows a fog shader's #if and #define, to tell which of its lines the driver will compile."""

import operator
import re
from collections.abc import Callable

Truth = bool | None  # None where only the driver can tell

_DIRECTIVE = re.compile(r"\s*#\s*(\w+)\s*(.*)")
_DEFINITION = re.compile(r"(\w+)(?:\(([^)]*)\))?(.*)")
_TOKEN = re.compile(r"\w+|&&|\|\||<<|>>|[<>=!]=|\S")
_DRIVERS_OWN = re.compile(r"GL_|__")
_LONGEST = 10_000  # tokens that a condition may pass through, since macros can double it at every step
_WORD = 2**32

_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
# From the loosest binding to the tightest.
_BINARY: list[dict[str, Callable[[int, int], int]]] = [
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda a, b: (a << b % 32) % _WORD, ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": lambda a, b: int(a / b), "%": lambda a, b: a - b * int(a / b)},
]

# Their tokens. None for one that takes arguments, and _UNSURE for one that may or may not be defined.
Macros = dict[str, list[str] | None]
_UNSURE = ["?"]


def compiled_lines(source: str) -> list[Truth]:
    """For each line of a source without comments. Mistakes in directives are left for the driver to name."""
    macros: Macros = {}
    nested: list[tuple[Truth, Truth]] = []  # for each open #if: whether it is reached, and whether a branch was taken
    lines: list[Truth] = []
    live: Truth = True
    for line in source.split("\n"):
        word, rest = found.groups() if (found := _DIRECTIVE.match(line)) else ("", "")
        if word in ("if", "ifdef", "ifndef"):
            holds = _holds({"if": "", "ifdef": "defined ", "ifndef": "!defined "}[word] + rest, macros)
            nested.append((live, holds))
            live = _both(live, holds)
        elif word in ("elif", "else") and nested:
            (reached, taken), holds = nested.pop(), word == "else" or _holds(rest, macros)
            nested.append((reached, _not(_both(_not(taken), _not(holds)))))
            live = _both(reached, _both(_not(taken), holds))
        elif word == "endif" and nested:
            live = nested.pop()[0]
        elif word in ("define", "undef") and live is not False and (macro := _DEFINITION.match(rest)):
            name, parameters, body = macro.groups()
            macros[name] = _UNSURE if live is None else _TOKEN.findall(body) if parameters is None else None
            if live and word == "undef":
                del macros[name]
        lines.append(live)
    return lines


def _not(truth: Truth) -> Truth:
    return None if truth is None else not truth


def _both(one: Truth, other: Truth) -> Truth:
    return False if False in (one, other) else one and other


def _holds(condition: str, macros: Macros) -> Truth:
    try:
        tokens = _expanded(_TOKEN.findall(condition), macros)[::-1]
        value = _value(tokens)
    except (ValueError, IndexError, ArithmeticError, RecursionError):
        return None
    return None if tokens else bool(value)


def _expanded(tokens: list[str], macros: Macros) -> list[str]:
    """Only numbers and operators. Raises ValueError for what only the driver knows."""
    waiting, done = tokens[::-1], list[str]()
    for _ in range(_LONGEST):
        if not waiting:
            return done
        token = waiting.pop()
        asks = token == "defined"
        if asks and (token := waiting.pop()) == "(":
            token, _ = waiting.pop(), waiting.pop()
        body = macros.get(token, ["0"])
        if _DRIVERS_OWN.match(token) or body is _UNSURE:
            break
        if asks:
            done.append(str(int(token in macros)))
        elif not token.isidentifier():
            done.append(token)
        elif body is None:
            break
        else:
            waiting += body[::-1]
    raise ValueError


def _value(tokens: list[str], level: int = 0) -> int:
    """Takes an expression off the end of tokens in reverse order."""
    if level < len(_BINARY):
        value = _value(tokens, level + 1)
        while tokens and tokens[-1] in _BINARY[level]:
            value = _BINARY[level][tokens.pop()](value, _value(tokens, level + 1))
        return value
    token = tokens.pop()
    if token in _UNARY:
        return _UNARY[token](_value(tokens, level))
    if token == "(":
        value = _value(tokens)
        tokens.pop()
        return value
    digits = token.rstrip("uU")
    return int(digits, 8 if digits.isdigit() and digits.startswith("0") else 0)
