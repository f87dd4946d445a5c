"""Cycles' passes: the switches of a view layer that ask for them, and their names in this Blender."""

from bpy.types import Object, Scene, ViewLayer

from .. import compat
from ..scene import cryptomatte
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
CRYPTOMATTE = {kind: f"use_pass_cryptomatte_{kind.removeprefix('Crypto').lower()}" for kind in cryptomatte.KINDS}
# Those that Fogbank does not write.
UNWRITTEN = {
    "UV": "use_pass_uv",
    "Shadow": "use_pass_shadow",
    "Transparent": "eevee.use_pass_transparent",
    "Volume Light": "eevee.use_pass_volume_direct",
    "Debug Sample Count": "cycles.pass_debug_sample_count",
    "Render Time": "cycles.pass_render_time",
    **{f"Volume {part}": f"cycles.use_pass_volume_{part.lower()}" for part in ("Scatter", "Transmit", "Majorant")},
}
VOLUME_LABELS = "fogbank_volume_labels"  # on a scene that draws another's fog: that one's


def switch_of(layer: ViewLayer, name: str) -> tuple[object, str]:
    """The pass's switch, as its owner and its name. The owner is None while Cycles' add-on is off."""
    group, _, switch = (SWITCHES | UNWRITTEN)[name].rpartition(".")
    return getattr(layer, group, None) if group else layer, switch


def switched_on(scene: Scene, layer: ViewLayer) -> tuple[str, ...]:
    own = (name for name in SWITCHES if getattr(*switch_of(layer, name), False))
    of_groups = (names.of_group(name, group.name) for group in layer.lightgroups for name in names.GROUPED)
    of_volumes = (start + label for label in volume_labels(scene) for start in (names.VOLUME_LIGHT, names.VOLUME_MATTE))
    kinds = (kind for kind, switch in CRYPTOMATTE.items() if getattr(layer, switch))
    mattes = (name for kind in kinds for name in cryptomatte.pass_names(kind, layer.pass_cryptomatte_depth))
    return *own, *of_groups, *of_volumes, *mattes


def volume_labels(scene: Scene) -> list[str]:
    """Of the objects that have passes of their own."""
    if (stored := scene.get(VOLUME_LABELS)) is not None:
        return list(stored)
    return sorted({names.volume_label(obj.name) for obj in scene.objects if has_own_passes(obj)})


def has_own_passes(obj: Object) -> bool:
    return bool(obj.is_property_set("fogbank") and obj.fogbank.own_passes)  # reading would make the group


def unwritten(layer: ViewLayer) -> list[str]:
    """The passes that are switched on in vain."""
    return [name for name in UNWRITTEN if getattr(*switch_of(layer, name), False)]


def blender_name(name: str) -> str:
    return compat.pass_name(name).encode()[: names.LONGEST_NAME].decode(errors="ignore")
