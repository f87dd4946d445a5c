"""The velocity grid of a Volume object or a smoke domain, which moves its fog while the shutter is open."""

from collections.abc import Callable, Mapping, Sized
from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ..compat import cycles_setting
from ..scene.fog import Advection, Volume
from ..scene.materials import MAX_ATTRIBUTES, MAX_IMAGES
from ..scene.voxels import VoxelGrid
from .checked import Checked, Warn
from .grids import COMPONENTS, VELOCITY, Grid, bounds_of, smoke_domain
from .interning import changed

_AT_ONCE = 1 << 20  # voxels


def shutter_length(depsgraph: Depsgraph) -> float:
    """In frames, and 0 where the render has no motion blur."""
    render, layer = depsgraph.scene_eval.render, depsgraph.view_layer_eval
    is_on = depsgraph.mode == "RENDER" and render.use_motion_blur and getattr(layer, "use_motion_blur", True)
    return Checked(render).number("motion_blur_shutter", 0, 1e4) if is_on else 0.0


def with_velocity(
    volume: Volume,
    obj: Object,
    depsgraph: Depsgraph,
    read: Callable[[frozenset[str]], Mapping[str, Grid]],
    warn: Warn,
) -> tuple[Volume, dict[str, VoxelGrid]]:
    """And the grid that it needs for that. EEVEE does not blur by velocity, so neither does a composite over it."""
    render, length = depsgraph.scene_eval.render, shutter_length(depsgraph)
    is_blurred = cycles_setting(obj, "use_motion_blur", True)
    if not (length and is_blurred and volume.program and render.engine in {"FOGBANK", "CYCLES"}):
        return volume, {}
    settings = smoke_domain(obj) or cast(bpy.types.Volume, obj.data)
    scale = Checked(settings, f'Volume "{obj.name}"', warn).number("velocity_scale")
    # Cycles takes a velocity per frame as one per shutter, however long that is.
    if getattr(settings, "velocity_unit", "SECOND") == "SECOND":
        scale *= length * render.fps_base / render.fps
    if not (scale and (name := _stored_name(obj)) and (grid := read(frozenset([name])).get(name))):
        return volume, {}
    if len(volume.program.samplers) + len(volume.grids) >= MAX_IMAGES + MAX_ATTRIBUTES:
        warn(
            f'Volume "{obj.name}" reads so many images and grids that its velocity does not fit, and it is not '
            "blurred. Use one image fewer."
        )
        return volume, {}
    rows = grid.voxels.values.reshape(-1, 3)
    fastest = np.max([np.abs(part).max(axis=0) for part in np.array_split(rows, len(rows) // _AT_ONCE + 1)], axis=0)
    reach, (low, high) = fastest.astype(float) * abs(scale), np.array(volume.bounds)
    # Fog arrives only where there is a velocity.
    moving = np.array(bounds_of([grid]))
    x0, y0, z0, x1, y1, z1 = np.concatenate(
        [moving[0].clip(low - reach, low), moving[1].clip(high, high + reach)]
    ).tolist()
    advection = Advection(grid.key, scale, float(np.linalg.norm(reach)), ((x0, y0, z0), (x1, y1, z1)))
    return changed(volume, advection=advection), {grid.key: grid.voxels}


def _stored_name(obj: Object) -> str | None:
    """A vector grid, or three scalar ones."""
    if domain := smoke_domain(obj):
        return VELOCITY if len(cast(Sized, domain.velocity_grid)) else None
    volume = cast(bpy.types.Volume, obj.data)
    kinds = {grid.name: grid.data_type for grid in volume.grids}
    for name in (volume.velocity_grid, VELOCITY):
        if kinds.get(name) in {"VECTOR_FLOAT", "VECTOR_DOUBLE"}:
            return name
    for names in (
        [getattr(volume, f"velocity_{axis}_grid") for axis in "xyz"],
        [f"{VELOCITY}_{axis}" for axis in "xyz"],
    ):
        if all(kinds.get(name) in {"FLOAT", "DOUBLE"} for name in names):
            return COMPONENTS.join(names)
    return None
