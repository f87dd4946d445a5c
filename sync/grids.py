"""Volume objects and smoke domains as voxel grids."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import chdir, nullcontext
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any, cast
from weakref import WeakValueDictionary

import numpy as np
from bpy.types import FluidDomainSettings, FluidModifier, Mesh, Object, Volume

from .. import compat
from ..scene.arrays import Floats, Vec3
from ..scene.errors import FogbankError
from ..scene.limits import MAX_SPARSE_SIDE, MAX_SPARSE_VALUES, MAX_VOXEL_SIDE, MAX_VOXELS, require_at_most
from ..scene.voxels import GLOW, Bricks, VoxelGrid
from . import vdb_file
from .bricks import SMALLER, read_bricks
from .checked import HUGE
from .files import FileVersion, file_version
from .geometry import content_key
from .meshes import copied
from .vector_grid import VectorGrid

DENSITY, VELOCITY = "density", "velocity"
COMPONENTS = "\0"  # joins the names of three grids that are read as one of vectors
# What a simulation stores beside its smoke.
_NOT_DENSITY = ("temp", "heat", "flame", "fire", "fuel", "vel", "shadow", "pressure")
_CHANNELS = {"FLOAT": 1, "DOUBLE": 1, "INT": 1, "INT64": 1, "BOOLEAN": 1, "VECTOR_FLOAT": 3, "VECTOR_DOUBLE": 3}
_HOTTEST = 1e6  # its fifth power is still a float
_SMOKE_GRIDS = ("density", "color", "flame", "temperature")
# A whole grid is faster to read. It may have the first number of voxels, or the second if that share is active.
_SMALL, _MEDIUM, _FILLED = 2**21, 2**25, 0.05
_OPENVDB_ERRORS = (OSError, RuntimeError, ValueError, LookupError, TypeError, ArithmeticError)


class UnreadableGrids(FogbankError):
    """The message names the object. The rest of the scene can still be rendered."""


@dataclass(frozen=True)
class Grid:
    key: str
    voxels: VoxelGrid


# For as long as a scene holds them, so that an animation reads a still cloud once.
_already_read: WeakValueDictionary[tuple[str, FileVersion | None, str], Grid] = WeakValueDictionary()


def bounds_of(grids: Iterable[Grid]) -> tuple[Vec3, Vec3]:
    unit_cube = np.array([(x, y, z, 1.0) for x in (0, 1) for y in (0, 1) for z in (0, 1)])
    corners = np.concatenate([unit_cube @ np.linalg.inv(grid.voxels.to_texture).T for grid in grids])
    (x0, y0, z0, _), (x1, y1, z1, _) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return (x0, y0, z0), (x1, y1, z1)


def smoke_domain(obj: Object) -> FluidDomainSettings | None:
    fluids = (modifier for modifier in obj.modifiers if isinstance(modifier, FluidModifier))
    domains = (fluid.domain_settings for fluid in fluids if fluid.fluid_type == "DOMAIN")
    return next((domain for domain in domains if domain and domain.domain_type == "GAS"), None)


def stored_names(obj: Object) -> dict[str, str]:
    """The names that a material may use, and the grid behind each. A file's first grid can stand in for `density`."""
    if domain := smoke_domain(obj):
        present = [name for name in _SMOKE_GRIDS if len(getattr(domain, f"{name}_grid"))]
        return {name: name for name in present} | _glows(present)
    volume = cast(Volume, obj.data)
    grids = volume.grids
    if not volume.packed_file and vdb_file.is_truncated(vdb_file.frame_path(volume)):
        raise _unreadable(obj, "it is cut short")
    if not grids.load() or grids.error_message:
        raise _unreadable(obj, grids.error_message or "it cannot be opened")
    channels = {grid.name: _CHANNELS[grid.data_type] for grid in grids if grid.data_type in _CHANNELS}
    names = {name: name for name in channels}
    scalars = [name for name, count in channels.items() if count == 1]
    if scalars and DENSITY not in names:
        names[DENSITY] = min(
            scalars, key=lambda name: ("dens" not in name.lower(), any(word in name.lower() for word in _NOT_DENSITY))
        )
    return names | _glows(scalars)


def _glows(names: list[str]) -> dict[str, str]:
    return {name + GLOW: name + GLOW for name in names if compat.FIRE_IS_FILTERED_AS_RADIANCE}


def read_grids(obj: Object, names: set[str]) -> dict[str, Grid]:
    """Of a Volume object or a smoke domain, leaving out the empty ones."""
    if domain := smoke_domain(obj):
        return {name: _smoke_grid(obj, domain, name) for name in names}
    openvdb, volume, original = _openvdb(obj), cast(Volume, obj.data), cast(Object, obj.original)
    path = volume.grids.frame_filepath
    if not path or original.modifiers or volume.packed_file or volume.original != original.data:
        return _read_memory(openvdb, names, obj)
    try:
        return _read_file(openvdb, path, names, obj)
    except _OPENVDB_ERRORS as error:
        raise _unreadable(obj, str(error)) from None


def _read_memory(openvdb: ModuleType, names: set[str], obj: Object) -> dict[str, Grid]:
    """What modifiers and geometry nodes make reaches Python only through a file."""
    temp = tempfile.gettempdir()
    # A relative path has none of the letters that OpenVDB cannot spell, and needs no short names on the drive.
    relative = not vdb_file.is_spellable(temp)
    try:
        with tempfile.TemporaryDirectory(prefix="fogbank-") as folder, chdir(temp) if relative else nullcontext():
            path = os.path.join(os.path.basename(folder) if relative else folder, "grids.vdb")
            if not cast(Volume, obj.data).grids.save(path):
                raise OSError("they cannot be written")
            return _read_file(openvdb, path, names, obj)
    except _OPENVDB_ERRORS as error:
        raise UnreadableGrids(
            f'Volume "{obj.name}" is left out, because its voxels cannot pass through the temporary folder "{temp}" '
            f"({str(error).strip()}). Make room there, or name another folder in the variable TMPDIR."
        ) from None


