"""What the scene holds, and which of it Cycles cannot be given."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph, Material, Node, NodeSocket, Object, Scene, World

from .. import compat
from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..sync import grids
from ..sync.grids import smoke_domain
from ..sync.switches import caster_name
from .animation import curves
from .fog import Fog, corners, in_world
from .geometry import TAKE_MODIFIERS
from .material import HAS_MIE

_LIT_MODES = {"FROXEL", "RAYMARCH"}
_DIRECTION = "amount", "start_distance", "max_opacity", "tint_ramp"


class Survey:
    def __init__(self, scene: Scene, depsgraph: Depsgraph) -> None:
        self.scene, self.depsgraph = scene, depsgraph
        self._generates_voxels: set[Object] = set()
        self._instanced_alone: set[Object] = set()  # without their children
        self._instancers: set[Object] = set()
        self._copies = Counter[Object | None]()
        found = dict.fromkeys(_with_instanced(scene.collection, set()))
        for instance in depsgraph.object_instances:
            if not instance.is_instance:
                continue
            obj, instancer = instance.instance_object.original, instance.parent.original
            found[obj] = None
            self._copies[obj] += 1
            self._instancers.add(instancer)
            if isinstance(instance.object.data, bpy.types.Volume):
                self._generates_voxels.add(instancer)
            if instancer.instance_type == "NONE":
                self._instanced_alone.add(obj)
        self.objects = list(found)
        self.tagged = [obj for obj in found if obj.fogbank.enabled or _is_animated(obj, "fogbank.enabled")]
        marked = (marker.camera for marker in scene.timeline_markers)
        self.cameras = [obj for obj in dict.fromkeys((scene.camera, *marked)) if obj and obj.type == "CAMERA"]
        lights = [obj for obj in scene.objects if isinstance(obj.data, bpy.types.Light)]
        self.lamps = [obj for obj in lights if getattr(obj.data, "type", "") != "SUN"]
        self.has_distant_light = len(lights) > len(self.lamps) or not is_black(scene.world)

    def is_instanced(self, obj: Object) -> bool:
        return obj in self._copies

    def count_with_instances(self, fogs: Iterable[Fog]) -> int:
        return sum(1 + self._copies[fog.tagged] for fog in fogs)

    def undimmed_lights(self) -> Iterator[str]:
        """Those that edgeless.py cannot tell from the sky."""
        for obj in self.objects:
            glows = not obj.fogbank.enabled and any(_glows(slot.material) for slot in obj.material_slots)
            if glows or (obj.type == "LIGHT" and self.is_instanced(obj)):
                yield f'Fog with no edge does not dim the light that "{obj.name}" casts. Use a lamp, not instanced'
                return

    def has_voxels(self, obj: Object) -> bool:
        return obj.type == "VOLUME" or obj in self._generates_voxels or bool(smoke_domain(obj))

    def voxel_bounds(self, obj: Object) -> Floats | None:
        """Where Fogbank starts a Height Falloff from. Blender's own bounds are rounded up to blocks of voxels."""
        evaluated = obj.evaluated_get(self.depsgraph)
        with suppress(FogbankError):  # Cycles will say that it cannot read them either
            stored = grids.stored_names(evaluated) if obj.type == "VOLUME" or smoke_domain(obj) else {}
            if grids.DENSITY in stored and (found := grids.read_grids(evaluated, {stored[grids.DENSITY]})):
                return np.array(grids.bounds_of(found.values()))
        return None

    def points(self) -> Floats:
        """The corners of everything."""
        boxes = [in_world(corners(np.array(obj.bound_box)[[0, 6]]), obj) for obj in self.scene.objects]
        points = np.concatenate([np.zeros((0, 3)), *boxes])
        points = points[np.isfinite(points).all(axis=1)]
        return points if len(points) else np.zeros((1, 3))

    def eye(self) -> Floats:
        camera = self.scene.camera
        return np.nan_to_num(np.array(camera.matrix_world)[:3, 3]) if camera else self.points().mean(axis=0)

    def obstacle(self, obj: Object) -> str:
        """Why a tagged object must stay as it is, and the cure."""
        if not obj.is_editable or obj.override_library:
            return "it is linked from another file. Make it local, or convert that file"
        if not np.isfinite(np.array(obj.matrix_world)).all():
            return "it has no valid position. Check its transform and drivers"
        if obj.fogbank.shape != "MESH":
            return ""
        if obj.instance_type != "NONE" or any(each.settings.type == "EMITTER" for each in obj.particle_systems):
            return "its fog is its instances or particles. Use Object > Apply > Make Instances Real, and tag those"
        if obj.type not in TAKE_MODIFIERS or obj.type == "POINTCLOUD":
            return "it has no mesh for Cycles to fill. Convert it to one, or choose another Shape"
        return ""

    def losses_of(self, obj: Object) -> Iterator[str]:
        stored = obj.fogbank
        if stored.shader:
            yield f'Cycles cannot run the GLSL in "{stored.shader.name}", so it is left out. Rebuild it with nodes'
        if _is_animated(obj, "fogbank.shape"):
            yield "its Shape is animated, and keeps its present value. Use a volume for each shape"
        if obj.type not in TAKE_MODIFIERS and obj in self._instanced_alone:
            yield "its instances may have no fog. Instance the new object instead"
        if stored.shape == "MESH" and obj in self._instancers and not self.has_voxels(obj):
            is_shaped = stored.edge_fade or stored.height_falloff
            if is_shaped and any(modifier.type == "NODES" for modifier in obj.modifiers):
                yield "Edge Fade and Height Falloff treat its instances as one mesh. Check the picture"
        if stored.shape == "MESH" and obj.type in {"CURVE", "SURFACE"}:
            yield "its faces may not all point outward, as Cycles needs. Convert it to a mesh and recalculate normals"
        if stored.shape == "MESH" and stored.edge_fade and self.has_voxels(obj):
            yield "its Edge Fade is left out. Fade the grid itself"
        may_change = obj.modifiers or getattr(obj.data, "is_sequence", False)
        if stored.shape == "MESH" and stored.height_falloff and may_change and self.has_voxels(obj):
            yield "its Height Falloff starts about where its voxels end now, and stays there. Check the picture"

    def losses(self) -> Iterator[str]:
        stored = self.scene.fogbank
        if stored.mode not in _LIT_MODES:
            label = bpy.types.UILayout.enum_item_name(stored, "mode", stored.mode)
            yield f"Cycles has no {label} mode, so the fog looks as it does in Froxel mode"
        if stored.sky_affect < 1:
            yield "Cycles has no Sky Affect, so the fog covers the sky fully. Use a height layer to keep the sky clear"
        for name in _DIRECTION:
            if _is_changed(self.scene, name):
                label = stored.bl_rna.properties[name].name
                yield f"Cycles has no {label}, so it is left out. Composite the fog over Cycles to keep it"
        receivers: list[Object | Collection] = [*self.objects, *self.scene.collection.children_recursive]
        for block in receivers:
            if _is_changed(block, "receive"):
                yield f'"{block.name}": Cycles has no Receive Fog. Composite the fog over Cycles to keep it'
        if stored.droplet_size and not HAS_MIE:
            yield "Droplet Size is left out, because Cycles has it only since Blender 4.3"
        for name in filter(None, map(caster_name, self.objects)):
            yield f'Cycles makes no shafts below "{name}", and leaves the fog dark. Composite over it instead'
        for obj in self.objects:
            if isinstance(obj.data, bpy.types.Light):
                if _is_changed(obj.data, "strength"):
                    yield f'Lamp "{obj.name}": Cycles has no Fog Strength. Add a lamp that only Volume Scatter rays see'
                if _is_changed(obj.data, "tint") or _is_changed(obj.data, "shadow_strength"):
                    yield f'Lamp "{obj.name}": Cycles has no Tint or Shadow Strength. Add a lamp that lights only fog'
                if not obj.data.fogbank.shadow:
                    yield f'Lamp "{obj.name}": Cycles shadows the fog as it does surfaces. Turn off its Cast Shadow'


