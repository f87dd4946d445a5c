"""Sorts volumes into batches that one program draws together, with only the code that they need."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scene.fog import Profile, Shape, Volume
from .. import boxes, glsl
from ..shader import Inputs
from . import distance_field
from .records import local_bounds

if TYPE_CHECKING:
    from ..stage import Stage


@dataclass(frozen=True, eq=False)
class Batch:
    name: str  # of its first volume
    mesh: str | None
    defines: glsl.Defines
    snippets: glsl.Snippets
    inputs: Inputs


def is_uniform(volume: Volume) -> bool:
    return not (volume.height_falloff or volume.profile is not Profile.CONSTANT or _is_sampled(volume))


def _is_sampled(volume: Volume) -> bool:
    return bool(volume.noise or volume.shader or volume.program or volume.edge_fade)


def make_batches(stage: "Stage", volumes: list[Volume]) -> tuple[list[Batch], list[int]]:
    """The batches, and each volume's."""
    batches: list[Batch] = []
    known: dict[Hashable, int] = {}
    indices = []
    for volume in volumes:
        has_own_inputs = volume.shader or volume.program or (volume.mesh and volume.edge_fade)
        features = (volume.profile, bool(volume.height_falloff), bool(volume.edge_fade), bool(volume.noise))
        key = volume if has_own_inputs else (volume.shape, volume.mesh, *features)
        if key not in known:
            known[key] = len(batches)
            batches.append(_batch(stage, volume))
        indices.append(known[key])
    return batches, indices


def _batch(stage: "Stage", volume: Volume) -> Batch:
    bounded = volume.shape is not Shape.WORLD
    defines: dict[str, int] = {
        f"SHAPE_{volume.shape.name}": 1,
        f"PROFILE_{volume.profile.name}": 1,
        "FALLOFF": bool(volume.height_falloff),
        "EDGE_FADE": bounded and volume.edge_fade > 0,
        "NOISE": bool(volume.noise),
        "CLOSED_FORM": not _is_sampled(volume),
        # Built-in noise filters itself, so fog that fills the world can do with one sample a slice.
        "VARIES": not is_uniform(volume) if bounded else bool(volume.shader or volume.program),
    }
    snippets: dict[str, str] = {}
    inputs: dict[str, Any] = {}
    shader = None
    if volume.shader:
        shader = stage.studio.fog_shaders.usable(
            volume.shader, stage.shader_errors if stage.keep_good_shaders else None
        )
    if shader:
        defines["FOG_SHADER"] = 1
        snippets["fog_shader"] = shader.snippet
        albedo = np.divide(volume.medium.scattering, np.mean(volume.medium.extinction) or np.inf)
        starting_albedo = albedo if any(volume.medium.extinction) else volume.albedo
        inputs |= {**shader.inputs, "TIME": stage.scene.time, "starting_albedo": starting_albedo}
    elif volume.program:
        snippets["nodes"] = volume.program.source
        defines["NODES"] = 1
        inputs |= stage.assets.program_inputs(volume.program)
        inputs["unit_to_object"] = boxes.from_unit(local_bounds(stage, volume))
        inputs["to_voxels"] = np.zeros((4, 4, 4))
        for slot, name in enumerate(volume.program.attributes):
            if key := volume.grids.get(name):
                defines[f"VOXELS{slot}"] = 1
                inputs[f"voxels{slot}"] = stage.assets.grid(key)
                inputs["to_voxels"][slot] = stage.scene.grids[key].to_texture
    if volume.mesh and (volume.edge_fade or (shader and "SDF" in shader.snippet)):
        defines["DISTANCE_FIELD"] = distance_field.SIDE
        inputs["distance_field"] = distance_field.of_volume(stage, volume.mesh, volume.instances.matrices[0])
    return Batch(volume.name, volume.mesh, defines, snippets, inputs)
