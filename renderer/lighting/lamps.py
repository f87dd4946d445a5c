"""Point, spot and area lamps: their records, their shadow maps, and the hulls that their light stays within."""

from dataclasses import dataclass
from math import atan, cos, hypot, pi, sin, tan

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from ...scene.fog import Volume
from ...scene.lamps import Lamp, LampKind, rod_area
from ..device import Binding, Inputs, Record, Rows, bind, defined
from ..resources import FrameContext, Models, boxes, pack
from .links import Links, sort_links, transmittance_without
from .near_blockers import find_near_blockers, place_blocker_cells
from .patterns import bake_patterns
from .region import Region, stepped
from .shadows import depth_bounds, grown, shadow_atlas
from .transmittance import ShadowTransmittance
from .wide_lamps import tiled

LAMP = Record(
    "lamp",
    index="float",
    position="vec3",
    radius="float",
    strength="vec3",
    per_reach="float",  # one over the distance at which the user cuts it off
    axes="mat3",  # into its own space, where it shines along -Z
    cone_cosine="float",  # of half its cone; below -1 for none
    per_blend="float",  # one over the cosines that its cone's edge fades across
    apex="float",  # how far behind it the apex of its shadow map lies
    lens_apex="float",  # how much farther a spot's radius moves that of its cone
    half_size="vec2",
    spread="float",  # the tangent of half of it
    is_round="float",  # an ellipse, or a ball
    # Of a narrow beam, for beam.glsl, in the space of its axes:
    lens_radius="float",
    lens_variance="vec2",
    cone_slope="float",
    cone_variance="float",  # at a distance of 1
    edge2="float",  # the squared half width of the cone's edge, in squared radii
    throughput="float",  # its flux for a strength of 1
    rod="vec4",  # a rod's half sizes, and the area of one of its caps
    rod_gain="float",  # its radiance for a strength of 1
    fog_factor="float",
    diffuse_factor="float",
    specular_factor="float",
    has_fine_pattern="float",
    tile_corner="vec2",  # of its shadow map
    tile_side="float",
    near="float",
    least_gap="float",  # to any caster
    blocker_cells="vec2",  # their corner in near_blockers.py's texture, or -1
    zoom="float",  # of its shadow map's one face, or 0 for a cube
    pattern_tile="vec4",  # the corner of its pattern in the atlas, the side of its chart, and the chart's zoom
)
_WIDEST_CONE = pi / 3  # half the angle that one face of a shadow map can hold
_FACE_FILL = 0.98  # of that face, so that soft lookups stay within it
_NO_LIMIT = 1e18
_BOUNDS_CELL = 32  # texels: about as many as one step through a froxel crosses
_MOST_GROWN = 3072  # 150 MB for all lamps
_NARROW = pi / 14  # up to this half angle, a beam's profile is taken to be the same in angle and in a plane
_NEAR = 2e-3  # in scales: the shadow maps' near plane
_WIDE_AREA = 0.15  # in scales: a lamp this large is seen from close by, and needs more points
_LEAST_SPREAD = 0.02  # radians, or the apex would recede out of a float's precision
# Right, up and back of each face of a cube, by column and row in lamp.glsl.
_FACES = np.array(
    [
        [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]],
        [[[0, 0, -1], [0, 1, 0], [1, 0, 0]], [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]],
        [[[-1, 0, 0], [0, 0, 1], [0, 1, 0]], [[1, 0, 0], [0, 0, 1], [0, -1, 0]]],
    ]
)


@dataclass(frozen=True, eq=False)
class Lamps:
    """Its arrays have a row for each lamp."""

    rows: Rows
    hulls: Floats  # eight corners around its light
    is_beam: Bools  # its light in fog is too fine for a grid
    intensities: Floats
    shares: Floats  # roughly, of the light at the region's centre
    kinds: list[Binding]  # lamps of one kind share a program
    kind_of: Ints
    binding: Binding  # for lamp.glsl
    links: list[Links]  # of each kind
    when_linked: Inputs  # to bind as well, for a pass that follows `links`


