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
from ..device import Binding, Faces, Inputs, Program, Record, Target, bind, defined
from . import boxes, ray_casting
from .camera import Camera
from .culling import coverage, cut_open, in_views, near_planes, side_planes
from .frame import FrameContext
from .material_programs import material_programs
from .meshes import DeviceMesh
from .rays.table import fitting, ray_table

INSTANCE = Record("instance", to_world="mat3x4", color="vec4", random="float", pass_index="float", mattes="vec2")
VISIBLE = Record("visible", instance="int", view="int")
NOT_BLENDED = (Opacity.OPAQUE, Opacity.CUTOUT)
_DETAILED = 2000  # triangles, from which a simpler mesh may be worth making
_RAY_COST = 8  # in fragments
_CROWD = 64  # instances
_SIDES = Faces.BOTH, Faces.FRONT, Faces.BACK  # by an outer side of 0, 1 or -1
_BATCHES = 2 * len(_SIDES)  # of a model: the second half are boxes, in which rays are cast
_WORTH_A_HIERARCHY = 16  # instances: building one takes as long as drawing its mesh about so often
_FLAT = 1e-9  # the determinant of an instance that rays cannot enter, for a longest axis of 1


@dataclass(frozen=True, eq=False)
class VisibilityList:
    """Which instance shows in which view, in batches: by model, and then by how they are drawn."""

    inputs: Inputs
    starts: Ints  # of each batch's rows, and the end
    order: Ints  # in which to draw the batches that show
    coverage: Floats  # of each row, as a share of a target that holds all the views


