"""Says where the World's Volume output lets light through that it would block in Cycles."""

import bpy
from bpy.types import Context, Scene, UILayout

from ..compat import uses_nodes
from ..conversion.survey import is_black
from .common import note


def has_world_volume(scene: Scene) -> bool:
    tree = scene.world.node_tree if scene.world and uses_nodes(scene.world) else None
    output = tree.get_output_node("CYCLES") if tree else None
    return bool(output and any(not link.is_muted for link in output.inputs["Volume"].links or ()))


def _has_distant_light(scene: Scene) -> bool:
    suns = {light for light in bpy.data.lights if isinstance(light, bpy.types.SunLight) and light.energy}
    has_sun = bool(suns) and any(obj.data in suns and not obj.hide_render for obj in scene.objects)
    return has_sun or not is_black(scene.world)


def world_volume_note(layout: UILayout, context: Context) -> None:
    scene = context.scene
    if not scene.fogbank.world_volume_blocks and has_world_volume(scene) and _has_distant_light(scene):
        box = layout.box()
        note(box, context, "The World's volume lets the sun and the sky through. In Cycles it blocks them.")
        box.use_property_split = False
        box.prop(scene.fogbank, "world_volume_blocks", text="Block Them, as Cycles")
