"""The scene's surfaces as one table of copies, culled and drawn into any number of views at once."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..scene import Scene
from ..scene.arrays import Bools, Floats, Ints
from ..scene.materials import Material, Opacity
from . import boxes
from .assets import Assets
from .gpu import Gpu
from .shader import Inputs, Shader

_TESTS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Sightings:
    """Which copy shows in which view, sorted by solid."""

    inputs: Inputs
    starts: Ints  # of each solid's rows, and the end
    order: Ints  # in which to draw the solids that show


class Solids:
    def __init__(self, gpu: Gpu, assets: Assets, scene: Scene, origin: Floats) -> None:
        self._gpu, self._assets, self._scene = gpu, assets, scene
        self._solids = solids = [each for each in scene.models if len(scene.meshes[each.mesh].triangles)]
        self._meshes = [assets.mesh(solid.mesh) for solid in solids]
        counts = np.array([len(solid.instances) for solid in solids], int)
        self._starts = np.concatenate([[0], np.cumsum(counts)])
        self.visible: Bools = np.repeat(np.array([solid.visible for solid in solids], bool), counts)
        self.casting: Bools = np.repeat(np.array([solid.casts_shadow for solid in solids], bool), counts)

        rows = np.zeros((counts.sum(), 5, 4))  # as surface/copy.glsl reads them
        for solid, start, end in zip(solids, self._starts, self._starts[1:], strict=False):
            rows[start:end, :3] = solid.instances.matrices[:, :3]
            rows[start:end, 3] = solid.instances.colors
            rows[start:end, 4, :2] = solid.instances.ids
        rows[:, :3, 3] -= origin
        local = np.repeat(np.array([mesh.box for mesh in self._meshes]).reshape(-1, 2, 3), counts, axis=0)
        self.corners = boxes.transformed(boxes.corners(local), rows)
        self.boxes = boxes.around(self.corners)
        self._inputs = {"copies": gpu.table("copies", rows), "world_origin": origin}

    def materials(self, copies: Bools) -> list[Material]:
        """Those that the solids with any of these copies wear."""
        worn = {
            key
            for solid, start in zip(self._solids, self._starts, strict=False)
            if copies[start]
            for key in solid.materials
        }
        return [self._scene.materials[key] for key in worn if key is not None]

    @cached_property
    def has_tinted_shadows(self) -> bool:
        return any(material.opacity is Opacity.BLENDED for material in self.materials(self.casting))

    @cached_property
    def casting_triangles(self) -> int:
        casting = (solid for solid in self._solids if solid.casts_shadow)
        return sum(len(self._scene.meshes[solid.mesh].triangles) * len(solid.instances) for solid in casting)

    @cached_property
    def casters(self) -> tuple[object, ...]:
        """Equal from one frame to the next if the shadows are."""
        casting = [solid for solid in self._solids if solid.casts_shadow]
        materials = (self._scene.materials[key] for solid in casting for key in solid.materials if key is not None)
        return *casting, *(material.opacity is Opacity.OPAQUE or material for material in materials)

    @cached_property
    def _spans(self) -> Floats:
        """Against a plane and its absolute normal, these give the height of each box's highest corner."""
        low, high = self.boxes.swapaxes(0, 1) / 2
        return np.column_stack([low + high, np.ones(len(low)), high - low])

    def sight(self, name: str, copies: Bools, planes: Floats, depths: Floats | None = None) -> Sightings:
        """A view lies on the positive side of its planes (views, planes, 4). With `depths`, near copies come first."""
        candidates = np.flatnonzero(copies)
        spans = self._spans[candidates]
        tests = np.concatenate([planes, np.abs(planes[..., :3])], axis=-1).swapaxes(0, 1)
        step = _TESTS_AT_ONCE // max(planes[..., 0].size, 1) + 1
        blocks = [np.zeros((0, 4), int)]
        for first in range(0, len(candidates), step):
            copy, view = (tests @ spans[first : first + step].T >= 0).all(axis=0).T.nonzero()
            blocks.append(np.zeros((len(copy), 4), int))
            blocks[-1][:, 0], blocks[-1][:, 1] = candidates[first + copy], view
        rows = np.concatenate(blocks)
        starts = np.searchsorted(rows[:, 0], self._starts)
        order = np.flatnonzero(np.diff(starts))
        if depths is not None:
            rows = rows[np.lexsort([depths[rows[:, 0]], np.searchsorted(self._starts, rows[:, 0], side="right")])]
            order = order[np.argsort(depths[rows[starts[order], 0]], kind="stable")]
        return Sightings({"sightings": self._gpu.table(name, rows.astype(np.float32))}, starts, order)

    def draw(
        self,
        sightings: Sightings,
        opacities: Collection[Opacity],
        shader_for: Callable[[Material], Shader],
        inputs: Inputs,
    ) -> None:
        by_shader: dict[Shader, list[tuple[int, Material, tuple[int, int]]]] = {}
        shaders: dict[Material, Shader] = {}
        for index, material, part in self._parts(sightings, opacities):
            if material not in shaders:
                shaders[material] = shader_for(material)
            by_shader.setdefault(shaders[material], []).append((index, material, part))
        for shader, parts in by_shader.items():
            shader.set({**self._inputs, **sightings.inputs, **inputs})
            worn = None
            for index, material, part in parts:
                if material is not worn:
                    shader.set(self._assets.program_inputs((worn := material).program))
                mesh, (first, end) = self._meshes[index], sightings.starts[index : index + 2]
                own = {"first_sighting": first, "to_unit": mesh.to_unit, "holdout": self._solids[index].holdout}
                shader.set({**own, "smooth_shaded": bool(mesh.mesh.normals)})
                mesh.draw(shader, int(end - first), part, material.program.attributes)

    def _parts(
        self, sightings: Sightings, opacities: Collection[Opacity]
    ) -> Iterator[tuple[int, Material, tuple[int, int]]]:
        for index in sightings.order.tolist():
            worn = self._solids[index].materials
            for slot, part in self._meshes[index].parts.items():
                key = worn[min(slot, len(worn) - 1)]
                if key is not None and (material := self._scene.materials[key]).opacity in opacities:
                    yield index, material, part


def side_planes(projections: Floats) -> Floats:
    """(..., 4, 4): the planes where clip space x and y reach -w and w."""
    x, y, w = projections[..., 0, :], projections[..., 1, :], projections[..., 3, :]
    return np.stack([w + x, w - x, w + y, w - y], axis=-2)