def _with_instanced(collection: Collection, seen: set[Collection]) -> Iterator[Object]:
    """Also what the viewport hides."""
    seen.add(collection)
    for obj in collection.all_objects:
        yield obj
        if obj.instance_type == "COLLECTION" and obj.instance_collection and obj.instance_collection not in seen:
            yield from _with_instanced(obj.instance_collection, seen)


def _shaders(owner: Material | None) -> list[Node]:
    tree = owner.node_tree if owner and compat.uses_nodes(owner) else None
    return [node for node in tree.nodes if any(output.is_linked for output in node.outputs)] if tree else []


def _gives_light(color: NodeSocket, strength: NodeSocket) -> bool:
    return bool((color.is_linked or any(color.default_value[:3])) and (strength.is_linked or strength.default_value))


def _glows(material: Material | None) -> bool:
    names = {"EMISSION": ("Color", "Strength"), "BSDF_PRINCIPLED": ("Emission Color", "Emission Strength")}
    shaders = (node for node in _shaders(material) if node.type in names)
    return any(_gives_light(*(node.inputs[name] for name in names[node.type])) for node in shaders)


def is_black(world: World | None) -> bool:
    """For certain, and at every frame."""
    if world is None:
        return True
    if curves(world) or (world.node_tree and curves(world.node_tree)):
        return False
    if not compat.uses_nodes(world):
        return not np.array(world.color).any()
    output = world.node_tree.get_output_node("CYCLES") if world.node_tree else None
    nodes = [link.from_node for link in output.inputs["Surface"].links or ()] if output else []
    return all(node and node.type == "BACKGROUND" and not _gives_light(*node.inputs[:2]) for node in nodes)


def _is_animated(owner: bpy.types.ID, path: str) -> bool:
    return any(curve.data_path == path for curve in curves(owner))


def _is_changed(owner: Scene | Object | bpy.types.Light | Collection, name: str) -> bool:
    """Whether a setting is off its default, at this frame or another."""
    value, definition = getattr(owner.fogbank, name), owner.fogbank.bl_rna.properties[name]
    if isinstance(definition, bpy.types.FloatProperty) and definition.is_array:
        is_default = value[:] == definition.default_array[:]
    else:
        is_default = value == getattr(definition, "default", None)
    return not is_default or (not isinstance(owner, Collection) and _is_animated(owner, f"fogbank.{name}"))
