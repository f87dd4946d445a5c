"""The sizes of batches, on devices that are made up and have a clock of their own."""

from types import SimpleNamespace

import numpy as np
import pytest

from fogbank.renderer import Renderer
from fogbank.renderer.device import batches
from fogbank.renderer.device.batches import BATCH_SECONDS, FIRST_WORK, Batches, Speed
from fogbank.renderer.resources import Camera
from fogbank.renderer.resources.culling import coverage, side_planes
from fogbank.scene import Scene
from fogbank.scene.frame import COMBINED
from support.built import view

WATCHDOG_SECONDS, HOST_SECONDS = 2.0, 1e-4
# A fragment of each on an integrated card, in seconds. The slowest is what FIRST_WORK allows for.
COSTS = {"copy": 5e-10, "shade": 5e-9, "trace": 5e-8}


def frames(monkeypatch, fastness, pixels, count):
    """The seconds of each batch of each frame. The first half of the picture is sky, and paths die out."""
    clock = SimpleNamespace(host=0.0, device=0.0, busy=0.0)
    monkeypatch.setattr(batches, "time", SimpleNamespace(perf_counter=lambda: clock.host))
    queue, speeds = Batches(), {name: Speed() for name in COSTS}

    def wait():
        queue.wait(lambda: setattr(clock, "host", max(clock.host, clock.device)))
        seconds.append(clock.busy)
        clock.busy = 0.0

    def draw(name, work, share):
        while work > 0:
            piece = min(work, speeds[name].work)
            if not queue.has_room(speeds[name], piece):
                wait()
            queue.add(speeds[name], piece)
            taken, work = piece * share * COSTS[name] / fastness, work - piece
            clock.host += HOST_SECONDS
            clock.device, clock.busy = max(clock.device, clock.host) + taken, clock.busy + taken

    for _ in range(count):
        seconds = []
        queue.start_frame()
        for filled in (0.001, 1.0):
            for stage in range(8):
                draw("copy", 4 * pixels, 1)
                draw("shade", pixels, filled)
                draw("trace", 8 * pixels, filled / 2**stage)
        wait()
        yield seconds


@pytest.mark.parametrize("fastness", [1, 10, 100])
@pytest.mark.parametrize("pixels", [1e6, 4e6], ids=["1080p", "4K"])
def test_batches_are_safe_from_the_watchdog_and_grow_with_the_device(monkeypatch, fastness, pixels):
    first, *later = frames(monkeypatch, fastness, pixels, 4)
    assert max(first) < WATCHDOG_SECONDS
    assert max(map(max, later)) < WATCHDOG_SECONDS / 4
    # No more than if every draw were as slow as the slowest of its program.
    at_worst = 16 * pixels * (4 * COSTS["copy"] + COSTS["shade"] + 8 * COSTS["trace"]) / fastness
    assert len(later[-1]) <= 2 * at_worst / BATCH_SECONDS + 1


@pytest.mark.parametrize("room", [1, 6])
def test_the_host_waits_only_after_as_many_batches_as_it_has_room_for(room):
    queue, speed = Batches(), Speed()
    queue.start_frame(room)
    for _ in range(room):
        assert queue.has_room(speed, 0.99 * FIRST_WORK)
        queue.add(speed, 0.99 * FIRST_WORK)
    assert not queue.has_room(speed, 0.99 * FIRST_WORK)


def test_a_slow_device_gets_smaller_batches(monkeypatch):
    *_, last = frames(monkeypatch, 0.2, 1e6, 2)
    assert max(last) < FIRST_WORK * COSTS["trace"] / 0.2 / 4


@pytest.mark.parametrize(("centre", "half", "share"), [(-10, 1, 0.01), (-100, 1, 1e-4), (0, 1, 1), (-3, 50, 1)])
def test_a_mesh_counts_for_about_the_pixels_that_it_covers(centre, half, share):
    camera = Camera(np.eye(4), (-1, 1, -1, 1), (100, 100), False, 0.1, 1000)
    box = np.array([[[-half, -half, centre - half], [half, half, centre + half]]], float)
    [found] = coverage(box, side_planes(camera.projection)[None], np.array([0]))
    assert share <= found <= 4.01 * share


def test_each_program_that_a_frame_compiles_is_announced():
    told = []
    renderer = Renderer(compiling=told.append)
    try:
        renderer.render(Scene(), view(), (COMBINED,))
        assert [*filter(None, told)] == [*range(1, max(told) + 1)] and told[0] and not told[-1]
        told.clear()
        renderer.render(Scene(), view(), (COMBINED,))
        assert not told
    finally:
        renderer._device.context.gc_mode = None
        renderer._device.context.release()
