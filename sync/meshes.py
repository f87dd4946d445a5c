"""Copies a Blender mesh's arrays. foreach_get is a plain copy only with the very type that Blender stores."""

from collections.abc import Iterable
from dataclasses import replace

import bpy
import numpy as np

from ..scene.arrays import Floats, Ints
from ..scene.geometry import Attribute, Mesh

# By data type: the property that holds it, its width and its type.
_LAYOUTS: dict[str, tuple[str, int, type]] = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, np.bool_),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
}


def copied(items: bpy.types.bpy_prop_collection, name: str, width: int, dtype: type = np.float32) -> np.ndarray:
    values: np.ndarray = np.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values.reshape(-1, width)


def read_mesh(data: bpy.types.Mesh, attribute_names: Iterable[str], *, shaded: bool) -> Mesh | None:
    """None for a mesh with no faces. Only a `shaded` mesh needs its normals."""
    triangles = copied(data.loop_triangles, "loops", 3, np.uint32).view(np.int32)
    if not len(triangles):
        return None
    stored = data.attributes
    mesh = Mesh(
        copied(stored["position"].data, "vector", 3),
        copied(stored[".corner_vert"].data, "value", 1, np.int32)[:, 0],
        triangles,
        _slots(data, stored.get("material_index")),
        _normals(data) if shaded else None,
    )
    attributes = {name: found for name in attribute_names if (found := _attribute(data, name, mesh))}
    return replace(mesh, attributes=attributes) if attributes else mesh


def _faces(data: bpy.types.Mesh) -> Ints:
    """Of each triangle."""
    return copied(data.loop_triangle_polygons, "value", 1, np.int32)[:, 0]


def _slots(data: bpy.types.Mesh, indices: bpy.types.Attribute | None) -> Ints | None:
    if indices is None or indices.domain != "FACE" or indices.data_type != "INT":
        return None
    by_face = copied(indices.data, "value", 1, np.int32)[:, 0].clip(0, max(len(data.materials) - 1, 0))
    return by_face[_faces(data)] if by_face.any() else None


def _normals(data: bpy.types.Mesh) -> Attribute | None:
    domain = data.normals_domain
    if domain == "FACE" and not data.has_custom_normals:
        return None
    per_corner = domain != "POINT"
    return Attribute(copied(data.corner_normals if per_corner else data.vertex_normals, "vector", 3), per_corner)


def attribute_values(attribute: bpy.types.Attribute | None) -> Floats | None:
    if attribute is None or attribute.data_type not in _LAYOUTS:
        return None
    return copied(attribute.data, *_LAYOUTS[attribute.data_type]).astype(np.float32, copy=False)


def _attribute(data: bpy.types.Mesh, name: str, mesh: Mesh) -> Attribute | None:
    attribute = data.attributes.get(stored_name(data, name))
    values = attribute_values(attribute)
    if attribute is None or values is None or attribute.domain == "EDGE":
        return None
    if attribute.domain == "FACE":
        faces = np.zeros(len(mesh.corner_vertices), np.int32)
        faces[mesh.triangles] = _faces(data)[:, None]
        values = values[faces]
    return Attribute(values, attribute.domain != "POINT")


def stored_name(data: bpy.types.Mesh, name: str) -> str:
    if name == "uv":
        return next((layer.name for layer in data.uv_layers if layer.active_render), "UVMap")
    if name == "color":
        return data.color_attributes.default_color_name
    return name.partition(":")[2]  # of "uv:NAME" or "attribute:NAME"
