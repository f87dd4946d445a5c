"""The light at any point of a region of the world. It knows no camera, and any number of views may read it."""

from dataclasses import dataclass, replace

from ...scene.fog import HeightLayer
from ...scene.lamps import Lamp, LampKind
from ...scene.settings import Mode
from ..device import Binding, bind
from ..resources import FrameContext, Models
from ..resources.media import Media
from ..resources.media.probing import check_loops, height_layers
from ..resources.media.thickness import thick_fog
from ..resources.rays import ray_scene
from .caustics import with_caustics
from .clouds import cloud_light
from .environment import Environment, environment_of
from .glow import glow_of
from .lamps import Lamps, light_by_lamps
from .paths import Integrator
from .paths.fog import path_fog
from .paths.lights import light_table
from .paths.shortcuts import for_shadow_maps, is_sampled, with_few_maps
from .phase import Phases, sort_phases
from .region import Region
from .sky import SkyLight, light_by_sky
from .suns import Sun, light_by_suns, with_shadows
from .transmittance import ShadowTransmittance

_MOST_SKY_TRIANGLES = 5000
_PROBED_SCALES = 10  # how far around the centre fog with no edge is tried out


@dataclass(frozen=True, eq=False)
class Lighting:
    """With the surfaces and the fog that it falls on."""

    models: Models
    media: Media
    region: Region
    layers: list[HeightLayer]  # all the fog that has no edge
    layer_binding: Binding  # for lighting/layers.glsl
    phases: Phases
    clouds: Binding  # for lighting/cloud_light.glsl
    environment: Environment
    suns: list[Sun]
    refracted_suns: list[Sun]  # their images, which shine below the water
    lamps: Lamps | None
    sky: SkyLight | None
    integrator: Integrator | None
    has_fog_paths: bool  # they bring the fog its light that has scattered before, or its own glow
    has_surface_paths: bool
    sky_by_paths: bool  # the paths from fog bring it the sky's direct light too

    @property
    def all_suns(self) -> list[Sun]:
        return [*self.suns, *self.refracted_suns]

    @property
    def traced(self) -> set[int]:
        """The values of TRACED among its lights, but for 0."""
        in_lamps = {kind.defines["TRACED"] for kind in self.lamps.kinds} if self.lamps else set()
        return {*in_lamps, *(int(sun.lamp.is_traced) for sun in self.suns)} - {0}


def light_region(frame: FrameContext, models: Models, media: Media, region: Region, lit_volumes: bool) -> Lighting:
    """Without `lit_volumes`, volumes neither take light nor cast shadows.

    Only the suns' shadow maps and caustics follow it closely, since their texels show. All else outlasts a small move.
    """
    lasting = region.lasting or region
    content = lasting.content, frame.scene.timeless, media.content, lit_volumes, frame.scene.clouds and frame.scene.time
    wet = frame.scene.water and region.content
    kept = frame.kept(
        ("lighting", frame.quality), (content, wet), lambda: _light(frame, models, media, region, lit_volumes)
    )
    casters, count = _casters(models, lit_volumes or bool(frame.scene.air or frame.scene.clouds)), len(kept.suns)
    suns = with_shadows(frame, casters, region, kept.all_suns, lit_volumes)
    return replace(kept, region=region, suns=suns[:count], refracted_suns=suns[count:])


def _casters(models: Models, lit_volumes: bool) -> Models | None:
    return models if (lit_volumes or models.reflect) and models.casting.any() else None


