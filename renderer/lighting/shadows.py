"""Draws the casters into an atlas of shadow maps, unless it holds just those already."""

from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Floats
from ...scene.materials import Material, Opacity
from ..gpu import Blend, Depth, Size
from ..shader import Inputs, Shader
from ..solids import side_planes
from ..surfaces import SOLID

if TYPE_CHECKING:
    from ..stage import Stage


def shadow_atlas(
    stage: "Stage", name: str, size: Size, views: Floats, tiles: Floats, limits: Floats | None = None
) -> Inputs:
    """For light/shadow_atlas.glsl.

    `views` (n, 4, 4) lead to clip space, `tiles` (n, 3) are each one's corner and width in texels, and
    `limits` (n, 4) are planes past which nothing need cast.
    """
    gpu, solids = stage.gpu, stage.solids
    size = size[0] + 3, size[1] + 3  # never empty, and no power of two
    depths = gpu.texture(f"{name} shadows", size, dtype="depth")
    inputs = {"shadow_depths": depths}
    if solids.has_tinted_shadows:
        inputs |= {kind: gpu.texture(f"{name} {kind}", size) for kind in ("first_tints", "whole_tints")}
    planes = np.concatenate([side_planes(views), views[:, 3:] + views[:, 2:3]], axis=1)
    if limits is not None:
        planes = np.concatenate([planes, limits[:, None]], axis=1)
    content = *inputs.values(), planes.tobytes(), tiles.tobytes(), solids.casters
    stage.kept((name, "shadows", size), content, lambda: _draw(stage, inputs, views, tiles, planes))
    return inputs


def _draw(stage: "Stage", textures: Inputs, views: Floats, tiles: Floats, planes: Floats) -> None:
    gpu, solids, depths = stage.gpu, stage.solids, textures["shadow_depths"]
    size = depths.size

    def shader_for(material: Material) -> Shader:
        if material.opacity is Opacity.OPAQUE:
            return gpu.shader("surface/shadow_caster.glsl")
        defines = {"SHADED": 1, material.opacity.name: 1}
        return gpu.shader("surface/shadow_caster.glsl", defines, {"nodes": material.program.source})

    with gpu.timed("shadow maps"):
        places = np.hstack([tiles[:, 2:] / size, (2 * tiles[:, :2] + tiles[:, 2:]) / size - 1])
        table = {"views": gpu.table("shadow views", np.concatenate([views, places[:, None]], axis=1))}
        sightings = solids.sight("shadow sightings", solids.casting, planes)
        gpu.draw_into([], depths, depth=Depth.NEAREST, clear=(), tiled=True)
        solids.draw(sightings, SOLID, shader_for, table)
        if solids.has_tinted_shadows:
            whole, blend = [textures["whole_tints"]], Blend.MULTIPLY_MIN_ALPHA
            gpu.draw_into(whole, depths, blend=blend, depth=Depth.NEARER, clear=(1,) * 4, tiled=True)
            solids.draw(sightings, [Opacity.BLENDED], shader_for, {**table, "from_far": True})
            panes = gpu.texture("first panes", size, dtype="depth")
            gpu.draw_into([textures["first_tints"]], panes, depth=Depth.NEAREST, clear=(1,) * 4, tiled=True)
            solids.draw(sightings, [Opacity.BLENDED], shader_for, {**table, "from_far": False})
