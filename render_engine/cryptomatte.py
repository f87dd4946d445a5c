"""The metadata by which a compositor finds Cryptomatte's passes, and names their IDs."""

import json
from collections.abc import Iterable

from bpy.types import RenderEngine

from ..scene import Scene, cryptomatte
from ..sync.instances import Prototype

_KEY_DIGITS = 7


def describe(
    engine: RenderEngine, layer: str, passes: tuple[str, ...], scene: Scene, prototypes: Iterable[Prototype]
) -> None:
    if not (kinds := cryptomatte.by_kind(passes)):
        return
    shown = [prototype for prototype in prototypes if prototype.models]
    names = {
        cryptomatte.OBJECT: [prototype.name for prototype in shown],
        cryptomatte.ASSET: [prototype.asset for prototype in shown],
        cryptomatte.MATERIAL: [material.name for material in scene.materials.values()],
    }
    for kind in kinds:
        name = f"{layer}.{kind}"
        manifest = {each: f"{cryptomatte.id_bits(each):08x}" for each in names[kind]}
        key = f"{cryptomatte.murmur3(name):08x}"[:_KEY_DIGITS]
        # Blender's reader takes names as they stand, with no \u escapes.
        listing = json.dumps(manifest, ensure_ascii=False, separators=(",", ":"))
        fields = {"name": name, "hash": "MurmurHash3_32", "conversion": "uint32_to_float32", "manifest": listing}
        for field, value in fields.items():
            engine.get_result().stamp_data_add_field(f"cryptomatte/{key}/{field}", value)
