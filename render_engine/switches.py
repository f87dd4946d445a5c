"""Cycles' passes: the switches of a view layer that ask for them, and their names in this Blender."""

from bpy.types import ViewLayer

from .. import compat
from ..scene import frame as names

# Each pass's switch. Some are stored by Cycles' add-on, which may be off.
SWITCHES = {
    names.MIST: "use_pass_mist",
    names.POSITION: "use_pass_position",
    names.NORMAL: "use_pass_normal",
    names.VECTOR: "use_pass_vector",
    names.OBJECT_INDEX: "use_pass_object_index",
    names.MATERIAL_INDEX: "use_pass_material_index",
    names.DIFFUSE_DIRECT: "use_pass_diffuse_direct",
    names.DIFFUSE_INDIRECT: "use_pass_diffuse_indirect",
    names.DIFFUSE_COLOR: "use_pass_diffuse_color",
    names.GLOSSY_DIRECT: "use_pass_glossy_direct",
    names.GLOSSY_INDIRECT: "use_pass_glossy_indirect",
    names.GLOSSY_COLOR: "use_pass_glossy_color",
    names.TRANSMISSION_DIRECT: "use_pass_transmission_direct",
    names.TRANSMISSION_INDIRECT: "use_pass_transmission_indirect",
    names.TRANSMISSION_COLOR: "use_pass_transmission_color",
    names.VOLUME_DIRECT: "cycles.use_pass_volume_direct",
    names.VOLUME_INDIRECT: "cycles.use_pass_volume_indirect",
    names.EMISSION: "use_pass_emit",
    names.ENVIRONMENT: "use_pass_environment",
    names.AMBIENT_OCCLUSION: "use_pass_ambient_occlusion",
    names.SHADOW_CATCHER: "cycles.use_pass_shadow_catcher",
    **dict.fromkeys(
        (names.NOISY_IMAGE, names.DENOISING_NORMAL, names.DENOISING_ALBEDO, names.DENOISING_DEPTH),
        "cycles.denoising_store_passes",
    ),
}
_LONGEST_NAME = 63  # bytes


def switch_of(layer: ViewLayer, name: str) -> tuple[object, str]:
    """The pass's switch, as its owner and its name. The owner is None while Cycles' add-on is off."""
    group, _, switch = SWITCHES[name].rpartition(".")
    return getattr(layer, group, None) if group else layer, switch


def switched_on(layer: ViewLayer) -> tuple[str, ...]:
    own = (name for name in SWITCHES if getattr(*switch_of(layer, name), False))
    return *own, *(names.of_group(name, group.name) for group in layer.lightgroups for name in names.GROUPED)


def blender_name(name: str) -> str:
    return compat.pass_name(name).encode()[:_LONGEST_NAME].decode(errors="ignore")
