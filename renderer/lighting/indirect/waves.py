"""Follows one list of rays to where they end, and lights those places directly."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ...resources import FrameContext
from ..environment import Environment
from ..lamps import Lamps
from ..region import Region
from ..suns import Sun
from . import directions
from .bright_spots import share_out
from .direct import Direct, direct_light
from .fog import Crossing, RayFog, Source
from .hashing import cell_keys, cell_levels, one_per_cell
from .lists import dots, take
from .materials import Materials
from .rays import ENDLESS, Points, Rays, Stops
from .tracing import Hits, Tracer

MAX_OPEN_SURFACES = 8  # that a ray passes through; the next one stops it
_PATCH_WIDTH, _USUAL_STEPS = 1 / 8, 5  # like POINT_WIDTH; with more Light Steps, patches are narrower
_FOG_POINT_WIDTHS, _FOG_PATCH_WIDTHS = 3, 2.5  # fog has one more dimension to fill
_MANY_LIGHTS, _NARROWEST = 16, 0.5  # under fewer lights a point costs less, so there are more, which is steadier
_LIFT = 2e-5  # of a point's coordinates, which is well above their rounding
_OTHER_SIDE = 1 << 20  # past a translucent surface lies another room
_SIDES, _NO_SIDE = 27, 13  # that a normal is rounded to


@dataclass(frozen=True, eq=False)
class Lights:
    environment: Environment
    suns: list[Sun]
    lamps: Lamps | None
    highlighted: Floats  # (n, 4) balls around the glowing meshes that glossy surfaces show as a lamp's highlight


@dataclass(frozen=True, eq=False)
class Wave:
    """The first four have a row for each ray."""

    distances: Floats
    sky: Floats
    emitted: Floats
    direct: Floats  # light that has bounced or scattered once
    stops: list[Stops]
    points: Points
    evenness: float  # the share of the diffuse rays that would carry their direct light, if each carried as much


@dataclass(frozen=True, eq=False)
class _Ends:
    """Rays that end on surfaces, or in fog, and the points that stand for those ends."""

    rays: Ints
    point_of: Ints
    finders: Ints  # the ray that gave each point
    points: Points


class Waves:
    def __init__(self, frame: FrameContext, region: Region, lights: Lights, fog: RayFog | None) -> None:
        self._device, self._region, self._lights, self.fog = frame.device, region, lights, fog
        self._panorama = frame.device.read(lights.environment.panorama)[..., :3].copy()
        count = len(lights.suns) + (len(lights.lamps.rows) if lights.lamps else 0)
        self._narrowing = float(np.clip((count / _MANY_LIGHTS) ** 0.5, _NARROWEST, 1))
        self._patch_width = _PATCH_WIDTH * min(_USUAL_STEPS / frame.quality.light_steps, 1) ** 1.5
        self._world, self._tracer = frame.scene.sky, Tracer(frame)
        self._materials = Materials(frame, self._tracer)

    def follow(self, rays: Rays, through_fog: bool = True) -> Wave:
        hits, tints = self._cast(rays.origins, rays.ways, ENDLESS, rays.numbers)
        crossing = self.fog.cross(rays, hits.distances) if self.fog and through_fog else None
        through = tints * crossing.transmittance if crossing else tints
        facings = hits.normals * np.where(dots(hits.normals, rays.ways) > 0, np.float32(-1), np.float32(1))[:, None]
        solid, albedo, emission = self._on_surfaces(rays, hits, facings)
        ends = [solid, *([self._in_fog(rays, crossing)] if crossing else [])]
        points = Points(*(np.concatenate([getattr(it.points, part) for it in ends]) for part in Points.__match_args__))
        offsets = take(rays.origins, np.concatenate([it.finders for it in ends])) - points.positions
        way_back = directions.above(offsets, points.normals)
        lit = direct_light(self._device, self._lights.suns, self._lights.lamps, points, way_back, self._unblocked)

        weights = take(through, solid.rays) * take(albedo, solid.point_of)
        stops = [Stops(solid.rays, weights, solid.point_of)]
        direct, emitted = np.zeros_like(tints), tints * crossing.emitted if crossing else np.zeros_like(tints)
        direct[solid.rays] = weights * take(lit.radiance, solid.point_of)
        evenness = 1.0
        if count := len(rays.normals):
            evenness = _evenness(direct[:count] @ np.ones(3))
            direct[:count] = share_out(
                rays, direct[:count], hits.distances, facings, self._region.scale, self._unblocked
            )
        if rays.glossy and emission.any():
            glow = emission * self._not_highlighted(solid.points.positions)
            emitted[solid.rays] += take(through, solid.rays) * take(glow, solid.point_of)
        if crossing:
            scattered, foggy = _scattered(rays, crossing, ends[1], lit, len(solid.finders))
            if self.fog and self.fog.source:
                scattered, foggy = _from_source(self.fog.source, rays, crossing, scattered, foggy)
            direct += tints * scattered
            stops.append(Stops(foggy.rays, foggy.weights * take(tints, foggy.rays), foggy.points))
        self._device.checkpoint()
        return Wave(hits.distances, self._sky(rays, hits, tints, crossing), emitted, direct, stops, points, evenness)

    def unoccluded(self, rays: Rays, reach: float) -> tuple[Floats, Floats]:
        """The share of light that gets that far along each ray, and how far the ray gets."""
        hits, through = self._cast(rays.origins, rays.ways, reach, rays.numbers, shadows=True)
        through *= self.fog.cross(rays, hits.distances).transmittance if self.fog else 1
        return through * (hits.instances < 0)[:, None], hits.distances

    def _unblocked(self, origins: Floats, ways: Floats, limits: Floats | float = ENDLESS) -> Floats:
        """The share of light that the surfaces let along rays."""
        if self._materials.are_opaque:
            hits = self._tracer.trace(origins, ways, np.broadcast_to(np.float32(limits), len(origins)), True, True)
            return np.repeat(hits.instances[:, None] < 0, 3, axis=1).astype(np.float32)
        hits, through = self._cast(origins, ways, limits, np.arange(len(origins), dtype=np.int64), shadows=True)
        return np.asarray(through * (hits.instances < 0)[:, None])

    def _cast(
        self, origins: Floats, ways: Floats, limits: Floats | float, numbers: Ints, shadows: bool = False
    ) -> tuple[Hits, Floats]:
        """Rays pass through what is transparent by chance. Gives where they stop, and their tint on the way."""
        limits = np.broadcast_to(np.float32(limits), len(origins))
        hits, through = self._tracer.trace(origins, ways, limits, shadows), np.ones((len(origins), 3), np.float32)
        going, last = np.arange(len(origins)), hits
        for turn in range(MAX_OPEN_SURFACES):
            going = going[self._materials.is_open[self._materials.of(last)] & (last.instances >= 0)]
            if not len(going):
                break
            tints = self._materials.look(hits.rows(going), ways[going]).transparency
            odds = tints.max(axis=1)
            passes = directions.chances(numbers[going] * (2 * turn + 3), 2) < odds
            going = going[passes]
            through[going] *= tints[passes] / odds[passes, None]
            gone = hits.distances[going] + _LIFT * (hits.distances[going] + np.abs(origins[going]).sum(axis=1))
            starts = origins[going] + ways[going] * gone[:, None]
            last = self._tracer.trace(starts, ways[going], limits[going] - gone, shadows)
            last.distances[:] += gone
            hits.put(going, last)
        return hits, through

    def _on_surfaces(self, rays: Rays, hits: Hits, facings: Floats) -> tuple[_Ends, Floats, Floats]:
        """With each point's albedo and emission. A translucent one lies on either side by chance."""
        struck = np.flatnonzero(hits.instances >= 0)
        places = take(rays.origins, struck) + take(rays.ways, struck) * hits.distances[struck, None]
        sides = (np.rint(take(facings, struck) * 1.4) @ np.array([9, 3, 1], np.float32)).astype(np.int64) + _NO_SIDE
        kinds = sides + _SIDES * (self._materials.of(hits)[struck] + 1) + (rays.rooms[struck] << 32)
        kept, point_of = one_per_cell(self._region, places, rays.widths[struck] * self._narrowing, kinds)
        finders, places = struck[kept], places[kept]
        lifts = _LIFT * (np.abs(places).sum(axis=1) + hits.distances[finders])
        looks = self._materials.look(hits.rows(finders), rays.ways[finders])
        opaque = np.maximum(1 - looks.transparency.max(axis=1, keepdims=True), 1e-2)
        passed, reflected = looks.translucency.sum(axis=1), looks.albedo.sum(axis=1)
        behind = directions.chances(np.arange(len(kept), dtype=np.int64), 2) * (passed + reflected) < passed
        odds = (np.where(behind, passed, reflected) + 1e-30) / (passed + reflected + 1e-30)
        albedo = np.minimum(np.where(behind[:, None], looks.translucency, looks.albedo) / opaque, 1) / odds[:, None]
        turns = np.where(behind, np.float32(-1), np.float32(1))[:, None]
        places += (facings[finders] - rays.ways[finders]) * lifts[:, None] * turns
        sides, rooms = (
            np.where(behind, _SIDES - 1 - sides[kept], sides[kept]),
            rays.rooms[finders] ^ behind * _OTHER_SIDE,
        )
        points = Points(
            places,
            facings[finders] * turns,
            rooms,
            cell_keys(self._region, places, self._patch_width, sides + (rooms << 32)),
            np.zeros_like(lifts),
        )
        return _Ends(struck, point_of, finders, points), albedo, looks.emission / opaque

    def _in_fog(self, rays: Rays, crossing: Crossing) -> _Ends:
        foggy = np.flatnonzero(crossing.scattered @ np.ones(3, np.float32) > 0)
        places = take(rays.origins, foggy) + take(rays.ways, foggy) * crossing.distances[foggy, None]
        kinds = _NO_SIDE + (rays.rooms[foggy] << 32)
        kept, point_of = one_per_cell(self._region, places, rays.widths[foggy] * _FOG_POINT_WIDTHS, kinds)
        finders, places = foggy[kept], places[kept]
        patches = cell_keys(self._region, places, self._patch_width * _FOG_PATCH_WIDTHS, kinds[kept])
        widths = np.exp2(cell_levels(self._region, places, rays.widths[finders] * _FOG_POINT_WIDTHS))
        points = Points(places, np.zeros_like(places), rays.rooms[finders], patches, widths)
        return _Ends(foggy, point_of, finders, points)

    def _not_highlighted(self, points: Floats) -> Floats:
        kept = np.ones((len(points), 1), np.float32)
        for *centre, radius in self._lights.highlighted:
            kept[np.linalg.norm(points - centre, axis=1) < radius] = 0
        return kept

    def _sky_along(self, ways: Floats) -> Floats:
        """The panorama is laid out as in lighting/world.glsl."""
        height, width, _ = self._panorama.shape
        columns = ((np.arctan2(ways[:, 1], ways[:, 0]) / (2 * np.pi) + 0.5) * width).astype(np.int64) % width
        rows = ((ways[:, 2] + 1) * (height / 2)).astype(np.int64).clip(0, height - 1)
        return take(self._panorama.reshape(-1, 3), rows * width + columns)

    def _sky(self, rays: Rays, hits: Hits, tints: Floats, crossing: Crossing | None) -> Floats:
        sky, escaped = np.zeros_like(tints), np.flatnonzero(hits.instances < 0)
        sky[escaped] = self._sky_along(take(rays.ways, escaped)) * take(tints, escaped)
        world = self._world
        if min(world.diffuse_factor, world.specular_factor, world.fog_factor) < 1:
            factors = np.where(rays.is_glossy, world.specular_factor, world.diffuse_factor)
            factors[: len(rays.normals)][~rays.normals.any(axis=1)] = world.fog_factor
            sky *= factors[:, None]
        if crossing:
            # Fog with no edge hides the sky from a mirror as it does from the camera, but lets its light through.
            sky *= np.where(rays.is_glossy[:, None], crossing.transmittance, crossing.volume_transmittance[:, None])
        return sky


