"""Rules for the package's source: what may import what, and what must not be written."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from support.blender import run_python
from support.paths import ROOT

NOT_SHIPPED = {"tests", "benchmarks", "examples", "tools", "build", "dist", "docs"}
BLENDER_MODULES = {"bpy", "bpy_extras", "bmesh", "gpu", "mathutils"}
WITHOUT_BLENDER = {"scene", "renderer", "worker"}
# What each part may import besides itself. Those not listed face the user, and may import all but the renderer.
BELOW = {
    "scene": set(),
    "compat": set(),
    "renderer": {"scene"},
    "worker": {"renderer", "scene"},
    "sync": {"scene", "compat"},
    "render_engine": {"sync", "worker", "scene", "compat"},
}
RENDERER_LAYERS = ("device", "resources", "lighting", "surfaces", "modes", "pipeline")
PLATFORM_INTEGERS = {"int_", "uint", "long", "ulong", "c_long", "c_ulong"}
# These take the type `int` for what it is. Any other call that is given it takes it as a dtype.
TAKE_PYTHON_TYPES = {"isinstance", "issubclass", "map", "defaultdict", "cast", "add_argument", "TypeVar"}


@cache
def sources():
    """Each file's syntax tree, by its path without the suffix, such as ("sync", "nodes", "__init__")."""
    folders = [path for path in ROOT.iterdir() if path.is_dir() and path.name not in NOT_SHIPPED]
    nested = [path for folder in folders if not folder.name.startswith(".") for path in folder.rglob("*.py")]
    return {
        path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
        for path in (*ROOT.glob("*.py"), *nested)
    }


def outside_imports(tree):
    names = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and not node.level}
    return {name.partition(".")[0] for name in names}


def import_graph(trees):
    """The files that each file takes a module or a name from, in functions and under TYPE_CHECKING too."""

    def file_of(module):
        return next((file for file in (module, (*module, "__init__")) if file in trees), None)

    graph = {file: set() for file in trees}
    for file, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = (*file[: -node.level], *(node.module.split(".") if node.module else ()))
                found = {file_of((*module, alias.name)) or file_of(module) for alias in node.names}
                assert None not in found, f"{'/'.join(file)}, line {node.lineno}: no such module"
                graph[file] |= found
    return graph


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " <- ".join("/".join(file) for file in error.args[1])
    return None


def may_import(file, other):
    if file[0] != other[0]:
        return other[0] in BELOW[file[0]] if file[0] in BELOW else other[0] != "renderer"
    if file[0] != "renderer" or file[1] == "__init__":
        return True
    return file[1] in RENDERER_LAYERS and other[1] in RENDERER_LAYERS[: RENDERER_LAYERS.index(file[1]) + 1]


def platform_integers(tree):
    """The lines that name an integer type with 32 bits on Windows and 64 elsewhere."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] not in TAKE_PYTHON_TYPES:
            if "int" in map(ast.unparse, (*node.args, *(keyword.value for keyword in node.keywords))):
                yield node.lineno
        elif (isinstance(node, ast.Attribute) and node.attr in PLATFORM_INTEGERS) or (
            isinstance(node, ast.ImportFrom) and PLATFORM_INTEGERS & {alias.name for alias in node.names}
        ):
            yield node.lineno


def test_no_import_runs_in_a_circle():
    assert circle_in(import_graph(sources())) is None


def test_data_goes_one_way():
    graph = import_graph(sources())
    upward = [(file, other) for file in graph for other in graph[file] if not may_import(file, other)]
    assert sorted(f"{'/'.join(file)} imports {'/'.join(other)}" for file, other in upward) == []


def test_the_renderer_is_only_its_layers():
    assert {file[1] for file in sources() if file[0] == "renderer"} == {"__init__", *RENDERER_LAYERS}
    assert [file for file in sources() if file[0] == "renderer" and len(file) == 2] == [("renderer", "__init__")]


def test_blender_and_opengl_stay_on_their_own_sides():
    for file, tree in sources().items():
        outside = outside_imports(tree)
        assert "fogbank" not in outside, f"{file}: Blender installs the package under another name"
        assert file[0] not in WITHOUT_BLENDER or not outside & BLENDER_MODULES, file
        assert file[0] == "renderer" or not outside & {"moderngl", "glcontext"}, file


@pytest.mark.parametrize(
    ("code", "absent"), [("import fogbank.command_line", "bpy"), ("import fogbank; fogbank.register()", "moderngl")]
)
def test_imports_stay_apart_at_run_time(code, absent):
    run_python("-c", f"{code}; import sys; assert {absent!r} not in sys.modules")


def test_the_blender_side_keeps_to_the_extension_platforms_rules():
    for file, tree in sources().items():
        if file[0] in WITHOUT_BLENDER:
            continue
        assert "threading" not in outside_imports(tree), file
        for node in ast.walk(tree):
            assert not (isinstance(node, ast.Name) and node.id in {"exec", "eval"}), file
            assert not (isinstance(node, ast.Attribute) and ast.unparse(node) == "sys.path"), file


def test_no_integer_has_a_width_that_depends_on_the_platform():
    assert [f"{'/'.join(file)}:{line}" for file, tree in sources().items() for line in platform_integers(tree)] == []


# The checks themselves, on small cases.


@pytest.mark.parametrize(
    ("code", "is_circle"),
    [
        ("from . import c", False),
        ("from . import name", True),
        ("if TYPE_CHECKING:\n    from . import name", True),
        ("def later():\n    from ..a import name", True),
    ],
)
def test_a_package_closes_a_circle_only_when_a_name_is_taken_from_it(code, is_circle):
    files = {("a", "__init__"): "from .b import x", ("a", "b"): code, ("a", "c"): ""}
    assert bool(circle_in(import_graph({file: ast.parse(text) for file, text in files.items()}))) == is_circle


@pytest.mark.parametrize(
    ("file", "other", "allowed"),
    [
        ("renderer/modes/a", "renderer/lighting/b", True),
        ("renderer/lighting/b", "renderer/modes/a", False),
        ("renderer/device/a", "renderer/__init__", False),
        ("renderer/__init__", "renderer/pipeline/a", True),
        ("sync/a", "render_engine/b", False),
        ("render_engine/a", "properties/b", False),
        ("panels/a", "renderer/__init__", False),
    ],
)
def test_which_way_is_up(file, other, allowed):
    assert may_import(file.split("/"), other.split("/")) == allowed


@pytest.mark.parametrize(
    "code", ["a.astype(int)", "np.zeros(3, int)", "np.arange(3, dtype=int)", "np.int_", "from ctypes import c_long"]
)
def test_each_spelling_of_a_platform_integer_is_found(code):
    assert list(platform_integers(ast.parse(f"map(int, a.astype(np.int64))\n{code}"))) == [2]
