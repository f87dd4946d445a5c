"""Voxel grids on the device. A sparse one is a single texture of index and bricks, as grid.glsl describes it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...scene.arrays import Floats, Ints
from ...scene.errors import FogbankError
from ...scene.voxels import BRICK, Bricks, VoxelGrid
from ..device import Device, Texture

MAX_ATLAS_BYTES = 2**31 - 1  # some drivers count a texture's bytes in 32 bits
_SIDE, _NODE = 512, 8  # as in grid.glsl
_MOST_LAYERS = 2048  # that OpenGL 4.1 guarantees
_STRIDES = (1, 2, 4, 8)


@dataclass(frozen=True, eq=False)
class DeviceGrid:
    texture: Texture
    layout: tuple[int, ...] = (0, 0, 0, 0)  # of a sparse one: its size in voxels, and the texels along a brick's side
    stride: int = 1  # only one in so many voxels is kept, each way


def upload_grid(device: Device, grid: VoxelGrid) -> DeviceGrid:
    """As finely as the device has room for."""
    if grid.bricks is None:
        return DeviceGrid(device.textures.voxels(grid.values))
    for stride in _STRIDES[:-1]:
        try:
            return _upload_bricks(device, grid.values, grid.bricks, stride)
        except FogbankError:
            continue
    return _upload_bricks(device, grid.values, grid.bricks, _STRIDES[-1])


def _upload_bricks(device: Device, values: Floats, bricks: Bricks, stride: int) -> DeviceGrid:
    side, channels = BRICK // stride + 1, values.shape[-1]
    across = min(_SIDE // side, 64)
    roots = np.array(bricks.size, np.int64) // (BRICK * _NODE) + 1
    nodes, node_of = np.unique(_flat(bricks.places // _NODE, roots), return_inverse=True)
    tables = roots.prod() + _NODE**3 * np.arange(len(nodes) + 1)  # the first is the empty node's
    entries = tables[-1] + _NODE**3
    # With a sheet of zeros to spare, so that rounding cannot filter the index into a brick.
    first_layer = -(-(entries + _SIDE**2) // (_SIDE**2 * side))
    depth = int(first_layer + len(values) // across**2 + 1) * side
    if depth > _MOST_LAYERS or 4 * channels * depth * _SIDE**2 > MAX_ATLAS_BYTES:
        raise FogbankError("A voxel grid is too large for the graphics card. Resample it with larger voxels.")

    slots = np.arange(len(values) + 1)  # the first is the background's
    packed = slots % across + 64 * (slots // across % across) + 4096 * (first_layer + slots // across**2)
    index = np.zeros(first_layer * side * _SIDE**2, np.float32)
    index[tables[0] : entries] = packed[0]
    index[nodes] = np.arange(len(nodes)) + 1
    index[tables[node_of + 1] + _flat(bricks.places % _NODE, np.full(3, _NODE))] = packed[1:]

    def layers() -> Iterator[Floats]:
        for layer in index.reshape(-1, side, _SIDE, _SIDE, 1):
            yield layer.repeat(channels, axis=3)
        for first in range(-1, len(values), across**2):
            row = np.empty((across**2, side, side, side, channels), np.float32)
            own = values[max(first, 0) : first + across**2, ::stride, ::stride, ::stride]
            row[:] = bricks.background
            row[int(first < 0) :][: len(own)] = own
            row = row.reshape(across, across, *row.shape[1:]).transpose(2, 0, 3, 1, 4, 5)
            rim = (0, _SIDE - across * side)
            yield np.pad(row.reshape(side, across * side, across * side, channels), ((0, 0), rim, rim, (0, 0)))

    texture = device.textures.layered_voxels((_SIDE, _SIDE, depth), channels, layers())
    return DeviceGrid(texture, (*bricks.size, side), stride)


def _flat(places: Ints, size: Ints) -> Ints:
    return np.asarray(places.astype(np.int64) @ (1, size[0], size[0] * size[1]))
