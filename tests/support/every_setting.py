"""Gives every setting a value that is not its default. As a script, it saves the fixture of a new format version:

blender -b --python tests/support/every_setting.py -- tests/addon/fixtures/format_N.blend
"""

import json
import sys

import bpy

# Views of other data, and bookkeeping.
NOT_SETTINGS = {"rna_type", "active_object_index", "active_layer_index", "format_version", "fitted_volume"}
NOT_SETTINGS |= {"visibility", "global_visibility", "auto_scattering", "active_cloud_index"}
NOT_SETTINGS |= {f"{whose}absorption_{view}" for whose in ("", "global_") for view in ("color", "distance")}
SHADER = """uniform float a; uniform int b; uniform bool c; uniform vec2 d; uniform vec3 e; uniform vec4 f;
uniform vec3 g : source_color; uniform vec4 h : source_color;
void fog() { DENSITY *= a; }
"""


def stored(group):
    """A group's settings as plain values, by path."""
    values = {}
    for name, definition in group.bl_rna.properties.items():
        if name in NOT_SETTINGS:
            continue
        value = getattr(group, name)
        if definition.type == "COLLECTION":
            for index, item in enumerate(value):
                values |= {f"{name}[{index}].{path}": each for path, each in stored(item).items()}
        elif isinstance(value, bpy.types.PropertyGroup):
            values |= {f"{name}.{path}": each for path, each in stored(value).items()}
        elif isinstance(value, bpy.types.ID):
            values[name] = value.name
        else:
            values[name] = list(value) if getattr(definition, "is_array", False) else value
    return values


def in_file():
    owners = {"scene": bpy.context.scene, "object": bpy.data.objects["Fog"], "light": bpy.data.lights["Lamp"]}
    if "Heroes" in bpy.data.collections:  # since format 4
        owners["collection"] = bpy.data.collections["Heroes"]
    return {f"{kind}.{path}": value for kind, owner in owners.items() for path, value in stored(owner.fogbank).items()}


def change(group, blocks):
    for name, definition in group.bl_rna.properties.items():
        if name in NOT_SETTINGS or definition.is_hidden or name == "name":
            continue
        value = getattr(group, name)
        if definition.type == "COLLECTION":
            for item in value:
                change(item, blocks)
        elif isinstance(value, bpy.types.PropertyGroup):
            change(value, blocks)
        elif definition.type == "POINTER":
            setattr(group, name, blocks[definition.fixed_type.identifier])
        elif definition.type == "ENUM":
            setattr(group, name, definition.enum_items[-1 if name != "shape" else -2].identifier)
        elif definition.type == "BOOLEAN":
            setattr(group, name, not definition.default)
        elif definition.is_array:
            setattr(group, name, (0.125, 0.25, 0.375, 0.5)[: definition.array_length])
        else:
            setattr(group, name, definition.default + 1 if definition.type == "INT" else 0.625)


def build():
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.lights])
    scene = bpy.context.scene
    scene.render.engine = "FOGBANK"
    lamp = bpy.data.lights.new("Lamp", "POINT")
    for name, data in (("Fog", None), ("Anchor", None), ("Lamp", lamp)):
        scene.collection.objects.link(bpy.data.objects.new(name, data))
    blocks = {
        "Object": bpy.data.objects["Anchor"],
        "Text": bpy.data.texts.new("fog.glsl"),
        "Image": bpy.data.images.new("Puff", 4, 4),
        "Texture": bpy.data.textures.new("Tint", "BLEND"),
        "Collection": bpy.data.collections.new("Ground"),
    }
    blocks["Text"].from_string(SHADER)
    scene.fogbank.height_layers.add().name = "Mist"
    scene.fogbank.cloud_layers.add().name = "Cumulus"
    blocks["Texture"].use_color_ramp = True
    scene.collection.children.link(heroes := bpy.data.collections.new("Heroes"))
    for owner in (scene, bpy.data.objects["Fog"], lamp, heroes):
        change(owner.fogbank, blocks)
    for frame in (11, 1):
        bpy.data.objects["Fog"].fogbank.density = frame
        bpy.data.objects["Fog"].keyframe_insert("fogbank.density", frame=frame)


if __name__ == "__main__":
    build()
    path = sys.argv[-1]
    bpy.ops.wm.save_as_mainfile(filepath=path, compress=True)
    with open(path.removesuffix(".blend") + ".json", "w", encoding="utf-8") as file:
        file.write(json.dumps(in_file(), sort_keys=True) + "\n")
