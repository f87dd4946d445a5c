"""Build fog scenes from stock Blender parts, so that Cycles, EEVEE and Fogbank render the same file."""

import math
import tempfile
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

BLACK, WHITE = (0, 0, 0), (1, 1, 1)


def new_scene(size=(64, 64), world=BLACK):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.world = bpy.data.worlds.new("World")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (*world, 1)
    return scene


def assign(target, **values):
    for key, value in values.items():
        setattr(target, key, value)
    return target


def aim(obj, direction):
    obj.rotation_euler = Vector(direction).to_track_quat("-Z", "Y").to_euler()


def camera(at=(0, 0, 0), toward=(0, 1, 0), **data):
    bpy.ops.object.camera_add(location=at)
    obj = bpy.context.scene.camera = bpy.context.object
    aim(obj, toward)
    assign(obj.data, **{"clip_start": 0.01, "clip_end": 5000, **data})
    return obj


def light(kind, energy, at=(0, 0, 0), toward=(0, 0, -1), **data):
    bpy.ops.object.light_add(type=kind, location=at)
    obj = bpy.context.object
    aim(obj, toward)
    assign(obj.data, energy=energy, **data)
    return obj


def material(node_type, output, **inputs):
    """One shader node wired to the output; `base_color=` sets its "Base Color" input."""
    mat = bpy.data.materials.new(node_type)
    mat.use_nodes = True
    tree = mat.node_tree
    tree.nodes.remove(tree.nodes["Principled BSDF"])
    node = tree.nodes.new(node_type)
    node.name = "Shader"
    for key, value in inputs.items():
        value = (*value, 1) if isinstance(value, tuple) else value
        node.inputs[key.replace("_", " ").title()].default_value = value
    tree.links.new(node.outputs[0], tree.nodes["Material Output"].inputs[output])
    return mat


def fog(density, color=WHITE, **inputs):
    return material("ShaderNodeVolumePrincipled", "Volume", density=density, color=color, **inputs)


def matte(color=BLACK):
    return material("ShaderNodeBsdfDiffuse", "Surface", color=color)


def glow(color=WHITE):
    return material("ShaderNodeEmission", "Surface", color=color)


def box(at, size, mat):
    bpy.ops.mesh.primitive_cube_add(size=1, location=at)
    obj = bpy.context.object
    obj.scale = size
    obj.data.materials.append(mat)
    return obj


def card(at, size, mat):
    """A square facing -Y."""
    bpy.ops.mesh.primitive_plane_add(size=size, location=at, rotation=(math.pi / 2, 0, 0))
    bpy.context.object.data.materials.append(mat)
    return bpy.context.object


def volume(shape="BOX", at=(0, 0, 0), scale=(1, 1, 1), **settings):
    """A default cube tagged as fog; `settings` are those of `object.fogbank`."""
    bpy.ops.mesh.primitive_cube_add(location=at)
    obj = bpy.context.object
    obj.scale = scale
    assign(obj.fogbank, enabled=True, shape=shape, **settings)
    return obj


def height_layer(**settings):
    return assign(bpy.context.scene.fogbank.height_layers.add(), **settings)


def cloud_layer(**settings):
    return assign(bpy.context.scene.fogbank.cloud_layers.add(), **settings)


def use_engine(name, samples=None, denoise=False, bounces=False):
    """Select "cycles" (single scattering), "eevee" (volume shadows on) or "fogbank[:MODE[:QUALITY]]".

    Light is direct only, unless `bounces` gives Cycles' default bounces, and Fogbank's bounced light and reflections.
    """
    scene = bpy.context.scene
    if name == "cycles":
        scene.render.engine = "CYCLES"
        cycles = scene.cycles
        cycles.samples, cycles.use_denoising = samples or 256, denoise
        cycles.use_adaptive_sampling = False
        cycles.max_bounces, cycles.volume_bounces = 12 * bounces, 0
        cycles.transparent_max_bounces = 256
    elif name == "eevee":
        scene.render.engine = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
        scene.eevee.use_volumetric_shadows = True
        scene.eevee.taa_render_samples = samples or scene.eevee.taa_render_samples
    else:
        scene.render.engine = "FOGBANK"
        assign(scene.fogbank, bounced_light=bounces, reflections=bounces)
        for key, value in zip(("mode", "quality"), name.split(":")[1:], strict=False):
            setattr(scene.fogbank, key, value)


def save_render():
    """The last render as linear RGBA, row 0 at the bottom."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "frame.exr")
        settings = bpy.context.scene.render.image_settings
        settings.file_format, settings.color_mode, settings.color_depth = "OPEN_EXR", "RGBA", "32"
        bpy.data.images["Render Result"].save_render(path)
        return read_image(path)


def read_image(path):
    """RGBA as floats, row 0 at the bottom."""
    image = bpy.data.images.load(str(path))
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    width, height = image.size
    bpy.data.images.remove(image)
    return pixels.reshape(height, width, 4)


def render():
    """Render with the scene's engine: linear RGBA, row 0 at the bottom."""
    bpy.ops.render.render()
    return save_render()


def mean_color():
    """Of a render."""
    return render()[..., :3].mean(axis=(0, 1))


def relative_error(image, reference):
    """sum |image - reference| / sum(reference), over linear RGB."""
    return float(np.abs(image[..., :3] - reference[..., :3]).sum() / reference[..., :3].sum())