def light_by_lamps(
    frame: FrameContext,
    casters: Models | None,
    region: Region,
    transmittance: ShadowTransmittance,
    lamps: list[Lamp],
    in_fog: bool,
    water: Binding,
) -> Lamps:
    """`in_fog` says whether froxels will read their shadows. `water` is for caustics.glsl."""
    lamps, links = sort_links(frame, tiled(lamps, region.scale, frame.quality.light_steps))
    rows = lamp_rows(frame, lamps, region.scale)
    patterns = bake_patterns(frame, lamps, rows, "lamps")
    hulls, reaches = _hulls(rows, region.bounds)
    areas = np.where(rows["half_size"][:, 0] > 0, 4 * rows["half_size"].prod(axis=1), 1)
    intensities = np.abs(rows["strength"]).mean(axis=1) * areas
    importance = intensities / (np.linalg.norm(rows["position"] - region.centre, axis=1) + region.scale) ** 2 + 1e-30
    shares = importance / importance.sum()

    atlas = _shadows(frame, casters, lamps, rows, shares, reaches, region.scale)
    through_fog = transmittance.for_lamps(rows["position"], all(lamp.is_fog for lamp in lamps))
    kinds = [_kind(lamp, region.scale) for lamp in lamps]
    cells = place_blocker_cells(casters, rows, np.array([kind.defines["SOFT"] for kind in kinds], bool))
    has_shafts = in_fog and casters and any(it.fog_factor and it.casts_shadow and not it.is_traced for it in lamps)
    bounds = depth_bounds(frame, atlas, _BOUNDS_CELL) if has_shafts else Binding()
    binding = bind(atlas, bounds, through_fog, frame.device.records(LAMP, rows))
    if cells:
        binding = bind(binding, find_near_blockers(frame.device, cells, binding, len(rows)))
    is_beam = (rows["cone_slope"] > 0) | ((rows["has_fine_pattern"] > 0) & (rows["half_size"][:, 0] == 0))
    distinct, kind_of, of_kind = _by_kind(frame, region, rows, through_fog, kinds, links)
    distinct = [bind(kind, patterns) if kind.defines["PATTERN"] else kind for kind in distinct]
    distinct = [bind(kind, water) if kind.defines["WATER_SIDE"] else kind for kind in distinct]
    when_linked: Inputs = {}
    if any(own.fog or own.surfaces for own in of_kind):
        when_linked, unasked = frame.device.records(LAMP, rows), rows.copy()
        for name in ("fog_factor", "diffuse_factor", "specular_factor"):
            unasked[name] = [getattr(own.by_default(lamp), name) for lamp, own in zip(lamps, links, strict=True)]
        binding = bind(binding, frame.device.records(LAMP, unasked))
    return Lamps(rows, hulls, is_beam, intensities, shares, distinct, kind_of, binding, of_kind, when_linked)


def lamp_rows(frame: FrameContext, lamps: list[Lamp], scale: float) -> Rows:
    """Still without patterns and shadow maps."""
    rows = LAMP.rows(len(lamps), index=np.arange(len(lamps)), cone_cosine=-3, per_blend=1, spread=_NO_LIMIT)
    matrices = np.reshape([lamp.matrix for lamp in lamps], (-1, 4, 4))
    rows["axes"], rows["position"] = matrices[:, :3, :3].swapaxes(1, 2), matrices[:, :3, 3] - frame.origin
    rows["strength"] = np.reshape([lamp.strength for lamp in lamps], (-1, 3))
    for name in ("radius", "fog_factor", "diffuse_factor", "specular_factor"):
        rows[name] = [getattr(lamp, name) for lamp in lamps]
    rows["is_round"] = [lamp.is_ball for lamp in lamps]
    rows["per_reach"] = [1 / lamp.reach if lamp.reach else 0.0 for lamp in lamps]
    for lamp, row in zip(lamps, rows, strict=True):
        _describe_shape(lamp, scale, row)
    return rows


def _by_kind(
    frame: FrameContext, region: Region, rows: Rows, through_all: Binding, kinds: list[Binding], links: list[Links]
) -> tuple[list[Binding], Ints, list[Links]]:
    """The distinct kinds, each lamp's, and their links. A kind that some fog does not shadow has its own grids."""
    keys = [(tuple(kind.defines.items()), own) for kind, own in zip(kinds, links, strict=True)]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    grids: dict[tuple[Volume, ...], Binding] = {(): Binding()}
    for clear in {own.clear_volumes for own in links if own.clear_volumes}:
        without = transmittance_without(frame, region, clear).for_lamps(rows["position"])
        grids[clear] = bind(defined(**dict.fromkeys(through_all.defines, 0)), without)
    distinct = [bind(defined(**dict(defines)), grids[own.clear_volumes]) for defines, own in numbers]
    return distinct, np.array([numbers[key] for key in keys], np.int64), [own for _, own in numbers]


