"""The scene's models as one table of instances, culled and drawn into any number of views at once."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...scene.arrays import Bools, Floats, Ints
from ...scene.geometry import Model
from ...scene.lamps import Lamp
from ...scene.links import Link
from ...scene.materials import Material, Opacity
from ..device import Binding, Inputs, Program, Record, Shader, Target, bind, defined
from . import boxes
from .frame import FrameContext

INSTANCE = Record("instance", to_world="mat3x4", color="vec4", random="float", pass_index="float")
VISIBLE = Record("visible", instance="int", view="int")
NOT_BLENDED = (Opacity.OPAQUE, Opacity.CUTOUT)
_CROWD = 64  # instances
_TESTS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class VisibilityList:
    """Which instance shows in which view, sorted by model."""

    inputs: Inputs
    starts: Ints  # of each model's rows, and the end
    order: Ints  # in which to draw the models that show


class Ignored(NamedTuple):
    """What casts no shadow from a lamp."""

    blockers: Link | None  # all that this does not hold for
    faces: tuple[str, str] | None  # by mesh and material

    @classmethod
    def by(cls, lamp: Lamp) -> "Ignored":
        return cls(lamp.blockers, (lamp.rod.mesh, lamp.rod.material) if lamp.rod else None)

    def includes(self, model: Model) -> bool:
        is_own = self.faces and model.mesh == self.faces[0] and self.faces[1] in model.materials
        return bool(is_own or (self.blockers and not self.blockers.holds_for(model.link_exceptions)))


class Models:
    """Its arrays have a row for each instance."""

    def __init__(self, frame: FrameContext) -> None:
        self._frame, scene = frame, frame.scene
        whole = [it for it in scene.models if len(it.instances) and len(scene.meshes[it.mesh].triangles)]
        rods = {(lamp.rod.mesh, lamp.rod.material) for lamp in scene.lamps if lamp.rod}
        self._models = models = [part for model in whole for part in _apart(model, rods)] if rods else whole
        self._meshes = [frame.mesh(model.mesh) for model in models]
        counts = np.array([len(model.instances) for model in models], np.int64)
        self._starts = np.concatenate([[0], np.cumsum(counts)])
        self.visible: Bools = np.repeat(np.array([model.visible for model in models], bool), counts)
        self.casting: Bools = np.repeat(np.array([model.casts_shadow for model in models], bool), counts)

        rows = INSTANCE.rows(int(counts.sum()))
        for model, start, end in zip(models, self._starts, self._starts[1:], strict=False):
            own = rows[start:end]
            own["to_world"], own["color"] = model.instances.matrices[:, :3], model.instances.colors
            own["random"], own["pass_index"] = model.instances.ids.T
        rows["to_world"][..., 3] -= frame.origin
        local = np.repeat(np.array([mesh.box for mesh in self._meshes]).reshape(-1, 2, 3), counts, axis=0)
        self.corners = boxes.transformed(boxes.corners(local), rows["to_world"])
        self.boxes = boxes.around(self.corners)
        low, high = self.boxes.swapaxes(0, 1) / 2
        # Against a plane and its absolute normal, these give the height of each box's highest corner.
        self._spans = np.column_stack([low + high, np.ones(len(low)), high - low])
        self._inputs = {**frame.device.records(INSTANCE, rows), "world_origin": frame.origin}

        def worn(chosen: Bools) -> list[Material]:
            keys = (key for at in np.flatnonzero(chosen[self._starts[:-1]]) for key in models[at].materials)
            return [scene.materials[key] for key in dict.fromkeys(keys) if key is not None]

        def is_opaque(model: Model) -> bool:
            return all(key and scene.materials[key].opacity is Opacity.OPAQUE for key in model.materials)

        crowds = [len(model.instances) >= _CROWD and is_opaque(model) for model in models]
        self.in_opaque_crowd: Bools = np.repeat(np.array(crowds, bool), counts)
        shown, casting = worn(self.visible), worn(self.casting)
        self.reflect = any(material.reflects for material in shown)
        self.blended = [material for material in shown if material.opacity is Opacity.BLENDED]
        self.has_tinted_shadows = any(material.opacity is Opacity.BLENDED for material in casting)
        # Equal from one frame to the next if the shadows are.
        self.casters = (
            *(model for model in whole if model.casts_shadow),
            *((material.name, material.opacity is Opacity.OPAQUE or material) for material in casting),
        )

    def where(self, holds: Callable[[Model], object]) -> Bools:
        return np.repeat(np.array([bool(holds(model)) for model in self._models], bool), np.diff(self._starts))

    def mean_shadows(self) -> Floats:
        """The area that each instance in a crowd hides, as a mean over all directions."""
        shadows = np.zeros(len(self.boxes))
        for index in np.flatnonzero(self.in_opaque_crowd[self._starts[:-1]]):
            scales = np.linalg.svd(self._models[index].instances.matrices[:, :3, :3], compute_uv=False)
            growth = (scales * np.roll(scales, 1, axis=1)).mean(axis=1)
            shadows[self._starts[index] : self._starts[index + 1]] = self._meshes[index].mean_shadow * growth
        return shadows

    def cull(
        self, chosen: Bools, planes: Floats, depths: Floats | None = None, ignored: Sequence[Ignored] = ()
    ) -> VisibilityList:
        """A view lies on the positive side of its planes (views, planes, 4). With `depths`, near ones come first.

        `ignored` has an entry for each view, or none.
        """
        candidates = np.flatnonzero(chosen)
        tests = np.concatenate([planes, np.abs(planes[..., :3])], axis=-1).swapaxes(0, 1)
        step = _TESTS_AT_ONCE // max(planes[..., 0].size, 1) + 1
        pairs = [np.zeros((2, 0), np.int64)]
        for first in range(0, len(candidates), step):
            some = candidates[first : first + step]
            instance, view = (tests @ self._spans[some].T >= 0).all(axis=0).T.nonzero()
            pairs.append(np.stack([some[instance], view]))
        instance, view = np.concatenate(pairs, axis=1)
        for rule in filter(any, set(ignored)):
            kept = ~(np.array([each == rule for each in ignored])[view] & self.where(rule.includes)[instance])
            instance, view = instance[kept], view[kept]
        starts = np.searchsorted(instance, self._starts)
        order = np.flatnonzero(np.diff(starts))
        if depths is not None:
            by_depth = np.lexsort([depths[instance], np.searchsorted(self._starts, instance, side="right")])
            instance, view = instance[by_depth], view[by_depth]
            order = order[np.argsort(depths[instance[starts[order]]], kind="stable")]
        rows = VISIBLE.rows(len(instance), instance=instance, view=view)
        return VisibilityList(self._frame.device.records(VISIBLE, rows), starts, order)

    def draw(
        self,
        target: Target,
        program: Program,
        visible: VisibilityList,
        opacities: Collection[Opacity],
        *parts: Binding | Inputs,
        shade_opaque: bool = True,
    ) -> None:
        """With a program that includes resources/instance.glsl. Without `shade_opaque`, only alpha runs any nodes."""
        frame, shared = self._frame, bind(self._inputs, visible.inputs, *parts)
        by_shader: dict[Shader, list[tuple[int, Material, range]]] = {}
        variants: dict[Material, tuple[Shader, Inputs]] = {}
        for index, material, triangles in self._parts(visible, opacities):
            if material not in variants:
                own = Binding()
                if shade_opaque or material.opacity is not Opacity.OPAQUE:
                    own = bind(frame.nodes(material.program), defined(SHADED=1, **{material.opacity.name: 1}))
                variants[material] = frame.device.shader(program, bind(shared, own)), own.inputs
            by_shader.setdefault(variants[material][0], []).append((index, material, triangles))
        for shader, draws in by_shader.items():
            worn = None
            for index, material, triangles in draws:
                mesh, model = self._meshes[index], self._models[index]
                inputs = {"to_unit": mesh.to_unit, "smooth_shaded": bool(mesh.mesh.normals)}
                inputs |= {"holdout": model.holdout, "shadow_catcher": model.shadow_catcher}
                if worn is None:
                    shader.use({**shared.inputs, **variants[material][1], **inputs})
                else:
                    shader.update(inputs if material is worn else {**variants[material][1], **inputs})
                worn, instances = material, range(*visible.starts[index : index + 2].tolist())
                target.draw_triangles(shader, mesh.vertices(shader, material.program.attributes), triangles, instances)

    def _parts(self, visible: VisibilityList, opacities: Collection[Opacity]) -> Iterator[tuple[int, Material, range]]:
        for index in visible.order.tolist():
            worn = self._models[index].materials
            for slot, triangles in self._meshes[index].parts.items():
                key = worn[min(slot, len(worn) - 1)]
                if key is not None and (material := self._frame.scene.materials[key]).opacity in opacities:
                    yield index, material, triangles


def _apart(model: Model, rods: set[tuple[str, str]]) -> list[Model]:
    """With each material that a rod stands in for as a model of its own, so that its housing still casts shadows."""
    groups = [key if (model.mesh, key) in rods else None for key in model.materials]
    if len(set(groups)) == 1:
        return [model]
    return [
        replace(
            model,
            materials=tuple(key if own == group else None for key, own in zip(model.materials, groups, strict=True)),
        )
        for group in dict.fromkeys(groups)
    ]


def side_planes(projections: Floats) -> Floats:
    """(..., 4, 4): the planes where clip space x and y reach -w and w."""
    x, y, w = projections[..., 0, :], projections[..., 1, :], projections[..., 3, :]
    return np.stack([w + x, w - x, w + y, w - y], axis=-2)