def _openvdb(obj: Object) -> ModuleType:
    try:
        return compat.openvdb()
    except ImportError:
        raise UnreadableGrids(
            f'Volume "{obj.name}" is left out, because this build of Blender lacks the openvdb Python module. '
            "Use a build from blender.org."
        ) from None


def _unreadable(obj: Object, reason: str) -> UnreadableGrids:
    path = vdb_file.frame_path(cast(Volume, obj.data))
    cure = "Check that the file is there and complete."
    if os.path.isfile(path) and not vdb_file.is_spellable(path):
        cure = "This Blender opens a VDB file only if its whole path is ASCII: rename or move it."
    return UnreadableGrids(
        f'Volume "{obj.name}" is left out, because "{path}" cannot be read ({reason.strip().rstrip(".")}). {cure}'
    )


def _read_file(openvdb: ModuleType, path: str, names: set[str], obj: Object) -> dict[str, Grid]:
    found, version = {}, file_version(path)
    for name in sorted(names):
        state = path, version, name
        if known := _already_read.get(state):
            found[name] = known
            continue
        stored = name.removesuffix(GLOW).split(COMPONENTS)
        what = f'Grid "{stored[0]}" of volume "{obj.name}"'
        count = sum(openvdb.readGridMetadata(path, each).metadata.get("file_voxel_count", 0) for each in stored)
        # Refuses before loading gigabytes.
        require_at_most(MAX_SPARSE_VALUES, count, what + " has {} active voxels", SMALLER)
        parts = [openvdb.read(path, each) for each in stored]
        grid = VectorGrid(parts) if len(parts) > 1 else parts[0]
        if grid.activeVoxelCount():
            found[name] = _already_read[state] = _vdb_grid(grid, name, what)
    return found


def _require_small(size: np.ndarray, what: str) -> None:
    x, y, z = map(int, size)
    require_at_most(MAX_VOXEL_SIDE - 2, max(x, y, z), what + " is {} voxels across", SMALLER)
    require_at_most(MAX_VOXELS, x * y * z, what + " spans {} voxels", SMALLER)


def _vdb_grid(grid: Any, name: str, what: str) -> Grid:  # openvdb has no stubs
    low, high = np.array(grid.evalActiveVoxelBoundingBox(), np.int64)
    require_at_most(MAX_SPARSE_SIDE, int((high - low).max()) + 1, what + " is {} voxels across", SMALLER)
    # A rim of background, which the outermost voxels blend into.
    low, size = low - 1, high - low + 3
    corner = low - 0.5 + compat.voxel_centre()
    origin, *ends = (grid.transform.indexToWorld(tuple(each)) for each in (corner + np.eye(4, 3, -1) * size).tolist())
    to_object = np.eye(4)
    to_object[:3, :3], to_object[:3, 3] = (np.array(ends) - origin).T, origin
    if size.max() > MAX_VOXEL_SIDE or size.prod() > np.clip(grid.activeVoxelCount() / _FILLED, _SMALL, _MEDIUM):
        values, bricks = read_bricks(grid, low, size, what)
        return _grid(name, values, to_object, bricks)
    values = np.zeros((*size, 3) if isinstance(grid.background, tuple) else size, np.float32)
    grid.copyToArray(values, ijk=tuple(low.tolist()))
    return _grid(name, values.reshape(*size, -1).transpose(2, 1, 0, 3), to_object)


def _smoke_grid(obj: Object, domain: FluidDomainSettings, name: str) -> Grid:
    stored, channels = getattr(domain, f"{name.removesuffix(GLOW)}_grid"), {"color": 4, VELOCITY: 3}.get(name, 1)
    size = np.array(domain.domain_resolution, np.int64)
    if len(stored) > size.prod() * channels:
        size *= domain.noise_scale
    _require_small(size, f'Smoke domain "{obj.name}"')
    values: Floats = np.empty(len(stored), np.float32)
    stored.foreach_get(values)
    values = values.reshape(*size[::-1], channels)
    if name == "color":  # stored times the density
        values = values[..., :3] / np.maximum(values[..., 3:], 1e-6)
    # The modifier has replaced the mesh with the box that the smoke fills.
    corners = copied(cast(Mesh, obj.data).vertices, "co", 3)
    to_object = np.diag([*np.ptp(corners, axis=0), 1.0])
    to_object[:3, 3] = corners.min(axis=0)
    return _grid(name, values, to_object)


def _glow(temperatures: Floats) -> Floats:
    return np.asarray(temperatures.clip(0, _HOTTEST) ** np.array([4, 5], np.float32))


def _grid(name: str, values: Floats, to_object: Floats, bricks: Bricks | None = None) -> Grid:
    values = np.ascontiguousarray(values)
    for part in np.array_split(values, values.size // _SMALL + 1):  # its masks are as large as what it is given
        np.nan_to_num(part, copy=False, posinf=HUGE, neginf=-HUGE)
    if name.endswith(GLOW):
        values = _glow(values)
        bricks = bricks and replace(bricks, background=tuple(_glow(np.array(bricks.background)).tolist()))
    to_texture = np.linalg.inv(to_object)
    layout = (bricks.places, repr((bricks.size, bricks.background))) if bricks else ()
    return Grid(content_key(values, to_texture, *layout), VoxelGrid(values, to_texture, bricks))
