"""What holds for every object in one read of a scene: the view layer's switches and overrides."""

from collections.abc import Hashable, Iterator

from bpy.types import Depsgraph, LayerCollection, Object, SpaceView3D, World

from .changes import uid_of
from .checked import Checked, Warn
from .direction import receiving_collections
from .material_cache import MaterialCache


class ReadContext:
    def __init__(self, depsgraph: Depsgraph, space: SpaceView3D | None, materials: MaterialCache, warn: Warn) -> None:
        self.depsgraph, self.space, self.materials = depsgraph, space, materials
        scene = depsgraph.scene_eval
        self._layer = layer = depsgraph.view_layer_eval
        self.material_override = layer.material_override
        self.world: World | None = getattr(layer, "world_override", None) or scene.world
        self.use_surfaces, self.use_hair = layer.use_solid, layer.use_strand
        self.use_volumes, self.use_sky = layer.use_volumes, layer.use_sky
        self.use_lights = space is None or space.shading.use_scene_lights_render
        named = layer.use_pass_cryptomatte_object or layer.use_pass_cryptomatte_asset
        self.names_objects = named and depsgraph.mode == "RENDER"
        self.uses_images = scene.fogbank.mode == "BACKFACE"
        self.amount = Checked(scene.fogbank, f'Scene "{scene.name}"', warn).number("amount", 0)
        self._receiving = receiving_collections(warn)
        self._masking = tuple(_masking_collections(depsgraph.view_layer.layer_collection))

    def signature(self) -> Hashable:
        """Objects are not updated when this changes, yet must be read again."""
        switches = self.use_surfaces, self.use_hair, self.use_volumes, self.use_lights
        return *switches, self.uses_images, self._masking, uid_of(self.material_override), *self._receiving.items()

    def receive(self, obj: Object, warn: Warn) -> float:
        """With that of its collections."""
        own = Checked(obj.fogbank, f'Object "{obj.name}"', warn).number("receive", 0, 1)
        return own * self._receiving.get(uid_of(obj), 1.0) if self._receiving else own

    def is_holdout(self, obj: Object) -> bool:
        return bool(obj.is_holdout or (self._masking and obj.holdout_get(view_layer=self._layer)))

    def is_indirect_only(self, obj: Object) -> bool:
        return bool(self._masking and obj.indirect_only_get(view_layer=self._layer) and not self.is_holdout(obj))


def _masking_collections(layer_collection: LayerCollection) -> Iterator[Hashable]:
    if layer_collection.holdout or layer_collection.indirect_only:
        members = tuple(obj.session_uid for obj in layer_collection.collection.all_objects)
        yield layer_collection.holdout, layer_collection.indirect_only, members
    for child in layer_collection.children:
        yield from _masking_collections(child)
