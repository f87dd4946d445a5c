"""What shortens the first render, and what keeps later ones from compiling."""

import pickle

import bpy
import pytest

from fogbank.renderer.device import drawing
from fogbank.renderer.device.loops import with_inverted_loops
from fogbank.scene.frame import COMBINED
from fogbank.sync import SceneReader, camera_view
from support import stock
from support.blender import run_python

# In a process of its own, since two contexts in one free each other's objects.
LIST_PRECOMPILED = """
import pickle, sys
from fogbank import renderer
from fogbank.renderer.device import drawing
shader = drawing.Shader
drawing.Shader = lambda *given: print(given[1].path, given[2].defines) or shader(*given)
renderer.precompile(*pickle.load(open(sys.argv[1], "rb")))
"""


@pytest.fixture
def yard(scene):
    stock.assign(scene.render, resolution_x=150, resolution_y=20)
    stock.assign(scene.fogbank, quality="LOW", global_density=0.05, bounced_light=True)
    stock.light("SUN", 3, toward=(1, 0, -1))
    stock.camera((0, -4, 1))
    return stock.box((0, 0, -1), (9, 9, 1), stock.material("ShaderNodeBsdfPrincipled", "Surface"))


@pytest.fixture
def compiled(in_process, monkeypatch):
    """Renders, and gives the variants that this compiled."""
    names, shader = [], drawing.Shader
    monkeypatch.setattr(drawing, "Shader", lambda *it: names.append(f"{it[1].path} {it[2].defines}") or shader(*it))

    def render():
        names.clear()
        in_process[0].render(*job())
        return set(names)

    return render


def job():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return SceneReader().read(depsgraph), camera_view(depsgraph), (COMBINED,)


def test_the_stand_in_compiles_what_the_picture_needs(yard, compiled, tmp_path):
    needed = compiled()
    (tmp_path / "job").write_bytes(pickle.dumps(job()))
    assert len(needed) > 12
    assert needed - set(run_python("-c", LIST_PRECOMPILED, tmp_path / "job").stdout.splitlines()) == set()


def test_a_change_of_a_materials_values_compiles_nothing(yard, compiled):
    compiled()
    inputs = yard.data.materials[0].node_tree.nodes["Shader"].inputs
    inputs["Base Color"].default_value = 0.1, 0.7, 0.2, 1
    for name, value in {"Roughness": 0.8, "Metallic": 0.4, "IOR": 1.3}.items():
        inputs[name].default_value = value
        assert compiled() == set(), name


@pytest.mark.parametrize(
    ("loop", "inverted"),
    [
        ("for (int i = 0; i < n; i++) x += i;", "{ int i = 0; if (i < n) do x += i; while (i++, i < n); }"),
        ("while (a) { if (b) continue; }", "{ ; if (a) do { if (b) continue; } while (a); }"),
        ("while (a) if (b) c(); else d(); e();", "{ ; if (a) do if (b) c(); else d(); while (a); } e();"),
        ("while (a) while (b) c();", "{ ; if (a) do { ; if (b) do c(); while (b); } while (a); }"),
        ("do { a(); } while (b); // while (c) d;", "do { a(); } while (b);"),
        ("for (int i = 0; i < SLAB; i++) x++;", None),
        ("for (;;) break;", None),
        ("#define EACH for (int i = 0; i < n; i++)\nx;", None),
        ("while (a) { OPEN", None),
    ],
)
def test_loops_are_inverted_where_that_is_safe_and_pays(loop, inverted):
    assert "".join(with_inverted_loops(loop).split()) == "".join((inverted or loop).split())