def _evenness(values: Floats) -> float:
    """Kish's effective sample size, as a share."""
    return float((values.mean() ** 2 + 1e-60) / ((values * values).mean() + 1e-60))


def _scattered(rays: Rays, crossing: Crossing, ends: _Ends, lit: Direct, first_point: int) -> tuple[Floats, Stops]:
    """The direct light that fog scatters along each ray, and where the rays stop in it."""
    own, points = ends.rays, ends.point_of + first_point
    # Henyey-Greenstein, in a wider lobe where the light comes from many sides.
    lobes = take(lit.flux, points) * crossing.anisotropies[own, None]
    g2 = np.minimum(dots(lobes, lobes), 0.98)
    base = np.maximum(1 + g2 - 2 * dots(lobes, take(rays.ways, own)), 1e-3)
    # Surfaces get sun and sky undimmed by the layers, which stands for what the layers scatter of them.
    counted = crossing.in_layers[own] * ~rays.is_glossy[own]
    gains = (1 - g2) / (base * np.sqrt(base)) * (1 - lit.from_suns[points] * counted)
    weights, light = take(crossing.scattered, own), np.zeros_like(rays.ways)
    light[own] = weights * take(lit.radiance, points) * gains[:, None]
    return light, Stops(own, weights * (1 - counted)[:, None], points)


def _from_source(source: Source, rays: Rays, crossing: Crossing, light: Floats, stops: Stops) -> tuple[Floats, Stops]:
    """In place of a point's light and its patch's, as far as the source knows it."""
    own, ways = stops.rays, take(rays.ways, stops.rays)
    radiance, shares = source(take(rays.origins, own) + ways * crossing.distances[own, None], ways)
    shares = (shares * (1 - crossing.in_layers[own]))[:, None]
    light[own] += shares * (take(crossing.scattered, own) * radiance - take(light, own))
    return light, Stops(own, stops.weights * (1 - shares), stops.points)
