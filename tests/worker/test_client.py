import errno
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import pytest

from fogbank.scene import Scene
from fogbank.scene.errors import FogbankError
from fogbank.scene.frame import COMBINED, DEPTH
from fogbank.scene.materials import Image
from fogbank.worker import process
from fogbank.worker.client import HANG_VARIABLE, Client
from fogbank.worker.shared import SharedBuffer
from support.processes import is_running, open_files
from support.worker import SCRIPTED_RENDERER, lamp, order, view, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def assert_renders(client):
    assert (client.render(Scene(time=3.0), view()).passes[COMBINED] == 3).all()


def test_frames_of_any_size_arrive(client):
    for size in (4, 900, 16):
        frame = client.render(Scene(time=size), view(size, size + 1), [COMBINED, DEPTH])
        assert frame.passes[DEPTH].shape == (size + 1, size, 1)
        assert (frame.passes[COMBINED] == size).all()
    assert client.device.name == "scripted"


def test_unchanged_parts_stay_the_same_objects_in_the_process(client):
    client.render(Scene(lamps=(lamp("still"), lamp("moved"))), view())
    assert client.render(Scene(lamps=(lamp("still"), lamp("moved", 1.0))), view()).warnings == ("still",)


@pytest.mark.parametrize(
    ("fault", "message", "survives"),
    [
        ("refuse", "^Too many teapots$", True),
        ("run out of memory", "ran out of memory", False),
        ("run out of video memory", "Lower Teapots$", False),
        ("meet a full driver", "ran out of memory.*Quality.*Resolution", False),
        ("misuse memory", "TypeError: memoryview", False),
        ("crash", "crashed", False),
        ("have a bug", "KeyError: 'teapot'", False),
        ("hang", "endless loop", False),
    ],
)
def test_a_fault_is_named_and_the_next_render_works(client, monkeypatch, fault, message, survives):
    assert_renders(client)
    pid = client.pid
    with monkeypatch.context() as patch, pytest.raises(FogbankError, match=message):
        patch.setenv(HANG_VARIABLE, "0.3" if fault == "hang" else "60")
        client.render(order(fault), view())
    assert_renders(client)
    assert (client.pid == pid) == survives


@pytest.mark.parametrize("how", ["politely", "as the Task Manager does"])
def test_a_kill_in_mid_frame_is_named(client, how):
    def kill(progress):
        if progress and client._process.alive:
            os.kill(client.pid, signal.SIGTERM) if how == "politely" else client._process._popen.kill()
        return True

    with pytest.raises(FogbankError, match="was killed"):
        client.render(order("work for ever"), view(), keep_going=kill)
    assert_renders(client)


def test_a_kill_just_after_a_picture_of_a_new_size(client, monkeypatch):
    """On Windows the picture's memory goes with the process. Elsewhere the picture survives it."""
    assert_renders(client)
    borrow = SharedBuffer.borrow

    def kill_and_borrow(buffer, parcel):
        os.kill(client.pid, signal.SIGTERM)
        wait_until(lambda: not client._process.alive)
        return borrow(buffer, parcel)

    with monkeypatch.context() as patch:
        patch.setattr(SharedBuffer, "borrow", kill_and_borrow)
        with pytest.raises(FogbankError, match="was killed") if sys.platform == "win32" else nullcontext():
            assert (client.render(Scene(time=2.0), view(900, 900)).passes[COMBINED] == 2).all()
    assert_renders(client)


def test_no_room_for_the_picture_in_blender(client, monkeypatch):
    def refuse(buffer, parcel):
        raise OSError(errno.ENOMEM, "in any language")

    with monkeypatch.context() as patch, pytest.raises(FogbankError, match="ran out of memory"):
        patch.setattr(SharedBuffer, "borrow", refuse)
        client.render(Scene(), view())
    assert_renders(client)


