"""Air and cloud layers."""

import bpy

from . import fields
from .fields import factor, integer, number, reference, switch, vector


class FogbankAtmosphere(bpy.types.PropertyGroup):
    enabled: switch("Air", "Far things turn blue and melt into the World's sky")
    scale: number(
        "Scale",
        "The metres of air in one unit of length. Raise it for a landscape that is built small",
        1.0,
        min=0.0,
        soft_min=0.1,
        soft_max=10000.0,
        step=10,
    )


class FogbankCloudLayer(bpy.types.PropertyGroup):
    enabled: switch("Enabled", "Render this layer", True)
    coverage: factor("Coverage", "The share of the sky that the clouds hide, seen straight up", 0.4)
    kind: factor("Kind", "From flat, soft stratus at 0 to billowing cumulus at 1", 1.0)
    base_height: number("Base Height", "The height of the clouds' underside", 1500.0, step=1000, subtype="DISTANCE")
    thickness: number("Thickness", "From the base to the highest tops", 900.0, min=0.0, step=1000, subtype="DISTANCE")
    size: number("Size", "About the width of one cloud", 1500.0, min=0.0, step=1000, subtype="DISTANCE")
    density: number(
        "Density", "Extinction per unit of length inside a cloud", 0.03, min=0.0, soft_max=1.0, step=0.1, precision=4
    )
    visibility: fields.visibility("density", min=0.0)
    wind: vector("Wind", "Speed and direction of the drift", (10.0, 0.0, 0.0), subtype="VELOCITY", unit="VELOCITY")
    seed: integer("Seed", "Picks another pattern", 0)
    image: reference("Image", "A map whose brightness multiplies the Coverage: black is clear sky", bpy.types.Image)
    image_width: number("Width", "Of the image, along X", 20000.0, min=0.0, step=10000, subtype="DISTANCE")
    image_center: vector("Center", "Where the middle of the image lies", (0.0, 0.0), step=10000, subtype="TRANSLATION")
