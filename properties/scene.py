"""`scene.fogbank`. Files store only what differs from a default, so the defaults are part of the file format."""

from typing import cast

import bpy

from ..compat import cycles_volume_bounces
from ..scene.settings import Mode
from . import fields
from .fields import choice, collection, color, factor, group, integer, item, number, reference, switch
from .noise import FogbankNoise
from .outdoors import FogbankAtmosphere, FogbankCloudLayer

_AUTO_SCATTERING_FORMAT = 4
MODES = [
    item(Mode.FROXEL, "Froxel", "Lit, shadowed fog on a grid that follows the camera. Fast, for most scenes"),
    item(Mode.RAYMARCH, "Ray March", "Lit, shadowed fog worked out for every pixel. Sharpest and slowest"),
    item(Mode.ANALYTIC, "Analytic", "Global fog and height layers only, without shadows, at almost no cost"),
    item(Mode.BACKFACE, "Back-Face", "Unlit fog from the distance through each volume"),
    item(Mode.DEPTH_BUFFER, "Depth Buffer", "Volumes drawn as soft sprites"),
]
QUALITIES = [
    ("LOW", "Low", "For drafts and slow machines", 0),
    ("MEDIUM", "Medium", "Good enough for most final pictures", 1),
    ("HIGH", "High", "Sharper shafts and smoother edges", 2),
    ("CUSTOM", "Custom", "Set each number yourself", 3),
]
TINT_AXES = [
    ("DISTANCE", "Distance", "The ramp runs away from the camera", 0),
    ("HEIGHT", "Height", "The ramp runs up the world's Z axis", 1),
]


class FogbankHeightLayer(bpy.types.PropertyGroup):
    enabled: switch("Enabled", "Render this layer", True)
    density: number(
        "Density",
        "Extinction per unit of length at the base height",
        0.02,
        soft_min=0.0,
        soft_max=1.0,
        step=0.1,
        precision=4,
    )
    visibility: fields.visibility("density")
    base_height: number("Base Height", "The height at which the layer has its density", 0.0, subtype="DISTANCE")
    falloff: number(
        "Falloff",
        "How fast the fog thins with height, per unit of length. Below zero it thickens upward",
        0.2,
        soft_min=-1.0,
        soft_max=5.0,
        step=1,
    )
    color: fields.albedo()
    sun_scatter: factor("Sun Scatter", "How much the layer glows around the sun and other lights", 0.0)
    noise: group(FogbankNoise, "Noise")
    ground: reference(
        "Ground",
        "The fog lies on this collection's surfaces, and its Base Height counts from them",
        bpy.types.Collection,
    )
    pooling: factor("Pooling", "How much the fog on a Ground fills the hollows and leaves the ridges clear", 0.0)


def _active_object_index(settings: "FogbankScene") -> int:
    active = bpy.context.view_layer.objects.active
    return cast(bpy.types.Scene, settings.id_data).objects.find(active.name) if active else -1


def select_only(obj: bpy.types.Object, layer: bpy.types.ViewLayer) -> None:
    for selected in list(layer.objects.selected):
        selected.select_set(False)
    obj.select_set(True)
    layer.objects.active = obj


def _select_object(settings: "FogbankScene", index: int) -> None:
    """Clicking a row of the volume or lamp list selects its object."""
    objects, layer = cast(bpy.types.Scene, settings.id_data).objects, bpy.context.view_layer
    if 0 <= index < len(objects) and bpy.context.mode == "OBJECT" and objects[index] in layer.objects.values():
        select_only(objects[index], layer)


def _follows_volume_bounces(settings: "FogbankScene") -> bool:
    """Until Multiple Scattering is given a value. A linked scene of an older format cannot be migrated to have one."""
    is_older = settings.is_property_set("format_version") and settings.format_version < _AUTO_SCATTERING_FORMAT
    return not (is_older or settings.is_property_set("multiple_scattering"))


def _follow_volume_bounces(settings: "FogbankScene", follows: bool) -> None:
    if follows:
        settings.property_unset("multiple_scattering")
    else:
        settings.multiple_scattering = settings.scattering_amount


