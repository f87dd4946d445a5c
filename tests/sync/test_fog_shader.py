"""A Text on its way to the renderer."""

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
