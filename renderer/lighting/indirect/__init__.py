"""The light that arrives along any ray, after all its bounces between surfaces and fog.

Rays that end close together share one point, which is lit directly. Points that lie close together share a patch, which
sends out rays of its own, and light is passed along those from bounce to bounce: path space filtering by hashing
(Binder et al. 2019). Every point lies at the end of a true path, so no light gets into a closed room.
"""

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ...resources import FrameContext
from . import directions
from .lists import sums, take
from .rays import POINT_WIDTH, Rays
from .waves import Wave, Waves

_RAYS_PER_STEP = 8.0, 3.0  # of a patch for each of the Light Steps: one that was asked for, and one that those found
_MOST_PATCH_RAYS = 60_000  # likewise, of all patches together
_TELLING_RAYS = 700  # likewise: where light comes from a small spot, there are more rays, so that these find it
_TELLING_FIRST_RAYS = 50  # for the Light Steps squared: of those asked for, so many must carry the light in a pale room
_FEWEST_RAYS = 4
_PALE = 0.5  # the share of light that a pale room sends back, which gets all those rays
_DARK = 0.6  # the effort below which later bounces carry so little that they get fewer rays too
_RAYS_PER_FACE, _STRAIGHTNESS = 8, 2.0  # of a cell of fog; by a wall they keep within 30 degrees of its axis
_FOG_TURNS = 4  # times that light scatters between two bounces

Links = tuple[Ints, Ints, Floats]  # the patch that takes light, the one that gives it, and the share


