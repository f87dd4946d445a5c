"""Every program is valid GLSL 4.1 by the reference compiler, since drivers are stricter than Mesa."""

import re
import shutil
import subprocess

import pytest

from fogbank.renderer.device import glsl
from fogbank.renderer.device.programs import PROGRAMS, Program
from support.variants import FILES, MODES, variants

ENDINGS = {1: ["comp"], 2: ["vert", "frag"]}
MAX_VARYING_COMPONENTS = 60  # that OpenGL 4.1 guarantees
# By OpenGL's code for a type.
COMPONENTS = {"1404": 1, "1406": 1, "8b50": 2, "8b51": 3, "8b52": 4, "8b5b": 9, "8b68": 12, "8b5c": 16}

needs_glslang = pytest.mark.skipif(not shutil.which("glslangValidator"), reason="needs glslangValidator")
every_program = pytest.mark.parametrize(
    "program", {(each.path, each.compute): each for each in PROGRAMS}.values(), ids=lambda each: each.path
)


def glslang(*arguments):
    result = subprocess.run(["glslangValidator", *arguments], capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stdout
    return result.stdout


@needs_glslang
@every_program
def test_is_valid(program, tmp_path):
    paths = []
    for index, (defines, snippets) in enumerate(variants(program)):
        sources = program.sources(defines, snippets)
        for source, ending in zip(sources, ENDINGS[len(sources)], strict=True):
            paths.append(tmp_path / f"{index}.{ending}")
            paths[-1].write_text(source.text)
    glslang(*paths)


@needs_glslang
@every_program
def test_fragments_read_no_more_varyings_than_opengl_41_guarantees(program, tmp_path):
    for defines, snippets in variants(program) if not program.compute else ():
        # Only fog that has a closed form is drawn by its faces, and none has both nodes and a shader.
        defines = {**defines, "FACES": 0, **({"NODES": 0} if "FOG_SHADER" in defines else {})}
        defines["CLOSED_FORM"] = 0
        (tmp_path / "one.frag").write_text(program.sources(defines, snippets)[1].text)
        inputs = glslang("-l", "-q", tmp_path / "one.frag").split("Pipeline input")[1].split("Pipeline output")[0]
        kinds = re.findall(r"^(?!gl_)\w+: offset 0, type (\w+)", inputs, re.MULTILINE)
        assert sum(COMPONENTS[kind] for kind in kinds) <= MAX_VARYING_COMPONENTS, inputs


def test_every_file_is_a_program_or_is_included():
    included = re.findall(r'#include "([^"]+)"', "".join(map(glsl.read, FILES)))
    used = {*included, *MODES, *(program.path for program in PROGRAMS), "device/whole_target.glsl"}
    assert [name for name in FILES if not name.startswith("nodes/") and name not in used] == []


def test_a_compilers_log_names_the_file_and_its_line():
    source = Program.sources(next(each for each in PROGRAMS if each.path == "surfaces/sun.glsl"), {"SOFT": 1}, {})[1]
    wanted = "float saturate(float x) { return clamp(x, 0.0, 1.0); }"
    number, own = (text.split("\n").index(wanted) + 1 for text in (source.text, glsl.read("common/math.glsl")))
    for log in (f"0:{number}(7): error: no", f"0({number}) : error C0000: no", f"ERROR: 0:{number}: no"):
        assert f"common/math.glsl:{own}:" in source.located(log)


def test_no_guard_rests_on_isnan():
    assert [name for name in FILES if {"isnan", "isinf"} & glsl.words(glsl.read(name))] == []
