"""Draws the casters into an atlas of shadow maps, unless it holds just those already."""

import weakref
from collections.abc import Sequence

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp
from ...scene.materials import Opacity
from ..device import (
    SHADOW_SIZE,
    TILE_PLANES,
    Binding,
    Blend,
    Depth,
    Program,
    Record,
    Size,
    Texture,
    atlas_side,
    bind,
    defined,
)
from ..resources import NOT_BLENDED, FrameContext, Models, near_planes, side_planes
from ..resources.models import Ignored
from .simple_casters import Detail, draw_simplified

SHADOW_CASTER = Program("lighting/shadow_caster.glsl")
DEPTH_BOUNDS = Program("lighting/depth_bounds.glsl", few_fragments=True)
SHADOW_VIEW = Record("shadow_view", to_clip="mat4", tile="vec4", ceiling="float")  # a tile as in device/tile.glsl
_NO_CEILING = 1e18
_COSTLY_TRIANGLES = 1_000_000


def grown(frame: FrameContext, casters: Models | None, side: float, most: int) -> int:
    """With the picture, up to `most`. Only costly maps shrink, and tinted ones, at ten times the memory, stay."""
    growth = 1 if casters and casters.has_tinted_shadows else frame.quality.growth
    is_costly = casters is not None and casters.casting_triangles > _COSTLY_TRIANGLES
    return int(max(min(side * growth, most), side * (min(growth, 1) if is_costly else 1)))


def shadow_atlas(
    frame: FrameContext,
    casters: Models | None,
    slot: str,
    size: Size,
    views: Floats,
    tiles: Floats,
    limits: Floats | None = None,
    lamps: Sequence[Lamp] = (),
    detail: Detail | None = None,
) -> Binding:
    """For shadow_atlas.glsl.

    `views` (n, 4, 4) lead to clip space, `tiles` (n, 3) are each one's corner and width in texels, and
    `limits` (n, 4) are planes past which nothing need cast. `lamps` has each view's, which may ignore some casters.
    Without a `detail`, all are drawn in full.
    """
    size = atlas_side(size[0]), atlas_side(size[1])
    planes = np.concatenate([side_planes(views), near_planes(views)[:, None]], axis=1)
    if limits is not None:
        planes = np.concatenate([planes, limits[:, None]], axis=1)
    ignored = [Ignored.by(lamp) for lamp in lamps]
    ceilings = [_NO_CEILING if lamp.ceiling is None else lamp.ceiling - frame.origin[2] for lamp in lamps]
    content = size, planes.tobytes(), tiles.tobytes(), casters and casters.casters, ignored, ceilings
    slot_for_quality = slot, "shadows", frame.quality.shadow_size
    return frame.kept(
        slot_for_quality, content, lambda: _draw(frame, casters, size, views, tiles, planes, ignored, ceilings, detail)
    )


def depth_bounds(frame: FrameContext, atlas: Binding, cell: int) -> Binding:
    """A min-max map (Chen et al. 2011). Its cells overlap, so each holds all within half a cell of any point in it."""
    depths, device = atlas.inputs["shadow_depths"], frame.device
    assert isinstance(depths, Texture)

    def reduce() -> Texture:
        size = atlas_side(depths.size[0] / cell), atlas_side(depths.size[1] / cell)
        cells, bounds = (device.texture(size, 2, cure=SHADOW_SIZE) for _ in range(2))
        with device.timed("shadow maps"):
            device.target([cells]).draw(DEPTH_BOUNDS, {"finer": depths, "cell": cell}, cost=cell**2 / 8)
            device.target([bounds]).draw(DEPTH_BOUNDS, {"finer": cells}, defined(OVERLAP=1))
        return bounds

    bounds = frame.kept(("depth bounds", cell, frame.quality.shadow_size), weakref.ref(depths), reduce)
    return Binding({"depth_bounds": bounds}, {"BOUNDS_CELL": cell})


def _draw(
    frame: FrameContext,
    casters: Models | None,
    size: Size,
    views: Floats,
    tiles: Floats,
    planes: Floats,
    ignored: list[Ignored],
    ceilings: list[float],
    detail: Detail | None,
) -> Binding:
    device = frame.device
    depths = device.texture(size, dtype="depth", cure=SHADOW_SIZE)
    with device.timed("shadow maps"):
        target = device.target([], depths, depth=Depth.NEAREST, clear=(), clip_planes=TILE_PLANES)
        if not casters:
            return Binding({"shadow_depths": depths})
        places = np.hstack([tiles[:, 2:] / size, (2 * tiles[:, :2] + tiles[:, 2:]) / size - 1])
        rows = SHADOW_VIEW.rows(len(views), to_clip=views, tile=places, ceiling=ceilings or _NO_CEILING)
        table, is_cut = device.records(SHADOW_VIEW, rows), bool((rows["ceiling"] < _NO_CEILING).any())
        in_full = casters.casting
        if detail:
            in_full = in_full & ~draw_simplified(target, SHADOW_CASTER, casters, detail, table, planes)
        # Below a ceiling solids lie open, and their back faces count.
        visible = casters.cull(in_full, planes, None, ignored, None if is_cut else views, tiles[:, 2] ** 2.0)
        each_view = bind(table, defined(CEILINGS=is_cut))
        casters.draw(target, SHADOW_CASTER, visible, NOT_BLENDED, each_view, shade_opaque=False)
        if not casters.has_tinted_shadows:
            return Binding({"shadow_depths": depths})
        first, whole = (device.texture(size, cure=SHADOW_SIZE) for _ in range(2))
        clear, blend = (1.0,) * 4, Blend.MULTIPLY_MIN_ALPHA
        target = device.target([whole], depths, blend=blend, depth=Depth.NEARER, clear=clear, clip_planes=TILE_PLANES)
        casters.draw(target, SHADOW_CASTER, visible, [Opacity.BLENDED], each_view, {"from_far": True})
        panes = device.texture(size, dtype="depth", cure=SHADOW_SIZE)
        target = device.target([first], panes, depth=Depth.NEAREST, clear=clear, clip_planes=TILE_PLANES)
        casters.draw(target, SHADOW_CASTER, visible, [Opacity.BLENDED], each_view, {"from_far": False})
    return Binding({"shadow_depths": depths, "first_tints": first, "whole_tints": whole}, {"TINTED": 1})
