"""What one object adds to a scene: surfaces, fog or a lamp."""

from functools import partial
from typing import TypedDict

import bpy

from ..scene.fog import Shape, Volume
from ..scene.frame import volume_label
from ..scene.geometry import Model, Rays
from ..scene.lamps import Lamp, LampKind
from ..scene.materials import Material
from . import direction, fog, grids, particles, strands, switches
from .changes import uid_of
from .geometry import Geometry
from .geometry_cache import GeometryCache
from .instances import UNPLACED, Prototype
from .interning import changed
from .lamps import ray_factors, read_lamp
from .linking import linked_collections
from .mesh_lights import MeshLight
from .nodes.inputs import OBJECT_COLOR_CODE, PARTICLE_CODE
from .nodes.rays import FogByRay
from .read_context import ReadContext
from .transforms import IDENTITY
from .velocity import with_velocity

_WITH_FACES = (bpy.types.Mesh, bpy.types.PointCloud, bpy.types.Curves)
_BECOME_MESHES = {"CURVE", "FONT", "SURFACE", "META"}

Worn = list[bpy.types.Material | None]  # by slot


class Visibility(TypedDict):
    visible: bool
    casts_shadow: bool


class ObjectReader:
    """Fills `prototype`. Like the instance that it reads, it is valid only until the depsgraph's iterator moves."""

    def __init__(self, instance: bpy.types.DepsgraphObjectInstance, context: ReadContext, cache: GeometryCache) -> None:
        self._context, self._cache = context, cache
        self._object = obj = instance.object
        self._data = obj.data
        is_instance = instance.is_instance
        self._instancer = instance.parent if is_instance else obj
        # Text, curves and geometry nodes show what they make as instances of a copy of their object.
        self._owner = instance.instance_object if is_instance else obj
        self._is_generated = is_instance and hash(self._data) != hash(self._owner.data)
        self._shows_self, self._shows_hair = instance.show_self, instance.show_particles
        self._is_glass = False  # the volume that is being read is its tint, and no fog
        self.prototype = Prototype(obj.name, tuple(obj.color), obj.pass_index, is_instanced=is_instance)
        self.prototype.objects = uid_of(self._instancer), uid_of(self._owner)
        if context.names_objects:
            self.prototype.asset = _topmost(obj).name
        self._warn = self.prototype.warnings.append
        context.materials.images, context.materials.warnings = self.prototype.images, self.prototype.warnings

    def read(self) -> Prototype:
        obj, instancer = self._object, self._instancer
        try:
            if self._owner.fogbank.enabled:
                self._read_tagged(self._owner)
            elif instancer is not obj and self._tags_its_instances(instancer):
                self._read_tagged(instancer)
            else:
                if self._shows_self:
                    self._read_untagged()
                if self._shows_hair and self._context.use_hair and isinstance(self._data, bpy.types.Mesh):
                    self._read_hair()
                self._note_particle_info()
        except grids.UnreadableGrids as error:
            self._warn(str(error))
        if not self._context.use_volumes:
            self.prototype.volumes.clear()
        if self.prototype.models or self.prototype.volumes:
            self.prototype.warnings += switches.of_object(obj, self._context.depsgraph.scene_eval)
        if self.prototype.volumes and self._visibility()["visible"]:
            self.prototype.warnings += switches.of_fog(obj)
        if self.prototype.lamp or self.prototype.mesh_lights:
            self.prototype.collections = linked_collections(self._owner)
        return self.prototype

    def _tags_its_instances(self, instancer: bpy.types.Object) -> bool:
        has_inside = isinstance(self._data, (*_WITH_FACES, bpy.types.Volume))
        return has_inside and instancer.fogbank.enabled and instancer.fogbank.shape == "MESH"

    def _switch(self, name: str) -> bool:
        return bool(getattr(self._object, name) and getattr(self._instancer, name))

    def _light_group(self) -> str:
        return str(self._owner.lightgroup or self._instancer.lightgroup)

    def _visibility(self) -> Visibility:
        visible = self._switch("visible_camera") and not self._context.is_indirect_only(self._instancer)
        return {"visible": visible, "casts_shadow": self._switch("visible_shadow")}

    def _read_untagged(self) -> None:
        obj, data = self._object, self._data
        if isinstance(data, bpy.types.Light):
            if self._context.use_lights:
                nodes = self._context.materials.lamp(data)
                if source := read_lamp(obj, data, self._instancer, nodes, self._warn):
                    lamp = changed(source.lamp, light_group=self._light_group(), shadow_catcher=obj.is_shadow_catcher)
                    self.prototype.lamp = changed(source, lamp=lamp)
                    self.prototype.warnings += switches.of_lamp(obj, data)
                self.prototype.uses = frozenset({uid_of(data)})
        elif self._has_voxels():
            self._read_voxels(None)
        elif isinstance(data, _WITH_FACES):
            self._read_faces()
        elif obj.type in {"GREASEPENCIL", "GPENCIL"}:
            self._warn(f'Object "{obj.name}" is Grease Pencil, which Fogbank does not draw. Convert it to a mesh.')

    def _materials(self) -> Worn:
        materials = [slot.material for slot in self._object.material_slots] or [None]
        override = self._context.material_override
        return [override] * len(materials) if override else materials

    def _read_faces(self) -> None:
        materials = self._materials()
        compiled = [self._context.materials.material(material) for material in materials]
        surfaces, media = [surface for surface, _ in compiled], [medium for _, medium in compiled]
        is_hair = isinstance(self._data, bpy.types.Curves)
        if not (self._context.use_hair if is_hair else self._context.use_surfaces):
            surfaces = [None] * len(materials)
        names = sorted({name for surface in surfaces if surface for name in surface.program.attributes})
        geometry = self._geometry(tuple(names), shaded=any(surfaces))
        if geometry is None:
            return
        used = [min(slot, len(materials) - 1) for slot in geometry.used_slots]
        if any(surfaces[slot] for slot in used):
            self._add_model(geometry, surfaces, materials)
        for material in dict.fromkeys(materials[slot] for slot in used if media[slot]):
            slots = tuple(slot for slot in used if materials[slot] == material)
            self._is_glass = bool((surface := surfaces[slots[0]]) and surface.refracting)
            for volume in self._untagged_volumes(Shape.MESH, media[slots[0]]):
                self._add_inside(volume, geometry, slots)

    def _untagged_volumes(self, shape: Shape, inside: FogByRay | None) -> list[Volume]:
        return fog.filled(Volume(self.prototype.name, shape, UNPLACED, **self._visibility()), inside) if inside else []

    def _geometry(self, attribute_names: tuple[str, ...], *, shaded: bool) -> Geometry | None:
        if isinstance(self._data, bpy.types.PointCloud):
            self.prototype.points = strands.cloud_points(self._data)
        geometry = self._cache.geometry(self.prototype, self._object, attribute_names, shaded)
        if geometry and geometry.was_mended:
            self._warn(
                f'Object "{self._object.name}" has vertices that are not a number or too far away, so their faces '
                "are left out. Check its modifiers and shape keys."
            )
        return geometry if geometry and len(geometry.mesh.triangles) else None

    def _read_hair(self) -> None:
        context, obj = self._context, self._object
        for modifier in particles.hair_systems(obj, context.depsgraph):
            settings, materials = modifier.particle_system.settings, self._materials()
            material = materials[min(max(settings.material - 1, 0), len(materials) - 1)]
            self.prototype.uses |= {uid_of(settings)}
            if surface := context.materials.material(material)[0]:
                is_final = context.depsgraph.mode == "RENDER"
                geometry = self._cache.hair(self.prototype, obj, modifier, is_final, surface.program.attributes)
                if geometry and len(geometry.mesh.triangles):
                    self._add_model(geometry, [surface], [material])

    def _note_particle_info(self) -> None:
        prototype = self.prototype
        programs = [material.program for material in prototype.materials.values()]
        programs += [volume.program for volume in prototype.volumes if volume.program]
        prototype.reads_particles = any(PARTICLE_CODE in program.source for program in programs)
        if prototype.reads_particles:
            prototype.color = particles.NO_PARTICLE
            if any(OBJECT_COLOR_CODE in program.source.replace(PARTICLE_CODE, "") for program in programs):
                self._warn(
                    f'Object "{prototype.name}" reads both Particle Info and its own colour, which is then wrong in '
                    "Fogbank. Put the colour in an RGB node."
                )

    def _add_model(self, geometry: Geometry, surfaces: list[Material | None], worn: Worn) -> None:
        prototype, obj, instancer = self.prototype, self._object, self._instancer
        missing = geometry.used_slots[-1] + 1 - len(surfaces)
        surfaces, worn = surfaces + surfaces[-1:] * missing, worn + worn[-1:] * missing
        names = [each.name_full if each else "(default)" for each in worn]
        indices = tuple(each.pass_index if each else 0 for each in worn)
        holdout = obj.is_holdout or self._context.is_holdout(instancer)
        catches = obj.is_shadow_catcher or instancer.is_shadow_catcher
        source = {"light_group": self._light_group(), "shadow_catcher": catches}
        keys = tuple(name if surface else None for name, surface in zip(names, surfaces, strict=True))
        seen_by = Rays(sum(ray for ray in Rays if self._switch(f"visible_{ray.name}".lower())))
        prototype.meshes[geometry.key] = geometry.mesh
        prototype.materials.update({key: each for key, each in zip(keys, surfaces, strict=True) if key and each})
        model = Model(geometry.key, keys, UNPLACED, holdout=holdout, material_indices=indices, **self._visibility())
        receive = self._context.receive(self._owner, self._warn)
        if prototype.objects[0] != prototype.objects[1]:
            receive *= self._context.receive(instancer, self._warn)
        caster = switches.caster_name(self._owner)
        prototype.models.append(changed(model, seen_by=seen_by, receive=receive, caster=caster, **source))
        for slot in geometry.used_slots:
            surface = surfaces[slot]
            if surface and (material := worn[slot]):
                prototype.warnings += switches.of_material(material, surface.opacity)
            if surface and max(surface.glow) > 0 and any((factors := ray_factors(obj, instancer)).values()):
                lamp = Lamp(prototype.name, LampKind.AREA, IDENTITY, surface.glow, **factors)
                lamp = changed(lamp, **source)
                faces = Model(geometry.key, tuple(key if at == slot else None for at, key in enumerate(keys)), UNPLACED)
                prototype.mesh_lights.append(MeshLight(geometry.patches(slot), lamp, faces, surface))

    def _add_inside(self, volume: Volume, geometry: Geometry, slots: tuple[int, ...] = ()) -> None:
        if self.prototype.points is not None:
            self._add_volume(changed(volume, shape=Shape.ELLIPSOID))
            return
        interior, name = geometry.interior(slots), self.prototype.name
        if interior.geometry is None:
            self._warn(f'Fog volume "{name}" is left out, because its mesh encloses no space. Give it thickness.')
            return
        if interior.has_holes:
            self._warn(
                f'Fog volume "{name}" has holes or flipped faces in its mesh, so Fogbank guesses where it ends. '
                "Close it with Mesh > Clean Up > Fill Holes, and recalculate its normals."
            )
        if interior.box and not volume.image:
            self._add_volume(changed(volume, shape=Shape.BOX, bounds=interior.box))
        else:
            self.prototype.meshes[interior.geometry.key] = interior.geometry.mesh
            self._add_volume(changed(volume, mesh=interior.geometry.key))

    def _add_volume(self, volume: Volume) -> None:
        medium = volume.medium
        if self._object.is_shadow_catcher and not self.prototype.models:
            self._warn(
                f'Fog volume "{volume.name}" is a shadow catcher, which only a surface can be in Fogbank, so it is '
                "drawn as plain fog. Turn off Shadow Catcher."
            )
        self.prototype.amount, amount = self._context.amount, 1.0 if self._is_glass else self._context.amount
        if amount and (volume.program or volume.shader or any(medium.extinction) or any(medium.emission)):
            named = [each.name for each in (self._instancer, self._owner) if each.fogbank.own_passes]
            volume = changed(direction.volume_times(volume, amount), label=volume_label(named[0]) if named else "")
            self.prototype.volumes.append(
                changed(volume, light_group=self._light_group(), is_interior=bool(self.prototype.models))
            )

    def _read_tagged(self, tagged: bpy.types.Object) -> None:
        prototype, obj, stored = self.prototype, self._object, tagged.fogbank
        # Blender reports no change to an object when its Text or its anchor changes.
        prototype.is_volatile = bool(stored.shader or stored.anchor)
        volume = changed(fog.read_tag(tagged, self._context.depsgraph, self._warn), **self._visibility())
        if volume.shape is not Shape.MESH and self._is_generated:
            return  # the shape stands for all that the object makes
        if self._context.uses_images:
            volume = changed(volume, image=self._context.materials.image(stored.image))
        if volume.shape is Shape.MESH and not self._is_generated:
            prototype.points = strands.particle_points(obj)
            prototype.is_volatile |= prototype.points is not None
        if self._is_particle(volume.shape):
            volume = changed(volume, sprites=changed(volume.sprites, in_place=True))

        if volume.shape is not Shape.MESH:
            self._add_volume(volume)
        elif prototype.points is not None:
            self._add_volume(changed(volume, shape=Shape.ELLIPSOID))
        elif self._has_voxels():
            self._read_voxels(volume)
        elif isinstance(self._data, _WITH_FACES):
            if self._shows_self and (geometry := self._geometry(("uv",) if volume.image else (), shaded=False)):
                self._add_inside(volume, geometry)
            elif not (obj.is_instancer or obj.modifiers or prototype.is_instanced):
                self._warn(f'Fog volume "{obj.name}" is left out, because its mesh has no faces. Choose another Shape.')
        elif obj.type not in _BECOME_MESHES and not obj.is_instancer:
            self._warn(f'Fog volume "{obj.name}" is left out, because it has no mesh. Choose another Shape.')

    def _is_particle(self, shape: Shape) -> bool:
        """Points and instances are, except those of a collection and the mesh that a text or curve makes of itself."""
        if self.prototype.points is not None or (shape is Shape.MESH and isinstance(self._data, bpy.types.PointCloud)):
            return True
        is_own_mesh = self._is_generated and self._instancer.type in _BECOME_MESHES
        return self.prototype.is_instanced and not is_own_mesh and self._instancer.instance_type != "COLLECTION"

    def _has_voxels(self) -> bool:
        return isinstance(self._data, bpy.types.Volume) or bool(grids.smoke_domain(self._object))

    def _read_voxels(self, tagged: Volume | None) -> None:
        obj, data = self._object, self._data
        stored = grids.stored_names(obj)
        if not stored:
            return
        if tagged:
            self._add_voxels(changed(tagged, program=fog.times_grid(tagged.medium, grids.DENSITY)), stored)
        elif inside := self._context.materials.volume(self._materials()[0], tuple(stored)):
            for volume in self._untagged_volumes(Shape.BOX, inside):
                if volume.program and isinstance(data, bpy.types.Volume) and data.render.space == "OBJECT":
                    volume = changed(volume, program=fog.per_object_unit(volume.program))
                self._add_voxels(volume, stored)
        else:
            self._warn(f'Volume "{obj.name}" is left out, because nothing is linked to its material\'s Volume output.')

    def _add_voxels(self, volume: Volume, stored: dict[str, str]) -> None:
        obj, prototype = self._object, self.prototype
        wanted = {name: stored[name] for name in volume.program.attributes if name in stored} if volume.program else {}
        if not wanted:
            self._warn(
                f'Volume "{obj.name}" is drawn as a plain box, because its material reads none of its grids. '
                "Use a Principled Volume or Volume Info node."
            )
        names = frozenset(wanted.values() or [stored.get(grids.DENSITY) or min(stored)])
        found = self._cache.grids(prototype, obj, names)
        if not found:
            return
        keys = {name: found[grid].key for name, grid in wanted.items() if grid in found}
        prototype.grids.update({grid.key: grid.voxels for grid in found.values() if grid.key in keys.values()})
        volume = changed(volume, shape=Shape.BOX, bounds=grids.bounds_of(found.values()), grids=keys)
        read = partial(self._cache.grids, prototype, obj)
        volume, velocities = with_velocity(volume, obj, self._context.depsgraph, read, self._warn)
        prototype.grids.update(velocities)
        self._add_volume(volume)


def _topmost(obj: bpy.types.Object) -> bpy.types.Object:
    while obj.parent:
        obj = obj.parent
    return obj
