"""Fitting the presets that ship to a scene, and saving and removing the user's own."""

import re
from pathlib import Path

import bpy
from bl_operators.presets import AddPresetBase

from .survey import Survey, survey

ROOT = Path(__file__).parents[1]
SUBFOLDER = "fogbank"
# A preset is a look: it leaves the mode, the quality and the volumes alone.
SETTINGS = (
    "global_density",
    "global_albedo",
    "global_absorption",
    "global_anisotropy",
    "global_noise",
    "height_layers",
    "sky_affect",
    "droplet_size",
    "multiple_scattering",
    "auto_scattering",  # after the amount, which turns it off
)
# The presets that ship are written for a view this deep, from this high over a floor at height 0.
DEPTH, EYE_HEIGHT = 15.0, 1.6
_FLATTEST = 0.05  # of its height in proportion, for a camera that lies on the floor
_GROUND = re.compile(r"^(\w+\.ground = bpy\.data\.collections)\[(.*)\]$", re.MULTILINE)


def is_shipped(filepath: str) -> bool:
    return Path(filepath).resolve().is_relative_to((ROOT / "presets").resolve())


def fit_to_scene(context: bpy.types.Context) -> None:
    """Moves the look to the scene's floor, and scales it to the depth of the view."""
    settings, found = context.scene.fogbank, survey(context)
    settings.global_density /= found.depth / DEPTH
    settings.global_absorption = [each * DEPTH / found.depth for each in settings.global_absorption]
    scale_noise(settings.global_noise, found.depth / DEPTH)
    for layer in settings.height_layers:
        fit_layer(layer, found)


def fit_layer(layer: bpy.types.PropertyGroup, found: Survey) -> None:
    """A landscape is far flatter than a street, and a layer that grew with its depth alone would bury it."""
    scale, height = found.depth / DEPTH, max(found.eye[2], float(found.seen[:, 2].mean())) - found.floor
    rise = min(max(height / EYE_HEIGHT, _FLATTEST * scale), scale)
    layer.density /= scale
    layer.falloff /= rise
    layer.base_height = found.floor + layer.base_height * rise
    scale_noise(layer.noise, scale)


def scale_noise(noise: bpy.types.PropertyGroup, scale: float) -> None:
    noise.scale /= scale
    noise.wind = [speed * scale for speed in noise.wind]


class FOGBANK_OT_add_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save the global fog, the height layers and the look as a preset, or remove a preset"""

    bl_idname = "fogbank.add_preset"
    bl_label = "Add Fog Preset"
    preset_menu = "FOGBANK_PT_presets"
    preset_subdir = SUBFOLDER
    preset_defines = ["fog = bpy.context.scene.fogbank"]
    preset_values = [f"fog.{name}" for name in SETTINGS]

    def post_cb(self, _context: bpy.types.Context, filepath: str) -> None:
        """Another file may lack a layer's Ground, which must not stop the preset."""
        if (path := Path(filepath)).is_file() and not is_shipped(filepath):
            path.write_text(_GROUND.sub(r"\1.get((\2))", path.read_text("utf-8")), "utf-8")

    def remove(self, _context: bpy.types.Context, filepath: str) -> None:
        """Blender guards an extension's own presets, but not those of a pip install."""
        if is_shipped(filepath):
            self.report({"WARNING"}, "The presets that come with Fogbank cannot be removed")
        else:
            Path(filepath).unlink()


CLASSES = (FOGBANK_OT_add_preset,)
