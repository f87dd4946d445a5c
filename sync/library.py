"""Compiled materials and the images that they read, kept until Blender says that they changed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..compat import uses_nodes
from ..scene.arrays import Vec3
from ..scene.materials import Image, Material, Medium, Program, Sky
from .changes import Changes, uid_of
from .nodes import NodeCompiler

# Shaders whose meaning lies wholly in their inputs and in the settings named here.
_PLAIN_SHADERS = {
    "ShaderNodeVolumePrincipled": (),
    "ShaderNodeVolumeAbsorption": (),
    "ShaderNodeVolumeScatter": ("phase",),
    "ShaderNodeBsdfDiffuse": (),
    "ShaderNodeBsdfPrincipled": ("distribution", "subsurface_method"),
    "ShaderNodeEmission": (),
}
_READ_THE_SCENE = {"ShaderNodeCameraData", "ShaderNodeVectorTransform", "GeometryNodeInputSceneTime"}
_MAX_REMEMBERED = 8192

Results = TypeVar("Results", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Compiled:
    results: Any  # a tuple
    images: dict[str, Image]
    warnings: list[str]


# Final renders learn of no changes, so for them a one-node tree is recognised by its content.
_by_content: dict[Hashable, Compiled] = {}


class Library:
    """Each method adds the images and the warnings of what it returns to `images` and `warnings`."""

    def __init__(self) -> None:
        self._compiled: dict[tuple[int, Hashable], Compiled] = {}
        self._raised: list[str] = []
        self._compiler: NodeCompiler
        self._following_scene: set[int] = set()
        self._moment: Hashable = None
        self.images: dict[str, Image] = {}
        self.warnings: list[str] = []

    def next_read(self, scene: Any, changes: Changes) -> None:
        """Adds to `changes` the trees that Blender does not report, though the frame or the camera has moved."""
        before, self._moment = self._moment, _moment(scene)
        if self._following_scene and before != self._moment:
            changes.updated |= self._following_scene
            changes.any_material = True
        self._following_scene -= changes.updated
        self._compiled = {
            key: compiled
            for key, compiled in self._compiled.items()
            if not changes.shared_nodes and key[0] not in changes.updated
        }
        self._compiler = NodeCompiler(self._raised.append, scene)

    def material(self, material: Any) -> tuple[Material | None, Medium | Program | None]:
        """Its surface and its volume."""
        return self._get(
            material, "material", lambda: (self._compiler.surface(material), self._compiler.volume(material))
        )

    def volume(self, owner: Any, grids: tuple[str, ...] = ()) -> Medium | Program | None:
        return self._get(owner, grids, lambda: (self._compiler.volume(owner, grids),))[0]

    def sky(self, world: Any) -> Sky:
        return self._get(world, "sky", lambda: (self._compiler.sky(world),))[0]

    def image(self, image: Any) -> str | None:
        return self._get(image, "image", lambda: (self._compiler.image(image),))[0] if image else None

    def lamp_color(self, light: Any) -> Vec3:
        return self._get(light, "lamp", lambda: (self._compiler.lamp(light),))[0]

    def _get(self, block: Any, purpose: Hashable, make: Callable[[], Results]) -> Results:
        key = uid_of(block), purpose
        compiled = self._compiled.get(key)
        if compiled is None:
            content = _plain_content(block, purpose)
            compiled = self._compiled[key] = _by_content.get(content) or self._compile(make)
            if content:
                if len(_by_content) >= _MAX_REMEMBERED:
                    _by_content.clear()
                _by_content[content] = compiled
            elif _follows_scene(getattr(block, "node_tree", None), set()):
                self._following_scene.add(key[0])
        self.images.update(compiled.images)
        self.warnings.extend(compiled.warnings)
        results: Results = compiled.results
        return results

    def _compile(self, make: Callable[[], tuple[Any, ...]]) -> Compiled:
        self._raised.clear()
        results = make()
        images = {key: self._compiler.images[key] for result in results for key in _image_keys(result)}
        return Compiled(results, images, self._raised.copy())


def _plain_content(block: Any, purpose: Hashable) -> Hashable:
    """All that matters of a tree that is one plain shader wired to its output; None for any other."""
    tree = getattr(block, "node_tree", None)
    if tree is None or len(tree.nodes) != 2 or len(tree.links) != 1 or not uses_nodes(block):
        return None
    link = tree.links[0]
    node, output = link.from_node, link.to_node
    kind = node.bl_idname
    if kind not in _PLAIN_SHADERS or node.mute or link.is_muted or not output.type.startswith("OUTPUT_"):
        return None
    values = [socket.default_value for socket in node.inputs]
    return (
        purpose,
        block.name,
        kind,
        link.to_socket.identifier,
        *[getattr(node, name, None) for name in _PLAIN_SHADERS[kind]],
        *[value if isinstance(value, (float, int, str)) else value[:] for value in values],
    )


def _moment(scene: Any) -> Hashable:
    camera = scene.camera
    if camera is None or camera.type != "CAMERA":
        return (scene.frame_float,)
    return scene.frame_float, *[row[:] for row in (*camera.matrix_world, *camera.data.view_frame(scene=scene))]


def _follows_scene(tree: Any, seen: set[Any]) -> bool:
    if tree is None or tree in seen:
        return False
    seen.add(tree)
    return any(
        node.bl_idname in _READ_THE_SCENE
        or (node.type == "TEX_COORD" and (node.outputs["Camera"].is_linked or node.outputs["Window"].is_linked))
        or _follows_scene(getattr(node, "node_tree", None), seen)
        for node in tree.nodes
    )


def _image_keys(result: Any) -> list[str]:
    if isinstance(result, str):
        return [result]
    program = getattr(result, "program", result)
    return [sampler.image for sampler in program.samplers] if isinstance(program, Program) else []
