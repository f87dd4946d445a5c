"""`scene.fogbank`: the mode, the quality, and the fog that has no edge."""

from collections.abc import Callable, Iterator

from bpy.types import Image, PropertyGroup, Scene

from ..compat import cycles_setting, cycles_volume_bounces, denoiser_library
from ..scene.fog import HeightLayer, SpriteLook
from ..scene.settings import (
    PRESETS,
    VOLUME_BOUNCES,
    LightPaths,
    Mode,
    PassSettings,
    Quality,
    Settings,
)
from .checked import Checked, Warn
from .direction import read_direction
from .fog import MAX_ANISOTROPY, absorbing, grey_medium, read_noise
from .read_context import ReadContext

# The anisotropy of a height layer whose Sun Scatter is 1.
FULL_SUN_SCATTER = 0.9
_LIGHT_PATHS = {
    "total": "max_bounces",
    "diffuse": "diffuse_bounces",
    "glossy": "glossy_bounces",
    "transmission": "transmission_bounces",
    "transparent": "transparent_max_bounces",
    "clamp_direct": "sample_clamp_direct",
    "clamp_indirect": "sample_clamp_indirect",
    "filter_glossy": "blur_glossy",
    "reflective_caustics": "caustics_reflective",
    "refractive_caustics": "caustics_refractive",
}
_MIST_EXPONENTS = {"QUADRATIC": 2.0, "LINEAR": 1.0, "INVERSE_QUADRATIC": 0.5}


def read_settings(scene: Scene, image_key: Callable[[Image | None], str | None], warn: Warn) -> Settings:
    stored = scene.fogbank
    numbers = Checked(stored, f'Scene "{scene.name}"', warn)
    mode = Mode[stored.mode]
    shows_film = cycles_setting(scene, "film_transparent_glass", False)
    scattering = stored.scattering_amount if stored.auto_scattering else numbers.number("multiple_scattering", 0, 1)
    return Settings(
        mode=mode,
        quality=PRESETS.get(stored.quality) or _custom_quality(stored, numbers),
        sky_affect=numbers.number("sky_affect", 0, 1),
        droplet_size=numbers.number("droplet_size", 0, 50),
        multiple_scattering=scattering,
        volume_bounces=cycles_volume_bounces(scene) or VOLUME_BOUNCES,
        bounced_light=stored.bounced_light and mode.is_lit,
        reflections=stored.reflections and mode.is_lit,
        light_paths=_light_paths(scene),
        denoise=stored.denoise,
        denoiser=denoiser_library(),
        straight_glass=scene.render.engine != "FOGBANK" or (scene.render.film_transparent and shows_film),
        direction=read_direction(scene, warn),
        sprites=SpriteLook(
            color=numbers.color("sprite_color"),
            softness=numbers.number("sprite_softness", 0),
            image=image_key(stored.sprite_image) if mode is Mode.DEPTH_BUFFER else None,
            soft_particles=stored.soft_particles,
        ),
        surface_dimming=stored.surface_dimming,
    )


def read_pass_settings(context: ReadContext, warn: Warn) -> PassSettings:
    threshold, world = Checked(context.depsgraph.view_layer_eval).number("pass_alpha_threshold", 0, 1), context.world
    if world is None:
        return PassSettings(alpha_threshold=threshold)
    mist, light = (Checked(each, f'World "{world.name}"', warn) for each in (world.mist_settings, world.light_settings))
    return PassSettings(
        mist_start=mist.number("start"),
        mist_depth=mist.number("depth", 0),
        mist_exponent=_MIST_EXPONENTS[world.mist_settings.falloff],
        alpha_threshold=threshold,
        occlusion_distance=light.number("distance", 0),
    )


def _light_paths(scene: Scene) -> LightPaths:
    usual = LightPaths()
    return LightPaths(**{own: cycles_setting(scene, name, getattr(usual, own)) for own, name in _LIGHT_PATHS.items()})


def _custom_quality(stored: PropertyGroup, numbers: Checked) -> Quality:
    start, end = sorted((numbers.number("depth_start", 0), numbers.number("depth_end", 0)))
    return Quality(
        samples=stored.samples,
        grid_size=stored.grid_size,
        grid_grows=False,
        slices=stored.slices,
        slice_distribution=numbers.number("slice_distribution", 0, 1),
        depth_range=None if stored.auto_depth_range else (start, max(end, start * 1.001, 1e-3)),
        light_steps=stored.light_steps,
        march_steps=stored.march_steps,
        shadow_size=stored.shadow_size,
        sky_directions=stored.sky_directions,
        paths=stored.paths,
        noise_threshold=numbers.number("noise_threshold", 0),
    )


def read_layers(scene: Scene, warn: Warn) -> Iterator[tuple[HeightLayer, PropertyGroup | None]]:
    """Each with its settings, if it is to lie on a Ground."""
    stored, owner = scene.fogbank, f'Scene "{scene.name}", global fog'
    numbers = Checked(stored, owner, warn)
    density, absorption = numbers.number("global_density", 0), numbers.color("global_absorption")
    if density or any(absorption):
        anisotropy = numbers.number("global_anisotropy", -MAX_ANISOTROPY, MAX_ANISOTROPY)
        medium = absorbing(grey_medium(density, numbers.vector("global_albedo", 0, 1), anisotropy), absorption)
        yield HeightLayer("Global fog", medium, noise=read_noise(stored.global_noise, owner, warn)), None
    for index, layer in enumerate(stored.height_layers):
        name = layer.name or f"Height layer {index + 1}"
        owner = f'Height layer "{name}"'
        numbers = Checked(layer, owner, warn)
        if layer.enabled and (density := numbers.number("density")):
            anisotropy = FULL_SUN_SCATTER * numbers.number("sun_scatter", 0, 1)
            medium = grey_medium(density, numbers.vector("color", 0, 1), anisotropy)
            noise = read_noise(layer.noise, owner, warn)
            flat = HeightLayer(name, medium, numbers.number("base_height"), numbers.number("falloff"), noise)
            yield flat, layer if layer.ground and Mode[stored.mode].is_lit else None


def read_time(scene: Scene) -> float:
    return scene.frame_float * scene.render.fps_base / scene.render.fps
