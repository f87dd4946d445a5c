"""`object.fogbank`. Files store only what differs from a default, so the defaults are part of the file format."""

from typing import cast

import bpy

from ..scene.fog import Blend, Profile, Shape
from . import fields, tagged_look
from .fields import choice, collection, color, factor, group, integer, item, number, reference, switch, vector
from .noise import FogbankNoise
from .uniforms import FogbankUniform, update_controls

SHAPES = [
    item(Shape.MESH, "Mesh", "The inside of the object's own closed mesh", "MESH_MONKEY"),
    item(Shape.BOX, "Box", "A box from -1 to 1 in the object's space", "MESH_CUBE"),
    item(Shape.ELLIPSOID, "Ellipsoid", "A ball of radius 1 in the object's space", "MESH_UVSPHERE"),
    item(Shape.CONE, "Cone", "A cone with its tip up the object's Z axis", "MESH_CONE"),
    item(Shape.CYLINDER, "Cylinder", "A cylinder along the object's Z axis", "MESH_CYLINDER"),
    item(Shape.WORLD, "World", "Everywhere, with no edge", "WORLD"),
]
PROFILES = [
    item(Profile.CONSTANT, "Constant", "The same density throughout"),
    item(Profile.HALFSPACE, "Half-Space", "No fog on the XY plane, and denser with the distance below it"),
    item(Profile.SPHERICAL, "Spherical", "Densest at the origin, fading to nothing on the unit sphere"),
]
BLENDS = [
    item(Blend.TRANSLUCENT, "Translucent", "Cover what is behind with the fog's colour"),
    item(Blend.ADDITIVE, "Additive", "Add the fog's colour to what is behind"),
    item(Blend.MODULATE, "Modulate", "Multiply what is behind by the fog's colour"),
]


def _update_look(fog: "FogbankObject", _context: bpy.types.Context) -> None:
    tagged_look.update(cast(bpy.types.Object, fog.id_data))
    fields.mark_changed(fog)


def _update_shader(fog: "FogbankObject", _context: bpy.types.Context) -> None:
    update_controls(fog)
    fields.mark_changed(fog)


def _update_passes(fog: "FogbankObject", _context: bpy.types.Context) -> None:
    for scene in cast(bpy.types.Object, fog.id_data).users_scene:
        for layer in scene.view_layers:
            layer.update_render_passes()
    fields.mark_changed(fog)


class FogbankSprites(bpy.types.PropertyGroup):
    count: integer("Count", "Sprites that fill the volume", 64, min=1, soft_max=1024, max=100_000)
    size: number("Size", "Size of a sprite; at 1 they just merge", 1.0, min=0.0, soft_min=0.1, soft_max=4.0)
    drift: vector("Drift", "Speed and direction of the sprites", (0.0, 0.0, 0.0), subtype="VELOCITY", unit="VELOCITY")
    seed: integer("Seed", "Picks other places for the sprites", 0)
    tint: factor("Tint", "0 is black, 0.5 the scene's fog colour, 1 white", 0.5)


class FogbankObject(bpy.types.PropertyGroup):
    enabled: switch("Fog Volume", "Render this object as fog instead of as a surface", update=_update_look)
    shape: choice("Shape", "The space that the fog fills", SHAPES, "MESH", update=_update_look)
    density: number(
        "Density",
        "Extinction per unit of length. Below zero, it carves other fog away",
        0.25,
        soft_min=-10.0,
        soft_max=10.0,
        step=1,
    )
    visibility: fields.visibility("density")
    albedo: fields.albedo()
    absorption: fields.absorption()
    absorption_color: fields.absorption_color("absorption")
    absorption_distance: fields.absorption_distance("absorption")
    absorption_reference: fields.absorption_reference()
    emission: color("Emission", "Light that the fog gives off, per unit of length", (0, 0, 0))
    anisotropy: fields.anisotropy()
    edge_fade: number(
        "Edge Fade",
        "Distance inward from the boundary over which the fog fades in",
        0.0,
        min=0.0,
        soft_max=10.0,
        subtype="DISTANCE",
    )
    height_falloff: number(
        "Height Falloff",
        "How fast the fog thins above the volume's lowest point, per unit of length",
        0.0,
        soft_min=0.0,
        soft_max=5.0,
        step=1,
    )
    profile: choice("Profile", "How the density varies in space", PROFILES, "CONSTANT")
    anchor: reference(
        "Anchor", "The object whose plane or sphere the profile follows. Empty follows this one", bpy.types.Object
    )
    noise: group(FogbankNoise, "Noise")
    shader: reference("Fog Shader", "A Text holding GLSL with `void fog()`", bpy.types.Text, update=_update_shader)
    uniforms: collection(FogbankUniform, "Shader Controls")
    own_passes: switch("Own Passes", "Also render a matte and a light pass of this fog alone", update=_update_passes)

    # Of an object that has surfaces
    receive: fields.receive("this object")

    # Back-face mode
    blend: choice("Blend", "How the fog combines with what is behind it", BLENDS, "TRANSLUCENT")
    opacity: factor("Opacity", "The most that the fog can cover", 1.0)
    image: reference("Image", "A picture on the mesh's back faces, by its UVs, that colours the fog", bpy.types.Image)
    fogs_transparent: switch("Fog Glass", "Also fog glass and other see-through surfaces", True)

    # Depth Buffer mode
    sprites: group(FogbankSprites, "Sprites")

    untagged_look: group(tagged_look.FogbankUntaggedLook, "Look Before Tagging")
    fits_scene: bpy.props.BoolProperty(description="Made by Fog the Scene, or copied from such", options={"HIDDEN"})

    def uniform_values(self) -> dict[str, tuple[float, ...]]:
        """Those that differ from the Text's own, by name."""
        return {each.name: each.components() for each in self.uniforms if not each.is_default()}
