"""Adding a fog volume, in a size that suits the scene."""

import bmesh
import bpy
from bpy import props
from bpy_extras.object_utils import AddObjectHelper, object_data_add

from ..properties.object import SHAPES
from .presets import DEPTH, scale_noise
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


CLASSES = (FOGBANK_OT_add_volume,)
