"""What Blender says has changed since a viewport's last update."""

from dataclasses import dataclass, field
from typing import cast

import bpy
import numpy as np

from ..scene.arrays import Floats

# These cannot alter what an object adds to a scene, other than through an update of that object.
_HARMLESS = (bpy.types.Scene, bpy.types.Collection, bpy.types.Camera, bpy.types.Action)
_USE_IMAGES = (bpy.types.Material, bpy.types.World, bpy.types.Light)


@dataclass
class Changes:
    """Data-blocks go by their session_uid, which outlives renaming and undo."""

    updated: set[int] = field(default_factory=set)
    reshaped: set[int] = field(default_factory=set)  # objects with new geometry
    # The new matrices, if nothing has happened but that lamps have moved.
    moved_lamps: dict[int, Floats] = field(default_factory=dict)
    any_material: bool = False
    shared_nodes: bool = False  # an image or node group, which any tree may use
    any_image: bool = False  # may have other pixels

    @classmethod
    def of(cls, depsgraph: bpy.types.Depsgraph) -> "Changes":
        changes, updates = cls(), list(depsgraph.updates)
        if all(map(_moves_lamp, updates)):
            moved = (cast(bpy.types.Object, update.id) for update in updates)
            changes.moved_lamps = {uid_of(obj): np.array(obj.matrix_world, float) for obj in moved}
        for update in updates:
            block = update.id
            if isinstance(block, _HARMLESS):
                continue
            uid = uid_of(block)
            changes.updated.add(uid)
            # Blender reports a reload only for the image's users, and without the flag that an edit to them has.
            changes.any_image |= isinstance(block, _USE_IMAGES) and not update.is_updated_shading
            if isinstance(block, bpy.types.Object):
                if update.is_updated_geometry:
                    changes.reshaped.add(uid)
            elif isinstance(block, bpy.types.Material):
                changes.any_material = True
            elif isinstance(block, bpy.types.Image) or (
                isinstance(block, bpy.types.ShaderNodeTree) and not block.original.is_embedded_data
            ):
                changes.any_material = changes.shared_nodes = changes.any_image = True
        return changes


def _moves_lamp(update: bpy.types.DepsgraphUpdate) -> bool:
    is_lamp = isinstance(update.id, bpy.types.Object) and update.id.type == "LIGHT" and not update.id.is_instancer
    return is_lamp and update.is_updated_transform and not (update.is_updated_geometry or update.is_updated_shading)


def uid_of(block: bpy.types.ID | None) -> int:
    return block.original.session_uid if block else 0