@pytest.mark.parametrize("package", ["moderngl", "glcontext"])
def test_a_wheel_for_another_python_is_not_blamed_on_the_driver(monkeypatch, tmp_path, package):
    installed = importlib.util.find_spec(package).submodule_search_locations[0]
    shutil.copytree(installed, tmp_path / package, ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    monkeypatch.syspath_prepend(tmp_path)
    with Client() as client, pytest.raises(FogbankError, match=rf"cannot load its libraries.*{package}\..*Python 3"):
        client.render(Scene(), view())


def test_a_python_error_at_the_start_is_not_blamed_on_the_driver(monkeypatch, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    with Client() as client, pytest.raises(FogbankError, match="Python error"):
        client.render(Scene(), view())


@on_linux
def test_a_kill_between_frames_goes_unnoticed(client):
    assert_renders(client)
    os.kill(client.pid, signal.SIGKILL)
    os.waitid(os.P_PID, client.pid, os.WEXITED | os.WNOWAIT)
    assert_renders(client)


@pytest.mark.parametrize("state", ["work for ever", "hang"])
def test_escape_ends_a_render(client, state):
    assert_renders(client)
    answers = iter([True, True, True, False])
    assert client.render(order(state), view(), keep_going=lambda progress: next(answers)) is None
    assert_renders(client)


@on_linux
def test_a_large_scene_does_not_block_on_a_stopped_process(client):
    assert_renders(client)
    pid = client.pid
    os.kill(pid, signal.SIGSTOP)
    scene = Scene(images={"large": Image(np.zeros((1024, 1024, 4), np.uint8))})
    assert client.render(scene, view(), keep_going=lambda progress: False) is None
    assert not is_running(pid)


def test_a_missing_python_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(FogbankError, match="cannot start its render process"):
        Client().start()


@on_linux
def test_a_dropped_client_leaves_nothing(scripted):
    descriptors = set(os.listdir("/proc/self/fd"))
    client = Client()
    assert_renders(client)
    pid = client.pid
    del client
    assert not is_running(pid)
    assert set(os.listdir("/proc/self/fd")) <= descriptors


@on_linux
def test_a_process_that_is_slow_to_die_leaves_no_zombie(client, monkeypatch):
    assert_renders(client)
    dying = client.start()  # held, or Python might reap it along with the object
    monkeypatch.setattr(process, "EXIT_SECONDS", 0)
    client.close()
    wait_until(lambda: not os.path.exists(f"/proc/{dying.pid}"))


HOST = """
import sys
from fogbank.worker import client, process
from support.worker import order, view
process.LAUNCHER = sys.argv[1]
host = client.Client()
host.render(order(""), view())
host.render(order("hang"), view(), keep_going=lambda _: not print(host.pid, host.state.name, flush=True))
"""


@on_linux
def test_a_hung_process_dies_with_its_killed_parent():
    with subprocess.Popen([sys.executable, "-c", HOST, SCRIPTED_RENDERER], stdout=subprocess.PIPE, text=True) as host:
        try:
            pid = next(int(line.split()[0]) for line in host.stdout if "WORKING" in line)
            files = open_files(pid)
        finally:
            host.kill()
    assert all(name.startswith(("pipe:", "/memfd:")) for name in files)  # no socket, and nothing with a name
    wait_until(lambda: not is_running(pid))


def test_a_long_compile_is_shown_and_not_taken_for_a_hang(client, monkeypatch):
    assert_renders(client)
    monkeypatch.setenv(HANG_VARIABLE, "0.5")
    shown = set()
    assert client.render(order("compile"), view(), keep_going=lambda progress: not shown.add(client.activity))
    assert shown == {"", "Compiling shader 7"} and not client.activity
    with pytest.raises(FogbankError, match="hung"):
        client.render(order("compile and hang"), view())


def test_a_compile_that_never_ends_is_named(client, monkeypatch):
    assert_renders(client)
    monkeypatch.setenv(HANG_VARIABLE, "0.3")
    monkeypatch.setattr("fogbank.worker.client.COMPILE_PATIENCE", 2)
    with pytest.raises(FogbankError, match="still compiling one shader"):
        client.render(order("compile for ever"), view())
