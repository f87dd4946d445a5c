"""What a render returns."""

from dataclasses import dataclass, field

from . import cryptomatte
from .arrays import Floats

COMBINED = "Combined"
DEPTH = "Depth"
FOG_LIGHT = "Fog Light"
FOG_TRANSMITTANCE = "Fog Transmittance"
FOG_SHADOW = "Fog Shadow"  # the share of a surface's light that gets through the fog to it

LONGEST_NAME = 63  # of a pass in Blender, in bytes
NO_SURFACE = 1e10  # in the Depth pass, as in film/develop.glsl
CHANNELS = {COMBINED: 4, DEPTH: 1, FOG_LIGHT: 4, FOG_TRANSMITTANCE: 4, FOG_SHADOW: 4}

# Cycles' passes, by the names that they have since Blender 5.0.
MIST, POSITION, NORMAL, VECTOR = "Mist", "Position", "Normal", "Vector"
OBJECT_INDEX, MATERIAL_INDEX = "Object Index", "Material Index"
DIFFUSE_DIRECT, DIFFUSE_INDIRECT, DIFFUSE_COLOR = "Diffuse Direct", "Diffuse Indirect", "Diffuse Color"
GLOSSY_DIRECT, GLOSSY_INDIRECT, GLOSSY_COLOR = "Glossy Direct", "Glossy Indirect", "Glossy Color"
TRANSMISSION_DIRECT, TRANSMISSION_INDIRECT = "Transmission Direct", "Transmission Indirect"
TRANSMISSION_COLOR = "Transmission Color"
VOLUME_DIRECT, VOLUME_INDIRECT = "Volume Direct", "Volume Indirect"
EMISSION, ENVIRONMENT, AMBIENT_OCCLUSION = "Emission", "Environment", "Ambient Occlusion"
SHADOW_CATCHER = "Shadow Catcher"
DENOISING_ALBEDO, DENOISING_NORMAL, DENOISING_DEPTH = "Denoising Albedo", "Denoising Normal", "Denoising Depth"
NOISY_IMAGE = "Noisy Image"
GROUPED = (COMBINED, FOG_LIGHT)  # each light group has its own share of these

# What the Vector pass is made from: where a point lies in its object's space a frame before, and a frame after.
# They are the meshes' attributes of these names, or where a mesh has none, the place that the point has now.
PLACE_BEFORE, PLACE_AFTER = "Place Before", "Place After"

# The light passes that have a colour divided out of them, and that colour.
COLOR_OF = {
    **dict.fromkeys((DIFFUSE_DIRECT, DIFFUSE_INDIRECT), DIFFUSE_COLOR),
    **dict.fromkeys((GLOSSY_DIRECT, GLOSSY_INDIRECT), GLOSSY_COLOR),
    **dict.fromkeys((TRANSMISSION_DIRECT, TRANSMISSION_INDIRECT), TRANSMISSION_COLOR),
}
# A mean of these would belong to no surface, so they are those of the pixel's centre.
UNFILTERED = (POSITION, OBJECT_INDEX, MATERIAL_INDEX, PLACE_BEFORE, PLACE_AFTER)

# What the film keeps of shadow catchers. Alpha is their cover.
CATCHER_SEEN = "Catcher Seen"  # their share of Combined
CATCHER_LIGHT = "Catcher Light"  # the light on them, without their colour or the fog before them
CATCHER_BACKDROP = "Catcher Backdrop"  # the World behind them

PATH_LIGHT = "Path Light"  # for each light group: what paths add to its Combined

# For each volume that has passes of its own, followed by its label.
VOLUME_LIGHT = "Fog Light of "  # its share of Fog Light
VOLUME_MATTE = "Fog Matte of "  # and of the fog's opacity

_OTHER_CHANNELS = {
    **dict.fromkeys((MIST, OBJECT_INDEX, MATERIAL_INDEX, DENOISING_DEPTH), 1),
    **dict.fromkeys((VECTOR, NOISY_IMAGE, CATCHER_SEEN, CATCHER_LIGHT), 4),
}


def channels(name: str) -> int:
    usual = 4 if cryptomatte.is_pass(name) else 1 if name.startswith(VOLUME_MATTE) else 3
    return CHANNELS.get(name) or _OTHER_CHANNELS.get(name, usual)


def of_group(name: str, light_group: str) -> str:
    return f"{name}_{light_group}"


def light_group_of(name: str) -> str:
    """Empty for any other pass."""
    whole, _, group = name.partition("_")
    return group if whole in (*GROUPED, PATH_LIGHT) else ""


def volume_label(object_name: str) -> str:
    """It fits in a pass's name, where a dot would start a channel's."""
    longest = LONGEST_NAME - len(VOLUME_LIGHT)
    return object_name.replace(".", "_").encode(errors="replace")[:longest].decode(errors="ignore")


def volume_of(name: str) -> str:
    """Its label. Empty for any other pass."""
    return next((name.removeprefix(start) for start in (VOLUME_LIGHT, VOLUME_MATTE) if name.startswith(start)), "")


@dataclass(frozen=True, eq=False)
class Frame:
    # By name, float32 (height, width, channels), bottom row first. A coarse preview is smaller than its view.
    passes: dict[str, Floats]
    final: bool = True
    is_whole: bool = False  # no draft, though one with more paths follows
    warnings: tuple[str, ...] = ()
    # By the name of the Text: why a preview drew with the last good version of a fog shader.
    shader_errors: dict[str, str] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)  # by stage, where profiling is on
