"""Compute kernels, which graphics cards get, give the pictures of the quads that Cycles and paper judge."""

import bpy
import moderngl
import numpy as np
import pytest

from fogbank.renderer import Renderer
from fogbank.renderer.device import Cache, drawing
from fogbank.scene.frame import COMBINED
from fogbank.sync import SceneReader, camera_view
from support import props, stock
from support.batches import limit_batches
from support.lamps import link


def crowds():
    """More of each in a slice than a tile's list holds."""
    for x, z in np.random.default_rng(0).uniform(-1.5, 1.5, (40, 2)):
        stock.volume("ELLIPSOID", (x, 5, z), (0.5, 0.5, 0.5), density=0.3)
        stock.light("POINT", 5, (z, 5, x))


def carved_meshes():
    props.add("torus", stock.fog(0.5), location=(0, 5, 0))
    stock.volume("BOX", (0, 5, 0), (2, 2, 2), density=0.2)
    stock.volume("ELLIPSOID", (1, 4, 1), density=-0.2)
    stock.light("SPOT", 300, (0, 5, 3))


def thick_fog_under_the_sky():
    bpy.context.scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = 0.5, 0.5, 0.5, 1
    bpy.context.scene.fogbank.multiple_scattering = 1
    stock.volume("ELLIPSOID", (0, 5, 0), density=20)
    stock.light("SUN", 3, toward=(1, 0, -1), angle=0)


def soft_shafts():
    stock.volume("BOX", (0, 5, 0), (2, 2, 2), density=0.2)
    stock.box((0, 5, 1.5), (1, 2, 0.1), stock.matte())
    stock.light("SUN", 3, toward=(0.3, 0, -1), angle=0.1)


def linked_lamp():
    lit = stock.volume("BOX", (0.5, 5, 0), density=0.2)
    stock.volume("BOX", (-0.5, 5, 0), density=0.2)
    link(stock.light("POINT", 100, (0, 5, 2)), include=[lit])


def job():
    stock.camera()
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return SceneReader().read(depsgraph), camera_view(depsgraph)


@pytest.fixture
def dispatched(in_process, monkeypatch):
    """The files of the kernels that have run."""
    if not in_process[0]._device.has_compute:
        pytest.skip("needs OpenGL 4.3")
    monkeypatch.setattr(in_process[0]._device, "splat_kernels", False)
    paths, dispatch = set(), drawing.Device.dispatch

    def noted(device, program, *parts, **sizes):
        paths.add(program.path)
        dispatch(device, program, *parts, **sizes)

    monkeypatch.setattr(drawing.Device, "dispatch", noted)
    return paths


def picture(device, request, kernels):
    device.splat_kernels = kernels
    return Renderer(device=device).render(*request, (COMBINED,)).passes[COMBINED]


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH"])
@pytest.mark.parametrize("build", [crowds, carved_meshes, thick_fog_under_the_sky, soft_shafts, linked_lamp])
def test_kernels_give_the_picture_of_quads(scene, in_process, dispatched, monkeypatch, build, mode):
    stock.assign(scene.fogbank, mode=mode, quality="LOW")
    build()
    device, request = in_process[0]._device, job()
    quads = picture(device, request, kernels=False)
    assert quads[..., :3].mean() > 1e-3 and len(dispatched) == 1
    limit_batches(monkeypatch, 50_000)
    # A soft sun's froxels are grouped in other fours.
    within = 2e-3 if build is soft_shafts else 1e-4
    assert stock.relative_error(picture(device, request, kernels=True), quads) < within
    assert len(dispatched) >= 3


@pytest.mark.parametrize("in_viewport", [False, True])
def test_a_driver_that_refuses_a_kernel_gets_quads(scene, in_process, dispatched, monkeypatch, in_viewport):
    def refuse(context, source):
        raise moderngl.Error("too many samplers")

    soft_shafts()
    renderer, request = in_process[0], job()
    device = renderer._device
    for name, value in {"has_compute": True, "splat_kernels": True, "_strict": False, "_shaders": Cache(1)}.items():
        monkeypatch.setattr(device, name, value)
    monkeypatch.setattr(moderngl.Context, "compute_shader", refuse)
    frame = list(renderer.preview(*request))[-1] if in_viewport else renderer.render(*request, (COMBINED,))
    assert dispatched and frame.final and not device.splat_kernels
    assert stock.relative_error(frame.passes[COMBINED], picture(device, request, kernels=False)) < 1e-5
