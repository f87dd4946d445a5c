"""The scene as rays see it, in one table: each mesh once, and after those the instances and their materials."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.geometry import Mesh, Model
from ...device import Binding, Struct, Texture, Words, bind, whole_lines
from .. import boxes
from ..frame import FrameContext
from ..models import link_classes
from .bvh import ADDRESS, grid_over, hierarchy, moved
from .materials import Materials
from .meshes import RayMesh, ray_mesh
from .surface_cache import bake, lay_out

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
_MOST_ROWS = 4096 * 16000  # in the smallest texture that OpenGL 4.1 allows, with room for the instances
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


def ray_scene(frame: FrameContext, interiors: list[Interior], interiors_content: object) -> RayScene:
    scene = frame.scene
    content = scene.models, scene.materials, interiors_content, frame.quality.paths
    return frame.kept("ray scene", content, lambda: _build(frame, interiors))


def _build(frame: FrameContext, interiors: list[Interior]) -> RayScene:
    scene = frame.scene
    models = [it for it in scene.models if len(it.instances) and len(scene.meshes[it.mesh].triangles)]
    models = [it for it in models if any(it.materials) and (it.seen_by or it.casts_shadow)]
    sources = {model.mesh: scene.meshes[model.mesh] for model in models} | {it.key: it.mesh for it in interiors}
    meshes = _fitting(frame, {key: frame.cached(("rays", key), partial(ray_mesh, it)) for key, it in sources.items()})
    models, interiors = [it for it in models if it.mesh in meshes], [it for it in interiors if it.key in meshes]
    # Row 0 stands for nothing.
    sizes = np.cumsum([INSTANCE.texels, *(len(mesh.nodes) + len(mesh.triangles) for mesh in meshes.values())])
    roots, first = dict(zip(meshes, sizes.tolist(), strict=False)), whole_lines(int(sizes[-1]))

    counts = np.array([len(model.instances) for model in models], np.int64)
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
    tail = np.concatenate(parts)
    room = 1 << max(whole_lines(len(tail)) - 1, 1).bit_length()
    table = frame.kept("ray meshes", (tuple(meshes), room), lambda: _upload(frame, meshes, roots, first + room))
    if len(tail):
        frame.device.write_words(table, tail, first)
    walking = Binding({"scene_table": table, **inputs}, {"INTERIORS": bool(interiors)})
    return RayScene(models, placements, materials, walking, bake(frame, materials, bind(walking, baking), cells))


def _fitting(frame: FrameContext, meshes: dict[str, RayMesh]) -> dict[str, RayMesh]:
    sizes = {key: len(mesh.nodes) + len(mesh.triangles) for key, mesh in meshes.items()}
    keys = sorted(meshes, key=lambda key: (sizes[key], key))
    kept = keys[: int(np.searchsorted(np.cumsum([sizes[key] for key in keys]), _MOST_ROWS))]
    if len(kept) < len(keys):
        frame.warn(
            f"The scene has too many triangles for bounced light and reflections, which pass through its "
            f"{len(keys) - len(kept)} largest meshes. Decimate or instance those."
        )
    return {key: meshes[key] for key in kept}


def _upload(frame: FrameContext, meshes: dict[str, RayMesh], roots: dict[str, int], rows: int) -> Texture:
    parts = (part for key, mesh in meshes.items() for part in (moved(mesh.nodes, roots[key]), mesh.triangles))
    words = np.concatenate([np.zeros((INSTANCE.texels, 4), np.uint32), *parts])
    return frame.device.write_words(frame.device.word_table(rows), words)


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
    classes, every = link_classes(frame), [INSTANCE.rows(0)]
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
            first_triangle=root + len(mesh.nodes),
            stride=mesh.stride,
            triangles=len(mesh.triangles) // mesh.stride,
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