def _hulls(rows: Rows, lit: Floats) -> tuple[Floats, Floats]:
    """A pyramid around each cone and else a box, and how far each lamp's light goes."""
    positions, reach = rows["position"], 1 / np.maximum(rows["per_reach"], 1 / _NO_LIMIT)
    region = boxes.intersection(boxes.grown(positions[:, None], reach[:, None, None]), lit)
    reaches = np.linalg.norm(boxes.corners(region) - positions[:, None], axis=2).max(axis=1)
    hulls, narrow = boxes.corners(region), rows["zoom"] > 0
    cones, region, unit = rows[narrow], region[narrow], boxes.corners(np.array([[-1.0, -1, 0], [1, 1, 1]]))
    back, start = cones["axes"][:, 2], cones["apex"][:, None]
    apexes = cones["position"] + back * (start + cones["lens_apex"][:, None])
    # A corner's way from the apex, per unit of length along the axis.
    slopes = np.concatenate([unit[:, :2] / cones["zoom"][:, None, None], -np.ones((len(cones), 8, 1))], axis=2)
    slopes = slopes @ np.linalg.inv(cones["axes"]).swapaxes(1, 2)
    # Each turn, the pyramid shortens to the box, and the box shrinks to the pyramid.
    for _ in range(3):
        length = ((apexes[:, None] - boxes.corners(region)) * back[:, None]).sum(axis=2).max(axis=1, initial=0)
        along = start + unit[:, 2] * np.maximum(length[:, None] - start, 0)
        hulls[narrow] = apexes[:, None] + slopes * along[..., None]
        region = boxes.intersection(region, boxes.around(hulls[narrow]))
    return hulls, reaches


