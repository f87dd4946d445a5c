"""Suns, with cascaded shadow maps: each cascade reaches three times as far into the region as the last."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...scene.arrays import Floats, Vec3
from ...scene.lamps import Lamp
from ..device import Binding, Inputs, atlas_side, bind, defined
from ..resources import FrameContext, Models, basis_along, boxes
from .lamps import water_side
from .links import Links, sort_links, transmittance_without
from .region import Region, stepped
from .shadows import depth_bounds, grown, shadow_atlas
from .transmittance import ShadowTransmittance

MAX_CASCADES = 6  # as in sun.glsl
_FIRST_REACH, _REACH_RATIO = 0.5**0.5, 3.0  # in scales
_SIDE, _MOST_GROWN = 1.5, 3584  # times the Shadow Size, for up to two suns
# Soft shadows look to either side of the point that they shade: shares of a cascade, and more by the sun's radius.
_MARGIN, _MARGIN_PER_RADIUS, _WIDEST_RADIUS = 0.02, 0.2, 0.5
_USUAL_CASCADES = 3
_BOUNDS_CELL = 8  # texels: so fine that froxels find the smallest holes
WIDE_SUN = 0.015  # the tangent of half its angle; the penumbra of a smaller sun is finer than fog can show
_DEPTH_MARGIN = 0.01
_SMALLEST = 1e-3  # in scales: a flat caster's map must still have a size
_NO_CASCADE = {"to_sun": np.eye(4), "sun_depth_scale": 0.0, "cascades": [(1e9,) * 4], "cascade_count": 1}


@dataclass(frozen=True, eq=False)
class Sun:
    lamp: Lamp
    binding: Binding  # for sun.glsl and transmittance.glsl
    links: Links
    when_linked: dict[str, Vec3]  # to bind as well, for a pass that follows `links`
    water: Binding  # for caustics.glsl
    in_fog: Binding = field(default_factory=Binding)  # and for a pass that lights froxels


def light_by_suns(
    frame: FrameContext, region: Region, fog: ShadowTransmittance, lamps: list[Lamp], water: Binding
) -> list[Sun]:
    """Still without shadow maps."""
    suns = []
    for index, (lamp, own) in enumerate(zip(*sort_links(frame, lamps), strict=True)):
        unasked = own.by_default(lamp)
        through = transmittance_without(frame, region, own.clear_volumes) if own.clear_volumes else fog
        inputs = {
            "sun_direction": lamp.matrix[:3, 2],
            "sun_strength": lamp.strength,
            "sun_casts_shadow": lamp.casts_shadow,
            "sun_radius": lamp.radius,
            **_factors(unasked),
        }
        transmittance = through.for_sun(index, lamp.matrix[:3, 2], region.outline)
        focused = bind(water, water_side(lamp)) if lamp.water else Binding()
        suns.append(Sun(unasked, bind(inputs, transmittance), own, _factors(lamp), focused))
    return suns


def with_shadows(
    frame: FrameContext, casters: Models | None, region: Region, suns: list[Sun], lit_volumes: bool
) -> list[Sun]:
    if not suns:
        return []
    first = _FIRST_REACH * region.scale
    ratio = max(_REACH_RATIO, (region.reach / first) ** (1 / (MAX_CASCADES - 1)))
    reaches = first * ratio ** np.arange(MAX_CASCADES - 1)
    hulls = [*(region.within(reach) for reach in reaches if reach < region.reach), region.outline]
    side = grown(frame, casters, _SIDE * frame.quality.shadow_size, _MOST_GROWN) * min(1.0, (2 / len(suns)) ** 0.5)
    maps = _cascades(frame, casters, [sun.lamp for sun in suns], hulls, region.bounds, side)

    def shadowed(sun: Sun, shadows: Binding) -> Sun:
        is_traced, is_soft = sun.lamp.is_traced, sun.lamp.radius > WIDE_SUN
        searched = lit_volumes and not (is_soft or shadows.defines.get("TINTED"))
        bounds = depth_bounds(frame, shadows, _BOUNDS_CELL) if searched else Binding()
        in_fog = bind(defined(SOFT=is_soft and not is_traced, TRACED=is_traced), bounds)
        return replace(sun, binding=bind(sun.binding, shadows), in_fog=in_fog)

    return [shadowed(sun, shadows) for sun, shadows in zip(suns, maps, strict=True)]


def _factors(sun: Lamp) -> dict[str, Vec3]:
    return {"sun_factors": (sun.fog_factor, sun.diffuse_factor, sun.specular_factor)}


def _cascades(
    frame: FrameContext,
    casters: Models | None,
    suns: list[Lamp],
    hulls: list[Floats],
    box: Floats,
    side: float,
) -> list[Binding]:
    """Each sun's shadow maps over what lies within the box and within ever larger convex hulls.

    Fewer cascades than usual share the texels of so many.
    """
    casters = casters if any(sun.casts_shadow and not sun.is_traced for sun in suns) else None
    room, count = frame.device.max_side - atlas_side(0), len(hulls)
    if casters and not casters.has_tinted_shadows:
        count = max(len(_fit(casters, sun, hulls, box, int(side), _margin(sun))[2]) for sun in suns)
        side = max(min(side * (_USUAL_CASCADES / count) ** 0.5, _MOST_GROWN), side)
    side = int(min(side, room // max(count + 1, len(suns))))  # another size may round to one more cascade
    views, tiles, fits = [], [], []
    for row, sun in enumerate(suns):
        margin = _margin(sun)
        own: Inputs = _NO_CASCADE
        if casters and sun.casts_shadow and not sun.is_traced:
            to_sun, span, areas = _fit(casters, sun, hulls, box, side, margin)
            own = {"to_sun": to_sun, "sun_depth_scale": span, "cascades": areas, "cascade_count": len(areas)}
            for column, (x, y, across, up) in enumerate(areas):
                to_clip = np.diag([2 * across, 2 * up, 2, 1])
                to_clip[:3, 3] = -2 * x * across - 1, -2 * y * up - 1, -1
                views.append(to_clip @ to_sun)
                tiles.append((column * side, row * side, side))
        fits.append({**own, "cascade_size": side, "cascade_row": row, "cascade_margin": margin / (1 + 2 * margin)})
    width, height = (np.reshape(tiles, (-1, 3))[:, :2] + side).max(axis=0, initial=0).astype(np.int64).tolist()
    size = width, side * len(suns) * bool(height)
    seeing = [suns[bottom // side] for _, bottom, _ in tiles]
    atlas = shadow_atlas(
        frame, casters, "suns", size, np.reshape(views, (-1, 4, 4)), np.reshape(tiles, (-1, 3)), None, seeing
    )
    return [bind(own, atlas) for own in fits]


def _margin(sun: Lamp) -> float:
    return _MARGIN + _MARGIN_PER_RADIUS * min(sun.radius, _WIDEST_RADIUS)


def _fit(
    models: Models, sun: Lamp, hulls: list[Floats], box: Floats, side: int, margin: float
) -> tuple[Floats, float, list[Floats]]:
    """The matrix into the sun's space, that space's depth, and the cascades' areas."""
    axes = basis_along(np.array(sun.matrix[:3, 2], float))
    casters = boxes.around(models.outline(models.casting) @ axes.T)
    shaded = boxes.intersection(casters, boxes.around(boxes.corners(box) @ axes.T))
    smallest = _SMALLEST * max(float(np.ptp(hulls[0], axis=0).max()), 1e-9)
    areas: list[Floats] = []
    for hull in reversed(hulls):
        area = boxes.intersection(shaded, boxes.around(hull @ axes.T))[:, :2]
        if areas and not np.ptp(area, axis=0).all():
            break
        area = _snapped(boxes.grown(area, np.maximum(np.ptp(area, axis=0), smallest) * margin), side, smallest)
        if not areas or area[2] * area[3] > 2 * areas[0][2] * areas[0][3]:
            areas.insert(0, area)

    span = max(casters[1, 2] - casters[0, 2], smallest) * (1 + 2 * _DEPTH_MARGIN)
    to_sun = np.eye(4)
    to_sun[:3, :3] = axes * np.array([[1], [1], [-1 / span]])
    to_sun[2, 3] = casters[1, 2] / span + _DEPTH_MARGIN
    return to_sun, span, areas


def _snapped(area: Floats, side: int, smallest: float) -> Floats:
    """Offset and scale to 0..1. Sizes come in steps and corners lie on texels, so that edges stand still in a dolly."""
    size = stepped(np.maximum(area[1] - area[0], smallest) * (1 + 4 / side), 4)
    texel = size / side
    return np.concatenate([(np.floor(area[0] / texel) - 1) * texel, 1 / size])
