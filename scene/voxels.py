"""Voxel grids: whole, or as the bricks that hold anything."""

from dataclasses import dataclass

from .arrays import Floats, Ints

BRICK = 16  # voxels along a side
# After the name of a grid of temperatures, asks for their fourth and fifth powers: a glow, and that times its colour.
GLOW = " (glow)"


@dataclass(frozen=True, eq=False)
class Bricks:
    size: tuple[int, int, int]  # x, y and z of the whole grid, in voxels
    places: Ints  # (n, 3): x, y and z of each, in bricks
    background: tuple[float, ...]  # the value everywhere else


@dataclass(frozen=True, eq=False)
class VoxelGrid:
    # (z, y, x, channels), with 1 to 3 channels. With `bricks`, one such for each, of BRICK + 1 voxels a side: its
    # last are its neighbours' first, so that it can be filtered alone.
    values: Floats
    to_texture: Floats  # 4x4, from the object's space to 0..1 across the voxels' outer faces
    bricks: Bricks | None = None
