"""Workarounds for llvmpipe, Mesa's software driver. None changes a picture."""

import re

import moderngl

# By OpenGL's code: the type, and how many rows of four it takes.
_TYPES = {
    0x1406: ("float", 0.25),
    0x8B50: ("vec2", 0.5),
    0x8B51: ("vec3", 0.75),
    0x8B52: ("vec4", 1.0),
    0x8B5B: ("mat3", 2.25),
    0x8B5C: ("mat4", 4.0),
}
_BUDGETS = (28, 16, 8)  # rows; only the linker knows how many the program's own varyings leave
_DECLARATION = re.compile(r"^uniform \w+ [^;=]+;", re.MULTILINE)


def atlas_side(length: float) -> int:
    """At least that long. llvmpipe compiles a shader anew for a texture whose side is a power of two."""
    return int(length) + 3


def no_power_of_two(length: int) -> int:
    """Likewise, for a side that changes from frame to frame. It is at most one longer."""
    return length + (length & length - 1 == 0)


def table_height(lines: int) -> int:
    """Likewise, and in few steps."""
    return 3 << (lines // 3).bit_length()


def with_flat_uniforms(
    context: moderngl.Context, program: moderngl.Program, vertex: str, fragment: str
) -> moderngl.Program:
    """Hands a quad's uniforms to its fragments as flat inputs. `program` is made of these sources.

    llvmpipe gathers each number of a uniform anew for every few fragments, which in Mesa 22 costs more than a short
    shader's arithmetic. A flat input is one load.
    """
    members = [program[name] for name in program]
    if any(isinstance(member, moderngl.Attribute) and not member.name.startswith("gl_") for member in members):
        return program  # every triangle of a mesh would pay for them
    declared = " ".join(_DECLARATION.findall(fragment))
    uniforms = []
    for member in members:
        if not isinstance(member, moderngl.Uniform):
            continue
        kind = _TYPES.get(vars(member)["gl_type"])
        found = kind and re.search(rf" {re.escape(member.name)}(\[|[,;])", declared)
        # Arrays of single numbers are tables, read at places that differ from pixel to pixel.
        if kind and found and not (kind[0] == "float" and found[1] == "["):
            size = f"[{member.array_length}]" if found[1] == "[" else ""
            uniforms.append((kind[1] * member.array_length, member.name, f"{kind[0]} {member.name}{size};"))
    uniforms.sort()
    for budget in _BUDGETS:
        chosen, left = {}, float(budget)
        for rows, name, declaration in uniforms:
            if (left := left - rows) >= 0:
                chosen[name] = declaration
        try:
            return context.program(*_rewritten(vertex, fragment, chosen)) if chosen else program
        except moderngl.Error:
            continue
    return program


def _rewritten(vertex: str, fragment: str, chosen: dict[str, str]) -> tuple[str, str]:
    names = re.compile(rf"\b({'|'.join(chosen)})\b")

    def redeclared(source: str, declarations: str) -> str:
        version, rest = source.split("\n", 1)
        return f"{version}\n{declarations}\n" + _DECLARATION.sub(lambda old: names.sub(r"unused_\1", old[0]), rest)

    block = " ".join(f"flat {declaration}" for declaration in chosen.values())
    uniforms = " ".join(f"uniform {declaration}" for declaration in chosen.values())
    copies = " ".join(f"handed.{name} = {name};" for name in chosen)
    vertex = redeclared(vertex, f"{uniforms} out Handed {{ {block} }} handed;")
    return (
        vertex.replace("void main() {", f"void main() {{ {copies}"),
        redeclared(fragment, f"in Handed {{ {block} }};"),
    )
