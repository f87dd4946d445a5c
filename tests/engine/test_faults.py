"""Faults of the real render process. Blender stays up, the message names the cause, and the next render works."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import bpy
import pytest

from fogbank.render_engine import final, status
from support import stock
from support.blender import run
from support.processes import is_running, open_files
from support.window import virtual_screen, window_environment
from support.worker import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals, /proc and Mesa's settings")

ENDLESS_SHADER = "void fog() { while (DENSITY > -1.0) DENSITY = abs(sin(DENSITY + WORLD_POSITION.x)); }"


@pytest.fixture
def fails(scene, tmp_path):
    """Checks that a render fails with a message and writes no picture, and that after `cure` all is as before."""
    stock.use_engine("fogbank:FROXEL:LOW")
    stock.camera()
    stock.light("POINT", 100, at=(0, 4, 0))
    stock.volume(at=(0, 4, 0), scale=(3, 3, 3), density=0.2)
    before = stock.render()
    assert before[..., :3].max() > 0
    scene.render.filepath = str(tmp_path / "frame")

    def check(message, cure=lambda: None):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.render.render(write_still=True)
        assert message in status.latest.error
        assert not list(tmp_path.iterdir())
        cure()
        assert (stock.render() == before).all()
        assert not status.latest.error

    return check


def test_no_opengl(fails, monkeypatch):
    final.client.close()
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "2.1")
    fails("needs OpenGL 4.1", cure=monkeypatch.undo)


def test_killed_in_mid_frame(fails, monkeypatch):
    def submit_and_kill(request):
        type(final.client).submit(final.client, request)
        os.kill(final.client.pid, signal.SIGKILL)

    monkeypatch.setattr(final.client, "submit", submit_and_kill)
    fails("was killed", cure=monkeypatch.undo)


def test_out_of_memory(fails, scene):
    import resource

    used = int(Path(f"/proc/{final.client.pid}/statm").read_text().split()[0]) * resource.getpagesize()
    resource.prlimit(final.client.pid, resource.RLIMIT_AS, (used + (20 << 20),) * 2)
    scene.render.resolution_percentage = 3200
    fails("out of memory", cure=lambda: stock.assign(scene.render, resolution_percentage=100))


def test_endless_shader(fails):
    settings = bpy.context.object.fogbank
    settings.shader = bpy.data.texts.new("Whirl")
    settings.shader.from_string(ENDLESS_SHADER)
    fails("Whirl", cure=lambda: stock.assign(settings, shader=None))


def test_hang(fails, monkeypatch):
    """llvmpipe cuts an endless loop short. A stopped process stands in for a GPU that does not."""
    os.kill(final.client.pid, signal.SIGSTOP)
    monkeypatch.setenv("FOGBANK_HANG_SECONDS", "0.2")
    fails("hung", cure=monkeypatch.undo)


def test_the_process_has_no_socket(fails):
    assert not [name for name in open_files(final.client.pid) if name.startswith(("socket:", "/dev/shm"))]


@pytest.mark.parametrize("ending", ["quit", "killed"])
def test_escape_works_in_a_window_and_nothing_outlives_blender(blender, installed, tmp_path, ending):
    """fault_steps.py asks for what must come from outside: a real key press, and the kill."""
    script = Path(__file__).with_name("fault_steps.py")
    shared_before, lines = set(os.listdir("/dev/shm")), []
    with virtual_screen(tmp_path, 320, 240) as display:
        environment = window_environment(installed, display, tmp_path)
        command = ["timeout", "-s", "KILL", "120", blender, "-p", "0", "0", "320", "240", "-P", script, "--", ending]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as host:
            for line in host.stdout:
                lines.append(line)
                if line.startswith("press Esc"):
                    run("xdotool", "mousemove", 160, 120, "key", "Escape", env=environment)
                if line.startswith("ending"):
                    break
            assert lines[-1].startswith("ending"), lines
            itself, *children = map(int, lines[-1].split()[1:])
            if ending == "killed":
                assert all(map(is_running, children))
                os.kill(itself, signal.SIGKILL)
            wait_until(lambda: not any(map(is_running, [itself, *children])))
    assert len(children) == 2
    assert host.returncode == 0 or ending == "killed"
    assert set(os.listdir("/dev/shm")) <= shared_before
