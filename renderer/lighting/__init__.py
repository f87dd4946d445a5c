"""The light at any point of a region of the world. It knows no camera, and any number of views may read it."""

from dataclasses import dataclass, replace
from functools import partial

from ...scene.fog import HeightLayer
from ...scene.lamps import LampKind
from ..device import Binding
from ..resources import FrameContext, Models
from ..resources.media import Media
from ..resources.media.probing import check_loops, height_layers
from .droplets import droplet_fit
from .environment import Environment, environment_of
from .glow import glow_of
from .indirect import Transport
from .indirect.fog import RayFog
from .indirect.highlights import with_reflections
from .indirect.waves import Lights, Waves
from .lamps import Lamps, light_by_lamps
from .multiple_scattering import Solution, solve
from .multiple_scattering.grids import choose_grids
from .multiple_scattering.thick_source import thick_source
from .region import Region
from .sky import SkyLight, light_by_sky
from .suns import Sun, light_by_suns, with_shadows
from .transmittance import ShadowTransmittance

_PROBED_SCALES = 10  # how far around the centre fog with no edge is tried out


@dataclass(frozen=True, eq=False)
class Lighting:
    """With the surfaces and the fog that it falls on."""

    models: Models
    media: Media
    region: Region
    layers: list[HeightLayer]  # all the fog that has no edge
    layer_binding: Binding  # for lighting/layers.glsl
    phase: Binding  # for common/phase.glsl
    environment: Environment
    suns: list[Sun]
    lamps: Lamps | None
    sky: SkyLight | None
    scattering: list[Solution]  # from coarse to fine
    transport: Transport | None  # for bounced light and reflections
    ray_fog: RayFog | None  # that its rays cross


def light_region(frame: FrameContext, models: Models, media: Media, region: Region, lit_volumes: bool) -> Lighting:
    """Without `lit_volumes`, volumes neither take light nor cast shadows.

    Only the suns' shadow maps follow the region closely, since their texels show. All else outlasts a small move.
    """
    lasting = region.lasting or region
    content = lasting.content, frame.scene.timeless, media.content, lit_volumes
    kept = frame.kept(("lighting", frame.quality), content, lambda: _light(frame, models, media, lasting, lit_volumes))
    suns = with_shadows(frame, _casters(models, lit_volumes), region, kept.suns, lit_volumes)
    return replace(kept, region=region, suns=suns)


def _casters(models: Models, lit_volumes: bool) -> Models | None:
    return models if (lit_volumes or models.reflect) and models.casting.any() else None


def _light(frame: FrameContext, models: Models, media: Media, region: Region, lit_volumes: bool) -> Lighting:
    scene, settings, reach = frame.scene, frame.scene.settings, min(region.reach / 2, _PROBED_SCALES * region.scale)
    check_loops(frame, media, region.centre, reach)
    layers = height_layers(frame, media, region.centre, reach)
    environment = environment_of(frame)
    transmittance = ShadowTransmittance(frame, media, layers, lit_volumes)
    shadows_show, casters = lit_volumes or models.reflect, _casters(models, lit_volumes)

    sun_lamps = [*(lamp for lamp in scene.lamps if lamp.kind is LampKind.SUN), *environment.suns]
    suns = light_by_suns(frame, region, transmittance, [] if settings.unlit else sun_lamps)
    local = [lamp for lamp in scene.lamps if lamp.kind is not LampKind.SUN]
    local, highlighted = with_reflections(frame, local, region.scale)
    glow = glow_of(frame, media) if lit_volumes and not settings.unlit else None
    local += glow.lamps if glow else []
    lamps = light_by_lamps(frame, casters, region, transmittance, local) if local and not settings.unlit else None
    sky = None
    if shadows_show and environment.powers.any() and not settings.unlit:
        sky = light_by_sky(frame, casters, region, transmittance, environment)
    transport = fog = None
    if (settings.bounced_light or settings.reflections) and models.reflect:
        if media.visible.any():
            grids = choose_grids(frame, casters, media, layers, region, media.visible & ~media.endless)
            fog = RayFog(frame, media, grids, transmittance.layers, _PROBED_SCALES * region.scale)
        waves = Waves(frame, region, Lights(environment, suns, lamps, highlighted), fog)
        transport = Transport(frame, waves, has_sky=bool(sky))
    scattering = []
    if glow and (settings.multiple_scattering or glow.on_grids.any()):
        bounced = transport.from_surfaces if transport and settings.bounced_light else None
        lights = suns, lamps, sky if environment.lights_fog else None
        scattering = solve(frame, casters, media, layers, region, lights, bounced, glow.on_grids)
        if fog and settings.multiple_scattering and settings.bounced_light:
            fog.source = partial(thick_source, scattering)
    size = settings.droplet_size
    phase = Binding({"droplet_fit": droplet_fit(size)}, {"DROPLETS": 1}) if size else Binding()
    return Lighting(
        models,
        media,
        region,
        layers,
        transmittance.layers,
        phase,
        environment,
        suns,
        lamps,
        sky,
        scattering,
        transport,
        fog,
    )
