"""What differs between Blender versions."""

import atexit
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import bpy
from bpy.types import ID, AnimData, ImageFormatSettings, Light, Material, Node, NodeSocket, NodeTree, Scene, World

T = TypeVar("T")

_SINCE_5 = bpy.app.version >= (5, 0)
# 5.0 gave the Voronoi node a faster hash, and so another pattern.
VORONOI_HASHES_INTEGERS = _SINCE_5
# Before 5.0, Cycles draws a face with no material as plain diffuse.
DEFAULT_SURFACE_IS_PRINCIPLED = _SINCE_5
# Since 5.0 Cycles reads the temperature of one nearby voxel at random, and so blends their glow.
FIRE_IS_FILTERED_AS_RADIANCE = _SINCE_5
# The paths, from a scene, of the settings that must be on for its compositor to run.
COMPOSITOR_SWITCHES = ("render.use_compositing",) if _SINCE_5 else ("render.use_compositing", "use_nodes")
_PASS_NAMES_BEFORE_5 = {
    **{
        f"{lobe} {part}": f"{short_lobe}{short_part}"
        for lobe, short_lobe in {
            "Diffuse": "Diff",
            "Glossy": "Gloss",
            "Transmission": "Trans",
            "Volume": "Volume",
        }.items()
        for part, short_part in {"Direct": "Dir", "Indirect": "Ind", "Color": "Col"}.items()
    },
    "Object Index": "IndexOB",
    "Material Index": "IndexMA",
    "Emission": "Emit",
    "Environment": "Env",
    "Ambient Occlusion": "AO",
}


def pass_name(name: str) -> str:
    """Of the pass that has been called so since 5.0."""
    return name if _SINCE_5 else _PASS_NAMES_BEFORE_5.get(name, name)


def cycles_filter_width(scene: ID | None, default: float) -> float:
    """In pixels. Cycles' box filter is always one wide."""
    is_box = cycles_setting(scene, "pixel_filter_type", "") == "BOX"
    return 1.0 if is_box else cycles_setting(scene, "filter_width", default)


@cache
def denoiser_library() -> str:
    """The file of the Open Image Denoise that comes with Blender or with bpy. Empty where there is none."""
    resources = Path(bpy.utils.resource_path("LOCAL") or bpy.utils.resource_path("SYSTEM"))
    folders = resources.parent / "lib", resources.parent / "blender.shared", resources.parent
    names = "libOpenImageDenoise.so.2", "libOpenImageDenoise.dylib", "OpenImageDenoise.dll"
    return next((str(folder / name) for folder in folders for name in names if (folder / name).is_file()), "")


def keyframe_curves(animation: AnimData) -> Iterable[bpy.types.FCurve]:
    """The F-Curves that an ID's action holds for it. Actions got slots in 4.4."""
    action = animation.action
    if action is None:
        return ()
    if not hasattr(animation, "action_slot"):
        return action.fcurves
    from bpy_extras.anim_utils import action_get_channelbag_for_slot

    channels = action_get_channelbag_for_slot(action, animation.action_slot)
    return channels.fcurves if channels else ()


def set_image_format(image_settings: ImageFormatSettings, file_format: str) -> None:
    """Since 5.0 the media type decides which formats can be chosen."""
    if hasattr(image_settings, "media_type"):
        image_settings.media_type = "MULTI_LAYER_IMAGE" if file_format == "OPEN_EXR_MULTILAYER" else "IMAGE"
    image_settings.file_format = file_format  # type: ignore[assignment]  # Blender checks the name


def openvdb() -> ModuleType:
    """Blender's bundled module, which 4.4 renamed. Raises ImportError in a build without it."""
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    try:
        import openvdb as module
    except ImportError:
        import pyopenvdb as module
    return module


def uses_nodes(owner: Material | World | Light) -> bool:
    """Of a material or World. Since 5.0 all do, and asking gives a deprecation warning."""
    return _SINCE_5 or owner.use_nodes


def compositor_tree(scene: Scene) -> NodeTree | None:
    """Before 5.0 a scene owns its compositor tree. Since then that is a node group."""
    return scene.compositing_node_group if _SINCE_5 else scene.node_tree


def uses_compositor(scene: Scene) -> bool:
    return all(scene.path_resolve(path) for path in COMPOSITOR_SWITCHES)


