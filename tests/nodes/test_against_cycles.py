"""Every node's output, pixel by pixel beside Cycles'."""

from dataclasses import replace

import numpy as np
import pytest

from fogbank.renderer.resources.merging import merged
from fogbank.sync.nodes import NodeCompiler
from support import node_tiles, stock
from support.node_cases import CASES
from support.node_trees import material, node

LIFT = 8.0  # light cannot be negative, so each value is shown this much higher


@pytest.fixture(scope="module")
def tiles():
    """Each case's index, compiled material and Cycles' pixels, with the images and the warnings."""
    stock.new_scene()
    materials = [
        material(name, surface=node("Emission", node("VectorMath", make(), (LIFT,) * 3)))
        for name, (make, _) in CASES.items()
    ]
    references = node_tiles.cycles_tiles(materials)
    warnings = []
    compiler = NodeCompiler(warnings.append)
    programs = [compiler.surface(each).program for each in materials]
    return dict(zip(CASES, enumerate(zip(programs, references, strict=True)), strict=True)), compiler.images, warnings


@pytest.mark.parametrize("name", CASES)
def test_node_gives_what_cycles_gives(tiles, name):
    cases, images, _ = tiles
    index, (program, reference) = cases[name]
    ours, reference = node_tiles.compiled_tile(program, images, index) - LIFT, reference - LIFT
    errors = (np.abs(ours - reference) / np.maximum(np.abs(reference), 1.0)).max(-1)
    assert np.abs(reference).max() > 0.01
    # Cycles' samples are up to a hundredth of a pixel off centre, which puts a few across an edge.
    assert np.quantile(errors, 0.95) < CASES[name][1]


def test_all_cases_merge_into_a_few_programs_that_give_what_cycles_gives(tiles):
    cases, images, _ = tiles
    members = merged(sources := {program.source for _, (program, _) in cases.values()})
    assert len({members[each].source if each in members else each for each in sources}) <= len(sources) / 15
    for name, (index, (program, reference)) in cases.items():
        if (member := members.get(program.source)) is None:
            continue
        shared = replace(program, source=member.source, values=member.values(program.values))
        ours, reference = node_tiles.compiled_tile(shared, images, index) - LIFT, reference - LIFT
        errors = (np.abs(ours - reference) / np.maximum(np.abs(reference), 1.0)).max(-1)
        assert np.quantile(errors, 0.95) < CASES[name][1], name


def test_supported_nodes_raise_no_warning(tiles):
    assert tiles[2] == []


def test_programs_are_valid_glsl(tiles):
    node_tiles.assert_valid_glsl(program for _, (program, _) in tiles[0].values())
