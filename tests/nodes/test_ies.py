"""IES files as makers ship them, and broken ones."""

import math

import bpy
import pytest

from fogbank.scene.lamps import Pattern
from fogbank.sync.nodes.ies import BrokenProfile, profile_picture, read_file
from support.lamps import ies_text, shine
from support.node_trees import node

PLAIN = ies_text([0, 30, 60, 90], [0, 90, 180])
WATTS_PER_CANDELA = 4 * math.pi / 177.83
START, NUMBERS = PLAIN.split("TILT=NONE\n")

SHIPPED = {
    "1986": PLAIN.replace("IESNA:LM-63-2002\n", "").encode(),
    "1991": PLAIN.replace("IESNA:LM-63-2002", "IESNA91").encode(),
    "1995": PLAIN.replace("2002", "1995").encode(),
    "no header": f"\ufeffTILT=NONE\n{NUMBERS}".encode(),
    "Windows": PLAIN.replace("\n", "\r\n").encode() + b"\x1a",
    "old Mac": PLAIN.replace("\n", "\r").encode(),
    "commas": f"{START}TILT=NONE\n{NUMBERS.replace(' ', ',')}".encode(),
    "a number a line": f"{START}TILT = NONE\n{NUMBERS.replace(' ', chr(10))}END".encode(),
    "tilt": PLAIN.replace("NONE", "INCLUDE\n1\n2\n0 90\n1 0.9").encode(),
    "Latin-1": PLAIN.replace("Maker", "Lumi\xe8re 25\xb0").encode("latin-1"),
    "UTF-16": PLAIN.encode("utf-16"),
}
BROKEN = {
    "TILT=": "not a profile",
    "ends before": PLAIN[:-12],
    '"n/a" among': PLAIN.replace("30 60", "30 n/a"),
    "out of order": PLAIN.replace("30 60", "60 30"),
    "type 7": PLAIN.replace(" 4 3 1 ", " 4 3 7 "),
    "count": PLAIN.replace(" 4 3 1 ", " -4 3 1 "),
    "no light": PLAIN.replace("1000 2 ", "1000 0 "),
    "decimals with points": PLAIN.rstrip() + ",5",
}


def test_candelas_become_cycles_watts():
    pixels = profile_picture(PLAIN).image.pixels
    first = float(NUMBERS.splitlines()[4].split()[0])
    assert pixels[0, 0, 0] == pytest.approx(2 * first * WATTS_PER_CANDELA)
    assert not pixels[:, pixels.shape[1] // 2 + 1 :].any()


@pytest.mark.parametrize("name", SHIPPED)
def test_every_spelling_is_the_same_profile(tmp_path, name):
    (tmp_path / "lamp.ies").write_bytes(SHIPPED[name])
    assert profile_picture(read_file(tmp_path / "lamp.ies")).key == profile_picture(PLAIN).key


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_profile_says_why(message):
    with pytest.raises(BrokenProfile, match=message):
        profile_picture(BROKEN[message])


@pytest.mark.parametrize("source", ["file", "missing file", "Text", "broken Text", "nothing"])
def test_a_lamp_reads_its_profile_or_warns_by_name(compiler, warnings, tmp_path, source):
    text, path = bpy.data.texts.new("downlight.ies"), tmp_path / "downlight.ies"
    text.write(PLAIN[:-12] if source == "broken Text" else PLAIN)
    if source == "file":
        path.write_text(PLAIN)
    settings = {"mode": "EXTERNAL", "filepath": str(path)} if "file" in source else {"ies": text}
    lamp = bpy.data.objects.new("Bulb", bpy.data.lights.new("Bulb", "POINT"))
    shine(lamp, strength=node("TexIES", Strength=3, **({} if source == "nothing" else settings)))
    result = compiler.lamp(lamp.data)
    if source in ("file", "Text"):
        assert isinstance(result, Pattern) and not warnings
    else:
        assert result == (3, 3, 3)
        assert ["Bulb" in each and ("downlight.ies" in each or source == "nothing") for each in warnings] == [True]