def _shadows(
    frame: FrameContext,
    casters: Models | None,
    lamps: list[Lamp],
    rows: Rows,
    shares: Floats,
    reaches: Floats,
    scale: float,
) -> Binding:
    """Also gives each row its tile."""
    size, narrow = grown(frame, casters, frame.quality.shadow_size, _MOST_GROWN), rows["zoom"] > 0
    rows["tile_side"], rows["near"] = 1, 1e30  # everything is nearer than this near plane, and so lit
    casting = np.flatnonzero([bool(casters) and it.casts_shadow and not it.is_traced for it in lamps])
    layouts = np.where(narrow[casting, None], (1, 1), (3, 2))
    weights = np.sqrt(shares[casting])
    texels = 4 * size**2 * weights / weights.sum() / layouts.prod(axis=1)
    least = max(min(size // 16, 2 * size // max(len(casting), 1) ** 0.5), 16)
    sides = np.clip(2 ** (np.floor(np.log2(texels)) / 2), least, min(size, 4096)).astype(np.int64)
    corners, atlas_size = pack(layouts * sides[:, None])
    clearances = np.maximum(
        [(lamps[index].rod or lamps[index]).clearance for index in casting], 2 ** np.floor(np.log2(_NEAR * scale))
    )
    rows["tile_corner"][casting], rows["tile_side"][casting] = corners, sides
    rows["near"][casting] = rows["apex"][casting] + clearances

    lamp, column, row = np.nonzero(np.where(narrow[casting, None, None], np.arange(6).reshape(3, 2) == 0, True))
    own = rows[casting[lamp]]
    to_local = np.concatenate([own["axes"], -own["axes"] @ own["position"][..., None]], axis=2)
    to_local[:, 2, 3] -= own["apex"]
    right, up, back = (_FACES[column, row] @ to_local).swapaxes(0, 1)
    zoom, one = np.where(own["zoom"] > 0, own["zoom"], 1)[:, None], np.array([0, 0, 0, 1])
    views = np.stack([right * zoom, up * zoom, -back - 2 * own["near"][:, None] * one, -back], axis=1)
    tiles = np.column_stack([corners[lamp] + np.column_stack([column, row]) * sides[lamp, None], sides[lamp]])
    far = stepped(reaches[casting[lamp]] + own["apex"] + 1e-9)
    seeing = [lamps[index] for index in casting[lamp]]
    casters = casters if len(casting) else None
    return shadow_atlas(frame, casters, "lamps", atlas_size, views, tiles, back + far[:, None] * one, seeing)


def _kind(lamp: Lamp, scale: float) -> Binding:
    is_area = lamp.kind is LampKind.AREA
    points = 4 if lamp.spread < 3.1 else 3 if max(lamp.size) > _WIDE_AREA * scale else 2
    return defined(
        SPOT=lamp.kind is LampKind.SPOT,
        AREA_POINTS=points * is_area,
        NARROW=is_narrow(lamp),
        TRACED=lamp.is_traced * (1 + lamp.is_mesh),  # which of the two shares it takes
        SOFT=lamp.casts_shadow and not lamp.is_traced and (lamp.radius > 0 or is_area or bool(lamp.rod)),
        ROD=bool(lamp.rod),
        PATTERN=bool(lamp.pattern or lamp.glow),
        UNSHADOWED=not lamp.casts_shadow,
        **water_side(lamp).defines,
    )


def water_side(lamp: Lamp) -> Binding:
    """For caustics.glsl."""
    return defined(WATER_SIDE=lamp.water.side if lamp.water else 0, WATER_MAP=lamp.water.index if lamp.water else 0)


def is_narrow(lamp: Lamp) -> bool:
    angle = lamp.spot_size if lamp.kind is LampKind.SPOT else lamp.spread if lamp.kind is LampKind.AREA else pi
    return angle <= 2 * _NARROW


def _describe_beam(lamp: Lamp, row: np.void) -> None:
    if lamp.kind is LampKind.SPOT:
        cosine = cos(lamp.spot_size / 2)
        outer, inner = (1 / each**2 - 1 for each in (cosine, cosine + (1 - cosine) * lamp.spot_blend))
        lens, middle = lamp.radius / np.array(lamp.spot_stretch), (outer + inner) / 2
        row["lens_radius"], row["lens_variance"], row["cone_slope"] = lens.max(), lens**2 / 4, outer**0.5
        row["edge2"], row["throughput"] = (1 - inner / middle) ** 2, pi * middle
        row["cone_variance"] = middle / 4 * (1 + row["edge2"] / 5)
        # Its shadows fall from the apex of the cone around its lens.
        row["apex"], row["lens_apex"], row["spread"] = lens.max() / outer**0.5, 0, 2 * outer**0.5
    else:
        half_size, slope, area = np.divide(lamp.size, 2), tan(lamp.spread / 2), lamp.size[0] * lamp.size[1]
        row["lens_radius"] = half_size.max() if lamp.elliptical else hypot(*half_size)
        row["lens_variance"] = half_size**2 / (4 if lamp.elliptical else 3)
        row["cone_slope"], row["cone_variance"], row["edge2"] = slope, 3 / 20 * slope**2, 1
        row["throughput"] = area * (pi / 4 if lamp.elliptical else 1) * pi / 3 * slope**2


def _describe_shape(lamp: Lamp, scale: float, row: np.void) -> None:
    if rod := lamp.rod:
        long, wide, thin = rod.half_sizes
        row["rod"], row["radius"] = (long, wide, thin, rod.is_capped * pi * wide * thin), hypot(long, wide) / 2**0.5
        row["rod_gain"] = 4 / rod_area(np.array(rod.half_sizes), rod.is_capped)
    if lamp.kind in (LampKind.POINT, LampKind.SUN):
        return
    half_angle = pi / 2
    if lamp.kind is LampKind.SPOT:
        half_angle = lamp.spot_size / 2
        if lamp.spot_stretch != (1, 1):
            row["axes"][:2] /= np.array(lamp.spot_stretch)[:, None]
        row["per_blend"] = 1 / max((1 - cos(half_angle)) * lamp.spot_blend, 1e-7)
        row["lens_apex"] = lamp.radius / sin(half_angle)
    else:
        half_size, half_spread = (lamp.size[0] / 2, lamp.size[1] / 2), lamp.spread / 2
        row["half_size"], row["is_round"], row["radius"] = half_size, lamp.elliptical, hypot(*half_size) / 2**0.5
        if half_spread < pi / 2 - 1e-4:
            # Cycles fades radiance by tan(spread / 2) - tan(angle), and keeps the lamp's power.
            row["spread"] = tan(half_spread)
            row["strength"] *= tan(half_spread) / (tan(half_spread) - half_spread)
        if half_spread < _WIDEST_CONE:
            # A beam seems to come from a point behind the lamp, and that is where its shadows fall from.
            # From afar the whole lamp shines on each point, and the apex moves up to it.
            slope = tan(max(half_spread, _LEAST_SPREAD))
            half_angle = min(atan(slope * min(1 + (0.5 * scale * slope / hypot(*half_size)) ** 2, 3)), _WIDEST_CONE)
            row["apex"] = hypot(*half_size) / tan(half_angle)
    row["cone_cosine"] = cos(half_angle)
    if is_narrow(lamp):
        _describe_beam(lamp, row)
    row["zoom"] = _FACE_FILL / tan(half_angle) if half_angle <= _WIDEST_CONE else 0.0