class Transport:
    def __init__(self, frame: FrameContext, waves: Waves, has_sky: bool) -> None:
        self._settings, self._waves, self._has_sky = frame.scene.settings, waves, has_sky
        self._steps, self.has_fog = frame.quality.light_steps, bool(waves.fog)
        self._followed: dict[Rays, Wave] = {}

    def shortage(self, rays: Rays, steps: int) -> float:
        """How many times as many diffuse rays it takes for steady light. These are followed only once."""
        if self._settings.ambient_occlusion or not len(rays.normals):
            return 1.0
        self._followed = {rays: (wave := self._waves.follow(rays))}
        return _TELLING_FIRST_RAYS * (steps * self._effort(wave)) ** 2 / (wave.evenness * len(rays.normals) + 1)

    def arriving(self, rays: Rays, steps: int) -> tuple[Floats, Floats]:
        """Each ray's radiance, and how far it got. `steps` are the Light Steps."""
        if self._settings.ambient_occlusion:
            return self._waves.unoccluded(rays, self._settings.passes.occlusion_distance)
        wave, self._followed = self._followed.get(rays) or self._waves.follow(rays), {}
        radiance = wave.direct + (wave.sky + wave.emitted) * rays.is_glossy[:, None]
        return self._lit(wave, radiance, steps, self._settings.bounces - 1), wave.distances

    def unabsorbed(self, rays: Rays, distances: Floats) -> Floats:
        """The share of light that fog lets pass or scatters, so far along each ray."""
        crossing = self._waves.fog.cross(rays, distances) if self._waves.fog else None
        return crossing.transmittance + crossing.scattered if crossing else np.ones_like(rays.ways)

    def from_surfaces(self, points: Floats, axes: Floats, straight: Bools, rooms: Ints) -> Floats:
        """The light that surfaces send into fog: see `Radiance` in multiple_scattering/inflow.py."""
        owners = np.repeat(np.arange(len(points), dtype=np.int64), _RAYS_PER_FACE)
        numbers, axes = np.arange(len(owners), dtype=np.int64), take(axes, owners)
        ways = directions.diffuse(numbers, axes * np.where(straight, _STRAIGHTNESS, 1).astype(np.float32)[owners, None])
        widths = np.full(len(ways), 2 * POINT_WIDTH, np.float32)
        rays = Rays(take(points, owners), ways, numbers, widths, rooms[owners], ways[:0])
        wave = self._waves.follow(rays, through_fog=False)
        return (
            self._lit(wave, wave.direct, self._steps, self._settings.bounces)
            .reshape(-1, _RAYS_PER_FACE, 3)
            .mean(axis=1)
        )

    def _lit(self, wave: Wave, radiance: Floats, steps: int, bounces: int) -> Floats:
        """Adds the light of the patches."""
        keys, light = self._solve(self._explore(wave, steps), bounces)
        if len(keys):
            light = take(light, np.searchsorted(keys, wave.points.patches))
            for stops in wave.stops:
                radiance[stops.rays] += stops.weights * take(light, stops.points)
        return np.nan_to_num(radiance, copy=False, posinf=0, neginf=0)

    def _effort(self, wave: Wave) -> float:
        """Up to 1. Noise shows by the share of light that comes back from the rays' ends."""
        factors = 1, self._settings.multiple_scattering
        returned = sum(gain * float(stops.weights.sum()) for gain, stops in zip(factors, wave.stops, strict=False))
        return float(min(returned / (wave.direct.size + 1) / _PALE, 1))

    def _explore(self, wave: Wave, steps: int) -> list[tuple[Ints, Floats, Wave]]:
        """Waves from its points' patches: the patches' keys, what each passes on of bounced light, and their rays."""
        known, points = np.zeros(0, np.int64), wave.points
        explored: list[tuple[Ints, Floats, Wave]] = []
        effort = self._effort(wave)
        needed = min(_TELLING_RAYS * effort**2 / (wave.evenness + 1e-9), len(wave.direct) / steps)
        first, later = _RAYS_PER_STEP
        later *= min(effort / _DARK, 1)
        rates = max(first * effort, later), later
        for per_step in rates if self._settings.bounced_light else rates[: self._has_sky]:
            order = np.argsort(points.patches, kind="stable")
            order = order[~np.isin(points.patches[order], known)]
            keys, firsts, counts = np.unique(points.patches[order], return_index=True, return_counts=True)
            if not len(keys):
                break
            each = max(
                int(steps * min(max(per_step, needed * (not explored) / len(keys)), _MOST_PATCH_RAYS / len(keys))),
                _FEWEST_RAYS,
            )
            numbers = np.arange(len(keys) * each, dtype=np.int64)
            owners, turns = np.divmod(numbers, each)
            members = order[firsts[owners] + turns * counts[owners] // each]
            normals, widths = take(points.normals, members), np.full(len(members), POINT_WIDTH, np.float32)
            ways = directions.diffuse(numbers, normals)
            rays = Rays(take(points.positions, members), ways, numbers, widths, points.rooms[members], normals)
            # Fog passes on the light of surfaces and of other fog only where it scatters more than once.
            gains = np.where(normals[::each].any(axis=1), 1, self._settings.multiple_scattering).astype(np.float32)
            explored.append((keys, gains, self._waves.follow(rays)))
            known, points = np.concatenate([known, keys]), explored[-1][2].points
        return explored

    def _solve(self, explored: list[tuple[Ints, Floats, Wave]], bounces: int) -> tuple[Ints, Floats]:
        """The patches' sorted keys, and the mean radiance that arrives at each from the sky and by bounces."""
        known = np.sort(np.concatenate([np.zeros(0, np.int64), *(keys for keys, _, _ in explored)]))
        sky, direct = np.zeros((2, len(known), 3), np.float32)
        links: tuple[list[Links], list[Links]] = [], []  # to surfaces, and to fog
        for keys, gains, wave in explored:
            own, each = np.searchsorted(known, keys), len(wave.sky) // len(keys)
            sky[own] = wave.sky.reshape(-1, each, 3).mean(axis=1)
            direct[own] = wave.direct.reshape(-1, each, 3).mean(axis=1) * gains[:, None]
            givers = np.searchsorted(known, wave.points.patches).clip(max=len(known) - 1)
            givers[known[givers] != wave.points.patches] = -1
            for kind, stops in zip(links, wave.stops, strict=False):
                takers, found = own[stops.rays // each], givers[stops.points]
                # A patch that sent out no rays is taken to be lit like the one that found it.
                weights = stops.weights * (gains[stops.rays // each] / each)[:, None]
                kind.append((takers, np.where(found < 0, takers, found), weights))

        def passed(links: list[Links], light: Floats) -> Floats:
            return sum((sums(to, weights * take(light, of), len(known)) for to, of, weights in links), 0 * sky)

        # As in Cycles, scattering in fog does not use up the bounces between surfaces.
        light, turns = sky, _FOG_TURNS if self._settings.multiple_scattering else 1
        for _ in range(bounces * self._settings.bounced_light):
            from_surfaces = sky + direct + passed(links[0], light)
            for _ in range(turns):
                light = from_surfaces + passed(links[1], light)
        return known, light