def _light(frame: FrameContext, models: Models, media: Media, seen: Region, lit_volumes: bool) -> Lighting:
    region = seen.lasting or seen
    scene, settings, reach = frame.scene, frame.scene.settings, min(region.reach / 2, _PROBED_SCALES * region.scale)
    check_loops(frame, media, region.centre, reach)
    layers = height_layers(frame, media, region.centre, reach)
    is_dark = any(map(_blocks_all, layers))  # then the suns and the sky cost nothing
    environment = environment_of(frame, is_dark)
    transmittance = ShadowTransmittance(frame, media, layers, lit_volumes)
    shadows_show, casters = lit_volumes or models.reflect, _casters(models, lit_volumes)

    phases = sort_phases(frame, media, layers)

    glow = glow_of(frame, media) if lit_volumes and not settings.unlit else None
    every = [] if settings.unlit else [*scene.lamps, *environment.suns, *(glow.lamps if glow else [])]
    every = with_few_maps(settings, [it for it in every if it.kind is not LampKind.SUN or not is_dark])
    every, water = with_caustics(frame, casters, seen, every)
    mapped = for_shadow_maps(settings, every, region.scale, frame.quality.growth)
    all_suns = light_by_suns(frame, region, transmittance, [it for it in mapped if it.kind is LampKind.SUN], water)
    suns = [sun for sun in all_suns if sun.lamp.ceiling is None]
    clouds = cloud_light(frame, environment, [sun.lamp for sun in suns], transmittance.clouds)
    lights_fog = bool(media.visible.any())
    local = [
        it for it in mapped if it.kind is not LampKind.SUN and (lights_fog or it.diffuse_factor or it.specular_factor)
    ]
    in_fog = lit_volumes and lights_fog
    lamps = light_by_lamps(frame, casters, region, transmittance, local, in_fog, water) if local else None
    # The sky's maps are too coarse for the gaps in a deck of cloud.
    sky_by_paths = bool(glow and in_fog and settings.multiple_scattering and thick_fog(frame, media).decks.any())
    sky, needs_sky = None, (lights_fog and not sky_by_paths) or not settings.bounces
    if shadows_show and environment.powers.any() and not settings.unlit and needs_sky:
        # Each of its many shadow maps draws every caster, so for a large scene rays are less work.
        is_traced = settings.bounces and settings.mode is Mode.FROXEL
        is_traced &= models.casting_triangles > _MOST_SKY_TRIANGLES
        sky = light_by_sky(frame, None if is_traced else casters, region, transmittance, environment, is_traced)
    integrator = None
    on_surfaces = models.reflect and not settings.without_path_light
    has_fog_paths = bool(glow and lights_fog and (settings.multiple_scattering or glow.by_paths))
    is_any_sampled = settings.bounces or any(is_sampled(settings, it, region.scale) for it in every)
    if has_fog_paths or ((on_surfaces or lights_fog) and is_any_sampled):
        fog = path_fog(frame, media, layers, region)
        rays = ray_scene(frame, fog.interiors, fog.interiors_content)
        world = environment if settings.follows_paths else None
        lights = light_table(frame, rays, *_sampled_and_mapped(frame, every, region.scale), world, region.scale)
        for_glow = (bool(glow.lamps), bool(glow.lamps) and not glow.by_paths) if glow else (False, False)
        own = Binding({"layer_reach": _PROBED_SCALES * region.scale}, {"SKY_BY_PATHS": sky_by_paths})
        crossed = bind(fog.binding, transmittance.layers, phases.shared, clouds, own)
        integrator = Integrator(frame, rays, world, lights, crossed, for_glow, water)
    return Lighting(
        models,
        media,
        region,
        layers,
        transmittance.layers,
        phases,
        clouds,
        environment,
        suns,
        all_suns[len(suns) :],
        lamps,
        sky,
        integrator,
        has_fog_paths,
        on_surfaces and is_any_sampled,
        sky_by_paths,
    )


def _blocks_all(layer: HeightLayer) -> bool:
    return layer.blocks and not layer.falloff and min(layer.shadow or layer.medium.extinction) > 0


def _sampled_and_mapped(frame: FrameContext, lamps: list[Lamp], scale: float) -> tuple[list[Lamp], list[Lamp]]:
    """Paths sample a glowing mesh itself, and not the lamps that stand in for it. They refract a sun themselves."""
    settings = frame.scene.settings
    own = [it for it in lamps if not (it.is_mesh or (it.kind is LampKind.SUN and it.ceiling is not None))]
    sampled = [lamp for lamp in own if is_sampled(settings, lamp, scale)]
    return sampled, [lamp for lamp in own if settings.follows_paths and not is_sampled(settings, lamp, scale)]
