"""Fits a fog volume to the space below a water surface."""

from collections.abc import Iterator
from itertools import product
from typing import cast

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Mesh, Object
from mathutils import Matrix, Vector

from ..scene.arrays import Floats
from ..sync.water import UPWARD, Top, level_top
from .volumes import is_fog

_SOUNDINGS = 9  # each way
_MOST_FOG_FACES = 16  # that one of them passes through
_SKIN = 1e-4  # of the water's width
_FILLS_BOX = 0.97
_MOST_TRIANGLES = 20_000  # a finer surface is open water, for which a box is many times quicker
_MARK = "fogbank_water"  # on the volume, so that another click finds it


def body_of(surface: Object) -> Object | None:
    return next((child for child in surface.children if _MARK in child and child.fogbank.enabled), None)


def _bottom(corners: Floats, top: Top) -> Top | None:
    """Of a solid, upside down."""
    below = level_top(corners[:, ::-1] * (1, 1, -1))
    return below if below and below.area > top.area / 4 else None


def floor_below(context: Context, corners: Floats, top: Top, open_depth: float) -> float:
    """The height of a solid's own bottom, or else of the lowest part of its bed."""
    if _bottom(corners, top):
        return float(corners[..., 2].min())
    found = list(_soundings(context, top.box))
    has_bed = len(found) > _SOUNDINGS**2 / 2
    return min(found if has_bed else [*found, float(top.box[0, 2]) - open_depth])


def _soundings(context: Context, water: Floats) -> Iterator[float]:
    """The lowest point of each object that a ray meets first, straight down."""
    depsgraph, skin = context.evaluated_depsgraph_get(), _SKIN * np.ptp(water[:, :2], axis=0).max()
    for x, y in product(*np.linspace(water[0, :2], water[1, :2], 2 * _SOUNDINGS + 1)[1::2].T):
        z = water[0, 2]
        for _ in range(_MOST_FOG_FACES):
            is_hit, place, _, _, obj, matrix = context.scene.ray_cast(depsgraph, (x, y, z - skin), (0, 0, -1))
            if not is_hit:
                break
            if not is_fog(obj):
                box = obj.evaluated_get(depsgraph).bound_box
                yield min(place.z, *((matrix @ Vector(corner)).z for corner in box))
                break
            z = place.z


def new_body(context: Context, surface: Object, corners: Floats, floor: float) -> Object:
    """A box, turned as the surface is, unless that would stick out of the water's outline."""
    heading = Matrix.Rotation(surface.matrix_world.to_euler().z, 4, "Z")
    corners = corners @ np.array(heading)[:3, :3]
    top = cast(Top, level_top(corners))
    bottom, box = _bottom(corners, top), np.array([(*top.box[0, :2], floor), (*top.box[1, :2], top.level)])
    covered = min(top.area, (bottom or top).area) / np.ptp(box[:, :2], axis=0).prod()
    is_box = covered > _FILLS_BOX or len(corners) > _MOST_TRIANGLES

    name = f"{surface.name} Water"
    body = bpy.data.objects.new(name, None if is_box else _mesh(context, surface, None if bottom else floor))
    body[_MARK], body.parent = True, surface
    body.matrix_parent_inverse = surface.matrix_world.inverted_safe()
    if is_box:
        placed = Matrix.LocRotScale(box.mean(axis=0).tolist(), None, (np.ptp(box, axis=0) / 2).tolist())
        body.matrix_basis = heading @ placed
    body.fogbank.shape, body.fogbank.enabled = "BOX" if is_box else "MESH", True
    editable = [each for each in surface.users_collection if each.is_editable]
    for collection in editable or [context.scene.collection]:
        collection.objects.link(body)
    return body


def _mesh(context: Context, surface: Object, floor: float | None) -> Mesh:
    """In the world: a copy of a solid, or a sheet that is extruded down to the `floor`."""
    mesh = bpy.data.meshes.new_from_object(surface.evaluated_get(context.evaluated_depsgraph_get()))
    mesh.materials.clear()
    mesh.transform(surface.matrix_world)
    if surface.matrix_world.is_negative:
        mesh.flip_normals()
    if floor is not None:
        sheet = bmesh.new()
        sheet.from_mesh(mesh)
        sheet.normal_update()
        bmesh.ops.delete(sheet, geom=[face for face in sheet.faces if face.normal.z <= UPWARD], context="FACES")
        added = bmesh.ops.extrude_face_region(sheet, geom=list(sheet.faces), use_keep_orig=True)["geom"]
        lowered = [each for each in added if isinstance(each, bmesh.types.BMVert)]
        flatten = Matrix.Translation((0, 0, floor)) @ Matrix.Diagonal((1, 1, 0, 1))
        bmesh.ops.transform(sheet, matrix=flatten, verts=lowered)
        bmesh.ops.recalc_face_normals(sheet, faces=list(sheet.faces))
        sheet.to_mesh(mesh)
        sheet.free()
    return mesh
