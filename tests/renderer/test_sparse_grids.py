"""Grids of bricks give the picture that the whole grid gives."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fogbank.renderer.resources import grids
from fogbank.scene import Scene
from fogbank.scene.frame import FOG_TRANSMITTANCE
from fogbank.scene.materials import Program
from fogbank.scene.voxels import BRICK, Bricks, VoxelGrid
from support.built import place, view, volume

SIZE = 20 * BRICK + 1, 6 * BRICK + 1, 3 * BRICK + 1
Z, Y, X = np.meshgrid(*(np.linspace(-1, 1, side, dtype=np.float32) for side in SIZE[::-1]), indexing="ij")
# Two unlike puffs, in opposite corners.
VALUES = sum(np.maximum(1 - 30 * (X - x) ** 2 - 6 * (Y - x / 2) ** 2 - 2 * Z**2, 0) * (2 + x) for x in (-0.8, 0.7))
TO_TEXTURE = place((0.5, 0.5, 0.5), (0.5, 0.5, 0.5))
SOURCE = """Medium node_volume(Shading at) {
  return Medium(at.attributes[0].rgb * at.generated.x, vec3(0), vec3(0), 0.0);
}"""
FOG = volume(place((0, 0, -3), (1.4, 1.4, 0.5)), 1, program=Program(SOURCE, attributes=("a",)), grids={"a": "a"})


def in_bricks():
    every = {
        at: VALUES[tuple(slice(BRICK * each, BRICK * (each + 1) + 1) for each in at[::-1])]
        for at in product(*(range(side // BRICK) for side in SIZE))
    }
    used = {at: brick for at, brick in every.items() if brick.any()}
    bricks = Bricks(SIZE, np.array(list(used), np.int32), (0.0,))
    return VoxelGrid(np.array(list(used.values()), np.float32)[..., None], TO_TEXTURE, bricks)


@pytest.mark.parametrize(("room", "within"), [(grids.MAX_ATLAS_BYTES, 0.004), (20 << 20, 0.006)], ids=["fits", "large"])
def test_bricks_look_like_the_whole_grid(in_process, monkeypatch, room, within):
    monkeypatch.setattr(grids, "MAX_ATLAS_BYTES", room)
    renderer, whole = in_process[0], VoxelGrid(VALUES[..., None].astype(np.float32), TO_TEXTURE)

    def render(key, grid):
        scene = Scene(volumes=(replace(FOG, grids={"a": key}),), grids={key: grid})
        frame = renderer.render(scene, view(side=32), (FOG_TRANSMITTANCE,))
        return frame.passes[FOG_TRANSMITTANCE].copy(), frame.warnings

    (right, _), (sparse, warnings) = render("whole", whole), render(f"bricks in {room}", in_bricks())
    assert right.min() < 0.5 and sparse == pytest.approx(right, abs=within)
    assert ['"Fog"' in each and "2 times as wide" in each for each in warnings] == ([True] if room < 1e9 else [])
