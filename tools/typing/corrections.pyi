# Where fake-bpy-module is wrong. Each member replaces the one of its name in bpy.types, and is read in that module.
# Many pointers that the stubs allow to be None never are. Blender passes a callback all its arguments, by position.
# Enums that grow at run time list only their first item. What add-ons and subclasses define is missing.
# ruff: noqa: F821

class bpy_struct:
    id_data: ID
    def __contains__(self, key: str) -> bool: ...

class bpy_prop_array:
    def __iter__(self) -> collections.abc.Iterator[typing.Any]: ...
    def __getitem__(self, key: int | slice) -> typing.Any: ...
    def foreach_set(self, seq: npt.ArrayLike) -> None: ...

class PropertyGroup:
    def __getattr__(self, name: str) -> typing.Any: ...
    def __setattr__(self, name: str, value: object) -> None: ...

class ID:
    original: typing_extensions.Self

# Scenes and objects

class Scene:
    fogbank: PropertyGroup
    cycles: PropertyGroup
    node_tree: NodeTree | None  # before 5.0
    collection: Collection
    cursor: View3DCursor
    render: RenderSettings

class RenderSettings:
    engine: str

class Object:
    fogbank: PropertyGroup
    light_linking: ObjectLightLinking

class Collection:
    fogbank: PropertyGroup

class Light:
    fogbank: PropertyGroup

class Action:
    fcurves: ActionChannelbagFCurves  # before 5.0

class Depsgraph:
    scene: Scene
    scene_eval: Scene
    view_layer: ViewLayer
    view_layer_eval: ViewLayer

class DepsgraphObjectInstance:
    object: Object
    instance_object: Object  # where is_instance
    parent: Object  # likewise

class DepsgraphUpdate:
    id: ID

class ViewLayer:
    layer_collection: LayerCollection

class LayerCollection:
    collection: Collection

class Camera:
    dof: CameraDOFSettings

class Volume:
    render: VolumeRender

class ParticleSystem:
    settings: ParticleSettings

class Image:
    colorspace_settings: ColorManagedInputColorspaceSettings

class ColorManagedInputColorspaceSettings:
    name: str

class Attribute:
    data: bpy_prop_collection

# Nodes

class NodeTree:
    interface: NodeTreeInterface

class NodeTreeInterface:
    def new_socket(self, name: str, *, description: str = "", in_out: str = "", socket_type: str) -> typing.Any: ...

class Node:
    id_data: NodeTree

class NodeSocket:
    id_data: NodeTree
    node: Node
    links: tuple[NodeLink, ...]
    default_value: typing.Any

class NodeLink:
    from_node: Node
    from_socket: NodeSocket
    to_node: Node
    to_socket: NodeSocket

class CompositorNodeRLayers:
    layer: str
    outputs: NodeOutputs

class CompositorNodeOutputFile:
    format: ImageFormatSettings

class CompositorNodeGroup:
    node_tree: NodeTree | None

# The interface and the engine

class Context:
    scene: Scene
    view_layer: ViewLayer
    collection: Collection
    preferences: Preferences
    window_manager: WindowManager
    region: Region  # in a callback that draws
    visible_objects: list[Object]

class ContextTempOverride:
    def __enter__(self) -> typing_extensions.Self: ...
    def __exit__(self, *error: object) -> None: ...

class Operator:
    bl_options: set[str]
    @classmethod
    def poll(cls, context: Context, /) -> bool: ...
    @classmethod
    def description(cls, context: Context, properties: OperatorProperties, /) -> str: ...
    def execute(self, context: Context, /) -> set[str]: ...

class Panel:
    bl_space_type: str
    bl_region_type: str
    layout: UILayout
    @classmethod
    def poll(cls, context: Context, /) -> bool: ...
    def draw(self, context: Context, /) -> None: ...

class Menu:
    layout: UILayout
    def draw(self, context: Context, /) -> None: ...

class UIList:
    def draw_item(self, *arguments: typing.Any, **_: typing.Any) -> None: ...
    def filter_items(self, context: Context, data: typing.Any, name: str, /) -> tuple[list[int], list[int]]: ...

class RenderEngine:
    def render(self, depsgraph: Depsgraph, /) -> None: ...
    def update_render_passes(self, scene: Scene, renderlayer: ViewLayer, /) -> None: ...
    def view_update(self, context: Context, depsgraph: Depsgraph, /) -> None: ...
    def view_draw(self, context: Context, depsgraph: Depsgraph, /) -> None: ...
