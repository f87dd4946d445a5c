"""What Blender's particle systems hold: hair, and what the Particle Info node reads."""

from collections.abc import Iterator
from itertools import chain, product
from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, DepsgraphObjectInstance, Object, ParticleSettings, ParticleSystemModifier

from ..scene.arrays import Floats
from ..scene.geometry import Attribute, Mesh
from .interning import changed
from .meshes import stored_name
from .strands import tubes

NO_PARTICLE = (0.0, 0.0, 0.0, 0.0)


def particle_info(instance: DepsgraphObjectInstance, frame: float) -> tuple[float, ...]:
    """Index, age, lifetime and size. As in Cycles, children have none."""
    system, index = instance.particle_system, instance.persistent_id[0]
    if system is None or index >= len(system.particles):
        return NO_PARTICLE
    particle = system.particles[index]
    return index, frame - particle.birth_time, particle.lifetime, particle.size


def hair_systems(obj: Object, depsgraph: Depsgraph) -> Iterator[ParticleSystemModifier]:
    for modifier in obj.modifiers:
        if isinstance(modifier, ParticleSystemModifier):
            settings = modifier.particle_system.settings
            is_shown = modifier.show_render if depsgraph.mode == "RENDER" else modifier.show_viewport
            if is_shown and settings.type == "HAIR" and settings.render_type == "PATH":
                yield modifier


def read_hair(obj: Object, modifier: ParticleSystemModifier, is_final: bool, names: tuple[str, ...]) -> Mesh | None:
    """In the emitter's space. Of the attributes, strands have the emitter's UVs at their roots."""
    system = modifier.particle_system
    settings, parents = system.settings, len(system.particles)
    children = len(system.child_particles) * (settings.child_type != "NONE")
    children = children if is_final else children * settings.display_percentage // 100
    strands = range(parents, parents + children) if children else range(parents)
    steps = 2 ** (settings.render_step if is_final else settings.display_step) + 1
    steps += settings.kink_extra_steps * (settings.kink == "SPIRAL")
    if not parents:
        return None
    # Blender offers the paths only point by point.
    found = (system.co_hair(obj, particle_no=strand, step=step)[:] for strand, step in product(strands, range(steps)))
    points = np.fromiter(chain.from_iterable(found), np.float64, len(strands) * steps * 3).reshape(-1, steps, 3)
    exists = points.any(axis=-1)  # a strand that is cut short or left out gives zeros past its end
    exists[:, 0] = exists[:, 1]
    to_local = np.array(obj.matrix_world.inverted_safe())
    points = points @ to_local[:3, :3].T + to_local[:3, 3]
    goes_on = exists & np.roll(exists, -1, axis=1) & (np.arange(steps) < steps - 1)
    radii = _radii(settings, np.linalg.norm(np.diff(points, axis=1), axis=-1) * goes_on[:, :-1])
    radii[~goes_on] *= not settings.use_close_tip
    mesh = tubes(points[exists], radii[exists][:, None], goes_on[exists])
    if mesh is None:
        return None
    repeats = exists.sum(axis=1) * (len(mesh.positions) // exists.sum())
    attributes, emitter = {}, cast(bpy.types.Mesh, obj.data)
    for name in names:
        if (layer := emitter.uv_layers.find(stored_name(emitter, name))) >= 0:
            roots = [
                system.uv_on_emitter(
                    modifier, particle=system.particles[strand % parents], particle_no=strand, uv_no=layer
                )
                for strand in strands
            ]
            attributes[name] = Attribute(np.array(roots, np.float32).repeat(repeats, axis=0), False)
    return changed(mesh, attributes=attributes)


def _radii(settings: ParticleSettings, lengths: Floats) -> Floats:
    """At each point of strands whose segments are that long, by the Hair Shape panel."""
    along = np.pad(np.cumsum(lengths, axis=1), ((0, 0), (1, 0)))
    left, shape = (1 - along / np.maximum(along[:, -1:], 1e-30)).clip(0), settings.shape
    taper = left ** (1 + shape if shape < 0 else 1 / max(1 - shape, 1e-6))
    diameters = settings.tip_radius + (settings.root_radius - settings.tip_radius) * taper
    return np.asarray(diameters * settings.radius_scale / 2)
