"""Loop inversion, for llvmpipe.

It leaves a loop only at the end of its body, so one that tests at the top runs its body once more than it must, masked
out. Most of ours take one to four turns.
"""

import re

_COMMENT = re.compile(r"//.*|/\*[\s\S]*?\*/")
_LOOP = re.compile(r"^\s*#.*|\b(for|while)\s*\(", re.MULTILINE)
_OPENING = re.compile(r"\s*(?:(\{)|(if|for|while|switch)\s*\(|(do)\b)")
_ELSE = re.compile(r"\s*else\b")
_FIXED_COUNT = re.compile(r"\s*\w+ *<=? *[A-Z_\d .*/+-]+")  # the compiler unrolls these
_BRACKETS = {"(": re.compile(r"[()]"), "{": re.compile(r"[{}]")}


def with_inverted_loops(source: str) -> str:
    """`for (a; b; c) d` becomes `{ a; if (b) do d while (c, b); }`. Lines keep their numbers."""
    try:
        return _inverted(_COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), source))
    except ValueError:  # a user's macros may hide brackets
        return source


def _inverted(source: str) -> str:
    done, at = [], 0
    while found := _LOOP.search(source, at):
        done.append(source[at : found.start()])
        at = found.end()
        if not found[1]:
            done.append(found[0])
            continue
        start = _closed(source, at - 1)
        head, end = source[at : start - 1], _statement_end(source, start)
        first, test, step = head.split(";") if found[1] == "for" else ("", head, "")
        if source[start:end].strip() == ";" or not test.strip() or _FIXED_COUNT.fullmatch(test):
            done.append(found[0])
            continue
        again = " ".join((f"{step}, {test}" if step.strip() else test).split())
        done.append(f"{{ {first}; if ({test}) do {_inverted(source[start:end])} while ({again}); }}")
        done.append("\n" * step.count("\n"))
        at = end
    return "".join(done) + source[at:]


def _closed(source: str, opening: int) -> int:
    """The index after the bracket that closes this one."""
    depth = 0
    for bracket in _BRACKETS[source[opening]].finditer(source, opening):
        depth += 1 if bracket[0] == source[opening] else -1
        if not depth:
            return bracket.end()
    raise ValueError


def _statement_end(source: str, start: int) -> int:
    found = _OPENING.match(source, start)
    if not found:
        return source.index(";", start) + 1
    if found[1]:
        return _closed(source, found.end() - 1)
    if found[3]:
        return source.index(";", _statement_end(source, found.end())) + 1
    end = _statement_end(source, _closed(source, found.end() - 1))
    other = found[2] == "if" and _ELSE.match(source, end)
    return _statement_end(source, other.end()) if other else end
