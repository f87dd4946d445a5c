"""Users' fog shaders: set apart from Fogbank's own GLSL, compiled, and their errors put in the user's terms."""

import re
from functools import cache
from typing import cast

from ....scene.errors import FogbankError
from ....scene.fog import FogShader
from ...device import PROGRAMS, Binding, CompileError, Device, Program, glsl
from ..frame import FrameContext

TRIAL = Program("resources/media/gather.glsl", few_fragments=True)
_FIRST_LINE = 100_000  # tells the user's lines from ours in any driver's log


def usable(frame: FrameContext, shader: FogShader) -> Binding | None:
    """One that does not compile raises, or where the frame notes errors, gives way to its last good version."""
    cache, name = frame.cache, shader.name
    if error := cache.shader_errors.get((name, shader.source), lambda: _error_in(frame.device, shader)):
        error = f"{error.rstrip('.')}.{shader.suspicion}" if shader.suspicion else error
        if frame.shader_errors is None:
            raise FogbankError(error)
        frame.shader_errors[name] = error
        return cast(Binding | None, cache.good_shaders.get(name))
    inputs = {f"user_{key}" if key in _our_names() else key: value for key, value in shader.uniforms}
    cache.good_shaders[name] = binding = _binding(shader, inputs)
    return binding


def _binding(shader: FogShader, inputs: dict[str, tuple[float, ...]]) -> Binding:
    return Binding(inputs, {"FOG_SHADER": 1}, {"fog_shader": _snippet(shader.source)})


def _error_in(device: Device, shader: FogShader) -> str:
    if not re.search(r"\bvoid\s+fog\s*\(\s*(void\s*)?\)\s*\{", shader.source):
        return f'Fog shader "{shader.name}" has no fog function. Add `void fog() {{ ... }}` to it.'
    try:
        device.shader(TRIAL, _binding(shader, {}))
    except CompileError as error:
        return _in_users_terms(shader, str(error))
    return ""


def _snippet(source: str) -> str:
    """It ends the program, so the user's macros reach none of our code. Their names that we use too are changed."""
    declared = _global_names(source)
    macros = {*re.findall(r"^#if(?:def |ndef |\s*defined\()(\w+)|defined\((\w+)\)", _our_source(), re.MULTILINE)}
    ours = {"FRAGMENT", "VARYING", "PROFILE_CONSTANT", "SHAPE_BOX", *(one or other for one, other in macros)}
    lines = [f"#undef {name}" for name in sorted(ours)]
    lines += [f"#define {name} user_{name}" for name in sorted(declared & _our_names())]
    # Indented, so that no line of theirs can be taken for one of our #includes.
    return "\n".join([*lines, f"#line {_FIRST_LINE + 1}", *(f" {line}" for line in source.split("\n"))])


@cache
def _our_source() -> str:
    hosts = (program for program in PROGRAMS if "<fog_shader>" in glsl.read(program.path) and not program.compute)
    return "".join(program.sources({}, {})[-1].text for program in hosts)


@cache
def _our_names() -> frozenset[str]:
    return frozenset(_global_names(_our_source()) - {"fog"})


def _global_names(source: str) -> set[str]:
    text, nested = re.sub(r"//.*|^\s*#.*", "", source, flags=re.MULTILINE), 1
    while nested:
        text, nested = re.subn(r"\{[^{}]*\}|\([^()]*\)", lambda block: ";" if block[0][0] == "{" else "@", text)
    return set(re.findall(r"([A-Za-z_]\w*)\s*[@;,\[]", re.sub(r"=[^;,]*", "", text))) - {"layout"}


def _in_users_terms(shader: FogShader, log: str) -> str:
    errors = [line for line in log.splitlines() if re.search(r"error\b.*\S", line, re.IGNORECASE)]
    for line in errors:
        found = re.search(glsl.LOG_LINE.pattern + r"\s*(?:(?:preprocessor )?error[^:]*:)?\s*(.*)", line)
        if found and int(found[1]) > _FIRST_LINE:
            number = min(int(found[1]) - _FIRST_LINE, shader.source.rstrip().count("\n") + 1)
            return f'Fog shader "{shader.name}", line {number}: {found[2].replace("user_", "")}'
    return f'Fog shader "{shader.name}" does not compile: {errors[0] if errors else " ".join(log.split())}'
