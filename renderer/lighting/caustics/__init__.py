"""Caustics: water focuses the light of suns and spots.

Each such light becomes two. The light itself stops at the water. Its image, which lies where flat water makes it seem
to be, shines below, with shadows of its own. A map says how much the waves have gathered that light at each depth.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.lamps import Lamp, LampKind
from ....scene.water import Refraction, Side
from ...device import SHADOW_SIZE, Binding, atlas_side, bind, defined
from ...resources import FrameContext, Models, boxes
from ..lamps import lamp_rows
from ..patterns import bake_patterns
from ..region import Region
from . import optics
from .cascades import MAX_CASCADES, Cascade, fit_cascades
from .photons import Photons

MAX_MAPS = 4
_LOWEST_SUN = 0.01  # the sine of its height: a lower one gives level water next to no light
# Of a tile, times the Shadow Size: without paths and with them. The maps then take about a quarter of the frame.
_SIDES = 0.15, 0.27
_LEAST_SIDE, _MOST_SIDE = 64, 768
_BIAS = 1e-3  # in scales: how far below the lowest trough flat water begins
_NO_CASCADE = (1e9, 1e9, 1, 1), (0, 1, 0, 0), (1, 1)


@dataclass(frozen=True, eq=False)
class _Map:
    lamp: Lamp
    light: Floats
    image: Floats
    spread: float  # the standard deviation of its blur, for each unit of depth
    cascades: list[Cascade]


def with_caustics(
    frame: FrameContext, casters: Models | None, region: Region, lamps: list[Lamp]
) -> tuple[list[Lamp], Binding]:
    """The lamps with their images after them, and what caustics.glsl needs."""
    water, device, origin = frame.scene.water, frame.device, frame.origin
    if water is None:
        return lamps, Binding()
    box, level = np.array([water.low, water.high]) - origin, water.level - float(origin[2])
    box[0, 2] -= _BIAS * region.scale
    alike: dict[object, list[Lamp]] = {}
    for lamp in sorted((it for it in lamps if _shines_on(it, box, level, origin)), key=_rank):
        key = lamp.kind, lamp.matrix.tobytes(), lamp.radius, lamp.spot_size, lamp.spot_blend, lamp.spot_stretch
        alike.setdefault((*key, lamp.pattern, lamp.blockers), []).append(lamp)
    groups = list(alike.values())
    if left := groups[MAX_MAPS:]:
        frame.warn(
            f'Water focuses only {MAX_MAPS} lights, so "{left[0][0].name}" and weaker spots shine straight through it. '
            "Hide those that the picture does not need."
        )
    with device.timed("caustics"):
        photons = Photons(frame, box, level)
        material, settings = photons.material(), frame.scene.settings
        ior, roughness, passed = material or (1.0, 0.0, np.zeros(3))
        is_bent, side = not settings.over_host, _side(frame)
        refracts = settings.refracts if is_bent else settings.reflections
        heights = {"water_heights": (box[0, 2], level, box[1, 2]), "water_outline": box[:, :2].ravel()}
        surface = bind(heights, {"water_ior": ior if refracts else 1.0}, defined(WATER=1))
        planned = (_plan(own[0], origin, region, box, level, (ior, roughness), side, is_bent) for own in groups)
        found = [(each, own) for each, own in zip(planned, groups[:MAX_MAPS], strict=False) if each.cascades]
        if not (found and material):
            return lamps, surface
        maps, tiles = [each for each, _ in found], (side, min(frame.quality.light_steps // 3 + 2, 6))
        size = atlas_side(side * (1 + tiles[1])), atlas_side(side * MAX_CASCADES * len(maps))
        atlas = device.texture(size, smooth=True, cure=SHADOW_SIZE)
        device.target([atlas], clear=(0,))
        stopped, images = dict[Lamp, Lamp](), list[Lamp]()
        for index, (each, own) in enumerate(found):
            spot, means = _spots(frame, own, region.scale, index)
            light = bind({"light": each.light, "image": each.image, "is_bent": is_bent}, spot)
            for row, cascade in enumerate(each.cascades, (index + 1) * MAX_CASCADES - len(each.cascades)):
                photons.draw(atlas, row, tiles, cascade, each.spread, each.lamp, light, casters if is_bent else None)
            for lamp, patterned in zip(own, means, strict=True):
                stopped[lamp] = replace(
                    lamp, water=Refraction(Side.ABOVE if is_bent else Side.BOTH, index, water.level)
                )
                if is_bent:
                    image = _image(patterned, each, level, ior, origin)
                    images.append(replace(image, water=Refraction(Side.BELOW, index, water.level), is_traced=False))
    tint = (passed + 1e-9) / (passed.mean() + 1e-9)
    inputs = {
        "caustics_maps": atlas,
        "caustics_side": side,
        "water_flats": [(*tint, passed.mean() * _flat_share(each, ior, is_bent)) for each in maps],
    }
    return [stopped.get(it, it) for it in lamps] + images, bind(surface, inputs, _map_inputs(maps, tiles))


def _side(frame: FrameContext) -> int:
    wanted = _SIDES[frame.scene.settings.bounces] * frame.quality.shadow_size * frame.quality.growth
    return int(np.clip(wanted, _LEAST_SIDE, _MOST_SIDE))


def _shines_on(lamp: Lamp, box: Floats, level: float, origin: Floats) -> bool:
    if lamp.kind not in {LampKind.SUN, LampKind.SPOT} or not (lamp.casts_shadow and any(lamp.strength)):
        return False
    light = optics.homogeneous(lamp, origin)
    if lamp.kind is LampKind.SUN:
        return bool(light[2] > _LOWEST_SUN)
    wet = boxes.intersection(optics.footprint(lamp, light, level), box[:, :2])
    return bool(light[2] > box[1, 2] + lamp.radius and np.ptp(wet, axis=0).all())


def _rank(lamp: Lamp) -> tuple[bool, float]:
    return lamp.kind is not LampKind.SUN, -abs(sum(lamp.strength))


def _plan(
    lamp: Lamp,
    origin: Floats,
    region: Region,
    box: Floats,
    level: float,
    material: tuple[float, float],
    side: int,
    is_bent: bool,
) -> _Map:
    light, (ior, roughness), wet = optics.homogeneous(lamp, origin), material, box.copy()
    entry, radius = np.zeros(3), lamp.radius
    if light[3]:
        wet[:, :2] = boxes.intersection(optics.footprint(lamp, light, level), box[:, :2])
        aimed = optics.on_level(light[None, :3], np.append(lamp.matrix[:3, 2], 0), level)[0]
        entry = np.append(aimed.clip(*wet[:, :2]), level)
        radius /= float(np.linalg.norm(light[:3] - entry))
    image = optics.image_of(light, entry, ior) if is_bent or not light[3] else light
    # A disc's standard deviation is half its radius, and GGX's slopes have about its alpha.
    spread = float(np.hypot(radius / (2 * ior), roughness * (1 - 1 / ior)))
    if light[3]:  # its rays stray from its image's, so no part of the map could do without the rest
        everywhere = replace(
            region, outline=boxes.corners(wet + np.array([[0, 0, region.bounds[0, 2] - level], [0] * 3]))
        )
        whole = replace(everywhere, bounds=boxes.around(everywhere.outline))
        cascades = (
            fit_cascades(whole, wet, level, image, spread, side, reaches_all=True)
            if region.bounds[0, 2] < level
            else []
        )
    else:
        cascades = fit_cascades(region, wet, level, image, spread, side, reaches_all=False)
    return _Map(lamp, light, image, spread, cascades)


def _spots(frame: FrameContext, lamps: list[Lamp], scale: float, index: int) -> tuple[Binding, list[Lamp]]:
    """The cone and the pattern that they share, and the lamps times that pattern's mean."""
    if lamps[0].kind is LampKind.SUN:
        return Binding(), lamps
    rows = lamp_rows(frame, lamps, scale)
    patterns, row = bake_patterns(frame, lamps, rows, f"caustics {index}"), rows[0]
    cone = row["cone_cosine"], row["per_blend"]
    inputs = {"spot_axes": row["axes"], "spot_cone": cone, "spot_tile": row["pattern_tile"]}
    means = [replace(lamp, strength=tuple(own)) for lamp, own in zip(lamps, rows["strength"].tolist(), strict=True)]
    return bind(inputs, patterns, defined(PATTERN=bool(lamps[0].pattern))), means


