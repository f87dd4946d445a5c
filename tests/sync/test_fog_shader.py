"""A Text on its way to the renderer."""

import math

import bpy
import pytest

from fogbank.scene.errors import FogbankError
from support import stock


@pytest.fixture
def shader(read):
    def read_shader(source):
        text = bpy.data.texts.new("wisps.glsl")
        text.from_string(source)
        stock.volume(shader=text)
        return read().volumes[-1].shader

    return read_shader


def test_uniforms_become_plain_and_keep_their_lines(shader):
    result = shader(
        "shader_type fog;\n"
        "uniform float amount : hint_range(0, 4) = 2.0; // uniform int not_one;\n"
        "uniform vec3 tint : source_color =\n  vec3(1, 0.5, 0);\n"
        "void fog() {}"
    )
    lines = [line.strip() for line in result.source.split("\n")]
    assert lines[:5] == ["", "uniform float amount;", "uniform vec3 tint;", "", "void fog() {}"]
    assert result.uniforms == (("amount", (2,)), ("tint", (1, 0.5, 0)))


def test_a_byte_order_mark_crlf_and_accents_change_nothing(addon):
    from fogbank.sync.fog_shader import parse

    plain = parse("a", "// fog\nvoid fog() {\n}\n")
    assert parse("a", "\ufeff// brume épaisse\r\nvoid fog() {\r\n}\r\n") == plain


@pytest.mark.parametrize(
    "line",
    ['#include "notes.txt"', ' # /* */ include "notes.txt"', '#inc\\\nlude "notes.txt"', "uniform sampler2D picture;"],
)
def test_refusals_name_the_text_and_the_line(shader, line):
    from fogbank.sync.fog_shader import parse

    source = f"\n{line}\nvoid fog() {{}}"
    with pytest.raises(FogbankError, match=r'"wisps\.glsl", line 2'):
        parse("wisps.glsl", source)
    in_viewport = shader(source).source
    assert in_viewport.startswith("\n#error ") and in_viewport.count("#") == 1


BRANCHES = (
    "uniform float d = 1.0;\n#else\nuniform float d = 2.0;\nuniform int other;\n#endif\nvoid fog() { DENSITY = d; }"
)
CONDITIONS = {
    "#if 1": True,
    "#if 0": False,
    "#ifdef THICK": False,
    "#define THICK\n#ifndef THICK": False,
    "#define THICK\n#undef THICK\n#if !defined(THICK)": True,
    "#define LEVEL (1 + 2)\n#define TWICE 2 * LEVEL\n#if TWICE == 0x6 && -7 / 2 == -3 && 010 >> 1 <= 4": True,
    "#if 0\n#define A\n#endif\n#if defined A || 1 - 1": False,
    "#if 0\nuniform sampler2D unused;\n#if 1\nuniform float d = 3.0;\n#endif\n#elif 2 > 1": True,
    "#if 1\n#elif 1": None,
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_only_a_compiled_branch_has_uniforms(shader, condition):
    expected = {True: (("d", (1,)),), False: (("d", (2,)), ("other", (0,))), None: ()}[CONDITIONS[condition]]
    assert shader(f"{condition}\n{BRANCHES}").uniforms == expected
    assert list(bpy.context.object.fogbank.uniforms.keys()) == [name for name, _ in expected]


@pytest.mark.parametrize("condition", ["#if __VERSION__ > 410", "#define A A A\n#if A", "#define F(x) x\n#if F(1)"])
def test_a_default_that_only_the_driver_could_choose_is_refused(addon, condition):
    from fogbank.sync.fog_shader import parse

    with pytest.raises(FogbankError, match="d is declared twice"):
        parse("a", f"{condition}\n{BRANCHES}")


GODOT = """shader_type fog;
// The café's haze
group_uniforms Look.Fine;
#if 1
instance uniform float d = 0.5;
#else
uniform float d : hint_range(0, 4) = 2.0;
#endif
group_uniforms;
void fog() {
  DENSITY = d;
}
"""


def opened(tmp_path, content):
    (tmp_path / "haze.glsl").write_bytes(content)
    stock.camera(lens=200)
    bpy.context.scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 1, 1, 1, 1
    stock.volume(at=(0, 6, 0), albedo=stock.BLACK, shader=bpy.data.texts.load(str(tmp_path / "haze.glsl")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_godot_shader_renders_from_any_unicode_file(scene, tmp_path, encoding):
    opened(tmp_path, ("\ufeff" + GODOT.replace("\n", "\r\n")).encode(encoding))
    assert stock.render()[32, 32, 0] == pytest.approx(math.exp(-1), abs=0.005)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GODOT.replace("\n", "\r").encode(), "lone carriage returns"),
        (b"void fog() {\r  DENSITY = 1.0; // thick\r}\r", "lone carriage returns"),
        (GODOT.replace("café", "上空").encode("utf-16"), "UTF-16"),
    ],
    ids=["CR", "CR in the function", "UTF-16"],
)
def test_a_file_that_blender_garbles_is_named_as_the_cause(scene, tmp_path, content, cause):
    opened(tmp_path, content)
    with pytest.raises(RuntimeError, match=rf"haze\.glsl.*{cause}.*Save the file"):
        stock.render()
