"""The one integrator that carries light between surfaces, through the fog: wavefront path tracing (Laine et al. 2013).

Paths lie in lists, a texel each, and every stage is a draw over a list. Those that go on are packed into the next one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from ....scene.settings import Settings
from ...device import Binding, Blend, Depth, Inputs, Program, Size, Target, Texture, bind, defined
from ...resources import FrameContext
from ...resources.rays import RayScene
from ...resources.rays.surface_cache import surface_planes
from ..environment import SUN_CONE, Environment

TRACE, SCATTER, COLLECT = (Program(f"lighting/paths/{name}.glsl") for name in ("trace", "scatter", "collect"))
COUNT, WORLD_NODES = (Program(f"lighting/paths/{name}.glsl", few_fragments=True) for name in ("count", "world_nodes"))
# As in path.glsl.
LOBE_TAGS, DIRECT_TAG, FOG_TAG, GROUP_SHIFT = 3, 4, 8, 4
PATH_PLANES = {"path_origins": "f4", "path_directions": "u4", "path_throughputs": "f4", "path_states": "u4"}
_SEEDS_PER_STAGE = 8
_MOST_BOUNCES, _MOST_TRANSPARENT = 62, 255  # that a path's state can count
_STAGE_COST = 8  # in fragments
_STAGES_PER_WAIT = 4  # asking whether any path is left makes a graphics card wait
_ENDLESS = 1e18  # as in math.glsl


class Tags(NamedTuple):
    """Picks the light whose tag has these values in these bits."""

    bits: int = 0
    values: int = 0


@dataclass(frozen=True, eq=False)
class Starts:
    """The first vertices of a list of paths. It holds a picture several times over, one above the other."""

    planes: dict[str, Texture]  # for scatter.glsl
    marks: Texture  # a depth buffer, drawn on where a path starts
    weights: Texture  # of each pixel's paths together, in alpha
    inputs: Inputs  # that place each path in its sequence of random numbers
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Sums:
    """Of a list's size. What the paths find is added to them."""

    light: Sequence[tuple[Tags, Texture]]
    guides: Sequence[Texture] = ()  # the albedo and the normal that sharp surfaces show


