"""The scene as rays see it: each mesh once, and the instances and their materials."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.geometry import Mesh, Model
from ...device import Binding, Struct, Words, bind
from .. import boxes
from ..frame import FrameContext
from .bvh import ADDRESS, grid_over, hierarchy
from .materials import Materials, most_rows
from .meshes import RayMesh
from .surface_cache import bake, lay_out
from .table import Span, fitting, ray_table

INSTANCE = Struct(
    "placement",
    to_mesh="mat3x4",  # onto its hierarchy's grid
    low="vec3",
    root="int",  # and above its address, the rays that see it
    first_cell="int",  # in the surface cache
    fineness="int",  # there, each of the mesh's cells is cut so many times each way
    slots="int",
    link_class="int",
    to_world="mat3x4",  # from that grid
    model="int",
    first_triangle="int",
    stride="int",
    triangles="int",
    color="vec4",
    unscale="vec3",  # from that grid to the object's space
    random="float",
    centre="vec3",
    pass_index="float",
    half_size="vec3",
    is_water="int",
)
# The fog within a mesh.
INTERIOR = Struct(
    "interior",
    to_mesh="mat3x4",
    low="vec3",
    root="int",
    extinction="vec3",
    outward="float",  # -1 where the faces' normals point in
    scattering="vec4",  # and its mean times the anisotropy
    emission="vec3",
)
SHADOW_RAYS = 16  # beside scene.geometry.Rays
_RAYS_SHIFT = ADDRESS.bit_length()
_FLATTEST = 1e-6  # of its longest axis: a flattened object's matrix must still have an inverse


@dataclass(frozen=True, eq=False)
class Interior:
    """Even fog within the instances of a mesh."""

    mesh: Mesh
    key: str
    matrices: Floats  # to the world, less the origin
    extinction: Floats
    scattering: Floats
    emission: Floats
    outward: Floats
    rays: Ints


@dataclass(frozen=True, eq=False)
class RayScene:
    models: list[Model]
    placements: list[Ints]  # the row of each of their instances
    materials: Materials
    walking: Binding  # for walk.glsl
    cache: Binding  # and with that, for surface_cache.glsl
    spans: list[Span]  # all that it reads of the table


def ray_scene(frame: FrameContext, interiors: list[Interior], interiors_content: object) -> RayScene:
    scene = frame.scene
    content = scene.models, scene.materials, interiors_content, frame.quality.paths
    return frame.kept("ray scene", content, lambda: _build(frame, interiors))


def _build(frame: FrameContext, interiors: list[Interior]) -> RayScene:
    scene = frame.scene
    models = [it for it in scene.models if len(it.instances) and len(scene.meshes[it.mesh].triangles)]
    models = [it for it in models if any(it.materials) and (it.seen_by or it.casts_shadow)]
    sources = {model.mesh: scene.meshes[model.mesh] for model in models} | {it.key: it.mesh for it in interiors}
    kept, table = fitting(sources), ray_table(frame)
    if len(kept) < len(sources):
        frame.warn(
            f"The scene has too many triangles for bounced light and reflections, which pass through its "
            f"{len(sources) - len(kept)} largest meshes. Decimate or instance those."
        )
    models, interiors = [it for it in models if it.mesh in kept], [it for it in interiors if it.key in kept]
    counts = np.array([len(model.instances) for model in models], np.int64)
    # An instance also has two nodes, and may have a region of the surface cache.
    most = (INSTANCE.texels + 3) * int(counts.sum()) + most_rows(frame, models) + 1
    most += (INTERIOR.texels + 2) * sum(len(it.matrices) for it in interiors)
    placed, span = table.hold(frame, kept, most)
    meshes, roots = {key: it.mesh for key, it in placed.items()}, {key: it.span.first for key, it in placed.items()}
    first = span.first
    starts = np.cumsum(counts) - counts
    placements = [
        first + INSTANCE.texels * np.arange(start, start + count) for start, count in zip(starts, counts, strict=True)
    ]
    materials = Materials(frame, models, meshes, first + INSTANCE.texels * int(counts.sum()))
    rows, around = _instances(frame, models, meshes, roots, materials)
    regions, cells = lay_out(frame, models, meshes, materials, rows, placements)
    parts = [INSTANCE.words(rows), materials.words]

    def add(words: Words) -> int:
        parts.append(words)
        return first + sum(map(len, parts[:-1]))

    baking = {"regions": add(regions), "region_count": len(regions)}
    inputs = _top_level(parts, first, around, first, INSTANCE.texels, "surfaces")
    if interiors:
        rows, around = _interiors(interiors, meshes, roots)
        inputs |= _top_level(parts, first, around, add(INTERIOR.words(rows)), INTERIOR.texels, "interiors")
    table.write(span, np.concatenate(parts))
    walking = Binding({"scene_table": table.texture, **inputs}, {"INTERIORS": bool(interiors)})
    cache = bake(frame, materials, bind(walking, baking), cells)
    return RayScene(models, placements, materials, walking, cache, [span, *(it.span for it in placed.values())])


def _top_level(
    parts: list[Words], first: int, around: Floats, leaves: int, stride: int, name: str
) -> dict[str, object]:
    """Adds a hierarchy over instances to the `parts` of the table from row `first` on."""
    if not len(around):
        return {f"{name}_root": 0, f"{name}_grid": np.ones((2, 3))}
    scale, low = grid_over(boxes.union(around))
    root = first + sum(map(len, parts))
    on_grid = around * scale - low
    parts.append(hierarchy(on_grid[:, 0], on_grid[:, 1], root, leaves, stride))
    return {f"{name}_root": root, f"{name}_grid": (scale, low)}


def _place(rows: np.ndarray, mesh: RayMesh, root: int, rays: Ints | int, matrices: Floats) -> Floats:
    """Fills in what a walk reads of them, and gives their boxes."""
    rows["to_mesh"], rows["low"] = _inverses(matrices)[:, :3] * mesh.scale[:, None], mesh.low
    rows["root"] = (root | np.asarray(rays, np.int64) << _RAYS_SHIFT).astype(np.uint32).view(np.int32)
    return boxes.around(boxes.transformed(boxes.corners(mesh.box), matrices))


def _instances(
    frame: FrameContext, models: list[Model], meshes: dict[str, RayMesh], roots: dict[str, int], materials: Materials
) -> tuple[np.ndarray, Floats]:
    classes, every = frame.link_classes, [INSTANCE.rows(0)]
    around: list[Floats] = [np.zeros((0, 2, 3))]
    for index, model in enumerate(models):
        mesh, instances, root = meshes[model.mesh], model.instances, roots[model.mesh]
        matrices = np.array(instances.matrices, float)
        matrices[:, :3, 3] -= frame.origin
        rows = INSTANCE.rows(
            len(instances),
            slots=materials.first_slots[index],
            link_class=classes.index(model.link_exceptions),
            to_world=matrices[:, :3] / (*mesh.scale, 1),
            model=index,
            is_water=bool(model.caster),
            first_triangle=root + mesh.nodes,
            stride=mesh.stride,
            triangles=mesh.triangles,
            color=instances.colors,
            unscale=1 / mesh.scale,
            random=instances.ids[:, 0],
            centre=mesh.box.mean(axis=0),
            pass_index=instances.ids[:, 1],
            half_size=np.ptp(mesh.box, axis=0) / 2 + (mesh.box[0] == mesh.box[1]),
        )
        around.append(_place(rows, mesh, root, int(model.seen_by) | SHADOW_RAYS * model.casts_shadow, matrices))
        every.append(rows)
    return np.concatenate(every), np.concatenate(around)


def _interiors(
    interiors: list[Interior], meshes: dict[str, RayMesh], roots: dict[str, int]
) -> tuple[np.ndarray, Floats]:
    every, around = [], []
    for each in interiors:
        media = {name: getattr(each, name) for name in ("extinction", "scattering", "emission", "outward")}
        every.append(INTERIOR.rows(len(each.matrices), **media))
        around.append(_place(every[-1], meshes[each.key], roots[each.key], each.rays, each.matrices))
    return np.concatenate(every), np.concatenate(around)


def _inverses(matrices: Floats) -> Floats:
    matrices, linear = matrices.copy(), matrices[:, :3, :3]
    flat = np.abs(np.linalg.det(linear)) <= _FLATTEST**2 * np.abs(linear).max(axis=(1, 2)) ** 3
    if flat.any():
        left, lengths, right = np.linalg.svd(linear[flat])
        matrices[flat, :3, :3] = left * np.maximum(lengths, _FLATTEST * lengths[:, :1] + 1e-12)[:, None] @ right
    return np.linalg.inv(matrices)