def new_compositor_tree(scene: Scene) -> NodeTree:
    """Empty since 5.0; before, it shows the render. The scene's switches stay as they are."""
    if _SINCE_5:
        scene.compositing_node_group = bpy.data.node_groups.new("Compositor Nodes", "CompositorNodeTree")
    else:
        was_on, scene.use_nodes = scene.use_nodes, True
        scene.use_nodes = was_on
    return cast(NodeTree, compositor_tree(scene))


def drop_compositor_tree(scene: Scene) -> None:
    """Before 5.0 a tree can only be switched off."""
    if _SINCE_5 and (tree := scene.compositing_node_group):
        scene.compositing_node_group = None
        if not tree.users:
            bpy.data.node_groups.remove(tree)


def compositor_output(tree: NodeTree) -> Node | None:
    """The node that takes the final picture, or None."""
    outputs = [node for node in tree.nodes if node.type in {"COMPOSITE", "GROUP_OUTPUT"}]
    return max(outputs, key=lambda node: getattr(node, "is_active_output", node.inputs[0].is_linked), default=None)


def prepare_compositor_output(tree: NodeTree) -> str:
    """Returns the kind of node to add for it."""
    if not _SINCE_5:
        return "CompositorNodeComposite"
    if not any(getattr(item, "in_out", "") == "OUTPUT" for item in tree.interface.items_tree):
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
    return "NodeGroupOutput"


def compositor_node(name: str) -> str:
    """5.0 replaced the compositor's Math and Mix nodes by the shader editor's."""
    return f"ShaderNode{name}" if _SINCE_5 else f"CompositorNode{name}"


def replace_alpha(set_alpha_node: Node) -> None:
    """5.0 made a node's options sockets."""
    if "Type" in set_alpha_node.inputs:
        set_alpha_node.inputs["Type"].default_value = "Replace Alpha"
    else:
        set_alpha_node.mode = "REPLACE_ALPHA"  # type: ignore[attr-defined]


def file_layer(file_output: Any, name: str, source: NodeSocket) -> NodeSocket:
    """The input of that name of a multilayer File Output node, which 5.0 rebuilt. A new one suits `source`."""
    if not any(socket.name == name for socket in file_output.inputs):
        if _SINCE_5:
            item = file_output.file_output_items.new("FLOAT" if source.type == "VALUE" else source.type, name)
            if source.type == "VECTOR" and hasattr(item, "vector_socket_dimensions"):
                item.vector_socket_dimensions = len(source.default_value)
        else:
            file_output.layer_slots.new(name)
    return cast(NodeSocket, next(socket for socket in file_output.inputs if socket.name == name))


def drop_unlinked_file_layers(file_output: Any) -> None:
    layers = file_output.file_output_items if _SINCE_5 else file_output.layer_slots
    for index in reversed(range(len(layers))):
        if not file_output.inputs[index].is_linked:
            layers.remove(layers[index] if _SINCE_5 else file_output.inputs[index])


def file_output_path(file_output: Any) -> str:
    return str(file_output.directory + file_output.file_name if _SINCE_5 else file_output.base_path)


def set_file_output_path(file_output: Any, folder: str, name: str) -> None:
    """`folder` ends in a separator."""
    if _SINCE_5:
        file_output.directory, file_output.file_name = folder, name
    else:
        file_output.base_path = folder + name


def draw_file_output_path(layout: bpy.types.UILayout, file_output: Node) -> None:
    for name in ("directory", "file_name") if _SINCE_5 else ("base_path",):
        layout.prop(file_output, name, text="")


def voxel_centre() -> float:
    """Where Cycles puts the value of voxel 0 in a grid's index space. Before 5.0, half a voxel off OpenVDB's place."""
    return 0.0 if _SINCE_5 else 0.5


def _release_bpy() -> None:
    """Before 4.4 the bpy package crashes at exit if anything still holds it.

    Blender never frees a property's callbacks, and so neither the globals of the modules that they reach.
    """
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{__package__}."):
            vars(module).pop("bpy", None)


if not bpy.app.binary_path and bpy.app.version < (4, 4):
    atexit.register(_release_bpy)


def cycles_volume_bounces(scene: bpy.types.Scene) -> int:
    return int(min(cycles_setting(scene, "volume_bounces", 0), cycles_setting(scene, "max_bounces", 0)))


def cycles_setting(block: ID | None, name: str, default: T) -> T:
    """Cycles' add-on may be off, and an older one lacks some settings."""
    return cast(T, getattr(getattr(block, "cycles", None), name, default))
