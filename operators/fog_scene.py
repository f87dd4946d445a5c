"""One click for fog that suits the scene, whatever its size."""

import bpy
import numpy as np
from bpy import props

from ..conversion.survey import is_black
from ..properties.scene import select_only
from ..scene.arrays import Vec3
from ..sync.settings import FULL_SUN_SCATTER
from .composite import show_live_fog
from .engine import show_fog
from .survey import Survey, survey
from .volumes import InObjectMode

# At a Thickness of 1, the mean optical depth between the eye and what it sees: enough to show, and too little to hide.
MIST, HAZE, DUST = 0.35, 0.16, 0.5
# Each thins by e to this power over the scene's height. Mist pools and takes shadows; haze reaches the lamps and glows.
MIST_FALLOFF, HAZE_FALLOFF = 10.0, 0.7
MIST_WISPS, MIST_CONTRAST = 8.0, 2.2  # wisps across the depth
DUST_WISPS, DUST_CONTRAST = 10.0, 0.6
WIND = 0.02  # depths per second
INTO_WALLS = 0.02  # of a room's size, so that the box ends out of sight
# Fog that scatters forward glows against the light, but goes dull with the light behind the camera.
SIDELIT_ANISOTROPY, BACKLIT_GAIN = 0.45, 0.2
GLARE = 0.55  # the share of the haze that is left out straight against the light, where it would wash the picture out
# Thick fog sends much light back, by scattering many times. This stands in for that, unless the light is ahead.
SIDELIT_MIST, BACKLIT_MIST = -0.3, 0.2
# The colours of the mist and of the haze. Under white lights they take a tint, or all would be grey.
PLAIN = (1.0, 1.0, 1.0), (0.85, 0.92, 1.0)
TINTED = (0.72, 0.86, 1.0), (0.33, 0.58, 1.0)
LANDSCAPE = 1000.0  # metres of depth, from which real air shows
VOLUME_NAME, HAZE_NAME = "Scene Fog", "Scene Haze"


def _scene_volume(context: bpy.types.Context, color: Vec3) -> bpy.types.Object:
    settings, objects = context.scene.fogbank, context.view_layer.objects
    # An older file has only the mark on the object, which duplicates share. They do not share its name.
    obj = settings.fitted_volume if settings.is_property_set("fitted_volume") else objects.get(VOLUME_NAME)
    if obj and obj in objects.values() and obj.fogbank.fits_scene and obj.fogbank.enabled and obj.is_editable:
        settings.fitted_volume = obj
        return obj
    obj = settings.fitted_volume = bpy.data.objects.new(VOLUME_NAME, None)
    is_local = context.collection.is_editable and not context.collection.override_library
    (context.collection if is_local else context.scene.collection).objects.link(obj)
    fog = obj.fogbank
    fog.enabled = fog.fits_scene = fog.noise.enabled = True
    fog.albedo = color
    return obj


def _anisotropy(found: Survey) -> float:
    return SIDELIT_ANISOTROPY + BACKLIT_GAIN * found.backlight


def _fit_mist(obj: bpy.types.Object, found: Survey, thickness: float) -> None:
    """It has no edge that could show. Its falloff starts at the object's origin."""
    obj.location, obj.scale = (*found.seen[:, :2].mean(axis=0), found.floor), (found.depth / 20,) * 3
    fog = obj.fogbank
    fog.shape, fog.height_falloff = "WORLD", MIST_FALLOFF / found.height
    fog.density = MIST * thickness / found.optical_depth(fog.height_falloff)
    fog.anisotropy = np.interp(found.backlight, (0, 1), (SIDELIT_MIST, BACKLIT_MIST))
    fog.noise.scale, fog.noise.contrast = MIST_WISPS / found.depth, MIST_CONTRAST


def _fit_haze(settings: bpy.types.PropertyGroup, found: Survey, thickness: float, color: Vec3) -> None:
    """It has no noise, which would break up halos and shafts."""
    if not (haze := settings.height_layers.get(HAZE_NAME)):
        haze = settings.height_layers.add()
        haze.name, haze.color = HAZE_NAME, color
    haze.enabled, haze.base_height, haze.falloff = True, found.floor, HAZE_FALLOFF / found.height
    haze.density = HAZE * thickness * (1 - GLARE * max(found.backlight, 0)) / found.optical_depth(haze.falloff)
    haze.sun_scatter = _anisotropy(found) / FULL_SUN_SCATTER


def _fit_air(scene: bpy.types.Scene, found: Survey) -> bool:
    """Whether the scene is a landscape. Air takes its light from the World, so it needs one."""
    air = scene.fogbank.atmosphere
    scale = air.scale if air.is_property_set("scale") else scene.unit_settings.scale_length
    if found.depth * scale < LANDSCAPE or is_black(scene.world):
        return False
    air.enabled, air.scale = True, scale
    return True


def _fit_dust(obj: bpy.types.Object, found: Survey, room: np.ndarray, thickness: float) -> None:
    """It ends at the walls, so the view from the windows stays clear."""
    size = room[1] - room[0]
    obj.location, obj.scale = room.mean(axis=0).tolist(), (size / 2 + INTO_WALLS * size.max()).tolist()
    fog = obj.fogbank
    fog.shape, fog.height_falloff = "BOX", 0.0
    fog.density, fog.anisotropy = DUST * thickness / found.optical_depth(0.0), _anisotropy(found)
    fog.noise.scale, fog.noise.contrast = DUST_WISPS / found.depth, DUST_CONTRAST


class FOGBANK_OT_fog_scene(InObjectMode):
    """Add fog that suits what the camera sees, or fit it again: mist and haze in the open, dust in a room"""

    bl_idname = "fogbank.fog_scene"
    bl_label = "Fog the Scene"

    thickness: props.FloatProperty(
        name="Thickness",
        description="Multiplies the density: at 1, about 60 % of the light from what the camera sees gets through",
        default=1.0,
        min=0.0,
        soft_max=5.0,
    )
    show: props.BoolProperty(
        name="Switch to Fogbank", description="Also select the engine, and Rendered shading in this view"
    )
    composite: props.BoolProperty(
        name="Composite",
        description="Also lay the fog over Cycles or EEVEE, and show it in this view",
        options={"SKIP_SAVE"},
    )
    air: props.BoolProperty(
        name="Air for a Landscape",
        description="In a view more than a kilometre deep, turn on Air in place of the haze",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        if properties.composite:
            return f"{cls.__doc__}. Lays it over this engine's picture, and turns on Rendered shading"
        return f"{cls.__doc__}. Switches to Fogbank and Rendered shading" if properties.show else ""

    def execute(self, context: bpy.types.Context) -> set[str]:
        found, settings = survey(context), context.scene.fogbank
        color, haze_color = PLAIN if found.has_color or found.room is not None else TINTED
        obj = _scene_volume(context, color)
        obj.rotation_euler, obj.fogbank.edge_fade, obj.fogbank.noise.wind = (0, 0, 0), 0.0, (WIND * found.depth, 0, 0)
        if found.room is None:
            _fit_mist(obj, found, self.thickness)
        else:
            _fit_dust(obj, found, found.room, self.thickness)
        if found.room is None and not (self.air and _fit_air(context.scene, found)):
            _fit_haze(settings, found, self.thickness, haze_color)
        elif haze := settings.height_layers.get(HAZE_NAME):
            haze.enabled = False

        select_only(obj, context.view_layer)
        if self.show:
            show_fog(context)
        elif self.composite:
            for note in show_live_fog(context):
                self.report({"WARNING"}, note)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_fog_scene,)
