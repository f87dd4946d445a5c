"""The table that the light sampler reads: lamps, glowing meshes, glowing fog and the World, and trees over them."""

from collections.abc import Sequence
from math import pi

import numpy as np

from ....scene.arrays import Floats
from ....scene.fog import Shape
from ....scene.geometry import Model, Rays
from ....scene.lamps import ANY_BOUNCES, Lamp, LampKind
from ....scene.links import Link
from ...device import Binding, Rows, Struct, Words, bind, defined
from ...resources import FrameContext
from ...resources.rays import RayScene
from ..environment import Environment
from ..lamps import lamp_rows
from ..patterns import bake_patterns
from .glass_albedo import glass_albedos
from .light_tree import NODE, light_tree
from .mesh_lights import mesh_lights

LIGHT = Struct(
    "light",
    factors="vec4",  # by the kind of ray: diffuse, glossy, transmission and volume scatter
    kind="int",  # as in LampKind, or one of those below
    group="int",
    receivers="int",  # a link's number, or -1
    blockers="int",  # likewise, or -2 where it casts no shadow
    strength="vec3",
    max_bounces="int",
    position="vec3",
    radius="float",  # for a sun, the tangent of half its angle; for a mesh, a leaf's area
    axes="mat3",  # into its own space, where it shines along -Z
    cone_cosine="float",
    per_blend="float",
    per_reach="float",
    half_size="vec2",
    spread="float",
    is_round="float",
    pattern_tile="vec4",
    water="int",  # four times the number of its caustics map, plus its Side
    is_rasterized="int",  # shadow maps give its light on the surfaces that the camera sees
)
_ROUNDING = 1e-5  # of the mean of a World: any less above it is the error of that mean
_FOG, _MESH, _WORLD = 4, 5, 6  # as in lights.glsl
_UNSHADOWED = -2
_LAMP_ROOTS, _MESH_ROOTS = 16, 8  # a root is weighed by its own cone, which a group of beams has not
_WIDEST_CONE = 0.02  # a cosine; the tree takes a wider spot to shine all around
_FOG_BALL = (5 / 3) ** 0.5  # the radius of an even ball, over the root mean square distance within it


def light_groups(frame: FrameContext) -> list[str]:
    """By their numbers in a path's tags."""
    scene = frame.scene
    own = {lamp.light_group for lamp in scene.lamps} | {model.light_group for model in scene.models}
    return sorted({"", scene.sky.light_group, *own})