def _image(lamp: Lamp, own: _Map, level: float, ior: float, origin: Floats) -> Lamp:
    if lamp.kind is LampKind.SUN:
        return optics.refracted_sun(lamp, own.image, ior)
    lit = boxes.corners(np.column_stack([own.cascades[0].area, (level, level)]))
    return optics.refracted_spot(lamp, own.light, own.image, lit, origin)


def _flat_share(own: _Map, ior: float, is_bent: bool) -> float:
    """Of what gets in from straight above, by Fresnel's equations. A spot's map has all of its light."""
    if own.light[3]:
        return float(not is_bent)
    outside, inside = own.light[2], own.image[2]
    across = (outside - ior * inside) / (outside + ior * inside)
    along = (ior * outside - inside) / (ior * outside + inside)
    return float((1 - (across**2 + along**2) / 2) / (1 - ((ior - 1) / (ior + 1)) ** 2))


def _map_inputs(maps: list[_Map], tiles: tuple[int, int]) -> Binding:
    rows: list[tuple[tuple[float, ...], ...]] = []
    for each in maps:
        rows += [_NO_CASCADE] * (MAX_CASCADES - len(each.cascades))  # first, so that flat water follows the last
        for it in each.cascades:
            count = it.tiles(*tiles) * (1 if it.is_deepest else -1)
            depths = it.top, 1 / (it.bottom - it.top)
            rows.append(((*it.area[0], *1 / it.size), (*depths, it.rim, count), tuple(1 / it.used)))
    cascades = dict(
        zip(("caustics_areas", "caustics_ranges", "caustics_windows"), zip(*rows, strict=True), strict=True)
    )
    lights = {"water_lights": [each.light for each in maps], "water_images": [each.image for each in maps]}
    return Binding({**cascades, **lights}, {"WATER_MAPS": len(maps)})
