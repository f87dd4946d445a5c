"""`light.fogbank`, on the lamp's data."""

import bpy

from .fields import color, factor, number, switch


class FogbankLight(bpy.types.PropertyGroup):
    strength: number(
        "Fog Strength",
        "Multiplies this lamp's light in fog, and leaves surfaces as they are",
        1.0,
        min=0.0,
        soft_max=10.0,
    )
    tint: color("Tint", "Multiplies this lamp's colour in fog, and leaves surfaces as they are", (1, 1, 1))
    shadow: switch("Shadow", "Objects block this lamp's light, which makes shafts. Off is faster", True)
    shadow_strength: factor("Shadow Strength", "How much this lamp's shadows cut the fog. Surfaces keep theirs", 1.0)
