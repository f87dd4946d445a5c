"""Adding volumes and layers in a size that suits the scene, and removing layers."""

import re
from itertools import count

import bmesh
import bpy
from bpy import props
from bpy_extras.object_utils import AddObjectHelper, object_data_add

from .. import compat
from ..properties.fields import mark_changed
from ..properties.object import SHAPES
from .presets import DEPTH, fit_layer, scale_noise
from .survey import survey
from .volumes import InObjectMode

SIZE = 2.0  # of a volume, in a view as deep as the presets'
WORLD_DENSITY = 0.02  # a small volume's would hide everything
SHAPE_LABELS = {name: label for name, label, *_ in SHAPES}


def _ball_mesh(name: str) -> bpy.types.Mesh:
    mesh, ball = bpy.data.meshes.new(name), bmesh.new()
    ball.loops.layers.uv.new("UVMap")
    bmesh.ops.create_icosphere(ball, subdivisions=2, radius=1.0, calc_uvs=True)
    ball.to_mesh(mesh)
    ball.free()
    return mesh


class FOGBANK_OT_add_volume(InObjectMode, AddObjectHelper):
    """Add a fog volume at the 3D cursor"""

    bl_idname = "fogbank.add_volume"
    bl_label = "Add Fog Volume"

    shape: props.EnumProperty(name="Shape", description="The space that the fog fills", items=SHAPES, default="BOX")
    size: props.FloatProperty(
        name="Size", description="Width of the volume", default=SIZE, min=1e-4, subtype="DISTANCE"
    )
    fit: props.BoolProperty(
        name="Fit to Scene",
        description="Start in a size that suits the view, and be as opaque in any size",
        options={"SKIP_SAVE"},
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        if self.fit and not self.properties.is_property_set("size"):
            self.size = float(f"{SIZE * survey(context).depth / DEPTH:.1g}")
        name = f"Fog {SHAPE_LABELS[self.shape]}"
        # An Empty, so that no other engine renders it as a surface.
        obj = object_data_add(context, _ball_mesh(name) if self.shape == "MESH" else None, operator=self, name=name)
        obj.scale = (self.size / 2,) * 3
        obj.fogbank.shape = self.shape
        obj.fogbank.enabled = True
        if self.shape == "WORLD":
            obj.fogbank.density = WORLD_DENSITY
        if self.fit:
            obj.fogbank.density *= SIZE / self.size
            scale_noise(obj.fogbank.noise, self.size / SIZE)
        return {"FINISHED"}


def _close_gap_in_animation(scene: bpy.types.Scene, layers: str, removed: int) -> None:
    """Keyframes and drivers address a layer by its index, and would pass to the layer that moves up."""
    if not (animation := scene.animation_data):
        return
    for curves in (compat.keyframe_curves(animation), animation.drivers):
        for curve in list(curves):
            if not (path := re.fullmatch(rf"fogbank\.{layers}\[(\d+)\](.*)", curve.data_path)):
                continue
            if (index := int(path[1])) == removed:
                curves.remove(curve)  # type: ignore[attr-defined]  # both kinds have it
            elif index > removed:
                curve.data_path = f"fogbank.{layers}[{index - 1}]{path[2]}"


def new_layer(layers: bpy.types.bpy_prop_collection, stem: str) -> bpy.types.PropertyGroup:
    layer: bpy.types.PropertyGroup = layers.add()  # type: ignore[attr-defined]  # that of a CollectionProperty has it
    layer.name = next(name for number in count(1) if (name := f"{stem} {number}") not in layers)
    return layer


class FOGBANK_OT_add_layer(bpy.types.Operator):
    """Add a layer of fog that has no edge and thins with height"""

    bl_idname = "fogbank.add_layer"
    bl_label = "Add Height Layer"
    bl_options = {"UNDO"}

    fit: props.BoolProperty(
        name="Fit to Scene",
        description="Start at the scene's floor, in a size that suits the view",
        options={"SKIP_SAVE"},
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        layer = new_layer(settings.height_layers, "Layer")
        if self.fit:
            fit_layer(layer, survey(context))
        settings.active_layer_index = len(settings.height_layers) - 1
        mark_changed(settings)
        return {"FINISHED"}


class RemoveLayer(bpy.types.Operator):
    bl_options = {"UNDO"}
    layers, index = "height_layers", "active_layer_index"  # the names of the list and of its selection

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        settings = context.scene.fogbank
        return bool(getattr(settings, cls.index) < len(getattr(settings, cls.layers)))

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = context.scene.fogbank
        layers, index = getattr(settings, self.layers), getattr(settings, self.index)
        layers.remove(index)
        _close_gap_in_animation(context.scene, self.layers, index)
        setattr(settings, self.index, min(index, len(layers) - 1))
        mark_changed(settings)
        return {"FINISHED"}


class FOGBANK_OT_remove_layer(RemoveLayer):
    """Remove the selected height layer, with its keyframes and drivers"""

    bl_idname = "fogbank.remove_layer"
    bl_label = "Remove Height Layer"


CLASSES = (FOGBANK_OT_add_volume, FOGBANK_OT_add_layer, FOGBANK_OT_remove_layer)