def light_table(
    frame: FrameContext,
    rays: RayScene,
    lamps: list[Lamp],
    rasterized: list[Lamp],
    world: Environment | None,
    scale: float,
) -> Binding:
    """For lights.glsl. Without a `world`, glowing meshes give no light either."""
    every = lamps + rasterized
    sources: list[Lamp | Model] = [*every, *rays.models]
    links = list(dict.fromkeys(link for each in sources for link in (each.receivers, each.blockers) if link))
    lights, patterns = _lamps(frame, every, links, scale)
    lights["is_rasterized"][len(lamps) :] = 1
    meshes = mesh_lights(frame, rays)
    # Each model has a light, so that a hit finds its own. The World's comes last.
    lights = np.concatenate([_models(frame, rays, meshes.areas, links), lights, _world(frame)])
    radiance = world.radiance if world else np.zeros((1, 1, 3))
    # Fog with no edge hides the World from a reflection, and not from a light sample.
    is_sampled = not frame.scene.layers and all(volume.shape is not Shape.WORLD for volume in frame.scene.volumes)
    is_sampled &= not frame.scene.clouds  # likewise
    texels, mean, excess = _world_texels(radiance)
    holds = [link.holds_for(own) for own in frame.link_classes for link in links]
    parts = [LIGHT.words(lights), texels, meshes.triangles, np.outer(holds, np.ones(4)).astype(np.uint32)]
    parts.append(np.outer(glass_albedos(), np.ones(4)).astype(np.float32).view(np.uint32))
    starts = np.cumsum([len(part) for part in parts]).tolist()

    own = _leaves(lights[len(rays.models) : -1], every)
    own["light"] += LIGHT.texels * len(rays.models)
    glowing, sky = meshes.leaves[: None if world else 0].copy(), frame.scene.sky
    factors = lights["factors"][glowing["light"]]
    glowing["surface_power"] *= factors[:, :3].max(axis=1)
    glowing["fog_power"] *= factors[:, 3]
    glowing["light"], glowing["first"] = glowing["light"] * LIGHT.texels, glowing["first"] + starts[1]
    # Rays find an even sky well by themselves, so surfaces sample only what lies above the mean (Karlik et al. 2019).
    around = NODE.rows(int(mean > 0), radius=-1, light=starts[0] - LIGHT.texels, first=starts[0], count=len(texels))
    around["surface_power"], around["fog_power"] = 4 * pi * excess * is_sampled, 4 * pi * mean * sky.fog_factor

    def tree(chosen: Rows, others: Sequence[tuple[Rows, int]] = ()) -> tuple[int, int]:
        is_near, first = chosen["radius"] >= 0, sum(map(len, parts))
        nodes, roots = light_tree([(chosen[is_near], _LAMP_ROOTS), (chosen[~is_near], len(chosen)), *others], first)
        parts.append(NODE.words(nodes))
        return first, roots

    lit = around[around["surface_power"] > 0]
    unmapped = [(glowing, _MESH_ROOTS), (lit, 1)] * frame.scene.settings.bounces
    is_hit = (lights["radius"] > 0)[len(rays.models) : -1] & (lights["kind"] != _FOG)[len(rays.models) : -1]
    inputs = {
        "all_roots": tree(own, [(glowing, _MESH_ROOTS), (around, 1)]),
        "first_roots": (first_roots := tree(own[: len(lamps)], unmapped)),
        "lamp_roots": tree(own[: len(lamps)]),
        "mesh_roots": tree(own[:0], [(glowing, _MESH_ROOTS)]),
        "hit_roots": tree(own[is_hit]),
        "world_light": starts[0] - LIGHT.texels,
        "world_size": radiance.shape[1::-1],
        "world_means": (mean, excess, is_sampled),
        "glass_albedos": starts[3],
        "link_rows": (starts[2], len(links)),
    }
    words = np.concatenate(parts)
    kinds = set(lights["kind"][len(rays.models) : -1].tolist())
    switches = defined(
        AREA_LAMPS=LampKind.AREA.value in kinds,
        MESH_LIGHTS=len(glowing) > 0,
        WORLD_TEXELS=len(texels) > 1,
        HIT_LAMPS=bool(is_hit.any()),
        NEAR_LIGHTS=bool(len(glowing) or (own["radius"] >= 0).any()),
        FIRST_LIGHTS=first_roots[1] > 0,
        PATTERN=bool(patterns.inputs),
        LINKS=bool(links),
    )
    table = frame.device.write_words(frame.device.word_table(1 << len(words).bit_length()), words)
    return bind(inputs, {"light_table": table}, patterns, switches)


def _lamps(frame: FrameContext, lamps: list[Lamp], links: list[Link], scale: float) -> tuple[Rows, Binding]:
    rows, groups = lamp_rows(frame, lamps, scale), light_groups(frame)
    patterns = bake_patterns(frame, lamps, rows, "paths")
    shared = "strength", "position", "radius", "axes", "per_blend", "per_reach", "half_size", "is_round", "pattern_tile"
    lights = LIGHT.rows(len(lamps), **{name: rows[name] for name in shared})
    kinds = np.array([lamp.kind.value for lamp in lamps], np.int64)
    is_fog = np.array([lamp.is_fog for lamp in lamps], bool)
    lights["factors"] = np.reshape([_factors(lamp) for lamp in lamps], (-1, 4))
    lights["kind"], lights["group"] = np.where(is_fog, _FOG, kinds), [groups.index(it.light_group) for it in lamps]
    lights["receivers"] = _link_numbers(links, *(lamp.receivers for lamp in lamps))
    blockers = _link_numbers(links, *(lamp.blockers for lamp in lamps))
    lights["blockers"] = np.where([lamp.casts_shadow for lamp in lamps], blockers, _UNSHADOWED)
    lights["max_bounces"] = [lamp.max_bounces for lamp in lamps]
    lights["cone_cosine"] = np.where(kinds == LampKind.SPOT.value, rows["cone_cosine"], -3)
    lights["water"] = [4 * lamp.water.index + lamp.water.side if lamp.water else 0 for lamp in lamps]
    lights["spread"] = np.where(kinds == LampKind.AREA.value, rows["spread"], 0)
    lights["radius"] = np.where(is_fog, [lamp.radius * _FOG_BALL for lamp in lamps], lights["radius"])
    return lights, patterns


