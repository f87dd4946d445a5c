"""The scene's models as one table of instances, culled and drawn into any number of views at once."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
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
from .placements import placements_of
from .rays.table import ray_table

VISIBLE = Record("visible", instance="int", view="int")
NOT_BLENDED = (Opacity.OPAQUE, Opacity.CUTOUT)
_RAY_COST = 8  # in fragments
_SIDES = Faces.BOTH, Faces.FRONT, Faces.BACK  # by an outer side of 0, 1 or -1
_BATCHES = 2 * len(_SIDES)  # of a model: the second half are boxes, in which rays are cast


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
        self._placed = placed = placements_of(frame)
        self._models, self._starts, self._clusters = placed.models, placed.starts, placed.clusters
        self._meshes = [frame.mesh(model.mesh) for model in self._models]
        self._table, self._programs = ray_table(frame), material_programs(frame)
        self.visible, self.casting, self.boxes = placed.visible, placed.casting, placed.boxes
        self.in_opaque_crowd, self.opaque_and_detailed = placed.in_opaque_crowd, placed.opaque_and_detailed
        self.casting_triangles, self.may_cast_rays = placed.casting_triangles, placed.may_cast_rays

        def worn(models: Iterable[Model]) -> list[Material]:
            keys = dict.fromkeys(key for model in models for key in model.materials)
            return [scene.materials[key] for key in keys if key is not None]

        casters = [model for model in placed.whole if model.casts_shadow]
        shown, casting = worn(model for model in placed.whole if model.visible), worn(casters)
        self.reflect = any(material.reflects for material in shown)
        self.blended = [material for material in shown if material.opacity is Opacity.BLENDED]
        self.has_tinted_shadows = any(material.opacity is Opacity.BLENDED for material in casting)
        # Equal from one frame to the next if the shadows are.
        self.casters = (*casters, *((it.name, it.opacity is Opacity.OPAQUE or it) for it in casting))

    def where(self, holds: Callable[[Model], object]) -> Bools:
        return np.repeat(np.array([bool(holds(model)) for model in self._models], bool), np.diff(self._starts))

    def outline(self, chosen: Bools | None = None) -> Floats:
        """Points whose convex hull holds those instances, or all."""
        corners = self._clusters.corners
        return (corners if chosen is None else corners[self._clusters.holding(chosen)]).reshape(-1, 3)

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
        forward: Floats | None = None,
        ignored: Sequence[Ignored] = (),
        projections: Floats | None = None,
        pixels: Floats | None = None,
    ) -> VisibilityList:
        """A view lies on the positive side of its planes (views, planes, 4). Instances come in order along `forward`.

        `ignored` has an entry for each view, or none. Given the views' `projections` to clip space, solids lose their
        back faces, unless a near plane cuts them open. Given their `pixels` too, dense meshes may be found by rays.
        """
        placed, clusters = self._placed, self._clusters
        candidates = clusters.holding(chosen)
        found, view = in_views(clusters.boxes[candidates], planes)
        cluster = candidates[found]
        for rule in filter(any, set(ignored)):
            is_ignored = self.where(rule.includes)[clusters.firsts[cluster]]
            kept = ~(np.array([each == rule for each in ignored])[view] & is_ignored)
            cluster, view = cluster[kept], view[kept]
        depths = np.zeros(len(cluster)) if forward is None else clusters.boxes[cluster].sum(axis=1) @ forward
        sides, turns = np.zeros_like(view), np.ones(len(planes), np.int64)
        if projections is not None:
            turns = np.where(np.linalg.det(projections) < 0, 1, -1)  # OpenGL's clip space is left-handed
            if (sides := placed.outer_sides[clusters.firsts[cluster]] * turns[view]).any():
                sides *= ~cut_open(clusters.boxes[cluster], projections, view)
        batches = clusters.models[cluster] * _BATCHES + sides % len(_SIDES)
        shares = coverage(clusters.typical[cluster], planes, view) / len(planes)
        sorting = np.lexsort([depths, batches])
        instance, at = clusters.instances(cluster[sorting], chosen)
        taken = sorting[at]
        view, batches, shares, depths = view[taken], batches[taken], shares[taken], depths[taken]
        if projections is not None and pixels is not None and self.may_cast_rays:
            is_cast = self._is_cast(instance, projections[view], pixels[view])
            as_boxes = batches // _BATCHES * _BATCHES + placed.handedness[instance] * turns[view] % len(_SIDES)
            batches = np.where(is_cast, as_boxes + len(_SIDES), batches)
            sorting = np.lexsort([depths, batches])
            instance, view, batches = instance[sorting], view[sorting], batches[sorting]
            shares, depths = shares[sorting], depths[sorting]
        starts = np.searchsorted(batches, np.arange(len(self._models) * _BATCHES + 1))
        order = np.flatnonzero(np.diff(starts))
        order = order[np.argsort(depths[starts[order]], kind="stable")]
        rows = VISIBLE.rows(len(instance), instance=instance, view=view)
        return VisibilityList(self._frame.device.records(VISIBLE, rows), starts, order, shares)

    def _is_cast(self, instances: Ints, projections: Floats, pixels: Floats) -> Bools:
        placed = self._placed
        own = instances[is_cast := placed.slots[instances] > 0]
        corners = boxes.transformed(boxes.corners(ray_casting.with_margin(placed.local[own])), placed.to_world[own])
        triangles = placed.triangles[own] / placed.slots[own]
        is_cast[is_cast] = ray_casting.is_faster(corners, projections[is_cast], pixels[is_cast], triangles)
        return np.asarray(is_cast)

    def seen_by(self, chosen: Bools, camera: Camera) -> VisibilityList:
        clip, far = camera.to_clip, (0, 0, 0, camera.far) - camera.projection[2]
        planes, pixels = np.vstack([side_planes(clip), near_planes(clip), far]), np.prod(camera.size, dtype=float)
        return self.cull(chosen, planes[None], camera.projection[2, :3], (), clip[None], pixels[None])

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
        frame, shared = self._frame, bind(self._placed.inputs, visible.inputs, *parts)
        by_variant: dict[tuple[str | None, Opacity | None, bool], list[_Draw]] = {}
        for draw in self._draws(visible, opacities, tolerance, by_slot=shade_opaque or each is not None):
            material, is_cast = draw.material, draw.slot is not None
            if shade_opaque or material.opacity is not Opacity.OPAQUE:
                by_variant.setdefault((self._programs[material].source, material.opacity, is_cast), []).append(draw)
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
