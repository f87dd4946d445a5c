"""A mesh as rays see it: a hierarchy over its triangles, and what shading needs of each."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats
from ....scene.geometry import Attribute, Mesh
from ...device import Struct, Words
from .. import boxes
from .bvh import grid_over, hierarchy

# Each attribute follows it, as a row for each corner. The normals are packed.
TRIANGLE = Struct(
    "triangle",
    corner="vec3",
    slot="int",
    first_edge="vec3",
    first_cell="int",  # of the surface cache, in its mesh
    second_edge="vec3",
    side="int",  # it has the square of so many cells
    normal0="int",
    normal1="int",
    normal2="int",
    is_smooth="int",
)
_LONGEST_SIDE = 16
_NO_ATTRIBUTE = 0xFF


@dataclass(frozen=True, eq=False)
class RayMesh:
    """Its triangles follow its nodes, which have a row each. Positions are scaled to the nodes' grid."""

    nodes: int
    triangles: int
    stride: int  # rows from one triangle to the next
    box: Floats  # unscaled
    scale: Floats
    low: Floats
    attributes: tuple[str, ...]
    cells: int
    area: float

    def attribute_places(self, names: tuple[str, ...]) -> int:
        """A byte for each of a program's attributes: which of the mesh's it is."""
        places = [self.attributes.index(name) if name in self.attributes else _NO_ATTRIBUTE for name in names]
        return int.from_bytes(bytes(places).ljust(4, bytes([_NO_ATTRIBUTE])), "little", signed=True)


def corners_of(mesh: Mesh, attribute: Attribute | None = None) -> Floats:
    """(triangles, 3, components) of an attribute, by default the positions."""
    attribute = attribute or Attribute(mesh.positions, per_corner=False)
    values = attribute.values.reshape(len(attribute.values), -1)
    return values[mesh.triangles if attribute.per_corner else mesh.corner_vertices[mesh.triangles]]


def _stride(mesh: Mesh) -> int:
    return TRIANGLE.texels + 3 * len(mesh.attributes)


def rows_of(mesh: Mesh) -> int:
    return (2 + _stride(mesh)) * len(mesh.triangles) - 1


def ray_mesh(mesh: Mesh) -> tuple[RayMesh, Words]:
    """And its rows, for a table in which they come first."""
    corners, count = corners_of(mesh).astype(np.float32), len(mesh.triangles)
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    sides = np.sqrt(areas / (areas.mean() + 1e-30)).round().clip(1, _LONGEST_SIDE).astype(np.int64)
    box = boxes.around(corners.reshape(-1, 3)).astype(float)
    scale, low = grid_over(box)
    first, second, third = (corners * scale.astype(np.float32)).swapaxes(0, 1)
    rows = TRIANGLE.rows(count, corner=first, first_edge=second - first, second_edge=third - first, side=sides)
    rows["first_cell"], rows["slot"] = np.cumsum(sides**2) - sides**2, 0 if mesh.slots is None else mesh.slots
    if mesh.normals:
        rows["is_smooth"] = 1
        rows["normal0"], rows["normal1"], rows["normal2"] = _packed(corners_of(mesh, mesh.normals)).T

    names, stride, nodes = tuple(mesh.attributes), _stride(mesh), 2 * count - 1
    table = np.zeros((rows_of(mesh), 4), np.uint32)
    words = table[nodes:].reshape(count, stride, 4)
    words[:, : TRIANGLE.texels] = TRIANGLE.words(rows).reshape(count, -1, 4)
    for index, name in enumerate(names):
        values, own = (
            corners_of(mesh, mesh.attributes[name]),
            words.view(np.float32)[:, TRIANGLE.texels + 3 * index :][:, :3],
        )
        own[..., 3] = 1
        own[..., : 3 if values.shape[2] == 1 else values.shape[2]] = values
    lows, highs = np.minimum(np.minimum(first, second), third), np.maximum(np.maximum(first, second), third)
    table[:nodes] = hierarchy(lows - low, highs - low, 0, nodes, stride)
    return RayMesh(nodes, count, stride, box, scale, low, names, int((sides**2).sum()), float(areas.sum())), table


def _packed(normals: Floats) -> np.ndarray:
    """As `packed_direction` in device/words.glsl."""
    on_face = normals / (np.abs(normals).sum(axis=-1, keepdims=True) + 1e-30)
    folded = (1 - np.abs(on_face[..., 1::-1])) * np.where(on_face[..., :2] < 0, -1, 1)
    steps = (np.where(on_face[..., 2:] < 0, folded, on_face[..., :2]) * 32767 + 32767.5).astype(np.uint32)
    return np.asarray((steps[..., 0] | steps[..., 1] << 16).view(np.int32))
