"""Fog meshes lose the detail that no ray can see, and keep their fog."""

from dataclasses import replace

import numpy as np
import pytest

from fogbank.renderer.resources.simplify import with_same_volume
from fogbank.scene import Scene
from fogbank.scene.fog import Shape
from fogbank.scene.geometry import Instances, Mesh
from support.built import passes, place, view, volume


def lumpy_ring(thickness, side=100):
    around, across = np.meshgrid(*[np.arange(side) * 2 * np.pi / side] * 2, indexing="ij")
    radius = thickness * (1 + 0.3 * np.sin(5 * around) * np.sin(3 * across))
    reach = 1 + radius * np.cos(across)
    points = np.stack([reach * np.cos(around), reach * np.sin(around), radius * np.sin(across)], axis=-1)
    first = np.arange(side * side).reshape(side, side)
    second, third, fourth = (np.roll(first, step, (0, 1)) for step in ((-1, 0), (-1, -1), (0, -1)))
    corners = np.stack([first, second, third, first, third, fourth], axis=-1).ravel().astype(np.int32)
    triangles = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
    return Mesh(points.reshape(-1, 3).astype(np.float32), corners, triangles)


def volume_of(mesh):
    return np.linalg.det(mesh.positions[mesh.corner_vertices[mesh.triangles]].astype(float)).sum() / 6


def test_a_simpler_mesh_holds_as_much():
    ring = lumpy_ring(0.5)
    simpler = with_same_volume(ring, 6)
    assert len(simpler.triangles) < len(ring.triangles) / 20
    assert volume_of(simpler) == pytest.approx(volume_of(ring), rel=0.01)


def test_a_mesh_that_is_thinner_than_the_grid_is_not_simplified():
    ring = lumpy_ring(0.01)
    tilted = replace(ring, positions=(ring.positions @ place(tilt=0.7)[:3, :3]).astype(np.float32))
    assert with_same_volume(tilted, 4) is None


def test_five_thousand_detailed_puffs(renderer):
    """They only glow, so the picture's mean is their volume."""
    ring, count, size = lumpy_ring(0.5), 5000, 0.008
    sites = np.random.default_rng(1).uniform(-0.45, 0.45, (count, 3)) - (0, 0, 2)
    matrices = np.array([place(site, (size,) * 3, tilt=index) for index, site in enumerate(sites)])
    one = Instances.at(place())
    instances = replace(one, matrices=matrices, colors=one.colors.repeat(count, 0), ids=one.ids.repeat(count, 0))
    puffs = replace(volume(place(), 0, Shape.MESH, emission=(1, 1, 1), mesh="ring"), instances=instances)
    picture = passes(renderer, Scene(volumes=(puffs,), meshes={"ring": ring}), view(side=128, orthographic=True))[0]
    assert picture[..., 0].mean() == pytest.approx(count * volume_of(ring) * size**3, rel=0.03)
