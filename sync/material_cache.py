"""Compiled materials and the images that they read, kept until Blender says that they changed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar, cast

import bpy
import numpy as np
from bpy.types import ID, Light, NodeTree, Scene, World

from ..scene.arrays import Vec3
from ..scene.lamps import Pattern
from ..scene.materials import Image, Material, Program, Sky
from .camera import camera_data
from .changes import Changes, uid_of
from .nodes import NodeCompiler
from .nodes.content import content_of, reads_scene
from .nodes.images import doubt_images
from .nodes.rays import FogByRay
from .nodes.walk import Owner

T = TypeVar("T")


@dataclass(frozen=True)
class Compiled:
    result: object
    images: dict[str, Image]
    warnings: list[str]


# Final renders learn of no changes, so a tree is also recognised by its content: the latest for each purpose.
_by_content: dict[tuple[int, Hashable], tuple[Hashable, Compiled]] = {}


class MaterialCache:
    """Each method adds the images and the warnings of what it returns to `images` and `warnings`."""

    def __init__(self) -> None:
        self._compiled: dict[tuple[int, Hashable], Compiled] = {}
        self._raised: list[str] = []
        self._compiler: NodeCompiler
        self._following_scene: set[int] = set()
        self._moment: Hashable = None
        self.images: dict[str, Image] = {}
        self.warnings: list[str] = []

    def next_read(self, scene: Scene, changes: Changes) -> None:
        """Adds to `changes` the trees that Blender does not report, though the frame or the camera has moved."""
        if changes.any_image:
            doubt_images()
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
        self._scatters = bool(scene.fogbank.scattering_amount)  # which a warning depends on
        if changes.shared_nodes:  # as in every first read
            owners = {block.session_uid for block in (*bpy.data.materials, *bpy.data.worlds, *bpy.data.lights)}
            for key in [key for key in _by_content if key[0] not in owners]:
                del _by_content[key]

    def material(self, material: bpy.types.Material | None) -> tuple[Material | None, FogByRay | None]:
        """Its surface and its volume."""
        compiler = self._compiler
        return self._get(material, "material", lambda: (compiler.surface(material), compiler.fog(material)))

    def volume(self, owner: bpy.types.Material | World | None, grids: tuple[str, ...] = ()) -> FogByRay | None:
        return self._get(owner, grids, lambda: self._compiler.fog(owner, grids))

    def sky(self, world: World | None) -> Sky:
        return self._get(world, "sky", lambda: self._compiler.sky(world))

    def image(self, image: bpy.types.Image | None) -> str | None:
        return self._get(image, "image", lambda: self._compiler.image(image)) if image else None

    def lamp(self, light: Light) -> Vec3 | Pattern:
        return self._get(light, "lamp", lambda: self._compiler.lamp(light))

    def _get(self, block: ID | None, purpose: Hashable, make: Callable[[], T]) -> T:
        key = uid_of(block), purpose
        compiled = self._compiled.get(key)
        if compiled is None:
            content, (last, compiled) = self._content(block), _by_content.pop(key, (None, None))
            if compiled is None or content is None or content != last:
                compiled = self._compile(make)
                content = self._content(block) if compiled.images else content  # they have now been read
            self._compiled[key] = compiled
            if content:
                _by_content[key] = content, compiled
            elif _follows_scene(getattr(block, "node_tree", None), set()):
                self._following_scene.add(key[0])
        self.images.update(compiled.images)
        self.warnings.extend(compiled.warnings)
        return cast(T, compiled.result)

    def _content(self, block: ID | None) -> Hashable:
        content = content_of(block) if isinstance(block, Owner) else None
        return content and (content, self._scatters)

    def _compile(self, make: Callable[[], object]) -> Compiled:
        self._raised.clear()
        result = make()
        return Compiled(result, {key: self._compiler.images[key] for key in _image_keys(result)}, self._raised.copy())


def _moment(scene: Scene) -> Hashable:
    camera = scene.camera
    if camera is None or (data := camera_data(camera)) is None:
        return (scene.frame_float,)
    return scene.frame_float, np.array(camera.matrix_world).tobytes(), np.array(data.view_frame(scene=scene)).tobytes()


def _follows_scene(tree: NodeTree | None, seen: set[NodeTree]) -> bool:
    if tree is None or tree in seen:
        return False
    seen.add(tree)
    return any(reads_scene(node) or _follows_scene(getattr(node, "node_tree", None), seen) for node in tree.nodes)


def _image_keys(result: object) -> list[str]:
    if isinstance(result, tuple):
        return [key for part in result for key in _image_keys(part)]
    if isinstance(result, FogByRay):
        return _image_keys(tuple(result.programs))
    if isinstance(result, str):
        return [result]
    if isinstance(result, Pattern):
        return [image for image, _, _ in result.samplers]
    if isinstance(result, Material):
        return _image_keys((result.program, result.refracting))
    program = getattr(result, "program", result)
    return [sampler.image for sampler in program.samplers] if isinstance(program, Program) else []