class _Draw(NamedTuple):
    batch: int
    mesh: DeviceMesh
    material: Material
    triangles: range
    slot: int | None = None  # where rays are cast; -1 for all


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
            own["random"], own["pass_index"] = model.instances.ids[:, :2].T
            own["mattes"] = model.instances.ids[:, 2:]
        rows["to_world"][..., 3] -= frame.origin
        local = np.repeat(np.array([mesh.box for mesh in self._meshes]).reshape(-1, 2, 3), counts, axis=0)
        self.corners = boxes.transformed(boxes.corners(local), rows["to_world"])
        self.boxes = boxes.around(self.corners)
        self._inputs = {**frame.device.records(INSTANCE, rows), "world_origin": frame.origin}

        def worn(chosen: Bools) -> list[Material]:
            keys = (key for at in np.flatnonzero(chosen[self._starts[:-1]]) for key in models[at].materials)
            return [scene.materials[key] for key in dict.fromkeys(keys) if key is not None]

        def is_opaque(model: Model) -> bool:
            return all(key and scene.materials[key].opacity is Opacity.OPAQUE for key in model.materials)

        opaque = np.array([is_opaque(model) for model in models], bool)
        self.in_opaque_crowd: Bools = np.repeat(opaque & (counts >= _CROWD), counts)
        detailed = np.array([len(mesh.triangles) >= _DETAILED for mesh in self._meshes], bool)
        self.opaque_and_detailed: Bools = np.repeat(opaque & detailed, counts)
        sides = [solid and mesh.outer_side for solid, mesh in zip(opaque, self._meshes, strict=True)]
        volumes = np.linalg.det(rows["to_world"][..., :3])
        self._handedness = np.nan_to_num(np.sign(volumes)).astype(np.int64)
        self._outer_sides = np.repeat(np.array(sides, np.int64), counts) * self._handedness
        triangles = np.repeat(np.array([len(mesh.triangles) for mesh in self._meshes], np.int64), counts)
        self.casting_triangles = int(triangles[self.casting].sum())
        self._table, self._programs = ray_table(frame), material_programs(frame)
        has_hierarchy = opaque & detailed & (scene.settings.bounces | (counts >= _WORTH_A_HIERARCHY))
        held = fitting({models[at].mesh: self._meshes[at].mesh for at in np.flatnonzero(has_hierarchy)})
        slots = [len(mesh.parts) if model.mesh in held else 0 for model, mesh in zip(models, self._meshes, strict=True)]
        is_solid = np.abs(volumes) > _FLAT * np.abs(rows["to_world"][..., :3]).max(axis=(1, 2), initial=0) ** 3
        self._slots = np.repeat(np.array(slots, np.int64) * has_hierarchy, counts) * is_solid  # 0 where none are cast
        self._triangles, self._local, self._to_world = triangles, local, rows["to_world"]
        self.may_cast_rays = bool(self._slots.any())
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
        self,
        chosen: Bools,
        planes: Floats,
        depths: Floats | None = None,
        ignored: Sequence[Ignored] = (),
        projections: Floats | None = None,
        pixels: Floats | None = None,
    ) -> VisibilityList:
        """A view lies on the positive side of its planes (views, planes, 4). With `depths`, near ones come first.

        `ignored` has an entry for each view, or none. Given the views' `projections` to clip space, solids lose their
        back faces, unless a near plane cuts them open. Given their `pixels` too, dense meshes may be found by rays.
        """
        candidates = np.flatnonzero(chosen)
        found, view = in_views(self.boxes[candidates], planes)
        instance = candidates[found]
        for rule in filter(any, set(ignored)):
            kept = ~(np.array([each == rule for each in ignored])[view] & self.where(rule.includes)[instance])
            instance, view = instance[kept], view[kept]
        sides, is_cast = np.zeros_like(view), np.zeros(len(view), bool)
        if projections is not None:
            if self._outer_sides.any():
                sides = self._outer_sides[instance] * ~cut_open(self.boxes[instance], projections, view)
            if pixels is not None and self.may_cast_rays:
                own, seen_in = instance[(may := self._slots[instance] > 0)], view[may]
                corners = boxes.corners(ray_casting.with_margin(self._local[own]))
                corners, triangles = (
                    boxes.transformed(corners, self._to_world[own]),
                    self._triangles / self._slots.clip(1),
                )
                is_cast[may] = ray_casting.is_faster(corners, projections[seen_in], pixels[seen_in], triangles[own])
                sides[is_cast] = self._handedness[instance[is_cast]]
            sides *= np.where(np.linalg.det(projections) < 0, 1, -1)[view]  # OpenGL's clip space is left-handed
        batches = (np.searchsorted(self._starts, instance, side="right") - 1) * _BATCHES
        batches += sides % len(_SIDES) + len(_SIDES) * is_cast
        sorting = np.lexsort([batches] if depths is None else [depths[instance], batches])
        instance, view = instance[sorting], view[sorting]
        starts = np.searchsorted(batches[sorting], np.arange(len(self._models) * _BATCHES + 1))
        order = np.flatnonzero(np.diff(starts))
        if depths is not None:
            order = order[np.argsort(depths[instance[starts[order]]], kind="stable")]
        rows = VISIBLE.rows(len(instance), instance=instance, view=view)
        shares = coverage(self.boxes[instance], planes, view) / len(planes)
        return VisibilityList(self._frame.device.records(VISIBLE, rows), starts, order, shares)

    def seen_by(self, chosen: Bools, camera: Camera) -> VisibilityList:
        clip, far = camera.to_clip, (0, 0, 0, camera.far) - camera.projection[2]
        planes, depths = (
            np.vstack([side_planes(clip), near_planes(clip), far]),
            camera.depths(self.corners).mean(axis=1),
        )
        return self.cull(chosen, planes[None], depths, (), clip[None], np.prod(camera.size, dtype=float)[None])

    def draw(
        self,
        target: Target,
        program: Program,
        visible: VisibilityList,
        opacities: Collection[Opacity],
        *parts: Binding | Inputs,
        shade_opaque: bool = True,
        tolerance: float = 0.0,
        each: Callable[[Model, Material], Inputs] | None = None,
    ) -> None:
        """With a program that includes resources/instance.glsl. Without `shade_opaque`, only alpha runs any nodes.

        Models that are wholly opaque may be drawn with a `tolerance`, by which their vertices may move.
        `each` gives the program's own inputs for one draw.
        """
        frame, shared = self._frame, bind(self._inputs, visible.inputs, *parts)
        by_variant: dict[tuple[str | None, Opacity | None, bool], list[_Draw]] = {}
        for draw in self._draws(visible, opacities, tolerance, by_slot=shade_opaque or each is not None):
            opacity, is_cast = draw.material.opacity, draw.slot is not None
            if shade_opaque or opacity is not Opacity.OPAQUE:
                by_variant.setdefault((self._programs[draw.material].source, opacity, is_cast), []).append(draw)
            else:
                by_variant.setdefault((None, None, is_cast), []).append(draw)
        keys = {self._models[batch // _BATCHES].mesh for batch in visible.order if batch % _BATCHES >= len(_SIDES)}
        placed = self._table.hold(frame, {key: frame.scene.meshes[key] for key in sorted(keys)})[0] if keys else {}
        targets = [replace(target, faces=faces) for faces in _SIDES]
        for (source, opacity, is_cast), draws in by_variant.items():
            binding = bind(shared, defined(SHADED=1, **{opacity.name: 1})) if opacity else shared
            binding = bind(binding, {"scene_table": self._table.texture}, defined(RAY_CAST=1)) if is_cast else binding
            shader, worn, fragments = None, None, target.area[2] * target.area[3] * (_RAY_COST if is_cast else 1)
            for batch, mesh, material, triangles, slot in draws:
                model, attributes = self._models[batch // _BATCHES], material.program.attributes
                inputs: dict[str, object] = {"to_unit": mesh.to_unit, "smooth_shaded": bool(mesh.mesh.normals)}
                inputs |= {"holdout": model.holdout, "shadow_catcher": model.shadow_catcher}
                inputs["link_class"] = frame.link_classes.index(model.link_exceptions)
                inputs.update(each(model, material) if each else {})
                if slot is not None:
                    inputs.update(ray_casting.casting_inputs(placed[model.mesh], slot, attributes))
                    mesh = ray_casting.box_around(frame, model.mesh)
                    triangles = mesh.triangles
                nodes = frame.nodes(self._programs[material]) if source and material is not worn else Binding()
                if shader is None:
                    shader = frame.device.shader(program, bind(binding, nodes))
                    shader.use({**binding.inputs, **nodes.inputs, **inputs})
                else:
                    shader.update({**nodes.inputs, **inputs})
                worn, instances = material, range(*visible.starts[batch : batch + 2].tolist())
                vertices = mesh.vertices(shader, attributes)
                work = visible.coverage[instances.start : instances.stop] * fragments
                targets[batch % len(_SIDES)].draw_triangles(shader, vertices, triangles, instances, work)

    def _draws(
        self, visible: VisibilityList, opacities: Collection[Opacity], tolerance: float, by_slot: bool
    ) -> Iterator[_Draw]:
        for batch in visible.order.tolist():
            index, is_cast = batch // _BATCHES, batch % _BATCHES >= len(_SIDES)
            mesh, model = self._meshes[index], self._models[index]
            if tolerance:
                largest = np.linalg.norm(model.instances.matrices[:, :3, :3], axis=1).max()
                mesh = mesh.coarser(tolerance / (largest + 1e-30))
            worn = model.materials
            for slot, triangles in mesh.parts.items():
                key = worn[min(slot, len(worn) - 1)]
                if key is not None and (material := self._frame.scene.materials[key]).opacity in opacities:
                    yield _Draw(batch, mesh, material, triangles, (slot if by_slot else -1) if is_cast else None)
                    if is_cast and not by_slot:
                        break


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