def _factors(lamp: Lamp) -> tuple[float, ...]:
    in_fog = lamp.fog_factor * (not lamp.receivers or lamp.receivers.by_default)
    return lamp.diffuse_factor, lamp.specular_factor, lamp.transmission_factor, in_fog


def _link_numbers(links: list[Link], *own: Link | None) -> list[int]:
    return [links.index(link) if link in links else -1 for link in own]


def _models(frame: FrameContext, rays: RayScene, areas: Floats, links: list[Link]) -> Rows:
    lights, groups = (
        LIGHT.rows(len(rays.models), kind=_MESH, radius=areas, max_bounces=ANY_BOUNCES),
        light_groups(frame),
    )
    for light, model in zip(lights, rays.models, strict=True):
        light["factors"], light["group"] = [ray in model.seen_by for ray in Rays], groups.index(model.light_group)
        light["receivers"], light["blockers"] = _link_numbers(links, model.receivers, model.blockers)
    return lights


def _world(frame: FrameContext) -> Rows:
    sky = frame.scene.sky
    factors, group = (
        (sky.diffuse_factor, sky.specular_factor, sky.transmission_factor, sky.fog_factor),
        light_groups(frame).index(sky.light_group),
    )
    return LIGHT.rows(
        1, kind=_WORLD, factors=factors, group=group, receivers=-1, blockers=-1, max_bounces=sky.max_bounces
    )


def _world_texels(radiance: Floats) -> tuple[Words, float, float]:
    """Each with the running share of what lies above the mean. Also that mean, and the mean excess."""
    brightness = radiance.mean(axis=2).ravel()
    running = np.cumsum(np.maximum(brightness - brightness.mean(), 0))
    texels = np.column_stack([radiance.reshape(-1, 3), running / (running[-1] + 1e-30)]).astype(np.float32)
    mean, excess = float(brightness.mean()), float(running[-1]) / len(running)
    return texels.view(np.uint32), mean, excess if excess > _ROUNDING * mean else 0.0


def _leaves(lights: Rows, lamps: list[Lamp]) -> Rows:
    is_sun, is_area = (lights["kind"] == kind.value for kind in (LampKind.SUN, LampKind.AREA))
    power = np.abs(lights["strength"]).mean(axis=1) * np.where(is_area, 4 * lights["half_size"].prod(axis=1), 1)
    stretches = np.array([max(lamp.spot_stretch) for lamp in lamps])
    slopes = np.where(is_area, lights["spread"], stretches * np.tan(np.arccos(lights["cone_cosine"].clip(0, 1))))
    cosines = 1 / np.hypot(slopes, 1)
    return NODE.rows(
        len(lights),
        centre=lights["position"],
        radius=np.where(is_sun, -1, np.where(is_area, np.hypot(*lights["half_size"].T), lights["radius"])),
        axis=lights["axes"][:, 2] * np.where(is_sun, 1, -1)[:, None],
        cone_cosine=np.where(is_area, cosines.clip(_WIDEST_CONE), np.where(cosines > _WIDEST_CONE, cosines, -1)),
        surface_power=power * lights["factors"][:, :3].max(axis=1),
        fog_power=power * lights["factors"][:, 3],
        light=LIGHT.texels * np.arange(len(lights)),
    )
