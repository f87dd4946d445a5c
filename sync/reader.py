"""Reads a depsgraph into a Scene."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np
from bpy.types import Depsgraph, DepsgraphObjectInstance, Object, SpaceView3D

from ..scene import Scene
from ..scene.arrays import Floats
from ..scene.fog import HeightLayer, Shape, Volume
from ..scene.geometry import Instances
from ..scene.lamps import Lamp
from ..scene.materials import Medium
from . import assembly, direction, fog, switches, transforms
from .camera import check_camera
from .changes import Changes, uid_of
from .geometry_cache import GeometryCache
from .ground import on_ground
from .instances import InstanceTable, Prototype, find_instances
from .interning import Interner, changed
from .linking import Linking
from .material_cache import MaterialCache
from .nodes.rays import is_clear
from .objects import ObjectReader
from .outdoors import read_air, read_clouds
from .read_context import ReadContext
from .settings import read_layers, read_pass_settings, read_settings, read_time
from .water import with_water


class SceneReader:
    """One for each final render, and one for each viewport, which must pass it every update of its depsgraph.

    A later read takes only what `depsgraph.updates` lists, and parts that have not changed stay the same objects.
    """

    # Keeps what was worked out about the meshes alive for the next render, which has a new reader.
    _latest_prototypes: dict[Hashable, Prototype] = {}

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.table: InstanceTable  # of the last read
        self.linking: Linking
        self._materials = MaterialCache()
        self._prototypes: dict[Hashable, Prototype] = {}
        self._signature: Hashable = None
        self._interner = Interner()
        self._last: tuple[Scene, tuple[Lamp, ...]] | None = None  # read whole, and its lamps that are no objects

    def read(self, depsgraph: Depsgraph, space: SpaceView3D | None = None) -> Scene:
        """`space` is the 3D View, for its local view and object type filters."""
        changes = Changes.of(depsgraph) if self._prototypes else Changes(shared_nodes=True, any_image=True)
        materials, warnings = self._materials, list[str]()
        materials.next_read(depsgraph.scene_eval, changes)
        context = ReadContext(depsgraph, space, materials, warnings.append)
        if not changes.any_material and (scene := self._with_moved_lamps(changes.moved_lamps, context)):
            return scene
        table = self.table = find_instances(depsgraph, self._describer(context, changes), warnings.append)
        linking = self.linking = Linking(table.rows)

        resources: dict[str, dict] = {"meshes": {}, "materials": {}, "images": {}, "grids": {}}
        for prototype in table.rows:
            for name, by_key in resources.items():
                by_key.update(getattr(prototype, name))
        for prototype in self._prototypes.values():
            warnings += prototype.warnings
        materials.images, materials.warnings = resources["images"], warnings

        stored = depsgraph.scene_eval
        check_camera(stored.camera, warnings.append)
        # A final render's reader is not used again.
        kept = (lambda part: part) if depsgraph.mode == "RENDER" else self._interner.reuse
        self._interner.next_read()
        layers, volumes = list[HeightLayer](), list(assembly.volumes(table, linking))
        for layer, grounded in read_layers(stored, warnings.append):
            part = on_ground(layer, grounded, table, kept, warnings.append) if grounded else layer
            if isinstance(part, HeightLayer):
                layers.append(part)
            elif context.amount:
                volumes.append(direction.volume_times(part, context.amount))
        if context.amount and (world := context.world) and (haze := materials.volume(world)):
            blocks = stored.fogbank.world_volume_blocks
            if haze.programs or haze.shadow:
                place = Instances.at(np.eye(4))
                everywhere = Volume(world.name, Shape.WORLD, place, blocks=blocks, light_group=world.lightgroup)
                volumes += [direction.volume_times(each, context.amount) for each in fog.filled(everywhere, haze)]
            elif isinstance(haze.seen, Medium) and not is_clear(haze.seen):
                layers.append(HeightLayer(world.name, haze.seen, blocks=blocks, phase=haze.phase))
        layers = [direction.layer_times(layer, context.amount) for layer in layers if context.amount]
        if not context.use_volumes:
            layers, volumes = [], []

        sky = materials.sky(context.world if context.use_sky else None)
        if depsgraph.mode == "RENDER" and context.world and (group := context.world.lightgroup):
            sky = changed(sky, light_group=group, suns=tuple(changed(sun, light_group=group) for sun in sky.suns))
        shown_sky = switches.with_ray_visibility(sky, context.world)
        eye = np.array(stored.camera.matrix_world.translation) if stored.camera else None
        others = tuple(map(kept, [*assembly.mesh_lights(table, linking, eye), *shown_sky.suns]))

        settings = read_settings(stored, materials.image, warnings.append)
        amount = context.amount * context.use_volumes
        models, water = with_water(
            assembly.models(table, linking), resources["meshes"], resources["materials"], settings.mode, warnings.append
        )
        scene = Scene(
            settings=kept(changed(settings, passes=read_pass_settings(context, warnings.append))),
            time=read_time(stored),
            models=tuple(map(kept, models)),
            volumes=tuple(map(kept, volumes)),
            layers=tuple(map(kept, layers)),
            air=read_air(stored, materials.sky(context.world), amount, warnings.append),
            clouds=read_clouds(stored, materials, amount, warnings.append),
            water=water,
            lamps=(*map(kept, assembly.light_objects(table, linking)), *others),
            sky=sky if shown_sky is sky else kept(shown_sky),
            **resources,
        )
        warnings += switches.of_world(context.world)
        self.warnings = list(dict.fromkeys(warnings))
        SceneReader._latest_prototypes = self._prototypes
        self._last = scene, others
        return scene

    def _with_moved_lamps(self, matrices: dict[int, Floats], context: ReadContext) -> Scene | None:
        """Dragging a lamp need not go through every instance of a forest. None if anything else may depend on it."""
        own = {self._prototypes.get((uid, uid, 0)): matrix for uid, matrix in matrices.items()}
        if not (own and self._last and self._signature == context.signature()):
            return None
        for each in self._prototypes.values():
            is_instanced = each.is_instanced and not matrices.keys().isdisjoint(each.objects)
            if each.is_volatile or is_instanced or not each.uses.isdisjoint(matrices):
                return None
        table, (scene, others) = self.table, self._last
        places = table.instances.matrices.copy()
        for lamp, matrix in own.items():
            if lamp not in table.rows or lamp.volumes or not transforms.are_sane(matrix):
                return None
            places[table.rows[lamp]] = matrix
        self.table = replace(table, instances=changed(table.instances, matrices=places))
        lamps = map(self._interner.reuse, assembly.light_objects(self.table, self.linking))
        return replace(scene, lamps=(*lamps, *others))

    def read_moved(self, depsgraph: Depsgraph, moves: Callable[[Object], bool], reshaped: set[int]) -> InstanceTable:
        """The instances that move, at another time. Only the shapes of `reshaped` objects are read again."""
        context, cache = ReadContext(depsgraph, None, self._materials, lambda _message: None), GeometryCache()

        def describe(instance: DepsgraphObjectInstance) -> Prototype | None:
            obj, key = instance.object, _key_of(instance)
            if not moves(obj) or (instance.is_instance and not moves(instance.parent)):
                return None
            known = self._prototypes.get(key)
            if known is None and obj.type == "VOLUME":  # voxels are not blended, so only its place matters
                return Prototype(obj.name, is_instanced=instance.is_instance)
            if known is None or (not known.grids and (key[1] in reshaped or known.is_volatile)):
                known = ObjectReader(instance, context, cache).read()
            return known if known.models or known.volumes or known.lamp else None

        return find_instances(depsgraph, describe, lambda _message: None)

    def _describer(
        self, context: ReadContext, changes: Changes
    ) -> Callable[[DepsgraphObjectInstance], Prototype | None]:
        previous, cache = self._prototypes, GeometryCache()
        current = self._prototypes = {}
        all_stale = changes.any_material or self._signature != context.signature()
        self._signature = context.signature()

        def describe(instance: DepsgraphObjectInstance) -> Prototype | None:
            instancer, key = instance.parent if instance.is_instance else instance.object, _key_of(instance)
            uids = set(key[:2])
            if context.space and not instancer.visible_in_viewport_get(context.space):
                return None
            prototype = previous.get(key)
            is_stale = all_stale or (prototype and prototype.amount not in (None, context.amount))
            if prototype is None or is_stale or prototype.is_volatile or changes.updated & (uids | prototype.uses):
                cache.still_valid = prototype.geometry if prototype and changes.reshaped.isdisjoint(uids) else {}
                prototype = ObjectReader(instance, context, cache).read()
            current[key] = prototype
            return prototype if prototype.models or prototype.volumes or prototype.lamp else None

        return describe


def _key_of(instance: DepsgraphObjectInstance) -> tuple[int, int, int]:
    """Tells prototypes apart: by the instancer, the object, and which of the geometries that it makes."""
    if instance.is_instance:
        return uid_of(instance.parent), uid_of(instance.instance_object), hash(instance.object.data)
    uid = uid_of(instance.object)
    return uid, uid, 0
