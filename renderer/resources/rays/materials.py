"""Runs the materials' nodes for a list of places on triangles. Those that differ only in their numbers share a draw."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ....scene.geometry import Model
from ....scene.materials import Opacity, Variation
from ....scene.materials import Program as NodeProgram
from ...device import Binding, Inputs, Program, Struct, Target, bind, defined
from ..frame import FrameContext
from ..material_programs import material_programs
from .meshes import RayMesh

NODES = Program("resources/rays/nodes.glsl", few_fragments=True)
SLOT = Struct(
    "slot",
    cell="int",  # of the surface cache, where one serves the whole material; else -1
    group="int",  # negative where the cache must not stand in for its nodes
    values="int",
    attributes="int",  # their places in the mesh
)
FIRST_GROUP = 2  # 0 is for none, and 1 for the World, as in groups.glsl
_VALUES = re.compile(r"uniform vec4 node_values\[\d+\];|node_values\[(\d+)\]")


class Materials:
    """Their `words` are for the scene's table, from row `first` on. The cache's cell 0 is clear, for an empty slot."""

    def __init__(self, frame: FrameContext, models: list[Model], meshes: dict[str, RayMesh], first: int) -> None:
        self._frame, materials = frame, frame.scene.materials
        self.worn = worn = {key: materials[key] for model in models for key in model.materials if key is not None}
        self._groups: dict[tuple[object, ...], tuple[int, NodeProgram]] = {}
        self._varying: set[int] = set()
        self.cells: dict[str, int] = {}
        values, described, programs = [np.zeros((0, 4), np.float32)], {}, material_programs(frame)
        for key, material in worn.items():
            program, next_group = programs[material], FIRST_GROUP + len(self._groups)
            group, _ = self._groups.setdefault((program.source, program.samplers), (next_group, program))
            if material.variation is Variation.NONE:
                self.cells[key] = len(self.cells) + 1
            else:
                self._varying.add(group)
            described[key] = self.cells.get(key, -1), -group if material.variation is Variation.PATH else group, first
            values.append(program.values.astype(np.float32))
            first += len(program.values)

        slots, self.first_slots = list[tuple[int, ...]](), []
        for model in models:
            self.first_slots.append(first + len(slots))
            for slot in range(_slot_count(frame, model)):
                own = model.materials[min(slot, len(model.materials) - 1)]
                places = meshes[model.mesh].attribute_places(worn[own].program.attributes) if own else 0
                slots.append((*described[own], places) if own else (0, 0, 0, 0))
        rows = np.array(slots, np.int64).reshape(-1, 4).astype(np.uint32)
        self.words = np.concatenate([np.concatenate(values).view(np.uint32), rows])
        self.vary = bool(self._varying)
        self.defines = defined(
            LAYERED=any(material.is_layered for material in worn.values()),
            OPEN=(0, 0, 0, 0) in slots or any(material.opacity is not Opacity.OPAQUE for material in worn.values()),
        )

    def run(self, target: Target, *parts: Binding | Inputs, baking: bool = False) -> None:
        """Wherever the target's depth names a group: see groups.glsl."""
        shared = bind(*parts, self.defines, {"baking": baking})
        for group, program in self._groups.values():
            if baking or group in self._varying:
                nodes = self._frame.cached(("nodes on rays", program.source), partial(_from_table, program.source))
                own = self._frame.nodes(replace(program, source=nodes, values=program.values[:0]))
                target.draw(NODES, shared, own, {"group": group})


def most_rows(frame: FrameContext, models: list[Model]) -> int:
    """That their materials take in the table, with a region of the surface cache for each."""
    values = sum(len(program.values) + 1 for program in material_programs(frame).values())
    return values + sum(_slot_count(frame, model) for model in models)


def _slot_count(frame: FrameContext, model: Model) -> int:
    return max(frame.mesh(model.mesh).parts) + 1


def _from_table(source: str) -> str:
    return _VALUES.sub(lambda found: f"node_value({found[1]})" if found[1] else "", source)
