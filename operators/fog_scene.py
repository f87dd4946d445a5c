"""One click for fog that suits the scene, whatever its size."""

import bpy
import numpy as np
from bpy import props

from ..properties.scene import select_only
from .engine import show_fog
from .volumes import HAVE_SURFACES, InObjectMode

MARGIN = 0.35  # of the scene's width, on each side: room for the edge to fade
FAR_LAMP = 8.0  # a lamp more than this many scene widths away is not part of the scene
# An object is a backdrop, which the fog need not fill, when it is this many times as wide as all the others together.
SKY_DOME = 30.0
FLOOR = 3.0  # if it is also flat
FLAT = 0.02  # height over width
LOCAL_LIGHTS = (bpy.types.PointLight, bpy.types.SpotLight, bpy.types.AreaLight)
# The mist's look.
FALLOFF = 1.2  # it thins by e to this power over half the volume's height
WISPS = 4.0  # across the scene
WIND = 0.03  # scene widths per second


def _surface_boxes(depsgraph: bpy.types.Depsgraph) -> np.ndarray:
    """The lowest and highest corner of each surface, as (surfaces, 2, 3)."""
    corners, matrices = [], []
    for instance in depsgraph.object_instances:
        obj = instance.object
        if obj.type in HAVE_SURFACES and not obj.original.fogbank.enabled:
            corners.append((obj.bound_box[0][:], obj.bound_box[6][:]))
            matrices.append(instance.matrix_world.copy())
    local, matrix = np.reshape(corners, (-1, 2, 3)), np.array(matrices).reshape(-1, 4, 4)
    with np.errstate(invalid="ignore"):
        middle = np.einsum("nij,nj->ni", matrix[:, :3, :3], local.mean(axis=1)) + matrix[:, :3, 3]
        half = np.einsum("nij,nj->ni", np.abs(matrix[:, :3, :3]), (local[:, 1] - local[:, 0]) / 2)
        boxes = np.stack([middle - half, middle + half], axis=1)
    return boxes[np.isfinite(boxes).all(axis=(1, 2)) & half.any(axis=1)]


def _around(points: np.ndarray) -> np.ndarray:
    points = points.reshape(-1, 3)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _width(box: np.ndarray) -> float:
    return float((box[1] - box[0]).max())


def _is_backdrop(box: np.ndarray, others: np.ndarray) -> bool:
    is_flat = box[1, 2] - box[0, 2] <= FLAT * _width(box)
    return _width(box) > (FLOOR if is_flat else SKY_DOME) * _width(_around(others))


def scene_bounds(context: bpy.types.Context) -> np.ndarray:
    """The lowest and highest corner of the surfaces, the lamps near them, and a camera that stands on a backdrop."""
    every = _surface_boxes(context.evaluated_depsgraph_get())
    if not len(every):
        every = np.add.outer((-2.0, 2.0), np.array(context.scene.cursor.location))[None]
    boxes = every[np.argsort((every[:, 1] - every[:, 0]).max(axis=1))]
    while len(boxes) > 1 and _is_backdrop(boxes[-1], boxes[:-1]):
        boxes = boxes[:-1]
    box = _around(boxes)

    lamps = [obj for obj in context.view_layer.objects if isinstance(obj.data, LOCAL_LIGHTS)]
    places = np.reshape([obj.matrix_world.translation for obj in lamps if obj.visible_get()], (-1, 3))
    points = [*box, *places[np.linalg.norm(places - box.mean(axis=0), axis=1) <= FAR_LAMP * _width(box)]]
    if len(boxes) < len(every) and context.scene.camera:
        (low, high), eye = _around(every), np.array(context.scene.camera.matrix_world.translation)
        if np.isfinite(eye).all() and ((low <= eye) & (eye <= high))[:2].all():
            points.append(eye)
    return _around(np.array(points))


def _scene_volume(context: bpy.types.Context) -> bpy.types.Object:
    for obj in context.view_layer.objects:
        if obj.fogbank.fits_scene and obj.fogbank.enabled and obj.is_editable:
            return obj
    obj = bpy.data.objects.new("Scene Fog", None)
    is_local = context.collection.is_editable and not context.collection.override_library
    (context.collection if is_local else context.scene.collection).objects.link(obj)
    fog = obj.fogbank
    fog.shape, fog.enabled, fog.fits_scene = "BOX", True, True
    fog.albedo, fog.anisotropy = (0.88, 0.94, 1.0), 0.3
    fog.noise.enabled, fog.noise.contrast = True, 1.5
    return obj


class FOGBANK_OT_fog_scene(InObjectMode):
    """Add a volume of drifting mist whose size and density fit the scene, or fit it again"""

    bl_idname = "fogbank.fog_scene"
    bl_label = "Fog the Scene"

    thickness: props.FloatProperty(
        name="Thickness",
        description="Optical depth across the scene at its floor: 1 lets about a third of the light through",
        default=1.0,
        min=0.0,
        soft_max=5.0,
    )
    show: props.BoolProperty(
        name="Switch to Fogbank", description="Also select the engine, and Rendered shading in this view"
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return f"{cls.__doc__}. Switches to Fogbank and Rendered shading" if properties.show else ""

    def execute(self, context: bpy.types.Context) -> set[str]:
        low, high = box = scene_bounds(context)
        width = _width(box)
        margin = MARGIN * width
        # Square from above, so that a long thin scene does not get a wall of fog.
        half = np.array([width / 2, width / 2, (high[2] - low[2]) / 2]) + margin

        obj = _scene_volume(context)
        obj.location, obj.rotation_euler, obj.scale = box.mean(axis=0).tolist(), (0, 0, 0), half.tolist()
        fog = obj.fogbank
        fog.edge_fade = margin
        fog.height_falloff = FALLOFF / half[2]
        # The falloff starts at the volume's bottom, a margin below the scene's floor.
        fog.density = self.thickness / width * np.exp(fog.height_falloff * margin)
        fog.noise.scale, fog.noise.wind = WISPS / width, (WIND * width, 0, 0)

        select_only(obj, context.view_layer)
        if self.show:
            show_fog(context)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_fog_scene,)
