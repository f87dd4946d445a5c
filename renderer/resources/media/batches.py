"""Sorts volumes into batches that one program draws together, with only the code that they need."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ....scene.fog import Profile, Shape, Volume
from ....scene.materials import MAX_ATTRIBUTES, Program
from ...device import Binding, Inputs, bind, defined
from .. import boxes
from ..frame import FrameContext
from . import distance_field
from .fog_shaders import usable
from .ground import ground_binding
from .records import local_bounds


@dataclass(frozen=True, eq=False)
class Batch:
    name: str  # of its first volume
    mesh: str | None
    binding: Binding  # for medium.glsl


def is_uniform(volume: Volume) -> bool:
    return not (volume.height_falloff or volume.profile is not Profile.CONSTANT or _is_sampled(volume))


def _is_sampled(volume: Volume) -> bool:
    return bool(volume.noise or volume.shader or volume.program or volume.edge_fade)


def make_batches(
    frame: FrameContext, volumes: list[Volume], wholes: dict[Volume, Volume]
) -> tuple[list[Batch], list[int]]:
    """The batches, and each volume's. `wholes` has what each island was cut from."""
    batches: list[Batch] = []
    known: dict[Hashable, int] = {}
    indices = []
    for volume in volumes:
        has_own_inputs = volume.shader or volume.program or volume.ground or (volume.mesh and volume.edge_fade)
        features = (volume.profile, bool(volume.height_falloff), bool(volume.edge_fade), bool(volume.noise))
        key = volume if has_own_inputs else (volume.shape, volume.mesh, *features)
        if key not in known:
            known[key] = len(batches)
            batches.append(_batch(frame, volume, wholes.get(volume, volume)))
        indices.append(known[key])
    return batches, indices


def _batch(frame: FrameContext, volume: Volume, whole: Volume) -> Batch:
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
    parts: list[Binding | Inputs] = [defined(**defines)]
    if volume.shader or volume.program:
        parts.append({"fog_amount": volume.amount})
    shader = volume.shader and usable(frame, volume.shader)
    if shader:
        albedo = np.divide(volume.medium.scattering, np.mean(volume.medium.extinction) or np.inf)
        starting_albedo = albedo if any(volume.medium.extinction) else volume.albedo
        parts += [shader, {"TIME": frame.scene.time, "starting_albedo": starting_albedo}]
    elif volume.program:
        to_object = boxes.from_unit(local_bounds(frame, volume))
        to_whole = np.linalg.inv(boxes.from_unit(local_bounds(frame, replace(whole, advection=None)))) @ to_object
        inputs = {"unit_to_object": to_object, "unit_to_whole": to_whole}
        parts += [frame.nodes(volume.program), _grids(frame, volume, volume.program), Binding(inputs, {"NODES": 1})]
    if volume.ground:
        parts.append(ground_binding(frame, volume, volume.ground))
    if volume.mesh and (volume.edge_fade or (shader and "SDF" in shader.snippets["fog_shader"])):
        field = distance_field.of_volume(frame, volume.mesh, volume.instances.matrices[0])
        parts.append(Binding({"distance_field": field}, {"DISTANCE_FIELD": distance_field.SIDE}))
    return Batch(volume.name, volume.mesh, bind(*parts))


def _grids(frame: FrameContext, volume: Volume, program: Program) -> Binding:
    to_voxels, layouts, parts = np.zeros((MAX_ATTRIBUTES, 4, 4)), np.zeros((MAX_ATTRIBUTES, 4)), []
    for slot, name in enumerate(program.attributes):
        if key := volume.grids.get(name):
            grid, stored = frame.grid(key), frame.scene.grids[key]
            to_voxels[slot], layouts[slot] = stored.to_texture, grid.layout
            parts.append(
                Binding({f"voxels{slot}": grid.texture}, {f"{'SPARSE' if stored.bricks else 'DENSE'}{slot}": 1})
            )
            if grid.stride > 1:
                frame.warn(
                    f'Grid "{name}" of volume "{volume.name}" is too large for the graphics card, and is drawn with '
                    f"voxels {grid.stride} times as wide. Resample it, or hide other heavy objects."
                )
    if (advection := volume.advection) and advection.time:
        grid, stored = frame.grid(advection.grid), frame.scene.grids[advection.grid]
        inputs = {"velocities": grid.texture, "velocity_layout": grid.layout, "to_velocities": stored.to_texture}
        defines = {"ADVECTED": 1, "SPARSE_VELOCITIES": bool(stored.bricks)}
        parts.append(Binding({**inputs, "advection_time": advection.time * advection.scale}, defines))
    return bind(*parts, {"to_voxels": to_voxels, "voxel_layouts": layouts})
