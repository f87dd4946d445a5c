"""Makes a surface into water: its material, its caustics, and a volume of a measured kind below it."""

from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy import props
from bpy.types import Context, Material, Object

from ..conversion.animation import seconds
from ..conversion.graph import Inputs
from ..conversion.material import empty_material
from ..scene.arrays import Vec3
from ..scene.settings import Mode
from ..sync.nodes import NodeCompiler
from ..sync.water import level_top, triangles_of
from .volumes import HAVE_SURFACES, InObjectMode
from .water_body import body_of, floor_below, new_body


class Kind(NamedTuple):
    """Per metre, at 630, 555 and 465 nm. docs/water.md gives the sources."""

    label: str
    description: str
    absorption: Vec3
    scattering: Vec3
    ripples: float  # their height, in metres


KINDS = {
    "OCEAN": Kind("Clear Ocean", "Deep blue. Jerlov's type IB", (0.3, 0.0705, 0.0352), (0.111, 0.12, 0.136), 0.16),
    "COAST": Kind("Coastal Water", "Blue-green. Jerlov's type 1C", (0.314, 0.0991, 0.134), (0.476, 0.447, 0.441), 0.16),
    "LAKE": Kind("Lake", "Green and murky. Jerlov's type 5C", (0.395, 0.157, 0.27), (1.24, 1.27, 1.16), 0.1),
    "POOL": Kind("Pool", "Pure water", (0.2916, 0.0596, 0.0101), (0.0011, 0.0018, 0.0039), 0.14),
}
_IOR = 1.333
# Water scatters most of its light by a few degrees, which hardly dims it. Less scattering with a wider lobe turns as
# much light aside (the similarity relation), and needs no bounces to reach the bed.
_MEASURED_ANISOTROPY, _ANISOTROPY = 0.924, 0.7
_SIMILARITY = (1 - _MEASURED_ANISOTROPY) / (1 - _ANISOTROPY)
_OPEN_DEPTH = 50.0  # metres, where nothing lies below
_FOCUS_DEPTH = 4.0  # metres: ripples of these heights and of this scale focus at about that depth
_RIPPLES_PER_METRE, _CHANGE_PER_SECOND = 1.2, 0.5
_FLAT = 1e-4  # of its width: a surface with less relief has no waves of its own
_WALL = 0.5  # the height of a normal below which a face gets no ripples


class FOGBANK_OT_add_water(InObjectMode):
    """Make the active object a water surface that focuses light, and fill the space below it with water"""

    bl_idname = "fogbank.add_water"
    bl_label = "Make Water"

    kind: props.EnumProperty(
        name="Kind", items=[(name, kind.label, kind.description, at) for at, (name, kind) in enumerate(KINDS.items())]
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select the water's surface, such as a plane or an ocean")
        obj = context.object
        return bool(obj and obj.type in HAVE_SURFACES and obj.is_editable and not obj.fogbank.enabled)

    def execute(self, context: Context) -> set[str]:
        surface, scene, kind = cast(Object, context.object), context.scene, KINDS[self.kind]
        corners = triangles_of(surface.evaluated_get(context.evaluated_depsgraph_get()))
        top = level_top(corners)
        if top is None:
            self.report(
                {"ERROR"}, f'"{surface.name}" has no level faces that look up. Use a plane, or flip its normals'
            )
            return {"CANCELLED"}
        if (cycles := getattr(surface, "cycles", None)) is None:
            self.report({"ERROR"}, "Shadow Caustics is a setting of Cycles. Enable that add-on in the Preferences")
            return {"CANCELLED"}
        if not (surface.material_slots or cast(bpy.types.ID, surface.data).is_editable):
            self.report({"ERROR"}, f'"{surface.name}" has linked data with no material slot. Make its data local')
            return {"CANCELLED"}
        metres = scene.unit_settings.scale_length
        floor = floor_below(context, corners, top, _OPEN_DEPTH / metres)
        compiler = NodeCompiler(lambda _message: None, scene)
        worn = (compiler.surface(slot.material) for slot in surface.material_slots)
        if not any(each and each.refracting for each in worn):
            is_flat = np.ptp(top.box[:, 2]) < _FLAT * np.ptp(top.box[:, :2], axis=0).max()
            # Shallow water needs shorter ripples to draw a pattern on its bed.
            size = float(np.clip((top.level - floor) * metres / _FOCUS_DEPTH, 0.02, 1)) / metres
            _wear(surface, _new_material(scene, kind.ripples * is_flat, size))
        cycles.is_caustics_caster = True
        surface.update_tag()

        fog = (body_of(surface) or new_body(context, surface, corners, floor)).fogbank
        scattering = np.multiply(kind.scattering, _SIMILARITY * metres)
        # Density is grey, and its Color absorbs what it does not scatter.
        fog.density, fog.albedo, fog.anisotropy = scattering.max(), scattering / scattering.max(), _ANISOTROPY
        fog.absorption = np.multiply(kind.absorption, metres) - (scattering.max() - scattering)
        if not Mode[scene.fogbank.mode].is_lit:
            scene.fogbank.mode = "FROXEL"
        scene.fogbank.reflections = True
        return {"FINISHED"}


def _wear(surface: Object, material: Material) -> None:
    """Other objects may share its mesh, and keep their materials."""
    if not surface.material_slots:
        cast(bpy.types.Mesh, surface.data).materials.append(None)
    for slot in surface.material_slots:
        slot.link, slot.material = "OBJECT", material


def _new_material(scene: bpy.types.Scene, ripples: float, size: float) -> Material:
    """With ripples of that height, which move. `size` scales them, and is 1 for deep water in a scene in metres."""
    material, graph = empty_material("Water")
    inputs: dict[str | int, object] = {"IOR": _IOR, "Roughness": 0.0, "Color": (1.0, 1.0, 1.0)}
    if ripples:
        place: Inputs = {"Vector": graph.position() * (_RIPPLES_PER_METRE / size), "Scale": 1.0, "Detail": 0.0}
        time = seconds(graph, scene) * _CHANGE_PER_SECOND
        height = graph.wire("ShaderNodeTexNoise", {**place, "W": time}, noise_dimensions="4D")
        is_level = 1.0 - abs(graph.wire("ShaderNodeNewGeometry", output="True Normal").xyz()[2]).below(_WALL)
        bump: Inputs = {"Strength": is_level, "Height": height, "Distance": ripples * size}
        inputs["Normal"] = graph.wire("ShaderNodeBump", bump)
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.wire("ShaderNodeBsdfGlass", inputs)})
    graph.arrange()
    return material


CLASSES = (FOGBANK_OT_add_water,)