class FogbankScene(bpy.types.PropertyGroup):
    format_version: bpy.props.IntProperty(name="Format Version", default=1, options={"HIDDEN"})

    mode: choice("Mode", "How the fog is drawn", MODES, "FROXEL")
    quality: choice("Quality", "Trades speed for sharpness", QUALITIES, "MEDIUM")

    # Custom quality
    samples: integer(
        "Samples", "Passes averaged, for smooth edges and an even ray march", 6, min=1, soft_max=64, max=1024
    )
    paths: integer(
        "Paths",
        "The most paths traced from a pixel, for bounced light and reflections",
        8,
        min=1,
        soft_max=256,
        max=4096,
    )
    noise_threshold: number(
        "Noise Threshold",
        "Lower values give noisy pixels more of the paths. 0 gives all of them to every pixel",
        0.25,
        min=0.0,
        soft_max=1.0,
        step=1,
        precision=3,
    )
    grid_size: integer(
        "Grid Size", "Froxel columns along the picture's longer side", 224, min=8, soft_max=640, max=2048
    )
    slices: integer("Slices", "Froxels along the view", 32, min=4, soft_max=256, max=512)
    slice_distribution: factor("Distribution", "0 spaces the slices evenly, 1 crowds them toward the camera", 0.5)
    auto_depth_range: switch("Automatic Range", "Fit the sampled range of distances to the fog", True)
    depth_start: number("Start", "Distance from the camera at which sampling starts", 0.1, min=0.0, subtype="DISTANCE")
    depth_end: number("End", "Distance from the camera at which sampling ends", 100.0, min=0.001, subtype="DISTANCE")
    light_steps: integer("Light Steps", "Shadow lookups per slice for a strong lamp", 5, min=1, soft_max=16, max=64)
    march_steps: integer("Steps", "Steps along each ray, per sample", 12, min=1, soft_max=128, max=1024)
    shadow_size: integer("Shadow Size", "Width of a shadow map", 1024, min=64, soft_max=4096, max=8192, subtype="PIXEL")
    sky_directions: integer("Sky Directions", "Directions from which the World's light is shadowed", 96, min=1, max=256)

    global_density: number(
        "Density",
        "Extinction per unit of length of the fog that fills the whole world",
        0.0,
        min=0.0,
        soft_max=0.5,
        step=0.1,
        precision=4,
    )
    global_visibility: fields.visibility("global_density", min=0.0)
    global_albedo: fields.albedo()
    global_absorption: fields.absorption()
    global_absorption_color: fields.absorption_color("global_absorption")
    global_absorption_distance: fields.absorption_distance("global_absorption")
    global_absorption_reference: fields.absorption_reference()
    global_anisotropy: fields.anisotropy()
    global_noise: group(FogbankNoise, "Noise")
    height_layers: collection(FogbankHeightLayer, "Height Layers")
    atmosphere: group(FogbankAtmosphere, "Air")
    cloud_layers: collection(FogbankCloudLayer, "Cloud Layers")

    # Art direction
    amount: number("Amount", "Multiplies the density and the glow of all fog", 1.0, min=0.0, soft_max=4.0, step=5)
    start_distance: number(
        "Start Distance", "The camera sees no fog that is nearer than this", 0.0, min=0.0, step=50, subtype="DISTANCE"
    )
    max_opacity: factor("Max Opacity", "The most that the fog can hide of what lies behind it", 1.0)
    tint_ramp: reference(
        "Tint Ramp", "A texture whose Color Ramp tints the fog that the camera sees", bpy.types.Texture
    )
    tint_by: choice("Tint By", "What the ramp runs along", TINT_AXES, "DISTANCE")
    tint_start: number("Start", "The distance or height of the ramp's left end", 0.0, step=50, subtype="DISTANCE")
    tint_end: number("End", "The distance or height of the ramp's right end", 50.0, step=50, subtype="DISTANCE")

    sky_affect: factor("Sky Affect", "How much global fog and height layers cover the sky", 1.0)
    droplet_size: number(
        "Droplet Size",
        "Diameter of the water droplets in micrometres, for halos around lights. 0 uses each volume's anisotropy",
        0.0,
        min=0.0,
        max=50.0,
        step=50,
        precision=1,
    )
    multiple_scattering: factor(
        "Multiple Scattering",
        "How much is added of the light that scatters more than once, which makes dense fog bright and soft",
        0.0,
    )
    auto_scattering: bpy.props.BoolProperty(
        name="As in Cycles",
        description="Scatter light more than once if the scene has Volume bounces and Bounced Light is on",
        default=True,
        options=set(),
        get=_follows_volume_bounces,
        set=_follow_volume_bounces,
    )
    world_volume_blocks: switch(
        "World Volume Blocks Light",
        "The World's Volume output dims the sun and the World, as in Cycles. Off, it lets them through",
    )
    bounced_light: switch(
        "Bounced Light",
        "Surfaces are lit by other surfaces and by lit fog, and not only by the lamps and the sky",
        True,
    )
    reflections: switch("Reflections", "Glossy surfaces reflect the scene and its fog, and not only the lights", True)
    denoise: switch("Denoise", "Filter the noise out of bounced light and reflections. Fog has none", True)
    surface_dimming: switch(
        "Fog Shadow Pass", "Also render the share of each surface's light that gets through the fog"
    )
    live_composite: switch(
        "Live Fog", "Show a composite's fog over the other engine's viewport in Rendered shading", default=True
    )

    # Depth Buffer mode
    sprite_color: color("Fog Color", "The colour of sprites whose tint is 0.5", (1, 1, 1))
    sprite_softness: number(
        "Softness",
        "Opacity gained per unit of length behind a sprite. 0 follows the scene's depth",
        0.0,
        min=0.0,
        soft_max=10.0,
    )
    sprite_image: reference(
        "Image", "The sprites' picture; its alpha is their shape. Empty uses a generated puff", bpy.types.Image
    )
    soft_particles: switch(
        "Soft Particles", "Fade each sprite against the scene's depth instead of using the fog depth buffer"
    )

    # On the scene, because a duplicate of the object would inherit any mark on it.
    fitted_volume: bpy.props.PointerProperty(
        type=bpy.types.Object, description="The volume that Fog the Scene made, and fits again", options={"HIDDEN"}
    )

    # The sidebar's lists
    active_layer_index: bpy.props.IntProperty(name="Active Height Layer", min=0, options=set())
    active_cloud_index: bpy.props.IntProperty(name="Active Cloud Layer", min=0, options=set())
    active_object_index: bpy.props.IntProperty(
        name="Active Object", options=set(), get=_active_object_index, set=_select_object
    )

    @property
    def scattering_amount(self) -> float:
        """The Multiple Scattering that holds."""
        if not self.auto_scattering:
            return float(self.multiple_scattering)
        return float(self.bounced_light and cycles_volume_bounces(cast(bpy.types.Scene, self.id_data)) > 0)
