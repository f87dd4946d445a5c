"""Adding cloud layers and ground mist that suit the scene."""

from typing import NamedTuple

import bpy
import numpy as np

from ..properties.fields import mark_changed
from .layers import RemoveLayer, new_layer
from .survey import Survey, survey
from .volumes import HAVE_SURFACES, is_fog


class Weather(NamedTuple):
    """Lengths are in metres."""

    label: str
    description: str
    coverage: float
    kind: float
    base_height: float
    thickness: float
    size: float
    density: float


# In the order of their numbers, which must never change.
WEATHERS = {
    "FAIR": Weather("Fair Weather", "Scattered cumulus", 0.3, 1.0, 1500, 900, 1300, 0.03),
    "BROKEN": Weather("Broken", "Heavy cloud with gaps that the sun shines through", 0.65, 0.8, 1300, 1000, 1900, 0.03),
    "OVERCAST": Weather("Overcast", "A closed grey deck", 1.0, 0.3, 1000, 700, 2000, 0.025),
    "SEA": Weather("Sea of Cloud", "A nearly closed deck below the camera", 0.97, 0.9, 0, 800, 1200, 0.03),
}
LANDSCAPE_DEPTH = 10e3  # metres: a smaller view with no air is taken for a model of one this deep
CLOUD_WIND = 10.0  # metres per second
IMAGE_WIDTH = 4.0  # in depths of the view, around the eye: clouds show from much farther than the land
HEADROOM = 1.2  # clouds clear the camera and what it sees by this ratio, and so does the camera a sea of cloud

MIST_DEPTH = 0.12  # of the land's relief, in which the mist thins by e
MIST_OPACITY = 0.25  # the optical depth straight down through that
MIST_POOLING, MIST_BANKS, MIST_WIND, MIST_SCATTER = 0.8, 12.0, 0.002, 0.3  # banks across the view; depths per second
LEAST_RELIEF = 0.02  # of the view's depth, for a plain


def _metre(settings: bpy.types.PropertyGroup, found: Survey) -> float:
    """In Blender units."""
    air = settings.atmosphere
    return 1 / air.scale if air.enabled and air.scale > 0 else min(found.depth / LANDSCAPE_DEPTH, 1.0)


class FOGBANK_OT_add_cloud_layer(bpy.types.Operator):
    """Add a layer of clouds that reaches the horizon, in a size that suits the scene"""

    bl_idname = "fogbank.add_cloud_layer"
    bl_label = "Add Cloud Layer"
    bl_options = {"REGISTER", "UNDO"}

    weather: bpy.props.EnumProperty(
        name="Weather", items=[(key, *each[:2], number) for number, (key, each) in enumerate(WEATHERS.items())]
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings, found, weather = context.scene.fogbank, survey(context), WEATHERS[self.weather]
        metre, layer = _metre(settings, found), new_layer(settings.cloud_layers, weather.label)
        if weather.base_height:
            highest = max(found.seen[:, 2].max(), found.eye[2]) - found.floor
            layer.base_height = found.floor + max(weather.base_height * metre, HEADROOM * highest)
        else:
            room = (found.eye[2] - found.floor) / HEADROOM
            metre = min(metre, room / weather.thickness) if room > 0 else metre
            layer.base_height = found.eye[2] - max(HEADROOM * weather.thickness * metre, room * 2 / 3)
        layer.coverage, layer.kind, layer.wind = weather.coverage, weather.kind, (CLOUD_WIND * metre, 0, 0)
        layer.thickness, layer.size = weather.thickness * metre, weather.size * metre
        layer.density, layer.seed = weather.density / metre, len(settings.cloud_layers) - 1
        layer.image_width, layer.image_center = IMAGE_WIDTH * found.depth, found.eye[:2].tolist()
        settings.active_cloud_index = len(settings.cloud_layers) - 1
        mark_changed(settings)
        return {"FINISHED"}


class FOGBANK_OT_remove_cloud_layer(RemoveLayer):
    """Remove the selected cloud layer, with its keyframes and drivers"""

    bl_idname = "fogbank.remove_cloud_layer"
    bl_label = "Remove Cloud Layer"
    layers, index = "cloud_layers", "active_cloud_index"


def _terrain(context: bpy.types.Context) -> list[bpy.types.Object]:
    objects = context.view_layer.objects
    surfaces = [obj for obj in objects if obj.type in HAVE_SURFACES and obj.visible_get() and not is_fog(obj)]
    widest = sorted(surfaces, key=lambda obj: float(np.prod(sorted(obj.dimensions[:])[1:])))[-1:]
    return [obj for obj in surfaces if obj.select_get()] or widest


class FOGBANK_OT_add_ground_mist(bpy.types.Operator):
    """Add a height layer that lies on the selected objects, or on the widest one, and pools in their hollows"""

    bl_idname = "fogbank.add_ground_mist"
    bl_label = "Add Ground Mist"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        if not (terrain := _terrain(context)):
            self.report({"ERROR"}, "There is no surface for the mist to lie on. Add a terrain and select it")
            return {"CANCELLED"}
        settings, found = context.scene.fogbank, survey(context)
        layer = new_layer(settings.height_layers, "Ground Mist")
        # It stays out of the scene, where it would change what is hidden.
        layer.ground = bpy.data.collections.new("Ground")
        for obj in terrain:
            layer.ground.objects.link(obj)
        depth = MIST_DEPTH * max(float(np.ptp(found.seen[:, 2])), LEAST_RELIEF * found.depth)
        layer.falloff, layer.density = 1 / depth, MIST_OPACITY / depth
        layer.pooling, layer.sun_scatter, layer.base_height = MIST_POOLING, MIST_SCATTER, -depth
        noise = layer.noise
        noise.enabled, noise.scale, noise.wind = True, MIST_BANKS / found.depth, (MIST_WIND * found.depth, 0, 0)
        settings.active_layer_index = len(settings.height_layers) - 1
        mark_changed(settings)
        return {"FINISHED"}


CLASSES = (FOGBANK_OT_add_cloud_layer, FOGBANK_OT_remove_cloud_layer, FOGBANK_OT_add_ground_mist)