@dataclass(frozen=True, eq=False)
class Integrator:
    frame: FrameContext
    rays: RayScene
    world: Environment | None
    lights: Binding  # for lights.glsl
    fog: Binding  # for fog.glsl and phase.glsl
    lamps_for_glow: tuple[bool, bool]  # as in emission.glsl
    water: Binding  # for caustics.glsl
    fog_amount: float = 1.0

    @property
    def shadows(self) -> Binding:
        """For shadow_ray.glsl."""
        return bind(self.rays.walking, self.rays.cache, self.lights)

    @property
    def fog_steps(self) -> int:
        return cast(int, self.fog.inputs["fog_steps"])

    def without_fog(self) -> "Integrator":
        """A host's diffuse rays pass through water as through air."""
        is_clear = self.frame.scene.settings.over_host and self.frame.scene.water
        return replace(self, fog_amount=0.0, water=bind(self.water, {"water_ior": 1.0}) if is_clear else self.water)

    def trace(self, starts: Starts, sums: Sums) -> None:
        size = starts.marks.size
        whole = _full_list(self.frame, size)
        paths, light = self._scatter(
            size, whole, bind(starts.planes, starts.inputs, defined(FIRST=1)), starts.seed, starts.marks
        )
        first = Binding({"followed": starts.weights}, {"FIRST": 1})
        self._follow(paths, light, whole, first, sums, starts.seed, starts.marks)

    def trace_from_fog(self, paths: Inputs, marks: Texture, light: Texture) -> None:
        """Adds to `light` what arrives along first rays that start in fog, and in alpha 1 for each."""
        whole = _full_list(self.frame, marks.size)
        none = dict.fromkeys(("found", "sampled", "guides"), self.frame.device.black(marks.size))
        first = Binding({"followed": paths["path_throughputs"]}, {"FIRST": 1})
        self._follow(paths, none, whole, first, Sums([(Tags(), light)]), 0, marks)

    def _follow(
        self,
        paths: Inputs,
        light: Inputs,
        listed: Inputs,
        followed: Binding,
        sums: Sums,
        seed: int,
        marks: Texture,
    ) -> None:
        """From vertices that have found that `light`, until no path is left."""
        device, size, settings = self.frame.device, sums.light[0][1].size, self.frame.scene.settings
        *_, (total, transparent) = _limits(settings).values()
        for stage in range(1, total + transparent * self.rays.materials.defines.defines["OPEN"] + 3):
            listed = self._survivors(size, paths, listed)
            followed = self._collect(light, listed, followed, sums, marks)
            asks = stage > 1 and (device.is_software or stage % _STAGES_PER_WAIT == 0)
            with device.query as query:
                hits, groups = self._trace(size, paths, listed)
            if asks and not query.samples:
                return
            self._run_nodes(hits, groups, paths, listed)
            inputs = {**paths, **hits}
            del inputs["places"]
            paths, light = self._scatter(size, listed, Binding(inputs), seed + stage * _SEEDS_PER_STAGE)

    def _survivors(self, size: Size, paths: Inputs, listed: Inputs) -> Inputs:
        """For compaction.glsl."""
        device, starts = self.frame.device, {"row_starts": listed["row_starts"]}
        with device.timed("paths: compact"):
            bits, words = (device.texture((-(-size[0] // 32), size[1]), 2, "u4") for _ in range(2))
            rows = device.texture((1, size[1] + 1), 2, "u4")
            device.target([bits]).draw(COUNT, starts, {"path_throughputs": paths["path_throughputs"]}, defined(BITS=1))
            device.target([words]).draw(COUNT, starts, {"survivors": bits}, defined(ROWS=1))
            device.target([rows]).draw(COUNT, starts, {"survivors": words})
        return {"survivors": words, "row_starts": rows}

    def _collect(self, light: Inputs, listed: Inputs, followed: Binding, sums: Sums, marks: Texture) -> Binding:
        """Gives where each path is in the next list."""
        device, (tags, total) = self.frame.device, sums.light[0]
        with device.timed("paths: collect"):
            following, shared = device.black(total.size), bind(light, listed, followed)
            adding = partial(device.target, depths=marks, blend=Blend.ADD, depth=Depth.WHERE_MARKED)
            target = adding([total, following, *sums.guides])
            target.draw(COLLECT, shared, {"wanted_tags": tags}, defined(FOLLOWING=1, GUIDES=bool(sums.guides)))
            for tags, part in sums.light[1:]:
                adding([part]).draw(COLLECT, shared, {"wanted_tags": tags})
        return Binding({"followed": following})

    def _trace(self, size: Size, paths: Inputs, listed: Inputs) -> tuple[dict[str, Texture], Texture]:
        """The hits with their surfaces, and a depth buffer as in groups.glsl."""
        device, scene, rays = self.frame.device, self.frame.scene, self.rays
        hits = {name: device.texture(size, dtype="u4") for name in ("hits", "places")}
        hits |= surface_planes(device, rays.materials, size)
        groups, world_texel = device.texture(size, dtype="depth"), 0.0
        if self.world and (program := scene.sky.program):
            # Light Path may tell any two rays apart.
            world_texel = 2 if "light_path." in program.source else 4 / self.world.radiance.shape[0]
        reach = scene.settings.passes.occlusion_distance if scene.settings.ambient_occlusion else _ENDLESS
        with device.timed("paths: trace"):
            target = device.target(list(hits.values()), groups, depth=Depth.MARK)
            inputs = {"ray_length": reach, "world_texel": world_texel}
            target.draw(TRACE, rays.walking, rays.cache, self.water, paths, listed, inputs, cost=_STAGE_COST)
        return hits, groups

    def _run_nodes(self, hits: dict[str, Texture], groups: Texture, paths: Inputs, listed: Inputs) -> None:
        frame, (words, places, *planes) = self.frame, hits.values()
        shared = {"hits": words, "row_starts": listed["row_starts"]}

        def where_marked(planes: list[Texture]) -> Target:
            return frame.device.target(planes, groups, depth=Depth.WHERE_MARKED)

        with frame.device.timed("paths: nodes"):
            own = {
                "places": places,
                "scene_table": self.rays.walking.inputs["scene_table"],
                "world_origin": frame.origin,
            }
            self.rays.materials.run(
                where_marked(planes), shared, own, {name: paths[name] for name in ("path_states", "path_directions")}
            )
            if self.world and (program := frame.scene.sky.program):
                suns = {"sun_ceilings": self.world.ceilings, "sun_cone": SUN_CONE}
                where_marked([hits["emission"]]).draw(WORLD_NODES, frame.nodes(program), shared, paths, suns)

    def _scatter(
        self, size: Size, listed: Inputs, vertices: Binding, seed: int, marks: Texture | None = None
    ) -> tuple[Inputs, Inputs]:
        """The paths' next rays, and the light that they have found."""
        device, settings = self.frame.device, self.frame.scene.settings
        paths = {name: device.texture(size, dtype=dtype) for name, dtype in PATH_PLANES.items()}
        light = {name: device.texture(size) for name in ("found", "sampled", "guides")}
        own = settings.light_paths
        inputs = {
            **_limits(settings),
            "row_starts": listed["row_starts"],
            "seed": seed,
            "fog_amount": self.fog_amount,
            "lamps_for_glow": self.lamps_for_glow,
            "has_paths": settings.bounces,
            "volume_bounces": min(settings.fog_bounces, _MOST_BOUNCES),
            "clamps": [limit or _ENDLESS for limit in (own.clamp_direct, own.clamp_indirect)],
            "filter_glossy": own.filter_glossy,
            "caustics": (own.reflective_caustics, own.refractive_caustics),
            "multiple_scattering": settings.multiple_scattering,
        }
        with device.timed("paths: scatter"):
            if marks:
                device.target([paths["path_throughputs"]], clear=(0,))
            target = device.target(
                [*paths.values(), *light.values()], marks, depth=Depth.WHERE_MARKED if marks else None
            )
            target.draw(SCATTER, self.shadows, self.fog, self.water, inputs, vertices, cost=_STAGE_COST)
        return paths, light


def _limits(settings: Settings) -> dict[str, tuple[int, ...]]:
    own = settings.light_paths
    kinds = own.diffuse * settings.bounced_light, own.glossy * settings.reflections, own.transmission
    # Where Multiple Scattering asks for more bounces than the scene has, it gets them.
    total = max(own.total, settings.fog_bounces)
    return {
        "bounce_limits": tuple(min(limit, _MOST_BOUNCES) for limit in kinds),
        "total_limits": (min(total, _MOST_BOUNCES), min(own.transparent, _MOST_TRANSPARENT)),
    }


def _full_list(frame: FrameContext, size: Size) -> Inputs:
    def make() -> Texture:
        starts = np.column_stack([np.arange(size[1] + 1) * size[0], np.full(size[1] + 1, size[0])])
        return frame.device.upload(starts.astype(np.uint32)[:, None])

    return {"row_starts": frame.cached(("full list", size), make)}
