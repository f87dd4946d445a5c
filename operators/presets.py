"""Saving and removing the user's own presets."""

from pathlib import Path

import bpy
from bl_operators.presets import AddPresetBase

ROOT = Path(__file__).parents[1]
SUBFOLDER = "fogbank"
# A preset is a look: it leaves the mode, the quality and the volumes alone.
SETTINGS = (
    "global_density",
    "global_albedo",
    "global_anisotropy",
    "global_noise",
    "height_layers",
    "sky_affect",
    "droplet_size",
    "multiple_scattering",
)


class FOGBANK_OT_add_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save the global fog, the height layers and the look as a preset, or remove a preset"""

    bl_idname = "fogbank.add_preset"
    bl_label = "Add Fog Preset"
    preset_menu = "FOGBANK_PT_presets"
    preset_subdir = SUBFOLDER
    preset_defines = ["fog = bpy.context.scene.fogbank"]
    preset_values = [f"fog.{name}" for name in SETTINGS]

    def remove(self, _context: bpy.types.Context, filepath: str) -> None:
        """Blender guards an extension's own presets, but not those of a pip install."""
        if Path(filepath).is_relative_to(ROOT / "presets"):
            self.report({"WARNING"}, "The presets that come with Fogbank cannot be removed")
        else:
            Path(filepath).unlink()


CLASSES = (FOGBANK_OT_add_preset,)
